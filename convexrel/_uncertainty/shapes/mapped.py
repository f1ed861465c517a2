"""A shape in other coordinates."""

from functools import cached_property

import numpy as np

from convexrel._arrays import Array
from convexrel._uncertainty.geometry.constraints import Constraints
from convexrel._uncertainty.shapes.base import Shape

THIN = 0.05  # a shape whose correlation has an eigenvalue below this gets new coordinates


class Mapped(Shape):
    """The u for which matrix @ u lies in another shape.

    With fewer rows than columns it is unbounded, and serves only as a member of an intersection.
    """

    def __init__(self, inner: Shape, matrix: Array) -> None:
        super().__init__(matrix.shape[1])
        self._inner, self._matrix, self._inverse = inner, matrix, np.linalg.pinv(matrix)
        self.is_bounded = len(matrix) == self.dimension

    def extreme(self, direction: Array) -> Array:
        return np.asarray(self._inner.extreme(direction @ self._inverse) @ self._inverse.T)

    def sizes(self, u: Array) -> Array:
        return self._inner.sizes(u @ self._matrix.T)

    def normals(self, u: Array) -> Array:
        return self._inner.normals(u @ self._matrix.T) @ self._matrix

    @property
    def origin_faces(self) -> Array:
        return self._inner.origin_faces @ self._matrix

    def constraints(self) -> Constraints | None:
        own = self._inner.constraints()
        return own and own.through(self._matrix)

    @cached_property
    def log_volume(self) -> float:
        return self._inner.log_volume - float(np.linalg.slogdet(self._matrix).logabsdet)


def rounded(shape: Shape, scatter: Array) -> tuple[Shape, Array | None]:
    """The shape in coordinates in which it is about as wide every way, and the matrix from those.

    In a thin, slanted shape, almost every step along an axis and every random direction would
    leave it at once. ``scatter`` is the matrix of an ellipsoid with about its proportions.
    """
    spreads = np.sqrt(np.diag(scatter))
    widths, axes = np.linalg.eigh(scatter / np.outer(spreads, spreads))
    if widths[0] >= THIN or len(shape.origin_faces):  # a face through the origin must stay exact
        return shape, None
    matrix = (axes * np.sqrt(widths)) @ axes.T
    trial = Mapped(shape, matrix)
    matrix = matrix * np.maximum(trial.below, trial.above)
    return Mapped(shape, matrix), matrix
