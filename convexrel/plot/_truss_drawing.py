"""One load case of a truss: its bars by utilisation, its supports and its loads."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError, positive_number, unknown_name
from convexrel._models.base import LimitState
from convexrel._models.truss.cases import SolvedCase, solved_cases
from convexrel.plot._style import BLUE, GREY, INK, RED, plain
from convexrel.plot._truss_marks import (
    NAMED_BARS,
    choose_view,
    draw_loads,
    draw_triad,
    name_members,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Steps that darken with the utilisation, so that they can be read in grey too.
_STEPS = [0, 0.25, 0.5, 0.75, 0.9, 1.0005]
_COLOURS = ["#b5d3e7", "#5fa8d3", "#e6a800", "#d55e00", "#a4161a", "#3c0033"]


def choose_case(model: LimitState, point: Array, name: object) -> SolvedCase:
    """The load case of this name, or by default the most utilised one."""
    cases = solved_cases(model, point)
    if not cases:
        raise InputError("This plot needs a Truss, or a system that holds one.")
    named = [case for case in cases if name is None or case.name == str(name)]
    if not named:
        raise unknown_name("load case", name, [case.name for case in cases if case.name])
    case = max(named, key=lambda each: each.greatest)
    for error in case.statics.errors.values():
        raise error
    return case


def draw_case(
    ax: Axes, case: SolvedCase, magnify: float | None = None, nominal_areas: Array | None = None
) -> float:
    """Draw the deformed truss, and return the factor on its displacements.

    A bar is as wide as its area suggests. If no bar has a check, and so a utilisation, the colours
    tell on which side of ``nominal_areas`` the areas lie.
    """
    frame, values = case.statics.frame, case.statics.values
    view = choose_view(values["coordinates"][0], frame.ends)
    nodes = values["coordinates"][0] @ view.T
    moves = case.statics.displacements[case.case, 0] @ view.T
    depth, span = np.sort(np.ptp(nodes, axis=0))
    visible = np.clip(0.2 * depth, 0.02 * span, 0.06 * span)  # a slender truss must not overlap
    if magnify is None:
        magnify = float(f"{visible / (np.abs(moves).max() or span):.1g}")
    moved = nodes + positive_number("magnify", magnify, allow_zero=True) * moves
    if magnify:
        ax.plot(*_strokes(nodes[frame.ends]), color=GREY, lw=0.5, ls="--", label="unloaded")
    if case.of_bars:
        _by_utilisation(ax, case, moved[frame.ends])
    else:
        _by_area(ax, moved[frame.ends], values["area"][0], nominal_areas)
    held = frame.fixed.sum(axis=1)
    for label, chosen, face in (
        ("pin", held == len(frame.axes), INK),
        ("roller", (held > 0) & (held < len(frame.axes)), "white"),
    ):
        if chosen.any():
            ax.plot(*moved[chosen].T, "^", color=INK, mfc=face, ms=9, label=label, zorder=4)
    if len(frame.bars) <= NAMED_BARS:
        ax.plot(*moved[held == 0].T, "o", color=INK, mfc="white", ms=4, zorder=4)
        name_members(ax, frame.nodes, moved, frame.bars, moved[frame.ends])
    _mark_most_utilised(ax, case, moved)
    arrow = min(2.5 * visible, 0.4 * float(np.median(case.statics.lengths)))
    draw_loads(ax, moved, values["loads"][case.case, 0] @ view.T, arrow)
    ax.set_aspect("equal")
    ax.update_datalim([moved.min(axis=0) - 0.04 * span, moved.max(axis=0) + 0.04 * span])
    ax.margins(0.02)
    if len(frame.axes) == 3:
        draw_triad(ax, moved, view, 1.5 * visible)
    return magnify


def _by_utilisation(ax: Axes, case: SolvedCase, bars: Array) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.colors import BoundaryNorm, ListedColormap

    checked = np.array(sorted(case.of_bars, key=lambda bar: case.of_bars[bar].utilisation))
    if len(others := np.delete(bars, checked, axis=0)):
        ax.plot(*_strokes(others), color=GREY, lw=1, label="bar with no check")
    areas = case.statics.values["area"][0]
    widest = np.clip(30 / np.sqrt(len(bars)), 1, 3.5)
    lines = LineCollection(
        list(bars[checked]),
        array=np.minimum([case.of_bars[bar].utilisation for bar in checked], 2),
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


def _by_area(ax: Axes, bars: Array, areas: Array, nominal: Array | None) -> None:
    change = np.zeros(len(areas)) if nominal is None else areas / nominal - 1
    same = np.abs(change) <= 1e-4
    for label, chosen, colour, width in (
        ("area below nominal", ~same & (change < 0), RED, 1.6),
        ("area above nominal", ~same & (change > 0), BLUE, 3.6),
        ("loaded" if same.all() else "other bars", same, INK, 1.1),
    ):
        if chosen.any():
            ax.plot(*_strokes(bars[chosen]), color=colour, lw=width, label=label)


def _mark_most_utilised(ax: Axes, case: SolvedCase, nodes: Array) -> None:
    if not case.checks:
        return
    frame, (limit, _, used) = case.statics.frame, max(case.checks, key=lambda c: c.utilisation)
    label = plain(f"{case.truss.name_in_case(limit)}, utilisation {used:.2f}")
    if limit.kind == "displacement":
        node = nodes[limit.response // len(frame.axes)]
        ax.plot(*node, "o", color=RED, ms=13, fillstyle="none", label=label, zorder=5)
    else:
        ends = nodes[frame.ends[limit.response - frame.fixed.size]]
        ax.plot(*ends.T, color="#ffe28a", lw=9, label=label, zorder=1, solid_capstyle="round")


def _strokes(bars: Array) -> Array:
    """The x and y of one line that is broken between the bars, (bars, 2 ends, 2)."""
    return np.concatenate([bars, np.full((len(bars), 1, 2), np.nan)], axis=1).reshape(-1, 2).T
