"""The least value of g, or of each check, over the set at a given size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._search import settings
from convexrel._search.descent import Descent, Stop
from convexrel._search.goals import LowestValue, Position
from convexrel._search.mode import Mode, Modes, Term, cut_sets
from convexrel._search.multistart import MultiStart
from convexrel._search.planes import Plane
from convexrel._search.problem import Problem
from convexrel._search.settings import FREE_TOL, NEGLIGIBLE, ROUND_OFF, Effort
from convexrel._search.target import Abandon, Target, Trials
from convexrel._search.views import Section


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
        fixed = problem.norm.fixed[problem.norm.block_of]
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

        end, is_inside = self._lowered(number, start, span, self.tol, hopeless)
        if is_inside and end.slope.any() and end.value <= level:
            # No bound steadies the differences here, and steep walls far away are no measure.
            fall = abs(self.modes.values_of(self.problem.nominal())[number] - end.value)
            span_here = float(np.clip(fall, settings.FINER * span, span))
            tol = max(settings.FINER * self.tol, FREE_TOL)
            end, is_inside = self._lowered(number, end.point, span_here, tol, hopeless)
        self.gains += bool(end.value < level - NEGLIGIBLE * span)
        self.is_wavy |= is_inside  # an extreme inside the set shows that g turns
        return end

    def _lowered(
        self,
        number: int,
        start: Array,
        span: float,
        tol: float,
        hopeless: Abandon,
    ) -> tuple[Plane, bool]:
        """Where one descent ends, and whether that is inside the set."""
        norm, owner = self.problem.norm, int(self._owners[number])
        mode = Mode(self.problem, self.modes.cuts[number], self.modes[number].units * span)
        mode.tol = tol

        def run(on: Mode, u: Array) -> tuple[Descent, Stop]:
            descent = Descent(LowestValue(on, self.size), Position(u, on.value(u)))
            if not math.isfinite(descent.position.merit):
                return descent, Stop.STALLED
            return descent, descent.run(
                lambda at, gain: hopeless(at.u, at.merit * span, gain * span)
            )

        descent, stop = run(mode, start)
        u = descent.position.u
        if side := descent.near_side:
            self.is_irregular = True
            descent, stop = run(side, u)
            foot = side.feet(descent.position.u)
            if norm.size(foot) <= self.size * (1 + ROUND_OFF) and mode.value(foot) <= mode.value(u):
                u = foot
            else:  # the edge is no plane
                stop = Stop.DISCONTINUITY
        value = mode.value(u) * span
        inside = norm.block_sizes(u)[norm.block_of] < 0.99 * norm.limits(self.size)
        # Near 0 it strives for more than the tolerance, and may stall after it has met that.
        is_close = stop is Stop.STALLED and descent.gain_left < tol / 2
        steepest = np.abs(descent.model.slopes[:, inside]).max(initial=0) if descent.model else 0
        is_pole = (
            steepest * self.size * math.sqrt(min(tol, settings.DEFAULT_TOL)) > settings.STEEPEST
        )
        if (stop is Stop.CONVERGED or is_close) and not is_pole:
            floor = value - 2 * max(descent.accuracy, self.tol) * span
            self._settled[owner] = min(floor, self._settled.get(owner, math.inf))
        self.is_irregular |= descent.is_irregular
        slope = 0 * u if descent.gradient is None else descent.gradient * span
        return Plane(u, value, slope), bool(inside.all()) and stop is not Stop.ABANDONED
