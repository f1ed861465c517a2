"""The greatest eigenvalues of G φ = μ K φ, where K is diagonal beyond the nodes' freedoms."""

from typing import Any, NamedTuple

import numpy as np
import scipy

from convexrel._arrays import Array, Indices
from convexrel._models.structure.solution.factors import Pattern

_MOST_DENSE = 330  # with more unknowns than this, the Lanczos method is quicker
_TOLERANCE = 1e-11
ROUND_OFF = 1e-12  # an eigenvalue μ below this share of the largest in magnitude counts as 0


class Pencil(NamedTuple):
    """The two matrices.

    Attributes:
        entries: The entries of G, at `rows` and `columns`. Entries in the same place add up.
        of_nodes: The entries of K among the nodes' freedoms, as its pattern lists them.
        inner: The diagonal of K for the inner freedoms.
    """

    entries: Array
    rows: Indices
    columns: Indices
    pattern: Pattern
    of_nodes: Array
    inner: Array

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return len(self.pattern.diagonal) + len(self.inner)

    def greatest(self, count: int) -> tuple[Array, Array]:
        """Up to ``count`` positive eigenvalues, greatest first, and their vectors as rows."""
        if not self.entries.any():
            return np.empty(0), np.empty((0, self.size))
        solve = self._dense if self.size <= max(_MOST_DENSE, 10 * count) else self._by_lanczos
        values, vectors, error = solve(count)
        positive = np.flatnonzero(values > error)[::-1]
        return values[positive], vectors.T[positive]

    def _dense(self, count: int) -> tuple[Array, Array, float]:
        """With K = L Lᵀ, the eigenvalues are those of L⁻¹ G L⁻ᵀ."""
        size, free = self.size, len(self.pattern.diagonal)
        sums: Any = np.bincount(self.rows * size + self.columns, self.entries, size**2)
        matrix, stiffness = sums.reshape(size, size), np.zeros((free, free))
        stiffness[self.pattern.rows, self.pattern.columns] = self.of_nodes
        inverse, scales = np.linalg.inv(np.linalg.cholesky(stiffness)), self.inner**-0.5
        for view in matrix, matrix.T:
            view[:free] = inverse @ view[:free]
            view[free:] *= scales[:, None]
        wanted = max(size - count, 0), size - 1
        values, vectors = scipy.linalg.eigh(matrix, subset_by_index=wanted)
        vectors = np.vstack([inverse.T @ vectors[:free], scales[:, None] * vectors[free:]])
        return values, vectors, ROUND_OFF * float(np.abs(matrix).max())

    def _by_lanczos(self, count: int) -> tuple[Array, Array, float]:
        sparse, free = scipy.sparse, len(self.pattern.diagonal)
        matrix = sparse.csr_array((self.entries, (self.rows, self.columns)), (self.size,) * 2)
        parts = [self.pattern.matrix(self.of_nodes), sparse.diags_array(self.inner)]
        stiffness = sparse.block_diag(parts, format="csr")
        solve = self.pattern.factorise(self.of_nodes[None])
        # The method's tolerance is relative, so the eigenvalues are moved away from 0.
        shift = float(np.abs(matrix.diagonal() / stiffness.diagonal()).max())

        def inverse(loads: Array) -> Array:
            return np.append(solve(loads[None, :free]), loads[free:] / self.inner)

        values, vectors = sparse.linalg.eigsh(
            matrix + shift * stiffness,
            count,
            stiffness,
            Minv=sparse.linalg.LinearOperator(matrix.shape, inverse, dtype=float),
            which="LA",
            v0=np.cos(np.arange(1.0, self.size + 1) ** 2) / np.sqrt(stiffness.diagonal()),
            ncv=20 + 2 * count,
            tol=_TOLERANCE,
        )
        return values - shift, vectors, 10 * _TOLERANCE * shift
