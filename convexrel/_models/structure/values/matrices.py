"""Derivatives as matrices, which are dense for a small structure and sparse for a large one."""

from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from convexrel._arrays import Array

_NONE: list[Any] = [np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0)]


class Entries:
    """A sparse matrix that is collected piece by piece. Entries in one place add up."""

    def __init__(self, rows: int, columns: int) -> None:
        self.shape = rows, columns
        self._pieces: list[list[Array]] = []

    def __bool__(self) -> bool:
        return bool(self._pieces)

    def add(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Add entries. The three arguments are broadcast together."""
        shape = np.broadcast(rows, columns, values).shape
        piece = [np.empty(shape, each.dtype) for each in _NONE]
        piece[0][...], piece[1][...], piece[2][...] = rows, columns, values
        if piece[2].any():
            self._pieces.append([each.ravel() for each in piece])

    def matrix(self) -> Any:
        """The matrix, without stored zeros, since a zero times an infinite slope would be NaN."""
        return self.columns(0, self.shape[1])

    def columns(self, start: int, stop: int) -> Any:
        """The same for a range of its columns."""
        if len(self._pieces) != 1:
            self._pieces = [list(map(np.concatenate, zip(_NONE, *self._pieces, strict=True)))]
        rows, columns, values = self._pieces[0]
        kept = (values != 0) & (start <= columns) & (columns < stop)
        places = rows[kept], columns[kept] - start
        return scipy.sparse.coo_array((values[kept], places), (self.shape[0], stop - start))

    def times(self, other: Any, start: int = 0) -> Any:
        """The product of some of its columns, from this one on, with a dense or sparse matrix."""
        product = self.columns(start, start + other.shape[0]) @ other
        return product.reshape(self.shape[0], other.shape[1])


def add_to(array: Array, matrix: Any) -> None:
    """Add a dense or sparse matrix in place."""
    if isinstance(matrix, np.ndarray):
        array += matrix
    else:
        entries = matrix.tocoo()
        np.add.at(array, (entries.row, entries.col), entries.data)


def cofactors(factors: Array) -> Array:
    """The derivatives of products of three factors, (3, products), by each of them."""
    return np.asarray(np.roll(factors, 1, axis=0) * np.roll(factors, 2, axis=0))


def each_times(matrices: Array, vectors: Array) -> Array:
    """Each bar's matrix (m, bars, r, k) times its vectors (..., m, bars, k).

    If all the points share the matrices, each multiplies all its vectors at once, which is quicker.
    """
    if matrices.ndim != 4 or len(matrices) > 1 or np.iscomplexobj(matrices):
        return np.asarray(np.einsum("...rk,...k", matrices, vectors))
    by_bar = vectors.reshape(-1, *vectors.shape[-2:]).swapaxes(0, 1) @ matrices[0].swapaxes(1, 2)
    return np.asarray(by_bar.swapaxes(0, 1).reshape(*vectors.shape[:-1], -1))
