"""A polytope that is known by its faces."""

from functools import cached_property

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._uncertainty.geometry.constraints import Constraints
from convexrel._uncertainty.geometry.measure import FEW_DIMENSIONS, hull_of
from convexrel._uncertainty.geometry.rows import in_batches, remembered
from convexrel._uncertainty.shapes.base import ROUNDING, Shape
from convexrel._uncertainty.shapes.enclosure import Enclosure, HalfSpaces


class Faces(Shape):
    """normals @ u <= reaches, where no reach is negative."""

    def __init__(self, normals: Array, reaches: Array) -> None:
        super().__init__(normals.shape[1])
        self._normals, self._offsets = normals, reaches
        at_origin = reaches == 0
        self._origin_faces: Array = normals[at_origin] / np.linalg.norm(
            normals[at_origin], axis=1, keepdims=True
        )
        self._scaled = normals[~at_origin] / reaches[~at_origin, None]
        self._known: dict[bytes, Array] = {}

    def sizes(self, u: Array) -> Array:
        def of_rows(rows: Array) -> Array:
            sizes = (rows @ self._scaled.T).max(axis=1, initial=0.0)
            beyond = (rows @ self._origin_faces.T).max(axis=1, initial=0.0)
            return np.where(beyond > ROUNDING * np.abs(rows).max(axis=1, initial=0), np.inf, sizes)

        return in_batches(of_rows, u, len(self._normals))

    def extreme(self, direction: Array) -> Array:
        if self.dimension <= FEW_DIMENSIONS:
            return farthest_of(self._vertices, direction)
        return remembered(self._farthest, direction, self._known)

    @property
    def origin_faces(self) -> Array:
        return self._origin_faces

    def constraints(self) -> Constraints:
        return Constraints.of(self.dimension, faces=self._normals, reaches=self._offsets)

    def enclosure(self) -> Enclosure:
        return Enclosure.of(self.dimension, HalfSpaces(self._normals, self._offsets))

    @cached_property
    def log_volume(self) -> float:
        if self.dimension > FEW_DIMENSIONS:
            return super().log_volume
        return float(np.log(hull_of(self._vertices).volume))

    def _farthest(self, directions: Array) -> Array:
        return self.project(np.array(list(map(self.constraints().farthest, directions))), 1.0)

    @cached_property
    def _vertices(self) -> Array:
        inner = chebyshev_centre(self._normals, self._offsets)[0]
        half_spaces = np.column_stack([self._normals, -self._offsets])
        points = scipy.spatial.HalfspaceIntersection(half_spaces, inner, qhull_options="Qx Q12")
        points = points.intersections
        return self.project(np.where(np.abs(points) < ROUNDING**1.5, 0.0, points), 1.0)


def farthest_of(points: Array, direction: Array) -> Array:
    """The point that lies farthest in each direction; the origin for a direction of 0."""
    farthest = in_batches(lambda rows: points[(rows @ points.T).argmax(1)], direction, len(points))
    return np.asarray(farthest * direction.any(axis=-1, keepdims=True))


def chebyshev_centre(normals: Array, reaches: Array) -> tuple[Array, float, Array]:
    """The centre and radius, up to 1, of the largest ball inside, and the faces' multipliers.

    The radius is negative if no point is inside.
    """
    rows = np.column_stack([normals, np.linalg.norm(normals, axis=1)])
    bounds = [(None, None)] * normals.shape[1] + [(None, 1.0)]
    found = scipy.optimize.linprog(-np.eye(len(bounds))[-1], rows, reaches, bounds=bounds)
    return found.x[:-1], float(found.x[-1]), -found.ineqlin.marginals
