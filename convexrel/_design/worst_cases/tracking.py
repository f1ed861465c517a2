"""The points of the set at which the checks are least, followed from one design to the next."""

import copy
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from convexrel._arrays import Array, Indices, Mask
from convexrel._design import settings
from convexrel._design.worst_cases.case import Case, NoValue, accuracy, extrapolate
from convexrel._design.worst_cases.checks import Checks, Conditions
from convexrel._models.layout import SINGLE
from convexrel._search.problem import Problem
from convexrel._search.problem.modes import Mode, Term
from convexrel._uncertainty.norm import Norm

_ROUND_OFF = 1e-6  # the local solver may end outside the set by this relative distance


class WorstCases:
    """Only the checks that bind the design are searched. The others are extrapolated.

    Attributes:
        size: The size of the set: the greatest target, unless that is out of reach.
        shares: The share of that size in which each check must hold.
    """

    def __init__(self, checks: Checks, size: float, tol: float) -> None:
        self.checks, self.size, self.tol = checks, size, tol
        self.cases: list[Case] = []
        self.shares, self._rates = np.ones(len(checks)), np.zeros(len(checks))

    def copy(self) -> "WorstCases":
        """An independent copy."""
        return copy.copy(self)  # no attribute is changed in place

    def keep(self, check: int, u: Array) -> None:
        """Add a worst case that a full search has found."""
        self.cases = [*self.cases, Case(check, u, is_kept=True)]

    def applies(self, norm: Norm, points: Array) -> Mask:
        """Whether each point of the greatest set lies in that of each check, (points, checks)."""
        is_inside = norm.sizes(points)[:, None] <= self.size * self.shares * (1 + _ROUND_OFF)
        return np.asarray(is_inside | (self.shares == 1))

    def follow(self, conditions: Conditions, binding: Mask) -> None:
        """From now on, search the active checks. Drop the cases that have long been inactive."""
        count = len(self.cases)  # the first conditions are the cases
        aged = [
            replace(case, idle=0 if binds else case.idle + 1)
            for case, binds in zip(self.cases, binding, strict=False)
        ]
        self.cases = [case for case in aged if case.is_kept or case.idle < settings.IDLE_STEPS]
        for row in count + np.flatnonzero(binding[count:]):
            u = conditions.points[conditions.point[row]]
            self.cases.append(Case(int(conditions.check[row]), u))

    def conditions(self, problem: Problem) -> Conditions:
        """Bring the cases up to date at a design. Each check gets at least one condition."""
        norm, sizes = problem.norm, self.size * self.shares
        self.cases = [replace(c, u=norm.project(c.u, sizes[c.check])) for c in self.cases]
        points = self._points(problem)[0]
        values = self._values(problem, points)
        units = np.abs(values).max(axis=0, where=values < np.inf, initial=0) + sizes * self._rates
        units[units == 0] = 1.0
        expected = self._extrapolated(problem, points, units)
        units = np.maximum(units, sizes * self._rates)
        self.cases = [
            case
            for check in dict.fromkeys(case.check for case in self.cases)
            for case in self._lowered(
                check,
                self.checks.mode(problem, check, units[check]),
                points[values[:, check].argmin()],
                expected[check] / units[check],
            )
        ]
        points, point = self._points(problem)
        columns = problem.columns(points)
        values, deciding = self._values(problem, points), self.checks.deciding(columns)
        check = np.array([case.check for case in self.cases], dtype=np.intp)
        others = np.setdiff1d(np.arange(len(self.checks)), check)
        homes, rates = values[:, others].argmin(axis=0), self._rates[others]
        fall = np.maximum(values[homes, others] - expected[others], 0)
        point, check = np.append(point, homes), np.append(check, others)
        settled = np.array([case.is_settled or case.is_past for case in self.cases])
        return Conditions(
            points=points,
            point=point,
            check=check,
            weights=self._weights(point, deciding[point, check], *columns.shape),
            fall=np.append(np.zeros(len(self.cases)), fall),
            rate=np.append([case.rate for case in self.cases], rates) * self.shares[check],
            share=self.shares[check],
            settled=np.append(settled, fall <= accuracy(self.tol, sizes[others], rates)) > 0,
        )

    def _points(self, problem: Problem) -> tuple[Array, Indices]:
        """The distinct points, and the place of each case among them."""
        places: dict[bytes, int] = {}
        point = [places.setdefault((case.u + 0.0).tobytes(), len(places)) for case in self.cases]
        points = np.reshape(
            [np.frombuffer(key) for key in places], (len(places), problem.dimension)
        )
        if not self.applies(problem.norm, points).any(axis=0).all():
            points = np.vstack([points, np.zeros(problem.dimension)])
        if not np.isfinite(self.checks.values(problem.columns(points))).all():
            raise NoValue
        return points, np.array(point, dtype=np.intp)

    def _values(self, problem: Problem, points: Array) -> Array:
        """Each check at each point; infinite beyond its own set."""
        values = self.checks.values(problem.columns(points))
        return np.where(self.applies(problem.norm, points), values, np.inf)

    def _extrapolated(self, problem: Problem, points: Array, units: Array) -> Array:
        """The least of each check, by its linearisation at the point where it is lowest."""
        values = self._values(problem, points)
        deciding = self.checks.deciding(problem.columns(points))
        homes, least, rates = values.argmin(axis=0), values.min(axis=0), np.zeros(len(units))
        pairs = sorted(set(zip(homes.tolist(), self.shares.tolist(), strict=True)))
        for home, share in pairs if problem.dimension else ():
            own = np.flatnonzero((homes == home) & (self.shares == share))
            terms = [Term(SINGLE, column) for column in deciding[home, own].tolist()]
            mode = Mode(problem, terms, units[own])
            falls, rates[own] = extrapolate(mode, points[home], self.size * share)
            least[own] -= falls * units[own]
        self._rates = rates * units
        return np.asarray(least)

    def _lowered(self, check: int, mode: Mode, lowest: Array, expected: float) -> list[Case]:
        """The worst cases of one check after their descents. Cases that have met are merged.

        So far the check is least at `lowest`, and from there it is `expected` to fall to a given
        value.
        """
        size = self.size * self.shares[check]
        cases = [case for case in self.cases if case.check == check]
        starts = [case for case in cases if not case.is_past]
        least = min((mode.value(case.u) for case in starts), default=np.inf)
        negligible = accuracy(self.tol, size, self._rates[check] / mode.units[0])
        if mode.value(lowest) < least - negligible:
            starts.append(Case(check, lowest, min(case.idle for case in cases)))
        is_known = len(mode.terms) == 1 and mode.value(lowest) - expected <= negligible
        moved = [
            replace(case, is_settled=True, rate=self._rates[check])
            if is_known and np.array_equal(case.u, lowest)
            else case.lowered(mode, size)
            for case in starts
        ]
        moved.sort(key=lambda case: mode.value(case.u))
        past = [replace(c, is_past=True, rate=moved[0].rate) for c in cases if c.u.any()]
        distinct: list[Case] = []
        for case in moved + past:
            for at, other in enumerate(distinct):
                if case.is_beside(other, mode.norm, size):
                    idle, is_kept = min(case.idle, other.idle), case.is_kept or other.is_kept
                    distinct[at] = replace(other, idle=idle, is_kept=is_kept)
                    break
            else:
                distinct.append(case)
        return distinct

    def _weights(self, point: Indices, column: Indices, count: int, width: int) -> csr_array:
        rows, weights = np.arange(len(point)), np.ones(len(point))
        for row, case in enumerate(self.cases):
            terms = self.checks.cuts[case.check]
            if case.weights is not None and all(term.layout.width == 1 for term in terms):
                weights[row] = 0.0
                rows = np.append(rows, [row] * len(terms))
                column = np.append(column, [term.start for term in terms])
                weights = np.append(weights, case.weights)
        return csr_array(
            (weights, (rows, point[rows] * width + column)), (len(point), count * width)
        )
