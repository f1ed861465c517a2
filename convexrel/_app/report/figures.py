"""The plots that suit a result, as images that a page can hold."""

import base64
import io
import math
import threading
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from convexrel import plot
from convexrel._app.report.inputs import fitted_sets, sets_in
from convexrel._models.binding import G
from convexrel._results.base import Result
from convexrel._results.bounds import BoundsResult
from convexrel._results.comparison import Comparison
from convexrel._results.index import IndexResult
from convexrel._results.probability import ProbabilityResult
from convexrel._results.surface import SurfacePass
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.random import Random
from convexrel._uncertainty.sets.field import Field
from convexrel.plot._design import PointResult, design_points, growing
from optimizers._stdlib import silenced

_HEIGHT = 4.0  # inches, at a width of 6.4
_ONE_AT_A_TIME = threading.Lock()  # a style is set for the whole process, and then put back
_STYLE = {"svg.fonttype": "none", "font.size": 9}


class Figure(NamedTuple):
    """An image as a data address, with its caption."""

    source: str
    caption: str


class _Plan(NamedTuple):
    draw: Callable[..., object]
    caption: str
    height: float = _HEIGHT


def figures_of(result: Result, g: G, inputs: tuple[Uncertainty, ...]) -> list[Figure]:
    """Every plot for which the result has the data."""
    plans = list(_of_result(result, g, inputs[0]))
    for block, data in (fitted for part in inputs for fitted in fitted_sets(part)):
        caption = f"The measurements in their fitted set. Source: {data.source}."
        plans.append(_Plan(partial(plot.measurements, block), caption))
    found = result if isinstance(result, PointResult) and design_points(result)[0] else None
    for each in (leaf for part in inputs for leaf in sets_in(part) if isinstance(leaf, Field)):
        caption = "The field at the design point." if found else "Samples of the field."
        plans.append(_Plan(partial(plot.field, each, found), caption, 3.0))
    return [figure_of(*plan) for plan in plans]


def _of_result(result: Result, g: G, inputs: Uncertainty) -> Iterator[_Plan]:
    if isinstance(result, PointResult) and inputs.dimension and design_points(result)[0]:
        caption = "The design point on the limit state."
        if inputs.dimension > 2:
            caption += (
                " The axes are the two variables of greatest sensitivity, and the others are at "
                "the design point. The dashed outline is the projection of the scaled set."
            )
        yield _Plan(partial(plot.limit_state, result, inputs, g), caption)
    if isinstance(result, IndexResult):
        if (bars := len(result._shares())) > 1:
            height = min(_HEIGHT, 1.0 + 0.2 * bars)
            yield _Plan(partial(plot.sensitivities, result, inputs), "Sensitivities.", height)
        fitted = any(isinstance(step, SurfacePass) for step in result.history)
        if fitted and growing(inputs).sum() > 1:
            caption = "The limit state of each response surface, and the point to which it led."
            yield _Plan(partial(plot.surfaces, result, inputs, g), caption)
        if sum(math.isfinite(step.index) for step in result.history) > 1:
            yield _Plan(partial(plot.convergence, result), "Convergence of the search.", 2.8)
    if isinstance(result, ProbabilityResult) and result._learned and inputs.dimension > 1:
        assert isinstance(inputs, Random)
        caption = "The learned limit state, with its confidence band and the calls of g."
        yield _Plan(partial(plot.kriging, result, inputs), caption)
    if isinstance(result, BoundsResult) and len(result._levels()) > 1:
        yield _Plan(partial(plot.robustness, result, inputs), "The range of g as the set grows.")
    if isinstance(result, Comparison):
        height = 1.4 + 0.6 * len(result.rows)
        yield _Plan(partial(plot.comparison, result), "The index of every run.", height)
        if any(row.evaluations > 0 for row in result.rows):
            yield _Plan(
                partial(plot.boxplot, result), "The error of each run's own result.", height
            )
            yield _Plan(partial(plot.optimizers, result), "The optimisers on every surface.")


def figure_of(draw: Callable[..., object], caption: str, height: float) -> Figure:
    """Drawn without pyplot, so that no window opens and the user's figures are left alone."""
    import matplotlib.figure
    import matplotlib.style

    drawing = io.BytesIO()
    # A glyph that matplotlib lacks is no fault: the browser draws the text, in its own fonts.
    with _ONE_AT_A_TIME, matplotlib.style.context(["default", _STYLE]), silenced("Glyph"):
        figure = matplotlib.figure.Figure(figsize=(6.4, height), layout="constrained")
        draw(ax=figure.subplots())
        figure.savefig(drawing, format="svg", bbox_inches="tight", metadata={"Date": None})
    source = "data:image/svg+xml;base64," + base64.b64encode(drawing.getvalue()).decode()
    return Figure(source, caption)
