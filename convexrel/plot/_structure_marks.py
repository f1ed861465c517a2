"""What makes the drawing of a structure legible: its view, names, load arrows and axes."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel.plot._style import GREY, INK, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NAMED_BARS = 40
_GREEN = "#009e73"
_TURNS, _TILTS = (30, 15, 20, 25, 35, 55, 60, 65, 70, 75), (20, 10, 15, 25)  # degrees


def choose_view(nodes: Array, ends: Indices) -> Array:
    """The projection onto the page. In space z is upward, and few bars should hide a node."""
    if nodes.shape[1] == 2:
        return np.eye(2)
    views = [
        np.array([[cos_a, sin_a, 0], [-sin_a * sin_b, cos_a * sin_b, cos_b]])
        for angles in np.radians(list(itertools.product(_TURNS, _TILTS)))
        for (cos_a, cos_b), (sin_a, sin_b) in [(np.cos(angles), np.sin(angles))]
    ]
    if len(ends) > NAMED_BARS:
        return views[0]
    apart = (ends != np.arange(len(nodes))[:, None, None]).all(axis=2)
    span = np.ptp(nodes, axis=0).max()

    def crowding(view: Array) -> float:
        seen = nodes @ view.T
        gaps = np.linalg.norm(seen[:, None, None] - _points_along(seen[ends]), axis=3).min(axis=2)
        return round(float((1 / (0.01 + gaps[apart] / span)).sum()), 6)

    return min(views, key=crowding)


def _points_along(bars: Array) -> Array:
    return np.asarray(bars[:, :1] + np.linspace(0, 1, 41)[:, None] * (bars[:, 1:] - bars[:, :1]))


def name_members(ax: Axes, nodes: list[Any], at: Array, bars: list[Any], ends: Array) -> None:
    """Write the names. That of a bar goes where it is farthest from the other bars and names."""
    box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}
    points, taken = _points_along(ends), at
    for bar, name in enumerate(bars):
        choices, others = points[bar, 10:31], np.delete(points, bar, axis=0).reshape(-1, 2)
        to_bars, to_names = (
            np.linalg.norm(choices[:, None] - each, axis=2).min(axis=1, initial=np.inf)
            for each in (others, taken)
        )
        place = choices[np.minimum(to_bars, to_names / 3).argmax()]
        taken = np.vstack([taken, place])
        ax.text(place[0], place[1], plain(name), ha="center", va="center", size=7.5, bbox=box)
    for name, place in zip(nodes, at, strict=True):
        right, up = place > at.mean(axis=0)
        style: dict[str, Any] = {"ha": "left" if right else "right", "weight": "bold"}
        ax.annotate(
            plain(name),
            place,
            (6 if right else -6, 4 if up else -11),
            textcoords="offset points",
            size=8,
            **style,
        )


def draw_loads(ax: Axes, nodes: Array, loads: Array, length: float) -> None:
    """An arrow from each loaded node, the longest for the greatest load."""
    sizes = np.linalg.norm(loads, axis=1)
    arrow = {"arrowstyle": "-|>", "color": _GREEN, "linewidth": 1.2, "shrinkA": 0, "shrinkB": 0}
    for at in np.flatnonzero(sizes):
        tip = nodes[at] + loads[at] / sizes[at] * length * (0.5 + 0.5 * sizes[at] / sizes.max())
        ax.annotate("", tuple(tip), tuple(nodes[at]), arrowprops=arrow)
        ax.update_datalim([tip])
    if sizes.any():
        ax.plot([], [], marker=">", color=_GREEN, markersize=5, label="load")


def draw_line_loads(ax: Axes, lines: Array, loads: Array, length: float) -> None:
    """A band beside each loaded member, on the side from which the load comes."""
    from matplotlib.collections import PolyCollection

    sizes = np.linalg.norm(loads, axis=1)
    if len(loaded := np.flatnonzero(sizes)):
        behind = lines[loaded] - loads[loaded, None] * length / sizes.max()
        bands = list(np.concatenate([lines[loaded], behind[:, ::-1]], axis=1))
        colour = _GREEN + "38"
        ax.add_collection(
            PolyCollection(bands, color=colour, zorder=0, label="load along a member")
        )


def draw_triad(ax: Axes, nodes: Array, view: Array, length: float) -> None:
    """Draw the directions of the three axes, in place of a frame whose scales would mislead."""
    origin = np.array([nodes[:, 0].min() - 1.5 * length, nodes[:, 1].max() - length])
    for name, tip in zip("xyz", length * view.T, strict=True):
        ax.plot(*np.transpose([origin, origin + tip]), color=GREY, lw=1)
        x, y = origin + tip + 0.25 * length * tip / np.linalg.norm(tip)
        ax.text(x, y, name, color=INK, ha="center", va="center", size=8)
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
