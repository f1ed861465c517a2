"""Plots as images that a page can hold."""

import base64
import io
import threading
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from convexrel import plot
from convexrel._app.report.inputs import fitted_sets, sets_in
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.sets.field import Field
from convexrel.plot._design import PointResult
from optimizers._stdlib import silenced

HEIGHT = 4.0  # inches, at a width of 6.4
_ONE_AT_A_TIME = threading.Lock()  # a style is set for the whole process, and then put back
_STYLE = {"svg.fonttype": "none", "font.size": 9}


class Figure(NamedTuple):
    """An image as a data URL, with its caption."""

    source: str
    caption: str


class Plot(NamedTuple):
    """A figure that is not yet drawn. `draw` takes the axes as `ax`."""

    draw: Callable[..., object]
    caption: str
    height: float = HEIGHT


def plots_of_inputs(inputs: tuple[Uncertainty, ...], found: PointResult | None) -> Iterator[Plot]:
    """Each fitted set with its measurements, and each field at the design point of ``found``."""
    for block, data in (fitted for part in inputs for fitted in fitted_sets(part)):
        caption = f"The measurements in their fitted set. Source: {data.source}."
        yield Plot(partial(plot.measurements, block), caption)
    for each in (leaf for part in inputs for leaf in sets_in(part) if isinstance(leaf, Field)):
        caption = "The field at the design point." if found else "Samples of the field."
        yield Plot(partial(plot.field, each, found), caption, 3.0)


def figure_of(draw: Callable[..., object], caption: str, height: float) -> Figure:
    """Draw a figure. pyplot is not used, so no window opens and the user's figures are kept."""
    import matplotlib.figure
    import matplotlib.style

    drawing = io.BytesIO()
    # A glyph that matplotlib lacks does not matter, because the browser draws the text.
    with _ONE_AT_A_TIME, matplotlib.style.context(["default", _STYLE]), silenced("Glyph"):
        figure = matplotlib.figure.Figure(figsize=(6.4, height), layout="constrained")
        draw(ax=figure.subplots())
        figure.savefig(drawing, format="svg", bbox_inches="tight", metadata={"Date": None})
    source = "data:image/svg+xml;base64," + base64.b64encode(drawing.getvalue()).decode()
    return Figure(source, caption)
