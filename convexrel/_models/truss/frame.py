"""How the bars join the nodes: all of a truss that is the same at every point."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from convexrel._arrays import Array, Indices, Mask
from convexrel._models.truss.factors import Pattern

AXES = "xyz"


@dataclass(eq=False)
class Frame:
    """Nodes, bars and supports. Its methods take arrays with any leading axes.

    Attributes:
        nodes: The nodes' names, as the user gave them.
        bars: The bars' names.
        groups: The positions of each group's bars.
        ends: The positions of each bar's two nodes, (bars, 2).
        fixed: The supported directions, (nodes, axes). An inclined roller has axes of its own,
            of which the first are held.
        inclined: The positions of the nodes on inclined rollers.
    """

    nodes: list[Any]
    bars: list[Any]
    groups: dict[str, list[int]]
    ends: Indices
    fixed: Mask
    inclined: Indices

    @cached_property
    def axes(self) -> str:
        """The letters of the axes."""
        return AXES[: self.fixed.shape[1]]

    @cached_property
    def free(self) -> Indices:
        """The positions of the free directions in a flattened (nodes, axes) array."""
        return np.flatnonzero(~self.fixed)

    @cached_property
    def moves(self) -> Mask:
        """The global directions in which a node can move, (nodes, axes)."""
        moves = ~self.fixed
        moves[self.inclined] = True
        return moves

    @cached_property
    def reacts(self) -> Mask:
        """The global directions in which a node can have a reaction, (nodes, axes)."""
        reacts = self.fixed.copy()
        reacts[self.inclined] = True
        return reacts

    def across(self, at_nodes: Array) -> Array:
        """Each bar's end minus its start, (..., bars, axes), from (..., nodes, axes)."""
        return at_nodes.take(self.ends[:, 1], axis=-2) - at_nodes.take(self.ends[:, 0], axis=-2)

    def measure(self, coordinates: Array) -> tuple[Array, Array]:
        """Each bar's length, (..., bars), and direction, (..., bars, axes)."""
        spans = self.across(coordinates)
        lengths = np.sqrt(np.einsum("...a,...a", spans, spans))
        return lengths, spans / lengths[..., None]

    def gather(self, at_bars: Array, *, signed: bool = True) -> Array:
        """Sum (..., bars, k) at the nodes. Signed, this is the transpose of `across`."""
        by_bar = at_bars.swapaxes(0, -2)
        sums = (self._incidence if signed else self._adjacency) @ by_bar.reshape(len(by_bar), -1)
        return np.asarray(sums.reshape(-1, *by_bar.shape[1:]).swapaxes(0, -2))

    def along(self, vectors: Array, *, signed: bool = True) -> Any:
        """The sparse matrix that takes flattened (nodes, axes) to `across` · vectors (bars, axes).

        Unsigned, it takes the sum of a bar's two ends in place of their difference.
        """
        axes = len(self.axes)
        entries = np.hstack([-vectors if signed else vectors, vectors]).ravel()
        columns = (self.ends[:, :, None] * axes + np.arange(axes)).ravel()
        starts = np.arange(0, len(entries) + 1, 2 * axes)
        return scipy.sparse.csr_array((entries, columns, starts), (len(self.bars), self.fixed.size))

    @cached_property
    def pattern(self) -> tuple[Pattern, Any]:
        """The stiffness matrix's entries, and the sparse sum into them of each bar's products.

        Those are (bars, axes, axes), or (bars, 2 axes, 2 axes) if the ends' axes may differ.
        """
        size, axes, ends = len(self.free), len(self.axes), 2 if len(self.inclined) else 1
        products = len(self.bars) * (ends * axes) ** 2
        numbers = np.full(self.fixed.size, -1)
        numbers[self.free] = np.arange(size)
        at_ends = numbers.reshape(-1, axes)[self.ends]
        # The axes below are: bar, the row's end, the row's axis, the column's end and axis.
        rows, columns, sources, signs = np.broadcast_arrays(
            at_ends[:, :, :, None, None],
            at_ends[:, None, None, :, :],
            np.arange(products).reshape(-1, ends, axes, ends, axes),
            np.array([[1.0, -1.0], [-1.0, 1.0]]).reshape(1, 2, 1, 2, 1),
        )
        kept = (rows >= 0) & (columns >= 0)
        entries, targets = np.unique(columns[kept] * size + rows[kept], return_inverse=True)
        shape = len(entries), products
        assembly = scipy.sparse.csr_array((signs[kept], (targets, sources[kept])), shape=shape)
        return Pattern(entries % size, entries // size, size), assembly

    @cached_property
    def _incidence(self) -> Any:
        bars = np.repeat(np.arange(len(self.bars)), 2)
        signs = np.tile([-1.0, 1.0], len(self.bars))
        shape = len(self.nodes), len(self.bars)
        return scipy.sparse.csr_array((signs, (self.ends.ravel(), bars)), shape=shape)

    @cached_property
    def _adjacency(self) -> Any:
        return abs(self._incidence)
