"""The stiffness matrices of a batch of structures, and their linear systems."""

import numpy as np

from convexrel._arrays import Array
from convexrel._models.structure.mesh import Mesh
from convexrel._models.structure.values.matrices import each_times

# Every node gets a spring as weak as the rounding error. A mechanism can then be solved too, and
# the solution shows how it moves.
_SPRING = 1e-15
_ACCURACY = 1e-11
LEAST_RIGIDITY = 100 * _SPRING


class Freedoms:
    """The unknown movements of m structures, in which an inclined roller has axes of its own.

    ``turns`` holds the axes of each such roller as columns, (m, inclined, axes, axes).
    """

    def __init__(self, mesh: Mesh, turns: Array | None) -> None:
        self.mesh, self._turns = mesh, turns
        self._of_rollers = ..., mesh.inclined, mesh.translations

    def restrict(self, at_nodes: Array) -> Array:
        """The values at the free freedoms, (..., m, free), from (..., m, nodes, freedoms)."""
        if self._turns is not None:
            at_nodes, turned = at_nodes.copy(), at_nodes[self._of_rollers]
            at_nodes[self._of_rollers] = np.einsum("...ab,...a", self._turns, turned)
        return at_nodes.reshape(*at_nodes.shape[:-2], -1).take(self.mesh.free, axis=-1)

    def expand(self, at_free: Array) -> Array:
        """The transpose of `restrict`."""
        at_nodes = np.zeros((*at_free.shape[:-1], self.mesh.fixed.size))
        at_nodes[..., self.mesh.free] = at_free
        at_nodes = at_nodes.reshape(*at_free.shape[:-1], *self.mesh.fixed.shape)
        if self._turns is not None:
            turned = at_nodes[self._of_rollers]
            at_nodes[self._of_rollers] = np.einsum("...ab,...b", self._turns, turned)
        return at_nodes

    def turned(self, rows: Array) -> Array:
        """Rows for the ends' movements, (m, bars, k, 2 × freedoms), in the nodes' own axes."""
        if self._turns is None:
            return rows
        mesh, count = self.mesh, len(self.mesh.freedoms)
        turns = np.tile(np.eye(count), (len(self._turns), len(mesh.nodes), 1, 1))
        turns[:, mesh.inclined, mesh.translations, mesh.translations] = self._turns
        by_end = rows.reshape(*rows.shape[:-1], 2, count)
        turned = np.einsum("...eab,...rea->...reb", turns[:, mesh.ends], by_end)
        return np.asarray(turned.reshape(-1, *rows.shape[1:]))


class Stiffness:
    """K = Bᵀ k B, and any springs, for m structures.

    Attributes:
        rows: B, (m or 1, bars, modes, 2 × freedoms).
        of_modes: k, (m, bars, modes).
        entries: The filled entries of each K, as the mesh's pattern lists them.
        softest: An approximation to each structure's softest mode, scaled so that translations and
            rotations can be compared.
        rigidity: The strain energy of that mode, divided by the energy of moving each node as far
            while the others are held. It is 0 for a mechanism, and otherwise about the inverse of
            the condition number. Unlike a pivot, it distinguishes a mechanism from a long and
            slender structure.
    """

    def __init__(self, freedoms: Freedoms, rows: Array, of_modes: Array, springs: Array) -> None:
        self.freedoms, self.rows, self.of_modes, self._springs = freedoms, rows, of_modes, springs
        self._mesh = mesh = freedoms.mesh
        pattern, assembly = mesh.pattern
        turned = freedoms.turned(rows)
        blocks = (turned * of_modes[..., None]).swapaxes(-1, -2) @ turned
        self.entries = (assembly @ blocks.reshape(len(blocks), -1).T).T
        self.entries[:, pattern.diagonal] += springs.reshape(len(springs), -1)[:, mesh.free]
        weights = self._weights(np.diagonal(blocks, axis1=-2, axis2=-1))
        self.entries[:, pattern.diagonal] += _SPRING * weights
        self._solve_once = pattern.factorise(self.entries)
        spread = np.cos(np.arange(1, len(mesh.free) + 1) ** 2)  # has a share of every mode
        mode = self._solve_once(np.sqrt(weights) * spread)
        self.softest, moves = np.sqrt(weights) * mode, freedoms.expand(mode)
        energy = (of_modes * self.deformations(moves) ** 2).sum(axis=(1, 2))
        energy += (springs * moves**2).sum(axis=(1, 2))
        self.rigidity = energy / (self.softest**2).sum(axis=1) if len(spread) else 1 + energy

    def deformations(self, movements: Array) -> Array:
        """The deformations, (..., m, bars, modes), from movements (..., m, nodes, freedoms)."""
        return each_times(self.rows, self._mesh.at_ends(movements))

    def balanced(self, forces: Array) -> Array:
        """The loads on the nodes that the forces of the modes, (..., m, bars, modes), balance."""
        return self._mesh.gather(each_times(self.rows.swapaxes(-1, -2), forces))

    def solve(self, loads: Array) -> Array:
        """The movements (..., m, nodes, freedoms) under such loads, with the supports at rest."""
        movements = self._solve(loads)
        # A slender structure loses digits to rounding. Iterative refinement restores them.
        loss = error = _SPRING / self.rigidity[self.rigidity >= LEAST_RIGIDITY].min(initial=1)
        while error > _ACCURACY:
            resisted = self.balanced(self.of_modes * self.deformations(movements))
            movements += self._solve(loads - resisted - self._springs * movements)
            error *= loss
        return movements

    def _solve(self, loads: Array) -> Array:
        return self.freedoms.expand(self._solve_once(self.freedoms.restrict(loads)))

    def _weights(self, diagonals: Array) -> Array:
        """How stiffly each unknown's node is held, against translation or against rotation."""
        mesh = self._mesh
        at_nodes = mesh.gather(diagonals) + self._springs
        for part in np.split(at_nodes, [len(mesh.axes)], axis=-1):
            part[:] = part.sum(axis=-1, keepdims=True)
        weights = at_nodes.reshape(len(at_nodes), -1)[:, mesh.free]
        return np.where(weights > 0, weights, 1.0)
