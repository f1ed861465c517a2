"""How the bars join the nodes. This part of a structure does not depend on the variables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from convexrel._arrays import Array, Indices, Mask
from convexrel._models.structure.solution.factors import Pattern

AXES = "xyz"


@dataclass(eq=False)
class Mesh:
    """Nodes, bars and supports. Its methods take arrays with any leading axes.

    Attributes:
        nodes: The nodes' names, as the user gave them.
        bars: The bars' names.
        groups: The positions of each group's bars.
        ends: The positions of each bar's two nodes, (bars, 2).
        freedoms: The names of a node's freedoms: the axes, and then any rotations, such as "rz".
        fixed: The supported freedoms, (nodes, freedoms). An inclined roller has axes of its own,
            of which the first are held.
        inclined: The positions of the nodes on inclined rollers.
        sprung: The freedoms that rest on springs.
        hinged: The ends of the bars that take no bending moment, (bars, 2).
        tension_only: The bars that go slack in place of taking compression.
    """

    nodes: list[Any]
    bars: list[Any]
    groups: dict[str, list[int]]
    ends: Indices
    freedoms: tuple[str, ...]
    fixed: Mask
    inclined: Indices
    sprung: Mask
    hinged: Mask
    tension_only: Mask

    @classmethod
    def loose(
        cls,
        nodes: list[Any],
        bars: list[Any],
        groups: dict[str, list[int]],
        ends: Indices,
        freedoms: tuple[str, ...],
    ) -> "Mesh":
        """A mesh whose supports and hinges are still to be marked."""
        fixed, sprung = np.zeros((2, len(nodes), len(freedoms)), dtype=bool)
        hinged, tension_only = np.zeros(ends.shape, dtype=bool), np.zeros(len(bars), dtype=bool)
        inclined = np.empty(0, dtype=np.intp)
        return cls(
            nodes, bars, groups, ends, freedoms, fixed, inclined, sprung, hinged, tension_only
        )

    @cached_property
    def axes(self) -> str:
        """The letters of the axes."""
        return "".join(name for name in self.freedoms if name in AXES)

    @cached_property
    def translations(self) -> slice:
        """Where the axes stand among the freedoms."""
        return slice(len(self.axes))

    @cached_property
    def idle(self) -> Mask:
        """The rotations of the nodes at which every bar is hinged. They are left out."""
        idle = ~(self.fixed | self.sprung)
        idle[:, self.translations] = idle[self.ends[~self.hinged]] = False
        return np.asarray(idle)

    @cached_property
    def free(self) -> Indices:
        """The positions of the unknown movements in a flattened (nodes, freedoms) array."""
        return np.flatnonzero(~(self.fixed | self.idle))

    @cached_property
    def moves(self) -> Mask:
        """The global freedoms in which a node can move, (nodes, freedoms)."""
        moves = ~(self.fixed | self.idle)
        moves[self.inclined, self.translations] = True
        return np.asarray(moves)

    @cached_property
    def reacts(self) -> Mask:
        """The global freedoms in which a node can have a reaction, (nodes, freedoms)."""
        reacts = self.fixed | self.sprung
        reacts[self.inclined, self.translations] = True
        return np.asarray(reacts)

    @cached_property
    def end_freedoms(self) -> Indices:
        """The positions of the freedoms at each bar's start and end, (bars, 2 × freedoms)."""
        count = len(self.freedoms)
        return (self.ends[:, :, None] * count + np.arange(count)).reshape(len(self.bars), -1)

    @cached_property
    def unknowns(self) -> Indices:
        """The place of each flattened freedom among the free ones, or -1."""
        unknowns = np.full(self.fixed.size, -1)
        unknowns[self.free] = np.arange(len(self.free))
        return unknowns

    def across(self, at_nodes: Array) -> Array:
        """Each bar's end minus its start, (..., bars, k), from (..., nodes, k)."""
        return at_nodes.take(self.ends[:, 1], axis=-2) - at_nodes.take(self.ends[:, 0], axis=-2)

    def at_ends(self, at_nodes: Array) -> Array:
        """The values at each bar's ends, (..., bars, 2 × freedoms), from (..., nodes, freedoms)."""
        return at_nodes.reshape(*at_nodes.shape[:-2], -1).take(self.end_freedoms, axis=-1)

    def gather(self, at_ends: Array) -> Array:
        """The sums at the nodes, which is the transpose of `at_ends`."""
        sums = self._incidence @ at_ends.reshape(-1, self.end_freedoms.size).T
        return np.asarray(sums.T.reshape(*at_ends.shape[:-2], *self.fixed.shape))

    @cached_property
    def pattern(self) -> tuple[Pattern, Any]:
        """The pattern of the stiffness matrix, and the matrix that assembles it from the bars'."""
        size, own = len(self.free), self.unknowns[self.end_freedoms]
        rows, columns = (each.ravel() for each in np.broadcast_arrays(own[..., None], own[:, None]))
        kept = np.flatnonzero((rows >= 0) & (columns >= 0))
        filled = np.append(columns[kept] * size + rows[kept], np.arange(size) * (size + 1))
        entries, targets = np.unique(filled, return_inverse=True)
        places = targets[: len(kept)], kept
        assembly = scipy.sparse.csr_array((np.ones(len(kept)), places), (len(entries), len(rows)))
        return Pattern(entries % size, entries // size, size), assembly

    @cached_property
    def _incidence(self) -> Any:
        count = self.end_freedoms.size
        places = self.end_freedoms.ravel(), np.arange(count)
        return scipy.sparse.csr_array((np.ones(count), places), (self.fixed.size, count))
