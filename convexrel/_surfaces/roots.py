"""The nearest root of a surface that is normalised to 1 at the origin."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array
from convexrel._search.local.separable import nearest_root
from convexrel._surfaces.lopsided import distance
from convexrel._surfaces.quadratic import Quadratic
from convexrel._surfaces.surface import Fitted
from convexrel._uncertainty.geometry.decomposition import minimise
from convexrel._uncertainty.norm import Norm

_SCREENED_DIRECTIONS = 256
_STARTS = 4
_FARTHEST = 1e6  # the farthest root that is sought, as a multiple of the size of the start
MOST_POLISHED = 100  # with more coordinates than this, SLSQP takes too long
_ROUNDING = 1e-12  # a coordinate below this is SLSQP's error, and is set to 0
_APART = 0.25  # two roots are distinct if they are this share of the size apart


class _OnePiece(NamedTuple):
    surface: Fitted

    def pieces(self, u: Array) -> Array:
        return np.atleast_1d(self.surface(u))

    def gradients(self, u: Array) -> Array:
        return self.surface.gradient(u)[None]


def nearest_of(norm: Norm, roots: list[Array | None]) -> Array | None:
    """The nearest of the points that are not `None`. If two are equally near, the first."""
    found = [root for root in roots if root is not None]
    least = min(map(norm.size, found), default=0.0)
    return next((root for root in found if norm.size(root) <= least * (1 + 1e-9)), None)


def solve_surface(surface: Fitted, norm: Norm, rng: np.random.Generator) -> list[Array]:
    """The nearest root, followed by any other locally nearest roots that were found.

    It is exact for a quadratic on intervals and ellipsoids, unless that has both cross terms and
    several blocks.
    """
    is_small = norm.dimension <= MOST_POLISHED
    if isinstance(surface, Quadratic) and (norm.has_exact_lowest or not is_small):
        squares = surface.matrix.diagonal()
        if np.count_nonzero(surface.matrix) == np.count_nonzero(squares):
            root = nearest_root(norm, 1.0, surface.linear, squares.copy())
            return [] if root is None else [root]
        if norm.is_round:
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
    solved = minimise(norm.parts(unit), _OnePiece(surface), start, unit, (0.0, _FARTHEST))
    candidates = np.array([start] if solved is None else [solved[0], start]) * surface._used
    candidates = norm.project(candidates, np.inf)
    candidates[np.abs(candidates) < _ROUNDING * np.abs(candidates).max(axis=1, keepdims=True)] = 0
    points, values = surface._slide(candidates)
    return nearest_of(norm, list(points[values == 0]))
