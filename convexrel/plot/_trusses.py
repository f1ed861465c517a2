"""A truss at its design point."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import positive_number
from convexrel._models.truss.model import Truss
from convexrel._uncertainty.base import Uncertainty
from convexrel.plot._design import Design, PointResult, read_design
from convexrel.plot._style import BLUE, GREY, INK, RED, axes, expect, finish, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMED_BARS = 40
# A space truss is seen from above one corner, with z upward.
_VIEW = np.array([[0.866, 0.5, 0.0], [-0.171, 0.296, 0.940]])
_LOOKS = {
    "area below nominal": (RED, 1.6),
    "area above nominal": (BLUE, 3.6),
    "other bars": (INK, 1.1),
}


def truss(
    result: PointResult,
    inputs: Uncertainty,
    g: Truss,
    *,
    magnify: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A truss deformed at the design point, and the bars whose areas are at a bound there.

    The bounds are those of the scaled set. Where an area need not reach one, as in an ellipsoid
    or with random variables, the colours tell on which side of its nominal value it lies.

    Args:
        result: A result with a design point. Without one, the nominal truss is drawn.
        inputs: The set or the random variables for which it was found.
        g: The truss.
        magnify: The factor on the displacements; by default one that makes them plain.
        ax: The Axes to draw on.
    """
    design = read_design(result, inputs)
    expect(g, Truss)
    nominal = inputs._named(np.zeros(inputs.dimension))
    statics = g._statics(design.point or nominal)
    frame, values = statics.frame, statics.values
    view = _VIEW if frame.fixed.shape[1] == 3 else np.eye(2)
    nodes, moves = values["coordinates"][0] @ view.T, statics.displacements[0, 0] @ view.T
    depth, span = np.sort(np.ptp(nodes, axis=0))
    visible = np.clip(0.2 * depth, 0.02 * span, 0.06 * span)  # a slender truss must not overlap
    if magnify is None:
        magnify = float(f"{visible / (np.abs(moves).max() or span):.1g}")
    moved = nodes + positive_number("magnify", magnify, allow_zero=True) * moves
    states = _bar_states(g, inputs, design, nominal)
    ax = axes(ax)
    ax.plot(*_strokes(nodes[frame.ends]), color=GREY, lw=0.8, ls="--", label="unloaded")
    for state, (colour, width) in _LOOKS.items():
        if (chosen := states == state).any():
            label = "loaded" if chosen.all() and state == "other bars" else state
            ax.plot(*_strokes(moved[frame.ends[chosen]]), color=colour, lw=width, label=label)
    ax.plot(*moved.T, "o", color=INK, markerfacecolor="white", markersize=4)
    ax.plot(*moved[frame.fixed.any(axis=1)].T, "^", color=INK, markersize=9, label="support")
    _draw_loads(ax, moved, values["loads"][0, 0] @ view.T, 2 * visible)
    if len(frame.bars) <= _NAMED_BARS:
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
        for name, (start, end) in zip(frame.bars, moved[frame.ends], strict=True):
            x, y = start + 0.36 * (end - start)  # off the middle, where diagonals cross
            ax.text(x, y, plain(name), ha="center", va="center", fontsize="small", bbox=box)
    where = "design" if design.point else "nominal"
    ax.set_title(f"At the {where} point, displacements × {magnify:g}", loc="left", fontsize="small")
    ax.set_aspect("equal")
    ax.margins(0.06)
    if view is _VIEW:
        ax.set(xticks=[], yticks=[])
        return finish(ax, "oblique view, z upward", "", result)
    return finish(ax, "x", "y", result)


def _bar_states(
    g: Truss, inputs: Uncertainty, design: Design, nominal: Mapping[str, float]
) -> np.typing.NDArray[np.str_]:
    """The key of `_LOOKS` for each bar."""
    point = design.point or nominal
    before, after = (g._statics(at).values["area"][0] for at in (nominal, point))
    changed = np.abs(after - before) > 1e-4 * before
    smaller, larger = list(_LOOKS)[:2]
    return np.where(changed, np.where(after < before, smaller, larger), "other bars")


def _strokes(bars: Array) -> Array:
    """The x and y of one line that is broken between the bars, (bars, 2 ends, 2)."""
    return np.concatenate([bars, np.full((len(bars), 1, 2), np.nan)], axis=1).reshape(-1, 2).T


def _draw_loads(ax: Axes, nodes: Array, loads: Array, length: float) -> None:
    sizes = np.linalg.norm(loads, axis=1)
    arrow = {"arrowstyle": "-|>", "color": "#009e73", "linewidth": 1.5}
    for at in np.flatnonzero(sizes):
        tip = nodes[at] + loads[at] / sizes[at] * length * (0.5 + 0.5 * sizes[at] / sizes.max())
        ax.annotate("", tuple(tip), tuple(nodes[at]), arrowprops=arrow)
        ax.update_datalim([tip])
    if sizes.any():
        ax.plot([], [], marker=">", color=arrow["color"], markersize=5, label="load")
