"""One loading of a structure: its members by utilisation, its supports and its loads."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError, unknown_name
from convexrel._models.base import LimitState, switches_of
from convexrel._models.binding import G, bind
from convexrel._models.structure.cases import SolvedCase, solved_cases
from convexrel._models.structure.model import StructureModel
from convexrel._models.structure.responses.nodes import AtNode
from convexrel._models.structure.solution.statics import Statics
from convexrel._models.structure.solved import read_point
from convexrel._results.base import Result
from convexrel.plot._sketch import Sketch
from convexrel.plot._structure_marks import draw_line_loads, draw_loads
from convexrel.plot._style import BLUE, GREY, INK, RED, finish, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Steps that darken with the utilisation, so that they can be read in grey too.
_STEPS = [0, 0.25, 0.5, 0.75, 0.9, 1.0005]
_COLOURS = ["#b5d3e7", "#5fa8d3", "#e6a800", "#d55e00", "#a4161a", "#3c0033"]


def choose_case(model: LimitState, point: Array, name: object) -> SolvedCase:
    """The load case of this name, or by default the most utilised one."""
    cases = solved_cases(model, point)
    if not cases:
        raise InputError("This plot needs a Truss or a Frame, or a system that holds one.")
    named = [case for case in cases if name is None or case.name == str(name)]
    if not named:
        raise unknown_name("load case", name, [case.name for case in cases if case.name])
    case = max(named, key=lambda each: each.greatest)
    case.statics.raise_errors()
    return case


def case_at(g: G, point: Mapping[str, float] | None, name: object, kind: str = "") -> SolvedCase:
    """Solve a case at a user's point. ``kind`` asks for its frequencies or buckling modes too."""
    names, values = read_point(point)
    switches = [each for each in switches_of(g) if each not in names]
    names, values = (*names, *switches), np.append(values, np.ones(len(switches)))
    if not isinstance(g, StructureModel):
        return choose_case(bind(g, names), values, name)
    if name is None and g._limits:
        name = choose_case(bind(g, names), values, None).name or None
    return choose_case(bind(g.responses(kind or "force"), names), values, name)


def titled(ax: Axes, statics: Statics, words: Sequence[str], result: Result | None = None) -> Axes:
    """Give a drawing its title and its labels."""
    title = ", ".join(filter(None, words))
    ax.set_title(plain(title), loc="left", fontsize="small")
    x_label, y_label = ("x", "y") if len(statics.mesh.axes) == 2 else ("", "")
    return finish(ax, x_label, y_label, result)


def draw_case(
    ax: Axes, case: SolvedCase, magnify: float | None = None, nominal_areas: Array | None = None
) -> float:
    """Draw the deformed structure, and return the factor on its displacements.

    If no member has a check, there are no utilisations. The colours then show which areas are below
    or above ``nominal_areas``.
    """
    statics, sketch = case.statics, Sketch(case.statics)
    mesh, lines = statics.mesh, sketch.between(sketch.nodes)
    at_nodes = statics.displacements[case.loading, 0, :, mesh.translations] @ sketch.view.T
    moves = sketch.between(at_nodes)
    for prefix in () if statics.members.is_uniform else statics.members.across():
        moves += sketch.sideways(case.along(f"{prefix}deflection"), prefix)
    if factor := sketch.factor(moves, magnify):
        sketch.draw_lines(ax, lines, color=GREY, lw=0.5, ls="--", label="unloaded")
    lines, nodes = lines + factor * moves, sketch.nodes + factor * at_nodes
    if case.of_bars:
        used = np.full(len(lines), np.nan)
        used[list(case.of_bars)] = [check.utilisation for check in case.of_bars.values()]
        colour_by_utilisation(ax, sketch, lines, used)
    else:
        _by_area(ax, sketch, lines, nominal_areas)
    sketch.finish(ax, lines)
    _mark_most_utilised(ax, case, nodes, lines)
    arrow = min(2.5 * sketch.visible, 0.4 * float(np.median(statics.members.length)))
    draw_loads(ax, nodes, case.action("loads")[:, mesh.translations] @ sketch.view.T, arrow)
    if "bar_loads" in statics.values:
        draw_line_loads(ax, lines, case.action("bar_loads") @ sketch.view.T, arrow / 2)
    return factor


def colour_by_utilisation(ax: Axes, sketch: Sketch, bars: Array, used: Array) -> None:
    """Colour the members, with widths that show their areas. NaN marks one with no check."""
    from matplotlib.collections import LineCollection
    from matplotlib.colors import BoundaryNorm, ListedColormap

    checked = np.argsort(used, kind="stable")[: np.count_nonzero(~np.isnan(used))]
    if len(others := np.delete(bars, checked, axis=0)):
        sketch.draw_lines(ax, others, color=GREY, lw=1, label="bar with no check")
    areas = sketch.statics.values["area"][0]
    widest = np.clip(30 / np.sqrt(len(bars)), 1, 3.5)
    lines = LineCollection(
        list(bars[checked]),
        array=np.minimum(used[checked], 2),
        cmap=ListedColormap(_COLOURS[:-1]).with_extremes(over=_COLOURS[-1]),
        norm=BoundaryNorm(_STEPS, len(_STEPS) - 1),
        linewidths=widest * np.maximum(np.sqrt(areas[checked] / areas.max()), 0.25),
        capstyle="round",
    )
    ax.add_collection(lines)
    width, height = np.ptp(bars, axis=(0, 1))
    is_flat, unit = height < 0.2 * width, width / (height + 0.1 * width)
    place = (0.6, 1 + 0.01 * unit, 0.36, 0.02 * unit) if is_flat else (1.04, 0.15, 0.03, 0.7)
    ax.figure.colorbar(
        lines,
        cax=ax.inset_axes(place),
        orientation="horizontal" if is_flat else "vertical",
        ticklocation="top" if is_flat else "right",
        extend="max",
        format="%.2g",
        label="utilisation",
    )


def _by_area(ax: Axes, sketch: Sketch, bars: Array, nominal: Array | None) -> None:
    areas = sketch.statics.values["area"][0]
    change = np.zeros(len(areas)) if nominal is None else areas / nominal - 1
    same = np.abs(change) <= 1e-4
    for label, chosen, colour, width in (
        ("area below nominal", ~same & (change < 0), RED, 1.6),
        ("area above nominal", ~same & (change > 0), BLUE, 3.6),
        ("loaded" if same.all() else "other bars", same, INK, 1.1),
    ):
        if chosen.any():
            sketch.draw_lines(ax, bars[chosen], color=colour, lw=width, label=label)


def _mark_most_utilised(ax: Axes, case: SolvedCase, nodes: Array, lines: Array) -> None:
    if not case.checks:
        return
    limit, _, used = max(case.checks, key=lambda check: check.utilisation)
    label = plain(f"{limit.name}, utilisation {used:.2f}")
    if isinstance(limit.response, AtNode):
        node = nodes[limit.response.node]
        ax.plot(*node, "o", color=RED, ms=13, fillstyle="none", label=label, zorder=5)
    elif limit.bar is not None:
        style = {"color": "#ffe28a", "lw": 9, "zorder": 1, "solid_capstyle": "round"}
        ax.plot(*lines[limit.bar].T, label=label, **style)  # type: ignore[arg-type]
    else:
        ax.plot([], [], " ", label=label)
