"""A polytope that is known by its vertices."""

import numpy as np

from convexrel._arrays import Array
from convexrel._uncertainty.geometry.constraints import Constraints
from convexrel._uncertainty.geometry.measure import FEW_DIMENSIONS, hull_of
from convexrel._uncertainty.shapes.base import ROUNDING, Shape
from convexrel._uncertainty.shapes.enclosure import Enclosure, Vertices
from convexrel._uncertainty.shapes.faces import Faces, farthest_of


class Hull(Shape):
    """The convex hull of points. In many dimensions it has far too many faces to list."""

    def __init__(self, points: Array) -> None:
        super().__init__(points.shape[1])
        self._points = points
        self._faces: Faces | None = None
        if self.dimension <= FEW_DIMENSIONS:
            hull = hull_of(points)
            self._points, self.log_volume = points[np.sort(hull.vertices)], np.log(hull.volume)
            # Qhull divides a face into simplices, which repeat its equation.
            self._normals = np.unique(hull.equations, axis=0)[:, :-1]
            reaches = np.vecdot(self._normals, self.extreme(self._normals))
            self.holds_origin = bool((reaches >= -ROUNDING).all())
            self._faces = Faces(self._normals, np.where(np.abs(reaches) > ROUNDING, reaches, 0.0))

    def extreme(self, direction: Array) -> Array:
        return farthest_of(self._points, direction)

    def sizes(self, u: Array) -> Array:
        return self._faces.sizes(u) if self._faces else super().sizes(u)

    @property
    def origin_faces(self) -> Array:
        return self._faces.origin_faces if self._faces else super().origin_faces

    def constraints(self) -> Constraints:
        if self._faces and len(self._normals) <= self._points.size:
            return self._faces.constraints()
        # u is a sum of the points, with weights that add up to its size.
        is_equality = np.arange(self.dimension + 1) < self.dimension
        return Constraints.of(
            self.dimension,
            faces=np.eye(self.dimension + 1, self.dimension),
            weights=np.vstack([-self._points.T, np.ones(len(self._points))]),
            reaches=1.0 - is_equality,
            is_equality=is_equality,
        )

    def enclosure(self) -> Enclosure | None:
        if self._faces is None:
            return None
        return Enclosure.of(self.dimension, Vertices(self._points, self._normals))
