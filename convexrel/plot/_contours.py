"""The values of g over a view, and the line on which they are zero."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import whole_number
from convexrel._evaluation.evaluator import Evaluator
from convexrel._evaluation.options import Options
from convexrel._models.binding import G, bind, is_formula
from convexrel.plot._plane import Plane, lattice
from convexrel.plot._style import GREY, PALE_RED, RED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FINE_SIDE = 151
# A coarse grid, since a structure is solved at every point of it.
_COARSE_SIDE = 61
_LEAST_CALLS = 10


def sample(g: G | None, plane: Plane, view: Array, max_calls: int) -> tuple[Array, Array] | None:
    """A grid over the view and g on it, or `None` if g is expensive and no calls are allowed."""
    if max_calls != 0:
        max_calls = whole_number("max_calls", max_calls, least=_LEAST_CALLS)
    model = None if g is None else bind(g, plane.inputs.names)
    if model is None or not (model.cheap or max_calls):
        return None
    side = FINE_SIDE if is_formula(g) else _COARSE_SIDE
    if not model.cheap:  # one call goes to the nominal point
        side = min(FINE_SIDE, math.isqrt(max_calls - 1) if len(plane.pair) == 2 else max_calls - 1)
    points = lattice(view, side)
    names = plane.inputs.names
    with Evaluator(model, names, Options(progress=False if model.cheap else None)) as evaluator:
        evaluator.nominal(plane.inputs._physical(np.zeros(plane.inputs.dimension)))
        values = evaluator.values(plane.lift(points).reshape(-1, len(names)), remember=False)
    # A failed call that counts as a failure comes as -inf, which cannot be contoured.
    values[np.isneginf(values)] = -np.abs(values[np.isfinite(values)]).max(initial=1e-300)
    return points, values.reshape(points.shape[:-1])


def draw_zero(ax: Axes, points: Array, values: Array, label: str | None, **style: Any) -> None:
    """The line on which the values change sign, if they do."""
    if (values > 0).any() and (values <= 0).any():
        import contourpy  # comes with matplotlib

        tracer = contourpy.contour_generator(points[..., 0], points[..., 1], values)
        for number, line in enumerate(tracer.lines(0.0)):
            ax.plot(*np.asarray(line).T, label=None if number else label, **style)


def draw_failure(ax: Axes, points: Array, values: Array) -> None:
    """The limit state, the region of failure, and any region in which g has no value."""
    x, y = points[..., 0], points[..., 1]
    draw_zero(ax, points, values, "limit state, g = 0", color=RED, linewidth=2)
    if (values <= 0).any():
        ax.contourf(x, y, values, levels=[-np.inf, 0], colors=[PALE_RED], zorder=0)
        ax.fill([], [], color=PALE_RED, label="failure")
    if np.isnan(values).any():
        ax.contourf(x, y, np.isnan(values), levels=[0.5, 1], colors=[GREY], alpha=0.3, zorder=0)
        ax.fill([], [], color=GREY, alpha=0.3, label="g has no value")
