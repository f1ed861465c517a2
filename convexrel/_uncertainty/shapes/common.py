"""The part that several shapes have in common."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from convexrel._arrays import Array
from convexrel._uncertainty.geometry.constraints import Constraints
from convexrel._uncertainty.geometry.decomposition import ROOM
from convexrel._uncertainty.geometry.programme import Programme, Separable
from convexrel._uncertainty.geometry.rows import remembered
from convexrel._uncertainty.shapes.base import ROUNDING, Shape
from convexrel._uncertainty.shapes.box import Box

# The most cutting planes for a member that states no constraints. A curved one would need
# infinitely many.
MOST_CUTS = 200
CLOSE_ENOUGH = 1e-7  # the relative distance by which a point may then lie outside that member


class Common(Shape):
    """The points of a box that also lie in each of some other shapes."""

    def __init__(self, box: Box, members: Sequence[Shape]) -> None:
        super().__init__(box.dimension)
        self._box, self._members = box, members
        self._origin_faces = np.vstack([each.origin_faces for each in (box, *members)])
        self._known: dict[bytes, Array] = {}

    def sizes(self, u: Array) -> Array:
        return np.asarray(np.max([each.sizes(u) for each in (self._box, *self._members)], axis=0))

    def extreme(self, direction: Array) -> Array:
        if len(self._members) == 1:
            points = self._members[0].extreme_within(direction, self._box.below, self._box.above)
            if points is not None:
                return points
        return remembered(self._farthest, direction, self._known)

    @property
    def origin_faces(self) -> Array:
        return self._origin_faces

    def within_cone(self, u: Array) -> Array:
        is_slanted = np.count_nonzero(self._origin_faces) > len(self._origin_faces)
        return self._box.within_cone(super().within_cone(u) if is_slanted else u)

    def project(self, u: Array, size: float) -> Array:
        """The box comes first, so that points far outside end on edges as well as on faces."""
        return super().project(self._box.project(u, size), size)

    def constraints(self) -> Constraints | None:
        return self._stated if not self._unstated else None

    @cached_property
    def _stated(self) -> Constraints:
        parts = [each.constraints() for each in (self._box, *self._members)]
        return Constraints.all_of([part for part in parts if part is not None])

    @cached_property
    def _unstated(self) -> list[Shape]:
        return [each for each in self._members if each.constraints() is None]

    def _farthest(self, directions: Array) -> Array:
        """The extreme point. That of one member is used if it lies in all the others."""
        points, is_open = np.zeros(directions.shape), np.ones(len(directions), dtype=bool)
        for member in (self._box, *self._members):
            if member.is_bounded:
                own = member.extreme(directions[is_open])
                points[is_open] = self.project(own, 1.0)
                is_open[is_open] = self.sizes(own) > 1 + ROUNDING**1.5
        for row in np.flatnonzero(is_open):
            points[row] = self._by_cutting_planes(directions[row], points[row])
        return points

    def _by_cutting_planes(self, direction: Array, start: Array) -> Array:
        """Members without constraints are replaced by their tangent planes (Kelley, 1960)."""
        constraints = self._stated
        for _ in range(MOST_CUTS):
            u = self._solved(constraints, direction, start)
            normals = [m.normals(u) for m in self._unstated if m.sizes(u) > 1 + CLOSE_ENOUGH]
            if not normals:
                break
            cuts = Constraints.of(len(u), faces=np.array(normals), reaches=np.ones(len(normals)))
            constraints = Constraints.all_of([constraints, cuts])
        return self.to_boundary(u) if self.sizes(u) > 1 - CLOSE_ENOUGH else u

    def _solved(self, constraints: Constraints, direction: Array, start: Array) -> Array:
        if not constraints.balls:
            return self.within_cone(constraints.farthest(direction))
        plane, axes = Separable(-direction, 0 * direction), np.eye(self.dimension)
        room = ROOM * max(self._box.below.max(), self._box.above.max())
        programme = Programme(plane, constraints, axes, float(np.linalg.norm(direction)), room)
        solved = programme.solve(start) or programme.solve(0 * start)
        if solved is None:
            raise RuntimeError("SLSQP found no extreme point of an intersection.")
        return self.within_cone(solved.v)
