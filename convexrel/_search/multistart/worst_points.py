"""The worst points of many checks at once, by the conditional gradient method (Frank & Wolfe).

Most checks of a structure are monotone in each variable, so that the worst point of the tangent
plane is their own. Here they are moved there side by side, and only the rest need a descent.
"""

import math
from collections.abc import Iterator

import numpy as np

from convexrel._arrays import Array, Indices, Mask
from convexrel._search.multistart.trial_points import random_points
from convexrel._search.problem import Problem
from convexrel._search.problem.modes import Modes
from convexrel._search.problem.tangents import Tangents
from convexrel._search.settings import MOST_NUMBERS, NEGLIGIBLE, ROUND_OFF, SAFETY_FACTOR

# The most numbers from one round of tests. It is small, since a search holds several copies.
MOST_TESTED = 2**22
# A mode is left to the local solver after this many steps that fail to halve its predicted fall.
SLOW_STEPS = 4
INSIDE = 0.5  # the share of the random points that lie inside the set


def sample(problem: Problem, size: float, count: int) -> None:
    """Call the model at random points, which are the same for every search at this size."""
    rng, centre = np.random.default_rng(problem.evaluator.options.seed), np.zeros(problem.dimension)
    problem.columns(random_points(problem.norm, size, count, rng, centre[None], INSIDE))


