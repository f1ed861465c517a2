"""The size of a point, from nothing but the extreme points of a shape.

The size of u is the least sum of weights with which extreme points add up to u. That is a linear
programme with a column for each extreme point, solved here by the simplex method with column
generation, for many points at once. HiGHS would need all the columns, and a run for each point.
"""

from collections.abc import Callable

import numpy as np
import scipy

from convexrel._arrays import Array, Mask
from convexrel._uncertainty.geometry.rows import in_batches, remembered

ARTIFICIAL = 1e-7  # the length of the first columns, which lie inside any shape round the origin
OPTIMAL = 1e-11  # the relative gap at which a size is known
# The most pivots for each coordinate. On a curved boundary the method would never end by itself.
PIVOTS = 20
PERTURBATION = 1e-11  # it breaks the ties at a vertex, among which the method could cycle
REFACTORING = 8  # after this many pivots, the inverse is computed anew to clear its round-off
LEAST_PIVOT = 1e-13  # a share of the largest candidate
_NUDGE = 1e-6


class Gauge:
    """Normals y of the boundary, scaled so that the size of u is y @ u.

    Each is a lower bound of the size, so an error can only make an index smaller.
    """

    def __init__(self, extreme: Callable[[Array], Array], dimension: int) -> None:
        self._extreme, self._dimension = extreme, dimension
        self._known: dict[bytes, Array] = {}
        rng = np.random.default_rng(0)
        self._perturbation = PERTURBATION * rng.uniform(0.5, 1, dimension)
        directions = rng.normal(size=(4, dimension))
        moves = extreme(directions + _NUDGE * rng.normal(size=directions.shape))
        self._is_curved = bool((moves != extreme(directions)).any(axis=1).all())

    def normals(self, u: Array) -> Array:
        """The normal at the boundary point on the ray through each u; NaN if u is not finite."""
        return remembered(
            lambda rows: in_batches(self._solve, rows, self._dimension**2), u, self._known
        )

    def _solve(self, points: Array) -> Array:
        """Try first the method that suits the boundary, and then the other on the points left."""
        normals = self._scaled(points)
        rows = np.arange(len(points))
        methods = [self._simplex, self._quasi_newton]
        for method in methods[:: -1 if self._is_curved else 1]:
            normals[rows], is_known = method(points[rows], normals[rows])
            if not len(rows := rows[~is_known]):
                break
        return np.asarray(normals)

    def _scaled(self, normals: Array) -> Array:
        """Normals whose planes touch the shape at the height 1; huge if it misses the origin."""
        least = ARTIFICIAL * np.abs(normals).max(axis=-1)
        supports = np.maximum(np.vecdot(normals, self._extreme(normals)), least)
        return np.asarray(normals / supports[..., None])

    def _simplex(self, points: Array, normals: Array) -> tuple[Array, Mask]:
        count, dimension = points.shape
        points = points + self._perturbation
        signs = np.where(points < 0, -ARTIFICIAL, ARTIFICIAL)
        bases = signs[:, None, :] * np.eye(dimension)  # a column for each point of the basis
        rows, is_known = np.arange(count), np.zeros(count, dtype=bool)
        for pivot in range(PIVOTS * dimension):
            if pivot % REFACTORING == 0:
                inverses = np.linalg.inv(bases[rows]).astype(float)
            duals = inverses.sum(axis=1)
            entering = self._extreme(duals)
            supports = np.vecdot(duals, entering)
            is_known[rows] = is_optimal = supports <= 1 + OPTIMAL
            duals /= np.maximum(supports, 1.0)[:, None]
            is_better = is_optimal | (np.vecdot(duals - normals[rows], points[rows]) > 0)
            normals[rows[is_better]] = duals[is_better]
            if is_optimal.any():
                rows, inverses, entering = (
                    each[~is_optimal] for each in (rows, inverses, entering)
                )
            if not len(rows):
                break
            weights = np.vecdot(inverses, points[rows, None]).clip(min=0)
            changes = np.vecdot(inverses, entering[:, None])
            is_pivot = changes > LEAST_PIVOT * changes.max(axis=1, keepdims=True)
            ratios = np.divide(weights, changes, np.full(weights.shape, np.inf), where=is_pivot)
            leaving = np.arange(len(rows)), ratios.argmin(axis=1)
            bases[rows, :, leaving[1]], row = (
                entering,
                inverses[leaving] / changes[leaving][:, None],
            )
            inverses -= changes[:, :, None] * row[:, None]
            inverses[leaving] = row
        return normals, is_known

    def _quasi_newton(self, points: Array, normals: Array) -> tuple[Array, Mask]:
        """BFGS on h(y)²/2 − y @ u, with h the support function, whose least is −size²/2."""
        is_known = np.zeros(len(points), dtype=bool)
        for row, (point, normal) in enumerate(zip(points, normals, strict=True)):
            u = point / (normal @ point)

            def conjugate(y: Array, u: Array = u) -> tuple[float, Array]:
                farthest = self._extreme(y)
                support = float(farthest @ y)
                return support**2 / 2 - float(y @ u), support * farthest - u

            found = scipy.optimize.minimize(
                conjugate, normal, jac=True, method="BFGS", options={"gtol": OPTIMAL**0.5 / 10}
            )
            normals[row] = self._scaled(found.x)
            is_known[row] = np.abs(found.jac).max() < OPTIMAL**0.5
        return normals, is_known
