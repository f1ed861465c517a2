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
from convexrel._search.settings import MOST_NUMBERS, ROUND_OFF

MOST_TESTED = 2**22  # numbers from one round of tests, since a search holds several copies
INSIDE = 0.5  # the share of the random points that lie inside the set


def sample(problem: Problem, size: float, count: int) -> None:
    """Call the model at random points, which are the same for every search at this size."""
    rng, centre = np.random.default_rng(problem.evaluator.options.seed), np.zeros(problem.dimension)
    problem.columns(random_points(problem.norm, size, count, rng, centre[None], INSIDE))


def affordable(problem: Problem, points: Array, most: float = math.inf) -> int:
    """How many of the first points can be tested, in so many calls and in linear memory."""
    most = min(most, max(MOST_TESTED // problem.layout.width, 1))
    firsts = np.sort(np.unique(points + 0.0, axis=0, return_index=True)[1])
    return int(firsts[int(most)]) if len(firsts) > most else len(points)


class WorstPoints:
    """A point and a tangent plane for each mode, in arrays that have a row for each.

    Attributes:
        centre: The planes at the centre.
        points: Where each mode is now; at first the centre.
        values: Its value there.
        slopes: Those of its latest plane.
    """

    def __init__(self, modes: Modes, size: float, step: float) -> None:
        self.modes, self.size = modes, size
        self._problem, self._norm = modes.problem, modes.problem.norm
        self.centre = Tangents.at_centre(modes, step)
        self.points = np.zeros(self.centre.slopes.shape)
        self.values, self.slopes = self.centre.values.copy(), self.centre.slopes.copy()

    def extremes(self, rows: Indices) -> Array:
        """Where in the set some of the planes are least."""
        return self._norm.lowest(self.slopes[rows], self.size)

    def falls(self, rows: Indices) -> Array:
        """How far they fall on the way there."""
        return np.asarray(np.vecdot(self.slopes[rows], self.points[rows] - self.extremes(rows)))

    def step(self, rows: Indices) -> Array:
        """Move some modes to their planes' worst points. Returns the error of each plane there."""
        predicted, points = self.values[rows] - self.falls(rows), self.extremes(rows)
        self.points[rows], self.values[rows] = points, self.modes.each_at(points, rows)
        return np.asarray(self.values[rows] - predicted)

    def misfits(self) -> tuple[Array, Array]:
        """The most by which any call in the set lies below, and above, each plane."""
        below, above = np.zeros((2, len(self.modes)))
        for planes, values in self._predictions():
            below = np.fmax(below, np.fmax.reduce(planes - values))
            above = np.fmax(above, np.fmax.reduce(values - planes))
        return below, above

    def settle(self, tol: float) -> Mask:
        """Step until the modes are stationary. Returns those that have, and seem to be least.

        A mode is left as it is once its steps cease to shrink quickly, or if some call is far
        lower than its last plane says: that call may lead to another minimum.
        """
        rows = np.arange(len(self.modes))
        last, rounding = self.falls(rows), self.modes.rounding(self.values)
        allowed = tol * last + rounding
        is_affine, is_settled = np.maximum(*self.misfits()) <= allowed, np.zeros(len(rows), bool)
        while len(rows):
            is_exact = is_affine[rows] & (np.abs(self.step(rows)) <= allowed[rows])
            self._linearise(rows[~is_exact & np.isfinite(self.values[rows])])
            falls = np.where(np.isfinite(self.values[rows]), self.falls(rows), np.inf)
            is_settled[rows] = falls <= allowed[rows]
            goes_on, last[rows] = ~is_settled[rows] & (falls < last[rows] / 2), falls
            rows = rows[goes_on]
        with np.errstate(invalid="ignore"):
            for planes, values in self._predictions():
                is_settled &= ~(values + allowed < (planes + self.values) / 2).any(axis=0)
        return is_settled

    def _linearise(self, rows: Indices) -> None:
        distinct, places = np.unique(self.points[rows] + 0.0, axis=0, return_inverse=True)
        for place, u in enumerate(distinct):
            own = rows[places == place]
            self.slopes[own] = Tangents.at(self.modes, u, own, self.size).slopes

    def _predictions(self) -> Iterator[tuple[Array, Array]]:
        """The planes and the modes at the calls within the set, (calls, modes), in batches."""
        points, columns = self._problem.trials()
        within = np.flatnonzero(self._norm.sizes(points) <= self.size * (1 + ROUND_OFF))
        at_zero = self.values - np.vecdot(self.slopes, self.points)
        for rows in np.array_split(within, 1 + len(within) * columns.shape[1] // MOST_NUMBERS):
            if len(rows):
                yield at_zero + points[rows] @ self.slopes.T, self.modes.values_of(columns[rows])
