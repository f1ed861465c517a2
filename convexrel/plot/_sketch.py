"""The projection of a solved structure onto the page, which all its drawings use."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import positive_number
from convexrel._models.structure.solution.statics import Statics
from convexrel.plot._structure_marks import NAMED_BARS, choose_view, draw_triad, name_members
from convexrel.plot._style import INK

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STATIONS = 25
_LETTERS = 28  # half the number of letters that fit across a drawing


class Sketch:
    """The first structure of a batch. Its arrays are in the coordinates of the page.

    Attributes:
        view: The projection onto the page, (2, axes).
        shares: The positions at which a member is drawn, as shares of its length.
        visible: A displacement that is easy to see, but too small to make a slender structure
            overlap itself.
    """

    def __init__(self, statics: Statics, *, is_curved: bool = False) -> None:
        self.statics, self.mesh = statics, statics.mesh
        coordinates = statics.values["coordinates"][0]
        self.view = choose_view(coordinates, self.mesh.ends)
        self.nodes: Array = coordinates @ self.view.T
        is_straight = statics.members.is_uniform and not is_curved
        self.shares = np.linspace(0, 1, 2 if is_straight else _STATIONS)
        depth, self.span = np.sort(np.ptp(self.nodes, axis=0))
        self.visible = float(
            np.clip(0.2 * (depth or self.span), 0.02 * self.span, 0.06 * self.span)
        )

    def between(self, at_nodes: Array) -> Array:
        """Straight lines between values at the nodes, (bars, shares, 2)."""
        start, end = at_nodes[self.mesh.ends].swapaxes(0, 1)[:, :, None]
        return np.asarray(start + self.shares[:, None] * (end - start))

    def sideways(self, polynomials: Array, prefix: str = "") -> Array:
        """A response as a movement in each member's main or "minor_" plane, (bars, shares, 2)."""
        values = polynomials @ self.shares ** np.arange(polynomials.shape[1])[:, None]
        across = self.statics.members.across()[prefix][0] @ self.view.T
        return np.asarray(values[..., None] * across[:, None])

    def factor(self, moves: Array, magnify: float | None) -> float:
        """The factor on the displacements: the user's, or a round one that makes them visible."""
        if magnify is None:
            return float(f"{self.visible / (np.abs(moves).max() or self.span):.1g}")
        return positive_number("magnify", magnify, allow_zero=True)

    def draw_lines(self, ax: Axes, lines: Array, **style: Any) -> None:
        """Some members, (bars, shares, 2), as one line that is broken between them."""
        gaps = np.full((len(lines), 1, 2), np.nan)
        ax.plot(*np.concatenate([lines, gaps], axis=1).reshape(-1, 2).T, **style)

    def finish(self, ax: Axes, lines: Array | None = None, *, named: bool = True) -> None:
        """Mark the supports and hinges of the members, which may have moved, and frame the view."""
        mesh, nodes = self.mesh, self.nodes.copy()
        lines = self.between(nodes) if lines is None else lines
        nodes[mesh.ends] = lines[:, [0, -1]]
        held, axes = mesh.fixed[:, mesh.translations].sum(axis=1), len(mesh.axes)
        is_clamped = mesh.fixed[:, axes:].any(axis=1)
        for label, chosen, marker, face in (
            ("fixed", is_clamped & (held == axes), "s", INK),
            ("held against rotation", is_clamped & (held < axes), "s", "white"),
            ("pin", ~is_clamped & (held == axes), "^", INK),
            ("roller", ~is_clamped & (held > 0) & (held < axes), "^", "white"),
            ("spring", mesh.sprung.any(axis=1), "d", "white"),
        ):
            if chosen.any():
                size = 9 if marker == "^" else 7
                ax.plot(
                    *nodes[chosen].T, marker, color=INK, mfc=face, ms=size, label=label, zorder=4
                )
        is_small, joint = len(mesh.bars) <= NAMED_BARS, {"color": INK, "mfc": "white", "zorder": 4}
        if not self.statics.members.is_uniform and mesh.hinged.any():
            ax.plot(*lines[:, [2, -3]][mesh.hinged].T, "o", ms=3.5, label="hinge", **joint)  # type: ignore[arg-type]
        elif self.statics.members.is_uniform and is_small:
            ax.plot(*nodes[held == 0].T, "o", ms=4, **joint)  # type: ignore[arg-type]
        if is_small and named:
            # A name must leave some of its bar to be seen.
            room = np.median(np.linalg.norm(mesh.across(nodes), axis=1)) / self.span * _LETTERS
            bars = mesh.bars if np.median([len(str(bar)) for bar in mesh.bars]) <= room else []
            name_members(ax, mesh.nodes, nodes, bars, lines[:, [0, -1]])
        ax.set_aspect("equal")
        ax.update_datalim([nodes.min(axis=0) - 0.04 * self.span, nodes.max(0) + 0.04 * self.span])
        ax.margins(0.02)
        if axes == 3:
            draw_triad(ax, nodes, self.view, 1.5 * self.visible)
