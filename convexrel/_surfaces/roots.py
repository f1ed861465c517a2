"""The nearest root of a surface that is normalised to 1 at the origin."""

from collections.abc import Iterable

import numpy as np

from convexrel._arrays import Array
from convexrel._search.local.separable import nearest_root
from convexrel._slsqp import slsqp
from convexrel._surfaces.lopsided import distance, evened, side_widths
from convexrel._surfaces.quadratic import Quadratic
from convexrel._surfaces.surface import Fitted
from convexrel._uncertainty.norm import Norm

_SCREENED_DIRECTIONS = 256
_STARTS = 4
_ROUNDING = 1e-12  # what SLSQP leaves of a coordinate that belongs at 0
_APART = 0.25  # of the size


def nearest_of(norm: Norm, roots: list[Array | None]) -> Array | None:
    """The nearest of those that exist; the earliest, among equals."""
    found = [root for root in roots if root is not None]
    least = min(map(norm.size, found), default=0.0)
    return next((root for root in found if norm.size(root) <= least * (1 + 1e-9)), None)


def solve_surface(surface: Fitted, norm: Norm, rng: np.random.Generator) -> list[Array]:
    """The nearest root, and after it any other locally nearest ones that turn up.

    It is exact for a quadratic, unless that has both cross terms and several blocks.
    """
    if isinstance(surface, Quadratic):
        squares = surface.matrix.diagonal()
        if np.count_nonzero(surface.matrix) == np.count_nonzero(squares):
            root = nearest_root(norm, 1.0, surface.linear, squares.copy())
            return [] if root is None else [root]
        if len(norm.widths) == 1:
            bends, axes = np.linalg.eigh(surface.matrix)
            root = nearest_root(norm, 1.0, surface.linear @ axes, bends)
            return [] if root is None else [axes @ root]
    return _multi_start(surface, norm, rng)


def _multi_start(surface: Fitted, norm: Norm, rng: np.random.Generator) -> list[Array]:
    """Local searches from the steepest ray, from the centre's, and from the best random ones."""
    random = rng.normal(size=(_SCREENED_DIRECTIONS, norm.dimension))
    downhill = norm.extreme(np.vstack([-surface.gradient(surface.center), random]))
    points, values = surface._slide(np.vstack([surface.center, downhill]) * surface._used)
    best = distinct(norm, points[np.lexsort((norm.sizes(points), values))], _STARTS)
    roots = [polish(surface, norm, start) for start in (*points[:2], *best)]
    found = [root for root in roots if root is not None]
    nearest = nearest_of(norm, roots)
    return [] if nearest is None else distinct(norm, [nearest, *sorted(found, key=norm.size)])


def distinct(norm: Norm, points: Iterable[Array], most: int = _STARTS) -> list[Array]:
    """The first few points that lie well apart from all before them."""
    kept: list[Array] = []
    for point in points:
        if all(distance(norm, point, other) > _APART * norm.size(other) for other in kept):
            kept.append(point)
            if len(kept) == most:
                break
    return kept


def polish(surface: Fitted, norm: Norm, start: Array) -> Array | None:
    """The locally nearest root from a start: least λ with s(u) <= 0 and each block within λ."""
    unit = norm.size(start)
    if not unit:
        return None
    rate = unit * norm.dual(-surface.gradient(start)) or 1.0
    membership = (norm.block_of == np.arange(len(norm.widths))[:, None]).astype(float)

    def slack(point: Array) -> Array:
        v, scale = point[:-1], point[-1]
        return np.append(
            scale**2 - norm.block_sums(evened(norm, v) ** 2), -surface(unit * v) / rate
        )

    def slack_jacobian(point: Array) -> Array:
        v, scale = point[:-1], point[-1]
        growth = 2 * v / side_widths(norm, v) ** 2
        rows = np.vstack([-membership * growth, -unit / rate * surface.gradient(unit * v)])
        return np.column_stack([rows, [*[2 * scale] * len(membership), 0]])

    lower, upper = np.where(norm.below, -np.inf, 0), np.where(norm.above, np.inf, 0)
    objective = np.append(np.zeros(len(start)), 1.0)
    result = slsqp(
        lambda point: (point[-1], objective),
        np.append(start / unit, 1.0),
        jac=True,
        bounds=[*zip(lower, upper, strict=True), (0, np.inf)],
        constraints={"type": "ineq", "fun": slack, "jac": slack_jacobian},
        options={"ftol": 1e-12, "maxiter": 100},
    )
    candidates = np.nan_to_num([result.x[:-1], start]).clip(lower, upper) * surface._used
    candidates[np.abs(candidates) < _ROUNDING * np.abs(candidates).max(axis=1, keepdims=True)] = 0
    points, values = surface._slide(candidates)
    return nearest_of(norm, list(points[values == 0]))
