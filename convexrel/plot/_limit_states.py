"""The set, the limit state and the response surfaces in the plane of two variables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._models.base import switches_of
from convexrel._models.binding import G
from convexrel._results.index import IndexResult
from convexrel._results.surface import SurfacePass
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.sets.switches import with_switches
from convexrel.plot import _contours
from convexrel.plot._design import Design, PointResult, fixed_names, growing, read_design
from convexrel.plot._plane import Plane, area, lattice, window
from convexrel.plot._style import (
    BLUE,
    GREY,
    INK,
    PALE_BLUE,
    RED,
    axes,
    expect,
    finish,
    say_where_others_are,
    symbol,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LISTED_ITERATIONS = 6


def limit_state(
    result: PointResult,
    inputs: Uncertainty,
    g: G | None = None,
    *,
    variables: Sequence[str] | None = None,
    max_calls: int = 0,
    ax: Axes | None = None,
) -> Axes:
    """The set, and the set scaled by the index until it touches the limit state.

    Args:
        result: An `IndexResult`, a `Certificate` or a `ProbabilityResult`.
        inputs: The set or the random variables for which it was found.
        g: The limit state. Its tangent at the design point is drawn instead if g is left out, or if
            it is a function or a solver and `max_calls` is 0.
        variables: The two variables along the axes; by default those of greatest sensitivity. The
            others are held at the design point.
        max_calls: The most calls of a function or a solver that the plot may make. Formulas and
            structures are evaluated without a limit.
        ax: The Axes to draw on.
    """
    inputs = with_switches(inputs, getattr(result, "design_point", None) or switches_of(g))
    design = read_design(result, inputs)
    plane = Plane.choose(inputs, variables, design.point, design.weights)
    view = window(plane.shadow(1), plane.shadow(design.size or 1))
    field = _contours.sample(g, plane, view, max_calls)
    ax = axes(ax)
    if len(plane.pair) == 1:
        _draw_on_a_line(ax, plane, design, field)
        return finish(ax, plane.labels[0], "g", result)
    if isinstance(inputs, ConvexSet):
        ax.fill(*plane.shadow(1).T, facecolor=PALE_BLUE + "b0", edgecolor=BLUE, label="the set")
    _draw_scaled_set(ax, plane, design, color=BLUE, linestyle="--")
    if field is not None:
        _contours.draw_failure(ax, *field)
    elif design.normal is not None:
        points = lattice(view, 3)
        moves = plane.lift(points) - plane.through
        moved = moves.any(axis=(0, 1))  # the slope along the other variables may be NaN
        tangent = moves[..., moved] @ design.normal[moved]
        _contours.draw_zero(ax, points, tangent, "tangent to the limit state", color=RED, ls="-.")
    _mark_points(ax, plane, design)
    return _framed(ax, plane, view, "design" if design.point else "nominal", result)


def surfaces(
    result: IndexResult,
    inputs: Uncertainty,
    g: G | None = None,
    *,
    variables: Sequence[str] | None = None,
    max_calls: int = 0,
    ax: Axes | None = None,
) -> Axes:
    """The limit state of each response surface, and the point to which it led, by iteration.

    The result must come from a scheme such as "bucher". The arguments are those of `limit_state`.
    """
    expect(result, IndexResult)
    inputs = with_switches(inputs, getattr(result, "design_point", None) or switches_of(g))
    design = read_design(result, inputs)
    steps = [step for step in result.history if isinstance(step, SurfacePass)]
    if not steps:
        raise InputError(f"The method {result.method!r} left no response surfaces to draw.")
    through = design.point or steps[-1].design_point
    plane = Plane.choose(inputs, variables, through, design.weights)
    if len(plane.pair) == 1 or fixed_names(inputs).intersection(plane.names):
        raise InputError("Response surfaces are drawn for two variables that are not fixed.")
    visited = plane.project([step.design_point for step in steps])
    view = window(plane.shadow(design.size or 1), visited)
    field = _contours.sample(g, plane, view, max_calls)
    ax = axes(ax)
    from matplotlib import colormaps

    if field is not None:
        _contours.draw_failure(ax, *field)
    _draw_scaled_set(ax, plane, design, color=GREY, linewidth=1)
    points = lattice(view, _contours.FINE_SIDE)
    colours = colormaps["viridis"](np.linspace(0.85, 0, len(steps)))
    with np.errstate(all="ignore"):  # the view may reach beyond the values that a variable takes
        u = inputs._standard(plane.lift(points))[..., growing(inputs)]
        values = [np.asarray(step.surface(u)) for step in steps]
    for at, (step, colour) in enumerate(zip(steps, colours, strict=True)):
        listed = at < _LISTED_ITERATIONS - 1 or step is steps[-1]
        label = f"iteration {at + 1}: {symbol(inputs)} = {step.index:.5g}" if listed else None
        _contours.draw_zero(ax, points, values[at], None, color=colour, linewidth=1, linestyle="--")
        ax.plot(*visited[at], "o--", color=colour, lw=1, ms=5, label=label, zorder=4)
    ax.plot(*plane.nominal, "+", color=INK, markersize=9, label="nominal point")
    return _framed(ax, plane, view, "design" if design.point else "last", result)


def _draw_scaled_set(ax: Axes, plane: Plane, design: Design, **style: Any) -> None:
    if design.size:
        scaled, section = plane.shadow(design.size), plane.section(design.size)
        ax.plot(*scaled.T, label=_scaled_label(design, plane.inputs), **style)
        if 0.005 * area(scaled) < area(section) < 0.97 * area(scaled):
            ax.plot(*section.T, ":", color=INK, label="its section through the design point")


def _scaled_label(design: Design, inputs: Uncertainty) -> str:
    letter = f"|{symbol(inputs)}|" if design.negative else symbol(inputs)
    what = "the set scaled by" if isinstance(inputs, ConvexSet) else "points at the first-order"
    return f"{what} {letter} = {design.size:.4g}"


def _mark_points(ax: Axes, plane: Plane, design: Design) -> None:
    ax.plot(*plane.nominal, "+", color=INK, markersize=9, label="nominal point")
    if design.point:
        ax.plot(*plane.through[plane.pair], "o", color=INK, label="design point", zorder=5)
    if design.others:
        others = plane.project(design.others).T
        ax.plot(*others, "o", color=INK, fillstyle="none", label="other design points", zorder=5)


def _framed(ax: Axes, plane: Plane, view: Array, held: str, result: PointResult) -> Axes:
    ax.set_xlim(*view[:, 0])
    ax.set_ylim(*view[:, 1])
    if plane.inputs.dimension > 2:
        say_where_others_are(ax, held)
    return finish(ax, plane.labels[0], plane.labels[1], result)


def _draw_on_a_line(
    ax: Axes, plane: Plane, design: Design, field: tuple[Array, Array] | None
) -> None:
    ax.axhline(0, color=GREY, linewidth=0.8)
    if isinstance(plane.inputs, ConvexSet):
        ends = plane.shadow(1)
        ax.axvspan(ends.min(), ends.max(), color=PALE_BLUE, label="the set")
    if field is not None:
        ax.plot(field[0][:, 0], field[1], color=RED, linewidth=2, label="g")
    if design.point:
        ends = plane.shadow(design.size)
        ax.axvline(ends.min(), ls="--", color=BLUE, label=_scaled_label(design, plane.inputs))
        ax.axvline(ends.max(), ls="--", color=BLUE)
        ax.plot(plane.through[plane.pair], [0], "o", color=INK, label="design point")
