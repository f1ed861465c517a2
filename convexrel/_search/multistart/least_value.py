"""The least value of some modes, over the set at a given size, as a target."""

import math
from functools import cached_property

import numpy as np

from convexrel._arrays import Array, Indices, Mask
from convexrel._search.local.lowest_point import Abandon, LowestPoint, lowest_point
from convexrel._search.multistart.line_scan import fixed_intervals, scan, turns_along_fixed
from convexrel._search.multistart.saddles import probe_for_saddle
from convexrel._search.multistart.target import Target, Trials
from convexrel._search.problem import Problem
from convexrel._search.problem.modes import Mode, Modes
from convexrel._search.problem.tangents import Plane
from convexrel._search.settings import DEFAULT_TOL, NEGLIGIBLE, ROUND_OFF

# The tolerance of a bound where calls are free, unless the user asked for a coarse one.
FREE_TOL = 1e-8
NO_SPAN = 1e-100  # the span of a mode that has been 0 at every call
# A factor on the tolerance for a minimum inside the set, where no bound holds the point in place.
FINER = 1e-3
# A change by more than this share of the span, over a length of √tol, marks a pole.
STEEPEST = 0.5
# A mode may have several dips if some call differs from the plane at its minimum by more than this
# share of the span.
WAVY = 0.5
# The most growing intervals that are scanned. If g turns along more, lines through one point show
# little.
MOST_SCANNED = 3


def tolerance_for(problem: Problem) -> float:
    """The error allowed in a least value, relative to how far the value moves."""
    tol = problem.tol or DEFAULT_TOL
    return min(tol, FREE_TOL) if problem.evaluator.model.cheap and tol <= DEFAULT_TOL else tol


