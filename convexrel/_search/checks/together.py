"""The indices of many checks side by side, by sequential linearisation as in the HL-RF method.

Each mode goes to the nearest root of its tangent plane and is linearised there again. Most checks
of a structure settle so in a few steps. Those that do not are left to a search of their own.
"""

from collections.abc import Sequence

import numpy as np

from convexrel._arrays import Array, Indices, Mask
from convexrel._search.multistart.line_scan import are_plain
from convexrel._search.multistart.worst_points import WorstPoints, least_of, sample
from convexrel._search.problem import Problem
from convexrel._search.problem.modes import Modes, Term
from convexrel._search.settings import (
    CLEARLY_NEARER,
    DEFAULT_TOL,
    HORIZON,
    NEARLY_CRITICAL,
    SAFETY_FACTOR,
)

MOST_STEPS = 12
# A step shorter than this multiple of the tolerance is accepted without a call, since the error
# that it leaves is far smaller still.
LAST_STEP = 5.0
# The number of random points, at each of three sizes, that test the tangent planes.
SAMPLES = 24
# Beyond the reach, a step multiplies the size by at most this, so that it does not pass a nearer
# root.
GROWTH = 5.0


def solve_together(problem: Problem, terms: Sequence[Term], reach: float) -> Array:
    """The positive index of each term.

    It is `inf` if the term's tangent plane has no root and the term holds up to the size ``reach``.
    It is NaN if the term needs a search of its own.
    """
    modes, owners = Modes.with_owners(problem, terms, 1.0)
    planes = _Planes(modes, owners, reach)
    for _ in range(MOST_STEPS):
        if not len(rows := np.flatnonzero(planes.are_open())):
            break
        planes.advance(rows)
    indices = planes.leading_roots()
    is_left = planes.are_open() | planes.is_lost
    is_known = np.bincount(owners, is_left) == 0
    if is_known.any():
        sizes = planes.trial_sizes()
        tested = np.minimum(sizes[is_known], reach)
        for size in np.unique(np.quantile(tested, [0, 0.5, 1], method="nearest")):
            sample(problem, size, SAMPLES)
        is_known &= np.bincount(owners, planes.are_contradicted(sizes[owners])) == 0
    planes.call_beyond_roots(np.flatnonzero(~is_known[owners]))
    return np.where(is_known, np.where(indices < HORIZON, indices, np.inf), np.nan)


class _Planes(WorstPoints):
    """Worst points in sets whose sizes move to the roots of the planes.

    Attributes:
        is_lost: The mode is of no kind that is solved here, such as one that fails at size 0.
    """

    def __init__(self, modes: Modes, owners: Indices, reach: float) -> None:
        super().__init__(modes, 1.0, 1.0)
        self._owners, self._reach, self._tol = owners, reach, modes.problem.tol or DEFAULT_TOL
        self._sizes, self._failed = np.zeros(len(modes)), np.full(len(modes), np.inf)
        self._roots, self._errors = self._solve(np.arange(len(modes)))
        self._least = self._roots / SAFETY_FACTOR  # a cautious lower estimate of the true root
        self._is_settled = np.zeros(len(modes), dtype=bool)
        self.is_lost = ~are_plain(modes, 1.0) | ~(self._roots > 0) | ~self.slopes.any(axis=1)

    def leading_roots(self) -> Array:
        """For each check, the least estimate among its modes."""
        return self._roots[least_of(self._roots, self._owners)]

    def trial_sizes(self) -> Array:
        """For each check, the size at which it seems to fail, or the reach if there is none."""
        roots = self.leading_roots()
        return np.where(roots < HORIZON, roots, self._reach)

    def are_open(self) -> Mask:
        """The modes that may yet decide the index of their check."""
        leads = self.trial_sizes()[self._owners]
        is_given_up = np.bincount(self._owners, self.is_lost)[self._owners] > 0
        is_untried = (self._sizes == 0) & (leads == self._reach)
        return np.asarray(((self._least <= leads) | is_untried) & ~self._is_settled & ~is_given_up)

    def advance(self, rows: Indices) -> None:
        """Move some modes to their worst points, in the set at which their check seems to fail."""
        sizes = self.trial_sizes()[self._owners[rows]]
        sizes = np.minimum(sizes, np.maximum(self._reach, GROWTH * self._sizes[rows]))
        sizes = np.minimum(sizes, (self._sizes[rows] + self._failed[rows]) / 2)
        points = self.extremes(rows, sizes)
        values = self.modes.each_at(points, rows)
        has_value = np.isfinite(values)
        self._failed[rows[~has_value]] = sizes[~has_value]
        rows, sizes = rows[has_value], sizes[has_value]
        points, values = points[has_value], values[has_value]
        before, errors = self.points[rows], values - self.values[rows] + self.falls(rows, points)
        self.points[rows], self.values[rows], self._sizes[rows] = points, values, sizes
        self._estimate(rows, np.abs(errors))
        self._least[rows] *= 1 - NEARLY_CRITICAL  # since its slopes are those of another point
        is_near = self.are_open()[rows]
        self.linearise(rows := rows[is_near], before[is_near])
        self._estimate(rows, np.zeros(len(rows)))
        moves = np.maximum(np.abs(self._roots - self._sizes), self._errors)[rows]
        self._is_settled[rows] = moves <= LAST_STEP * self._tol * self._sizes[rows]

    def are_contradicted(self, sizes: Array) -> Mask:
        """Whether a call within each mode's size has failed, or lies far below its plane."""
        points, columns = self._problem.trials()
        at_zero = self.values - np.vecdot(self.slopes, self.points)
        planes, values = at_zero + points @ self.slopes.T, self.modes.values_of(columns)
        within = self._norm.sizes(points)[:, None] < (1 - 2 * LAST_STEP * self._tol) * sizes
        least = (self._roots <= sizes) * np.minimum(planes, self.centre.values) / 2
        return np.asarray((within & ~(values > least)).any(axis=0))

    def call_beyond_roots(self, rows: Indices) -> None:
        """Look for a failing point of some modes, from which a search of their own can start."""
        rows = rows[self._roots[rows] <= self.leading_roots()[self._owners[rows]]]
        rows = rows[(self._roots[rows] > 0) & (self._roots[rows] < HORIZON)]
        self._problem.columns(self.extremes(rows, self._roots[rows] / CLEARLY_NEARER))

    def _estimate(self, rows: Indices, doubts: Array) -> None:
        """Update the roots of some tangent planes, whose values may be wrong by ``doubts``."""
        roots, errors = self._roots[rows], self._errors[rows] = self._solve(rows, doubts)
        with np.errstate(invalid="ignore", over="ignore"):
            beyond = np.maximum(roots - self._sizes[rows], 0.0) / SAFETY_FACTOR
            self._least[rows] = np.nan_to_num(roots - beyond - SAFETY_FACTOR * errors, nan=np.inf)
        self.is_lost[rows] |= ~(roots > 0)

    def _solve(self, rows: Indices, doubts: Array | float = 0.0) -> tuple[Array, Array]:
        """The size at which each plane fails, and how much of that is not yet tested by a call."""
        sizes, slopes = self._sizes[rows], self.slopes[rows]
        falls = self.falls(rows, self.extremes(rows, sizes))
        rates = -np.vecdot(slopes, self._norm.extreme(-slopes) * self._norm.grows)
        rates = np.maximum(rates, np.finfo(float).tiny)
        with np.errstate(over="ignore"):
            return sizes + (self.values[rows] - falls) / rates, (
                self.gaps(rows, sizes) + doubts
            ) / rates
