"""A mode that jumps from safe to failed has no gradient, so the search follows its boundary."""

import numpy as np

from convexrel._arrays import Array
from convexrel._search.local.ray import Ray
from convexrel._search.problem.modes import Mode
from convexrel._search.settings import DEFAULT_TOL, HORIZON

BISECTION_SHARE = 0.1  # the error of each root, as a share of the tolerance
# The next root is sought within each of these factors of the nearest root so far, in turn.
BRACKETS = (1.03, 1.3, 3.0)


class Boundary(Mode):
    """1 - size / (the size of the root on the same ray): a continuous mode with the same roots."""

    is_derived = True

    def __init__(self, mode: Mode, size: float) -> None:
        super().__init__(mode.problem, mode.terms[:1], np.array([np.inf]))
        self.roughness = BISECTION_SHARE * min(mode.tol, DEFAULT_TOL)
        self._mode, self._size = mode, size
        self._roots: dict[bytes, float] = {}

    def pieces(self, points: Array) -> Array:
        points = self.norm.project(points, HORIZON)  # a side may have no width
        return np.array([[1 - self.norm.size(u) / self._root(u) if u.any() else 1] for u in points])

    def _root(self, u: Array) -> float:
        """The size of the root on the ray through u; without one, a size beyond all brackets."""
        direction = u / self.norm.size(u)
        key = (direction.round(12) + 0.0).tobytes()
        if key not in self._roots:
            ray = Ray(self._mode, self._size * direction)
            outward = ray.at(ray.start) > 0
            for factor in BRACKETS:
                if (ray.at(ray.start * factor ** (1 if outward else -1)) > 0) != outward:
                    break
            crossing = ray.root(self.roughness, limit=BRACKETS[-1] * self._size)
            self._roots[key] = crossing.size if crossing else (BRACKETS[-1] + 1) * self._size
            self._size = min(self._size, self._roots[key])
        return self._roots[key]
