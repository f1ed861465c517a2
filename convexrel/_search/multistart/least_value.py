"""The least value of g, or of each check, over the set at a given size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._search.local.descent import Descent, Stop
from convexrel._search.local.goals import LowestValue, Position
from convexrel._search.multistart.driver import MultiStart
from convexrel._search.multistart.target import Abandon, Target, Trials
from convexrel._search.problem import Problem
from convexrel._search.problem.modes import Mode, Modes, Term, cut_sets
from convexrel._search.problem.tangents import Plane
from convexrel._search.problem.views import Section
from convexrel._search.settings import DEFAULT_TOL, NEGLIGIBLE, ROUND_OFF, Effort

FINER = 1e-3  # the tolerance inside the set, where no bound steadies the differences
STEEPEST = 0.5  # a greater change over a length of √tol marks a pole
FREE_TOL = 1e-8  # of a bound, where calls are free


@dataclass(frozen=True, eq=False)
class WorstCases:
    """For each term that was searched, the least value found, in the units of g.

    Attributes:
        values: The least of sign · term.
        points: Where it is taken, one in each row.
        converged: Whether a descent ended there, or the term is clearly above the ceiling.
    """

    values: Array
    points: Array
    converged: Sequence[bool]


def worst_cases(
    problem: Problem,
    size: float,
    effort: Effort,
    terms: Sequence[Term] | None = None,
    *,
    sign: float = 1.0,
    ceiling: float = math.inf,
) -> WorstCases:
    """The least of sign · term for each term, or for g, over the set at a size.

    Every call that the problem has seen serves as a start. A term that stays well above the
    ceiling is only estimated.
    """
    terms = terms or [Term(problem.layout)]
    cuts = [cut_sets(term, sign) for term in terms]
    modes = Modes(problem, [cut for own in cuts for cut in own], sign)
    owners = np.repeat(np.arange(len(terms)), list(map(len, cuts)))
    target = LeastValue(modes, size, owners, ceiling)
    if not size and problem.norm.has_fixed:
        fixed = ~problem.norm.grows
        section = Section(problem, fixed, np.zeros((1, problem.dimension)))
        found = worst_cases(section, 1.0, effort, terms, sign=sign, ceiling=ceiling)
        return replace(found, points=section.in_whole(found.points)[:, 0])
    if size and problem.dimension:
        MultiStart(target, effort).run()
    values, points = least_seen(problem, size, terms, sign)
    converged = [
        not (size and problem.dimension) or value >= ceiling or target.is_settled(owner, value)
        for owner, value in enumerate(values)
    ]
    return WorstCases(values, points, converged)


def least_seen(
    problem: Problem, size: float, terms: Sequence[Term], sign: float
) -> tuple[Array, Array]:
    """The least of sign · term among the calls within a size, and where, for each term."""
    points, columns = problem.trials()
    within = problem.norm.sizes(points) <= size * (1 + 1e-12)
    points, columns = points[within], columns[within]
    values = sign * np.column_stack([term.value(columns) for term in terms])
    return np.nanmin(values, axis=0), points[np.nanargmin(values, axis=0)]


class LeastValue(Target):
    """Each mode has to beat the least value so far of the modes with the same owner."""

    def __init__(
        self, modes: Modes, size: float, owners: Indices | None = None, ceiling: float = math.inf
    ) -> None:
        super().__init__(modes, size)
        self._owners = np.zeros(len(modes), int) if owners is None else owners
        self._ceiling = ceiling
        self._settled: dict[int, float] = {}  # by owner: no descent that converged went below
        if self.problem.evaluator.model.cheap:
            self.tol = min(self.tol, FREE_TOL)

    def is_settled(self, owner: int, value: float) -> bool:
        """Whether a descent has converged at this value, to its accuracy."""
        return value >= self._settled.get(owner, math.inf)

    def _level_and_span(self, values: Array, nominal: Array) -> tuple[Array, Array]:
        finite = np.where(np.isfinite(values), values, nominal)
        least = np.full(self._owners.max() + 1, self._ceiling)
        np.minimum.at(least, self._owners, finite.min(axis=0))
        level = least[self._owners]
        # The median, since a pole or a steep wall is no measure of how g usually moves.
        moves = np.sort(np.abs(finite - nominal), axis=0)
        middle = len(moves) - 1 - np.count_nonzero(moves, axis=0) // 2
        span = np.maximum(nominal - level, moves[middle, np.arange(len(nominal))])
        return level, np.where(span > ROUND_OFF * np.abs(nominal), span, np.abs(nominal) + 1e-300)

    def descend(self, number: int, start: Array, trials: Trials, abandon: Abandon) -> Plane:
        span, level, owner = trials.span[number], trials.level[number], int(self._owners[number])

        def hopeless(u: Array, value: float, gain: float) -> bool:
            above = (value - level) / span
            is_leading = above <= self.tol and not self.is_settled(owner, value)
            return self.is_met or (not is_leading and abandon(u, above, gain / span))

        unit, tol = span, self.tol
        for _ in range(2):
            end = _lowered(self._in_unit(number, unit, tol), self.size, start, unit, hopeless)
            self.is_irregular |= end.is_irregular
            is_pole = end.steepest * math.sqrt(min(tol, DEFAULT_TOL)) > STEEPEST * span
            if end.accuracy < math.inf and not is_pole:
                floor = end.plane.value - 2 * max(end.accuracy, self.tol * unit)
                self._settled[owner] = min(floor, self._settled.get(owner, math.inf))
            if not (end.is_inside and end.steepest and end.plane.value <= level):
                break
            # No bound steadies the differences here, and steep walls far away are no measure.
            fall = abs(self.modes.values_of(self.problem.nominal())[number] - end.plane.value)
            start, unit = end.plane.point, float(np.clip(fall, FINER * span, span))
            tol = max(FINER * self.tol, FREE_TOL)
        self.gains += bool(end.plane.value < level - NEGLIGIBLE * span)
        self.is_wavy |= end.is_inside  # an extreme inside the set shows that g turns
        return end.plane

    def _in_unit(self, number: int, unit: float, tol: float) -> Mode:
        mode = Mode(self.problem, self.modes.cuts[number], self.modes[number].units * unit)
        mode.tol = tol
        return mode


class _End(NamedTuple):
    """Where a descent ended, in the units of g. The accuracy is inf unless it has converged."""

    plane: Plane
    accuracy: float
    steepest: float  # the greatest change over the size of the set, by a slope that no bound holds
    is_inside: bool
    is_irregular: bool


def _lowered(mode: Mode, size: float, u: Array, unit: float, hopeless: Abandon) -> _End:
    """One descent, which goes on along the edge of a discontinuity if it meets one."""

    def run(on: Mode, start: Array) -> tuple[Descent, Stop]:
        descent = Descent(LowestValue(on, size), Position(start, on.value(start)))
        if not math.isfinite(descent.position.merit):
            return descent, Stop.STALLED
        return descent, descent.run(lambda at, gain: hopeless(at.u, at.merit * unit, gain * unit))

    descent, stop = run(mode, u)
    norm, u, is_irregular = mode.norm, descent.position.u, descent.is_irregular
    if side := descent.near_side:
        descent, stop = run(side, u)
        foot = side.feet(descent.position.u)
        if norm.size(foot) <= size * (1 + ROUND_OFF) and mode.value(foot) <= mode.value(u):
            u = foot
        else:  # the edge is no plane
            stop = Stop.DISCONTINUITY
    inside = norm.block_sizes(u)[norm.block_of] < 0.99 * norm.limits(size)
    steepest = np.abs(descent.last.model.slopes[:, inside]).max(initial=0) if descent.last else 0
    # Near 0 it strives for more than the tolerance, and may stall after it has met that.
    has_met = stop is Stop.CONVERGED or (
        stop is Stop.STALLED and descent.last and descent.fits and descent.last.gain < mode.tol / 2
    )
    slope = 0 * u if descent.gradient is None else descent.gradient * unit
    return _End(
        Plane(u, mode.value(u) * unit, slope),
        descent.accuracy * unit if has_met else math.inf,
        float(steepest * size * unit),
        bool(inside.all()) and stop is not Stop.ABANDONED,
        is_irregular,
    )
