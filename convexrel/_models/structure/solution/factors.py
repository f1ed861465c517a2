"""Factorise a batch of matrices that have the same pattern of nonzero entries."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from convexrel._arrays import Array, Indices

_WIDEST_BAND = 100
# If a wide band stores more than this many numbers for each nonzero entry, sparse LU is quicker.
_MOST_FILL = 20
Solver = Callable[[Array], Array]


class Pattern:
    """The filled entries of a symmetric matrix, which are given column by column.

    Most structures are long and thin, so that renumbering leaves a narrow band. A whole batch is
    then one band matrix, which LAPACK solves several times as fast as a general sparse solver.

    Attributes:
        storage: About how many numbers the factors of one matrix take, or `inf` if its band is
            wide.
    """

    def __init__(self, rows: Indices, columns: Indices, size: int) -> None:
        self._size, self.diagonal = size, np.flatnonzero(rows == columns)
        self.rows, self.columns = rows, columns
        self._structure = rows, np.searchsorted(columns, np.arange(size + 1))
        graph = scipy.sparse.csr_array(self.matrix(np.ones(len(rows))))
        self._order = scipy.sparse.csgraph.reverse_cuthill_mckee(graph, True) if size else rows
        self._ranks = np.argsort(self._order)
        below = self._ranks[rows] - self._ranks[columns]
        self._width = width = int(below.max(initial=0))
        self._slots = self._ranks[columns] * (3 * width + 1) + 2 * width + below
        self.storage = size * (3 * width + 1) if width <= _WIDEST_BAND else np.inf

    def factorise(self, entries: Array) -> Solver:
        """A solver of (..., m, size) from the entries (m, filled)."""
        if not self._size:  # every node is held
            return lambda sides: sides
        if self.storage < np.inf:
            return self._banded(entries)
        is_full = self._size * self._width <= _MOST_FILL * len(self.rows)
        return (self._cholesky(entries[0]) if is_full else None) or self._general(entries[0])

    def matrix(self, entries: Array) -> Any:
        """One sparse matrix, from its entries."""
        return scipy.sparse.csc_array((entries, *self._structure), shape=(self._size, self._size))

    def _banded(self, entries: Array) -> Solver:
        width, lapack = self._width, scipy.linalg.lapack
        band = np.zeros((len(entries), int(self.storage)))
        band[:, self._slots] = entries
        band = band.reshape(-1, 3 * width + 1).T
        factors, pivots, singular = lapack.dgbtrf(band, width, width, overwrite_ab=True)
        if singular:  # dividing by zero would spoil the other matrices too
            scales = np.repeat(entries.max(axis=1), self._size) * np.finfo(float).eps
            np.copyto(factors[2 * width], scales, where=factors[2 * width] == 0)

        def solve(sides: Array) -> Array:
            columns = sides.take(self._order, axis=-1).reshape(-1, band.shape[1]).T
            solution = lapack.dgbtrs(factors, width, width, columns, pivots, overwrite_b=True)[0]
            return np.asarray(solution.T.reshape(sides.shape).take(self._ranks, axis=-1))

        return solve

    def _cholesky(self, entries: Array) -> Solver | None:
        """A solver for one matrix with a wide band, or None if rounding has made it indefinite."""
        lapack, rows, columns = (
            scipy.linalg.lapack,
            self._ranks[self.rows],
            self._ranks[self.columns],
        )
        band, lower = np.zeros((self._size, self._width + 1)), rows >= columns
        band[columns[lower], (rows - columns)[lower]] = entries[lower]
        factors, failed = lapack.dpbtrf(band.T, lower=True, overwrite_ab=True)

        def solve(sides: Array) -> Array:
            ordered = sides.take(self._order, axis=-1).reshape(-1, self._size).T
            solution = lapack.dpbtrs(factors, ordered, lower=True, overwrite_b=True)[0]
            return np.asarray(solution.T.reshape(sides.shape).take(self._ranks, axis=-1))

        return None if failed else solve

    def _general(self, entries: Array) -> Solver:
        options = {"SymmetricMode": True, "DiagPivotThresh": 0.0}
        try:
            factors = scipy.sparse.linalg.splu(
                self.matrix(entries), "MMD_AT_PLUS_A", options=options
            )
        except RuntimeError:  # rounding has left a pivot of exactly zero
            entries[self.diagonal] *= 1 + 8 * np.finfo(float).eps
            factors = scipy.sparse.linalg.splu(self.matrix(entries))
        return lambda sides: factors.solve(sides.reshape(-1, self._size).T).T.reshape(sides.shape)
