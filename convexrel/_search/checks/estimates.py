"""Estimates of every check's index, from one call at its own worst point."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from convexrel._arrays import Array, Indices, Mask
from convexrel._evaluation.evaluator import BudgetSpent
from convexrel._search.multistart.line_scan import turns_along_fixed
from convexrel._search.multistart.worst_cases import WorstCases, least_seen, worst_cases
from convexrel._search.multistart.worst_points import WorstPoints, affordable, plane_error, sample
from convexrel._search.problem import Problem
from convexrel._search.problem.modes import Modes, Term
from convexrel._search.settings import (
    AUTO,
    DEFAULT_TOL,
    MOST_WATCHED,
    NEARLY_CRITICAL,
    ROUND_OFF,
    SAFETY_FACTOR,
)

# A slope so small that it changes no value, but still decides which bound is the worst.
TIE_BREAK = 1e-100
# The most random points with which the tangent planes are tested in a set that was not searched.
SAMPLES = 8


class Estimates:
    """What is known of some checks in the set at one size.

    Attributes:
        in_doubt: A check may fail in that set, although no call has shown it.
        is_untested: Its worst case in the fixed sets is not known, so any estimate may be far out.
    """

    def __init__(self, problem: Problem, terms: Sequence[Term], size: float) -> None:
        self._problem, self._terms, self._size = problem, terms, size
        nominal = Modes.each(problem, terms, 1.0).values_of(problem.nominal())
        # Without fixed sets, the index of a check that fails at the centre is minus its distance to
        # the safe region.
        self._signs = np.where((nominal < 0) & (not problem.norm.has_fixed), -1.0, 1.0)
        self._modes = Modes.each(problem, terms, self._signs)
        self._worst = WorstPoints(self._modes, size, 1.0)
        self._falls = self._worst.falls(np.arange(len(terms)))
        self._at_zero = self._worst.centre.least(problem.norm, 0.0)
        self._rounding = self._modes.rounding(self._worst.centre.values)
        self._is_tested = np.zeros(len(terms), dtype=bool)
        self._doubts, self._allowances = np.full(len(terms), np.inf), np.zeros(len(terms))
        self._judge_planes(is_sampled=False)

    def test(self, wanted: Mask) -> None:
        """Call the model at the worst point of each wanted check that may fail in the set.

        With fixed sets, every check gets such a call, since its tangent plane is valid only at the
        centre of those sets.
        """
        problem, evaluator = self._problem, self._problem.evaluator
        with contextlib.suppress(BudgetSpent):
            sample(problem, self._size, min(problem.dimension + 1, SAMPLES))
            self._judge_planes(is_sampled=True)
            rows = self._lowest(wanted & (self._may_fail | self.is_untested))
            # Testing the estimates may take as many calls as the search itself took.
            calls = math.inf if evaluator.model.cheap else max(evaluator.consulted, MOST_WATCHED)
            calls = min(calls, evaluator.calls_left)
            count = affordable(problem, self._worst.extremes(rows), calls)
            self._test_at_worst_points(rows[:count])
            if problem.norm.has_fixed:
                self._search_bent_checks(wanted)

    def indices(self) -> Array:
        """Estimate each index from the check's lowest call: as the root along that call's ray, or
        as the root of the tangent plane moved through that call.
        """
        norm, centre = self._problem.norm, self._worst.centre
        lowest = self._lowest_calls()
        lowest = replace(lowest, values=lowest.values - self._allowances)
        sizes, plane_at_zero = norm.sizes(lowest.points), centre.least(norm, 0.0)
        shifts = lowest.values - centre.values - np.vecdot(centre.slopes, lowest.points)
        is_collapse = lowest.values == -np.inf  # a failed call that counts as failure of all checks
        shifts[is_collapse] = 0.0
        with np.errstate(divide="ignore", invalid="ignore"):
            by_plane = (plane_at_zero + shifts) / np.abs(plane_at_zero - centre.least(norm, 1.0))
            by_call = sizes * self._at_zero / (self._at_zero - lowest.values)
        by_plane[is_collapse] = np.fmin(by_plane, sizes)[is_collapse]
        has_fallen = (lowest.values < self._at_zero) & np.isfinite(lowest.values) & (sizes > 0)
        by_plane[self._is_tested & has_fallen] = np.nan
        return np.asarray(self._signs * np.fmin(by_plane, np.where(has_fallen, by_call, np.inf)))

    def _lowest_calls(self) -> WorstCases:
        return least_seen(self._problem, self._size, self._terms, self._signs)

    def _judge_planes(self, *, is_sampled: bool) -> None:
        """Give each tangent plane an allowance for error, from the errors that the calls have
        shown.
        """
        self._below, above = self._worst.misfits()
        self._misfits = np.maximum(self._below, above)
        errors = plane_error(self._falls, self._misfits, self._problem.dimension)
        if not is_sampled:
            errors = (SAFETY_FACTOR - 1) * self._falls + SAFETY_FACTOR * self._misfits
        self._bounds = self._worst.centre.values - self._falls - errors
        self._may_fail = (self._bounds <= 0) & (self._signs > 0)
        self.in_doubt = self._may_fail & (self._lowest_calls().values > 0)
        allowed = DEFAULT_TOL * self._falls + self._rounding
        self.is_untested = (self._misfits > allowed) & self._problem.norm.has_fixed

    def _lowest(self, wanted: Mask) -> Indices:
        """The wanted checks, beginning with those that may fall the farthest."""
        rows = np.flatnonzero(wanted)
        scale = np.abs(self._worst.centre.values) + self._falls + ROUND_OFF * ROUND_OFF
        return np.asarray(rows[(self._bounds / scale)[rows].argsort(kind="stable")])

    def _test_at_worst_points(self, rows: Indices) -> None:
        worst, norm = self._worst, self._problem.norm
        span = np.maximum(np.abs(worst.centre.values), self._falls)[rows]
        # Symmetry may make a slope 0 at the centre and nowhere else, so such a variable is also
        # moved to a bound.
        wider = np.where(norm.above < norm.below, TIE_BREAK, -TIE_BREAK)
        worst.slopes[rows] = np.where(worst.slopes[rows] == 0, wider, worst.slopes[rows])
        errors = worst.step(rows)
        # A check that lies far below its tangent plane may be the magnitude of a force. The force
        # of the opposite sign may then be worse.
        mirrored = rows[self._below[rows] > self._falls[rows] / 2]
        self._modes.each_at(norm.lowest(-worst.slopes[mirrored], self._size), mirrored)
        # Above its plane, a check may have a slope of the other sign, and fall by twice the error.
        doubts = np.minimum(SAFETY_FACTOR * self._misfits[rows], NEARLY_CRITICAL * span)
        doubts = np.maximum(doubts, self._below[rows]) + np.maximum(SAFETY_FACTOR * errors, -errors)
        lowest = self._lowest_calls().values[rows]
        self.in_doubt[rows] = (lowest > 0) & ~(lowest > doubts)
        self.is_untested[rows] |= self._problem.norm.has_fixed & ~(
            np.abs(errors) <= DEFAULT_TOL * self._falls[rows] + self._rounding[rows]
        )
        self._is_tested[rows], self._doubts[rows] = True, doubts

    def _search_bent_checks(self, wanted: Mask) -> None:
        """Search the lowest of the checks that are not affine, and mark the others as uncertain.

        One call cannot settle such a check, even if its plane was right there: in another case of
        the fixed sets some slopes change sign, and their errors may cancel.
        """
        turns = np.asarray(turns_along_fixed(self._modes, self._size).any(axis=1))
        self.is_untested |= turns
        rows = self._lowest(wanted & (self.in_doubt | self.is_untested))
        count = affordable(self._problem, self._worst.extremes(rows), MOST_WATCHED)
        searched, others = rows[:count], rows[count:]
        if count:
            search = partial(worst_cases, self._problem, self._size, AUTO, polish=False)
            found = search([self._terms[row] for row in searched])
            is_open = ~found.converged & (found.values > 0)
            self.in_doubt[searched] = self.is_untested[searched] = is_open
            self._is_tested[searched] = True
            # A check that is only just safe may have a lower minimum, as under the opposite wind.
            is_close = (found.values > 0) & (found.values < self._misfits[searched] / 2)
            for row in searched[is_close][:MOST_WATCHED]:
                search([self._terms[row]], ceiling=0.0)
        self._measure_at_zero(np.flatnonzero(self._is_tested))
        # Any other check that is clearly safe gets a conservative estimate.
        doubts = np.maximum(self._doubts, SAFETY_FACTOR * np.maximum(*self._worst.misfits()))
        safe = others[(self._lowest_calls().values > doubts)[others] & ~turns[others]]
        self.is_untested[others] = True
        self.is_untested[safe], self._allowances[safe] = False, doubts[safe]

    def _measure_at_zero(self, rows: Indices) -> None:
        """Each check at its own worst case of the fixed sets, with the others at their centres."""
        points = self._lowest_calls().points[rows] * ~self._problem.norm.grows
        self._at_zero[rows] = self._modes.each_at(points, rows)