class LeastValue(Target):
    """Each mode has to beat the least value so far of the modes with the same owner."""

    def __init__(
        self, modes: Modes, size: float, owners: Indices | None = None, ceiling: float = math.inf
    ) -> None:
        super().__init__(modes, size)
        self.tol, self._ceiling = tolerance_for(self.problem), ceiling
        self._owners = np.zeros(len(modes), int) if owners is None else owners
        # For each owner, a value below which no converged descent has gone.
        self._settled: dict[int, float] = {}
        self._trials: Trials | None = None
        self._scanned: dict[int, float] = {}  # by mode: its value where it was last scanned

    @property
    def may_turn(self) -> Mask:
        return np.asarray(self._turns.any(axis=1))

    def trials(self) -> Trials:
        """The calls so far. They alone decide the levels, so they are cached until the next."""
        if self._trials is None or len(self._trials.points) < len(self.problem.trials()[0]):
            self._trials = super().trials()
        return self._trials

    def least(self) -> tuple[Array, Array]:
        """For each owner, its least value among the calls within the set, and where that is."""
        trials = self.trials()
        firsts = np.flatnonzero(np.diff(self._owners, prepend=-1))
        values = np.minimum.reduceat(trials.values[trials.is_exact], firsts, axis=1)
        return values.min(axis=0), trials.points[trials.is_exact][values.argmin(axis=0)]

    def is_settled(self, owner: int, value: float) -> bool:
        """Whether a descent has converged at this value, to its accuracy."""
        return value >= self._settled.get(owner, math.inf)

    def descend(self, number: int, start: Array, trials: Trials, abandon: Abandon) -> Plane:
        span, level, owner = trials.span[number], trials.level[number], int(self._owners[number])
        is_due = self.may_turn[number] and number not in self._scanned

        def is_hopeless(u: Array, value: float, gain: float) -> bool:
            above = (value - level) / span
            is_leading = above <= self.tol and not self.is_settled(owner, value)
            return self.is_met or (not (is_leading or is_due) and abandon(u, above, gain / span))

        end = self._lowered(number, start, span, self.tol, is_hopeless)
        if end.is_inside and end.steepest and end.plane.value <= level:
            # Inside the set no bound holds the point in place, so the tolerance is finer. It is
            # measured by the fall to this point, since steep rises far away would make it too
            # coarse.
            fall = abs(self.modes.values_of(self.problem.nominal())[number] - end.plane.value)
            unit, tol = float(np.clip(fall, FINER * span, span)), max(FINER * self.tol, FREE_TOL)
            end = self._lowered(number, end.plane.point, unit, tol, is_hopeless, span)
        self.gains += bool(end.plane.value < level - NEGLIGIBLE * span)
        self.is_wavy |= end.is_inside  # an extreme inside the set shows that g turns
        if math.isfinite(end.plane.value) and not self.is_met:
            self._look_around(number, end, level, span)
        return end.plane

    @cached_property
    def _turns(self) -> Mask:
        return turns_along_fixed(self.modes, self.size)

    def _level_and_span(self, values: Array, within: Mask, nominal: Array) -> tuple[Array, Array]:
        finite = values[within]
        np.copyto(finite, nominal, where=~np.isfinite(finite))
        least = np.full(self._owners.max() + 1, self._ceiling)
        np.minimum.at(least, self._owners, finite.min(axis=0))
        level = least[self._owners]
        # The median, since a pole or a very steep rise is no measure of how g usually moves.
        moves = np.abs(np.subtract(finite, nominal, out=finite), out=finite)
        moves.sort(axis=0)
        middle = len(moves) - 1 - np.count_nonzero(moves, axis=0) // 2
        span = np.maximum(nominal - level, moves[middle, np.arange(len(nominal))])
        return level, np.where(span > ROUND_OFF * np.abs(nominal), span, np.abs(nominal) + NO_SPAN)

    def _lowered(
        self, number: int, u: Array, unit: float, tol: float, abandon: Abandon, span: float = 0.0
    ) -> LowestPoint:
        """One descent, in which the mode's values are measured in this unit.

        The ``span`` is given only for the finer descent to a minimum inside the set.
        """
        mode = Mode(self.problem, self.modes.cuts[number], self.modes[number].units * unit)
        mode.tol, owner = tol, int(self._owners[number])
        # The slopes vanish at such a minimum, so the bias of forward differences would exceed them.
        mode.needs_central_differences = span > 0
        end = lowest_point(
            mode, self.size, u, lambda u, value, gain: abandon(u, value * unit, gain * unit)
        ).times(unit)
        self.is_irregular |= end.is_irregular
        is_pole = end.steepest * math.sqrt(min(tol, DEFAULT_TOL)) > STEEPEST * (span or unit)
        if end.accuracy < math.inf and not is_pole:
            floor = end.plane.value - 2 * max(end.accuracy, self.tol * unit)
            self._settled[owner] = min(floor, self._settled.get(owner, math.inf))
        return end

    def _turning(self, number: int, end: LowestPoint, span: float) -> Indices:
        """The growing intervals along which a mode may oscillate, if there are only a few."""
        norm, trials = self.problem.norm, self.trials()
        misfits = np.abs(trials.values[:, number] - end.plane.at(trials.points))
        if norm.dimension <= MOST_SCANNED and (misfits[np.isfinite(misfits)] > WAVY * span).any():
            turning = norm.is_interval
        else:
            turning = norm.is_between_bounds(end.plane.point, self.size)
        axes = np.flatnonzero(turning & norm.grows)
        return axes if len(axes) <= MOST_SCANNED and not end.is_kink else axes[:0]

    def _look_around(self, number: int, end: LowestPoint, level: float, span: float) -> None:
        """Scan the intervals along which the mode may have a deeper dip, and test for a saddle."""
        u, value = end.plane.point, end.plane.value
        tol = max(self.tol, DEFAULT_TOL) * span + float(self.modes.rounding(value)[number])
        if not value < self._scanned.get(number, math.inf) - tol:
            return
        self._scanned[number] = value
        axes = fixed_intervals(self.modes)[self._turns[number]]
        if value <= level + tol and end.accuracy < math.inf:
            probe_for_saddle(self.modes[number], end.plane, self.size, is_sampled=True)
            axes = np.append(axes, self._turning(number, end, span))
        for axis in axes.tolist():
            scan(self.modes[number], u, axis, self.size, level, tol)
