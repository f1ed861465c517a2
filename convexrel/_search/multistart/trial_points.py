"""Points at which to look for a failure mode that the known ones hide."""

import numpy as np

from convexrel._arrays import Array
from convexrel._search.problem.modes import Mode
from convexrel._search.settings import FEW_VARIABLES
from convexrel._uncertainty.norm import Norm

# A variable is weak if its slope is below this share of the steepest. Another mode may well depend
# on it.
WEAK_SLOPE = 0.1
MOST_AXES = 50  # the most weak variables along which a change of mode is looked for
POOL = 16  # each trial point is picked from this many random points


def structured_points(norm: Norm, size: float, slope: Array) -> Array:
    """Points that the governing mode, with this slope, says least about.

    The opposite point is worst for a check of the other sign. Another mode often shares the main
    variables and adds some weak ones, all one way. And a random point of a ball is far out along
    no axis, so it misses a switch in one variable.
    """
    weak = np.abs(slope) <= WEAK_SLOPE * np.abs(slope).max()
    main = -slope / (np.abs(slope).max() or 1.0)
    together = [np.where(weak, side, main) for side in (1.0, -1.0) if weak.any()]
    axes = np.flatnonzero(weak & ~norm.is_interval)[:MOST_AXES]
    alone = np.zeros((len(axes), norm.dimension))
    alone[np.arange(len(axes)), axes] = 1
    return norm.limits(size) * norm.extreme(np.vstack([-main, *together, alone, -alone]))


def axial_model(mode: Mode, step: float) -> tuple[Array, Array]:
    """The linear and square terms of the quadratic through an axial design about the centre."""
    sides = step * np.array([np.diag(mode.norm.above), -np.diag(mode.norm.below)])
    ahead, behind = (np.diag(np.diag(side)) for side in mode.norm.project(sides, step))
    changes = mode.values(np.vstack([ahead, behind])) - mode.value(0 * ahead[0])
    with np.errstate(divide="ignore", invalid="ignore"):
        rising, falling = np.split(changes / np.r_[np.diag(ahead), np.diag(behind)], 2)
        squares = np.nan_to_num((rising - falling) / np.diag(ahead - behind), posinf=0, neginf=0)
    linear = np.where(np.isfinite(rising), rising - squares * np.diag(ahead), falling)
    return np.nan_to_num(linear, posinf=0, neginf=0), squares


def random_points(
    norm: Norm, size: float, count: int, rng: np.random.Generator, tried: Array, inside: float
) -> Array:
    """Extreme points of the set, in opposite pairs, and a share of points inside it.

    With few variables they are picked from a larger pool, each farthest from all before it.
    """
    is_picked = norm.dimension <= FEW_VARIABLES and count <= POOL
    drawn = count * POOL if is_picked else count
    directions = rng.normal(size=((drawn + 1) // 2, norm.dimension))
    points = norm.extreme(np.stack([directions, -directions], 1).reshape(-1, norm.dimension))
    points = points[:drawn]
    inner = rng.random(drawn) < inside
    points[inner] = norm.scatter(int(inner.sum()), rng)
    if norm.has_fixed:  # a time or a position is seldom at its worst at an end
        points[1::2] = np.where(norm.grows, points[1::2], norm.scatter(drawn // 2, rng))
    points *= norm.limits(size)
    return _farthest_first(points, tried, count) if is_picked else points


def crossovers(
    norm: Norm, size: float, count: int, rng: np.random.Generator, parents: Array
) -> Array:
    """Extreme points that keep a random share of the coordinates of low points.

    The modes of a structure share their loads, so one is often found beside another.
    """
    chosen = parents[rng.integers(len(parents), size=count)]
    fresh = norm.limits(size) * norm.extreme(rng.normal(size=chosen.shape))
    kept = rng.random(chosen.shape) < rng.uniform(0.3, 0.9, (count, 1))
    return norm.limits(size) * norm.extreme(np.where(kept, chosen, fresh))


def _farthest_first(pool: Array, tried: Array, count: int) -> Array:
    squares = (pool * pool).sum(axis=1)
    gaps = (squares[:, None] - 2 * pool @ tried.T + (tried * tried).sum(axis=1)).min(axis=1)
    rows: list[int] = []
    while len(rows) < count and gaps.max() > 1e-3 * squares.max():
        rows.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, ((pool - pool[rows[-1]]) ** 2).sum(axis=1))
    return pool[rows]