def affordable(problem: Problem, points: Array, most: float = math.inf) -> int:
    """How many of the first points can be tested within the limits on calls and memory."""
    most = min(most, max(MOST_TESTED // problem.layout.width, 1))
    firsts = np.sort(np.unique(points + 0.0, axis=0, return_index=True)[1])
    return int(firsts[int(most)]) if len(firsts) > most else len(points)


def plane_error(falls: Array, misfits: Array, dimension: int) -> Array:
    """How far a mode may lie below its plane's least value, given its misfit at random points.

    Such a point shows only a part, down to 1/d, of the error at the worst one.
    """
    at_worst = np.minimum(dimension * misfits, falls)
    return (SAFETY_FACTOR - 1) * at_worst + SAFETY_FACTOR * misfits


def least_of(values: Array, owners: Indices) -> Indices:
    """The row of each owner's least value. The owners are in ascending order."""
    return np.asarray(np.lexsort((values, owners))[np.flatnonzero(np.diff(owners, prepend=-1))])


class WorstPoints:
    """A point and a tangent plane for each mode, in arrays that have a row for each.

    An interval whose slope changes sign over a step has its worst value between its bounds. It
    gets a curvature from the secant, since it would otherwise swing from one bound to the other.

    Attributes:
        centre: The planes at the centre.
        points: Where each mode is now; at first the centre.
        values: Its value there.
        slopes: Those of its latest plane.
    """

    def __init__(self, modes: Modes, size: float, step: float) -> None:
        self.modes, self.size = modes, size
        self._problem, self._norm = modes.problem, modes.problem.norm
        # A fixed interval often switches a load on or off. Its slope then changes sign only because
        # that load does.
        self._may_curve = self._norm.is_interval & self._norm.grows
        self._may_curve &= modes.problem.evaluator.model.cheap
        self.centre = Tangents.at_centre(modes, step)
        self.points, self._curvatures = np.zeros((2, *self.centre.slopes.shape))
        self.values, self.slopes = self.centre.values.copy(), self.centre.slopes.copy()

    def extremes(self, rows: Indices, sizes: Array | None = None) -> Array:
        """Where some of the planes are least, in the set or in sets of their own sizes."""
        norm, slopes, curvatures = self._norm, self.slopes[rows], self._curvatures[rows]
        limits = np.where(norm.grows, self.size if sizes is None else sizes[:, None], 1.0)
        points = limits * norm.extreme(-slopes)
        if (is_curved := curvatures > 0).any():
            inner = self.points[rows] - slopes / np.where(is_curved, curvatures, 1.0)
            points = np.where(
                is_curved, inner.clip(-limits * norm.below, limits * norm.above), points
            )
        return np.asarray(points)

    def falls(self, rows: Indices, points: Array | None = None) -> Array:
        """How far they fall on the way there, or to some other points."""
        moves = (self.extremes(rows) if points is None else points) - self.points[rows]
        return np.asarray(-np.vecdot(self.slopes[rows] + self._curvatures[rows] * moves / 2, moves))

    def gaps(self, rows: Indices, sizes: Array | None = None) -> Array:
        """How far the modes may still fall.

        The curvature from a secant may be wrong, so the fall of the plane alone counts too.
        """
        limits = np.where(self._norm.grows, self.size if sizes is None else sizes[:, None], 1.0)
        slopes = self.slopes[rows]
        of_planes = np.vecdot(slopes, self.points[rows] - limits * self._norm.extreme(-slopes))
        return np.asarray(np.maximum(self.falls(rows, self.extremes(rows, sizes)), of_planes / 4))

    def step(self, rows: Indices) -> Array:
        """Move some modes to their planes' worst points. Returns the error of each plane there."""
        points = self.extremes(rows)
        predicted = self.values[rows] - self.falls(rows, points)
        self.points[rows], self.values[rows] = points, self.modes.each_at(points, rows)
        return np.asarray(self.values[rows] - predicted)

    def linearise(self, rows: Indices, before: Array) -> None:
        """Measure the slopes of some modes, which have come from these points."""
        old, moves = self.slopes[rows], self.points[rows] - before
        distinct, places = np.unique(self.points[rows] + 0.0, axis=0, return_inverse=True)
        for place, u in enumerate(distinct):
            own = rows[places == place]
            self.slopes[own] = Tangents.at(self.modes, u, own, self.size).slopes
        new = self.slopes[rows]
        has_turned = (old * moves < 0) & (new * moves > 0) & self._may_curve
        secants = (new - old) / np.where(has_turned, moves, 1.0)
        self._curvatures[rows] = np.where(has_turned, secants, self._curvatures[rows] / 2)

    def misfits(self) -> tuple[Array, Array]:
        """The most by which any call in the set lies below, and above, each plane."""
        below, above = np.zeros((2, len(self.modes)))
        for planes, values in self._predictions():
            below = np.fmax(below, np.fmax.reduce(planes - values))
            above = np.fmax(above, np.fmax.reduce(values - planes))
        return below, above

    def settle(self, tol: float, owners: Indices) -> Mask:
        """Step until the modes are stationary. Returns those that have, and seem to be least.

        Among the modes of one owner, one that clearly stays above another counts as settled.
        A mode is left as it is once its steps cease to shrink quickly, or if some call is far
        lower than its last plane says: that call may lead to another minimum.
        """
        falls, misfits = self.falls(np.arange(len(self.modes))), np.maximum(*self.misfits())
        allowed = tol * falls + self.modes.rounding(self.values)
        bounds = self.values - falls - plane_error(falls, misfits, self._problem.dimension)
        is_settled, is_moved = np.ones(len(falls), bool), np.zeros(len(falls), bool)
        rows = least_of(self.values - falls, owners)
        while len(rows):
            is_moved[rows] = True
            is_settled[rows] = self._descend(rows, falls, allowed, misfits <= allowed)[rows]
            lowest = self.values[least_of(self.values, owners)][owners]
            rows = np.flatnonzero(~is_moved & ~(bounds >= lowest))
        with np.errstate(invalid="ignore"):
            for planes, values in self._predictions():
                is_far_lower = values + allowed < (planes + self.values) / 2
                is_settled &= ~(is_moved & is_far_lower.any(axis=0))
        return is_settled

    def _descend(self, rows: Indices, first: Array, allowed: Array, is_affine: Mask) -> Mask:
        """Which modes have become stationary, of those that are stepped."""
        last, patience = first.copy(), np.full(len(first), SLOW_STEPS)
        is_settled = np.zeros(len(first), bool)
        while len(rows):
            before = self.points[rows]
            is_exact = is_affine[rows] & (np.abs(self.step(rows)) <= allowed[rows])
            is_due = ~is_exact & np.isfinite(self.values[rows])
            self.linearise(rows[is_due], before[is_due])
            falls = np.where(np.isfinite(self.values[rows]), self.gaps(rows), np.inf)
            is_settled[rows] = falls <= allowed[rows]
            # Slow steps are worth going on with only near the end, and if calls are free.
            is_close = (falls < NEGLIGIBLE * first[rows]) & self._problem.evaluator.model.cheap
            patience[rows] -= np.where(falls < last[rows] / 2, 0, np.where(is_close, 1, SLOW_STEPS))
            last[rows], rows = falls, rows[~is_settled[rows] & (patience[rows] > 0)]
        return is_settled

    def _predictions(self) -> Iterator[tuple[Array, Array]]:
        """The planes and the modes at the calls within the set, (calls, modes), in batches."""
        points, columns = self._problem.trials()
        within = np.flatnonzero(self._norm.sizes(points) <= self.size * (1 + ROUND_OFF))
        at_zero = self.values - np.vecdot(self.slopes, self.points)
        for rows in np.array_split(within, 1 + len(within) * columns.shape[1] // MOST_NUMBERS):
            if len(rows):
                yield at_zero + points[rows] @ self.slopes.T, self.modes.values_of(columns[rows])
