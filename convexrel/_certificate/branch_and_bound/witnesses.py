"""Witnesses, which are points verified to fail, and obstacles, whose sign cannot be verified."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.affine import Boxes
from convexrel._certificate.arithmetic.program import Program
from convexrel._certificate.arithmetic.ranges import finite
from convexrel._certificate.branch_and_bound.clauses import Clause, Clauses
from convexrel._certificate.branch_and_bound.margin import Margin, at_worst_places
from convexrel._certificate.branch_and_bound.region import Region
from convexrel._search.problem import Nearest, Problem

_ALONG_A_RAY = np.concatenate([np.linspace(0, 1, 65)[1:], 1 + np.geomspace(1e-15, 1, 48)])
_JUST_BEYOND = 1 + np.array([1e-11, 1e-8, 1e-6, 1e-4, 1e-2])
_INTO_A_CORNER = np.geomspace(1e-4, 1e2, 25)
_ZOOMS = 8
_CLOUD = 1024


@dataclass
class Obstacle:
    """A point that can be shown neither to fail nor to be safe."""

    size: float = math.inf
    u: Array | None = None
    without_value: bool = False


class Witnesses:
    """The nearest points known at which h = sign · g is verified to be <= 0, or is in doubt.

    Floating-point values of g only suggest where to look. Intervals decide.

    Attributes:
        failure: The nearest verified point, with an upper bound on its size.
        obstacle: The nearest point in doubt.
    """

    def __init__(
        self, problem: Problem, region: Region, h: Margin, sign: float, deadline: float
    ) -> None:
        self.failure, self.obstacle = Nearest(), Obstacle()
        self._problem, self._region, self._sign = problem, region, sign
        self._h, self._deadline = h, deadline

    def screen(self, points: Array) -> None:
        """Follow the rays of the nearest u that seems to fail, and the nearest with no value."""
        points = self._region.admissible(points)
        for suspect in self._estimate(points):
            if suspect.any():
                self.follow(points[suspect][self._region.norm.sizes(points[suspect]).argmin()])

    def surround(self, u: Array, tol: float) -> None:
        """Look for a verified failure at u, and beside it in case the ray is only a tangent."""
        u = self._region.admissible(u[None])[0]
        self.follow(u)
        size, rng = self._region.norm.size(u), self._problem.rng
        if self.failure.size > size * (1 + tol / 8):
            distances = size * np.geomspace(tol / 100, 1, _CLOUD)[:, None]
            # A point of tangency can be verified only if it is hit exactly.
            rounded = [np.round(u, decimals) for decimals in range(8)]
            self.screen(
                np.vstack([u + distances * self._region.norm.scatter(_CLOUD, rng), *rounded])
            )
        if self.failure.size > size * (1 + tol / 8) > 0 and time.monotonic() < self._deadline:
            self.screen(self._into_corners(u, size * tol))

    def _into_corners(self, u: Array, reach: float) -> Array:
        """Newton steps from u that take all terms of a clause below 0, even in a sharp corner."""
        y, clauses = (
            self._region.coordinates(u[None]),
            Clauses(self._h.near(u[None]).outputs[0]).open_at(0),
        )
        program = Program([term for clause in clauses for term in clause if len(clause) > 1])
        forms, points = program.relax(Boxes(y - reach, y + reach)).forms, [y]
        for clause in clauses:
            if len(clause) == 1 or any(forms[term].range.lo[0] > 0 for term in clause):
                continue
            active = [forms[term] for term in clause if forms[term].range.hi[0] > 0]
            planes = np.array([[*form.center, *form.slopes[:, 0]] / form.spread for form in active])
            if active and np.isfinite(planes).all():
                inverse = np.linalg.pinv(planes[:, 1:])
                inward = -inverse.sum(axis=1, keepdims=True)
                steps = reach * _INTO_A_CORNER * finite(inward / np.abs(inward).max())
                points.append(y - inverse @ planes[:, :1] + steps)
        return self._region.standard(np.hstack(points))

    def follow(self, u: Array) -> None:
        """Find the first doubt and the first failure on the ray through u, up to 2 u."""
        if not self._h.is_expensive:
            self._zoom(u, self.verify)
        else:  # an enclosure is expensive, so locate the point in floating-point arithmetic first
            for scale in self._zoom(u, self._estimate):
                for point in self._region.ray(u, np.append(scale * _JUST_BEYOND, 1.0)):
                    if self.verify(point[None])[1].any():
                        break

    def _zoom(self, u: Array, test: Callable[[Array], tuple[Mask, Mask]]) -> list[float]:
        """The least scale of u at which each of two tests was seen to hold."""
        scales, firsts = _ALONG_A_RAY, [math.inf, math.inf]
        for _ in range(_ZOOMS):
            closer = []
            for kind, hit in enumerate(test(self._region.ray(u, scales))):
                if hit.any():
                    end = scales[hit].min()
                    start = scales[scales < end].max(initial=0.0)
                    firsts[kind] = min(firsts[kind], end)
                    if end - start > 1e-14 * end:
                        closer.append(np.linspace(start, end, 65))
            if not closer or time.monotonic() > self._deadline:
                break
            scales = np.unique(closer)
        return [scale for scale in firsts if scale < math.inf]

    def _estimate(self, points: Array) -> tuple[Mask, Mask]:
        """Which of these u seem to fail, and which seem to have no value."""
        physical = self._problem.inputs._physical(points)
        h = self._sign * self._problem.evaluator.values(physical, remember=False)
        return h <= 0, np.isnan(h)

    def verify(self, points: Array) -> tuple[Mask, Mask]:
        """Which of these u are not sure to be safe, and which are sure to fail."""
        points = at_worst_places(self._problem, self._region.admissible(points))
        exact, sizes = self._region.exact_points(points)
        h, defined = self._h.near(points).enclose(exact)
        unsafe, fails = ~(defined & (h.lo > 0)), defined & (h.hi <= 0)
        self.failure.update(points[fails], sizes[fails])
        doubtful = unsafe & ~fails
        self.block(points[doubtful], sizes[doubtful], ~defined[doubtful])
        return unsafe, fails

    def confirm(self, points: Array, clause: Clause) -> None:
        """Verify points that meet a clause although g in floats is safe, as at a narrow peak."""
        points = self._region.admissible(points)
        exact, sizes = self._region.exact_points(points)
        h, defined = Program([terms.extremum(clause, greatest=True)]).enclose(exact)
        self.failure.update(points[defined & (h.hi <= 0)], sizes[defined & (h.hi <= 0)])

    def block(self, points: Array, sizes: Array, without_value: Mask) -> None:
        """Make the nearest of these points the obstacle, unless the present one is nearer."""
        if len(sizes) and sizes.min() < self.obstacle.size:
            at = sizes.argmin()
            self.obstacle = Obstacle(float(sizes[at]), points[at], bool(without_value[at]))
