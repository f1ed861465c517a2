"""Sequential approximate optimisation of the continuous variables, in a trust region.

Worst cases and design steps alternate, as in SORA (Du & Chen 2004), but each design step is one
step only, so that no call is spent on converging to a worst case that is about to move.
"""

import math

import numpy as np

from convexrel._design import settings
from convexrel._design.continuous.memory import Bundle, updated_curvature
from convexrel._design.continuous.step import Step, Subproblem
from convexrel._design.problem.space import Design
from convexrel._design.worst_cases.approximation import approximate
from convexrel._design.worst_cases.candidate import Candidate, linearised
from convexrel._design.worst_cases.case import NoValue
from convexrel._design.worst_cases.tracking import WorstCases
from convexrel._design.worst_cases.work import Work


def descend(work: Work, start: Design, cases: WorstCases, *, by_index: bool = False) -> Candidate:
    """A local minimum of the cost, or of the violation if no design near it is safe.

    With `by_index`, violations are compared by how much they lower the index.
    """
    try:
        return _Descent(work, start, cases, by_index).run()
    finally:
        work.space.reset_poles()


class _Descent:
    def __init__(self, work: Work, start: Design, cases: WorstCases, by_index: bool) -> None:
        self.work, self.cases, self.by_index = work, cases.copy(), by_index
        self._begin(start)
        self._record()
        self.has_met_failed_calls = self.is_blocked = False
        self.rescaled_at = math.inf  # the cost at which the poles last moved

    def _begin(self, design: Design) -> None:
        self.near, self.limit = linearised(self.work, design, self.cases), settings.FIRST_MOVE_LIMIT
        self.curvature = np.zeros((len(self.work.space.free),) * 2)
        self.bundle = Bundle(self.work.space)

    def _record(self) -> None:
        near = self.near
        self.work.record(near.design, near.own_index, is_safe=bool(near.values.min() >= 0))

    def run(self) -> Candidate:
        has_ended = False
        for _ in range(settings.MOST_ITERATIONS):
            has_ended = self._iterate()
            is_slow = has_ended or self.limit < settings.SHORT_MOVE_LIMIT
            if (is_slow or self.work.space.is_near_a_pole(self.near.design.x)) and self._rescale():
                has_ended = False
            elif has_ended:
                break
        is_optimal = has_ended and self.limit >= settings.LEAST_MOVE_LIMIT and not self.is_blocked
        self.work.is_blocked |= self.has_met_failed_calls and not is_optimal
        return Candidate(
            self.near, self.cases, self.work.brief.cost(self.near.design.x), is_optimal
        )

    def _rescale(self) -> bool:
        """Restart with steps relative to the variables, if the variables are far below their
        ranges.

        If that brings no gain, it is not repeated, since the best value of a variable may be 0.
        """
        work, design = self.work, self.near.design
        cost = work.brief.cost(design.x)
        has_gained = abs(cost - self.rescaled_at) > work.tol * abs(cost)
        if not (has_gained and work.space.move_poles(design.x)):
            return False
        self._begin(design)
        self.rescaled_at = cost
        return True

    def _iterate(self) -> bool:
        """Take one step, or refuse it. Returns whether the descent has ended."""
        near, weights = self.near, self.near.weights(self.by_index)
        subproblem = Subproblem(self.work.brief, near, weights, self.curvature, self.bundle)
        step = subproblem.solve(self.limit)
        is_safe = (near.values >= near.margins / 2).all()
        is_stuck = step.violation > (1 - 1e-3) * subproblem.violation(near.values) > 0
        negligible = settings.COST_TOL * self.work.tol + 2 * step.multipliers @ near.noise
        length = float(np.abs(step.t).max())
        is_spent = (is_safe or is_stuck) and step.saving < negligible
        if is_spent or self.limit < settings.LEAST_MOVE_LIMIT:
            if near.conditions.settled[step.binding].all():
                self.is_blocked = self.has_met_failed_calls and length > 0.99 * self.limit
                return True
            self._move(near.design, subproblem, step)  # only the worst cases move
            return False
        try:
            if design := self._accepted(subproblem, step):
                self._move(design, subproblem, step)
                self._record()
        except NoValue:
            self.limit, self.has_met_failed_calls = length / 3, True
        return False

    def _accepted(self, subproblem: Subproblem, step: Step) -> Design | None:
        """The design after a step, if the true g shows it to be better. It sets the move limit."""
        work, near, x = self.work, self.near, self.near.design.x
        violation, cost = subproblem.violation(near.values), work.brief.cost(x)
        removed = violation - step.violation
        penalty = max(
            2 * step.multipliers.sum(), -2 * step.saving / removed if removed > 0 else 0, 1
        )
        promised, length = step.saving + penalty * removed, float(np.abs(step.t).max())
        errors = None
        for _ in range(2):
            # The second try is a second-order correction. It uses the errors that the first try
            # showed in the conditions.
            t = step.t if errors is None else subproblem.solve(self.limit, errors).t
            trial = near.design._replace(x=work.space.moved(x, t))
            values = near.measured(work, trial.x[None])[0]
            if not np.isfinite(values).all():
                raise NoValue
            saving = (cost - work.brief.cost(trial.x)) / subproblem.unit
            gain = saving + penalty * (violation - subproblem.violation(values))
            if gain > 0.1 * promised:
                grown = min(max(self.limit, 2 * length), settings.GREATEST_MOVE_LIMIT)
                self.limit = grown if gain > 0.5 * promised else length / 2
                return trial
            errors = values - near.after(work.space.step(x, trial.x))
            if self.bundle.cuts:
                break
        self.limit = length / 3
        if length < settings.NEARBY:
            there = approximate(
                work, trial, near.conditions, self.cases.size, step=settings.KINK_STEP
            )
            sides = len(self.bundle.beside(near)[0])
            bundle = self.bundle.added(there, values < np.minimum(near.values, near.margins))
            # The error comes from a kink, and not from the length of the step.
            if len(bundle.beside(near)[0]) > sides:
                self.bundle, self.limit, self.curvature = bundle, 0.9 * length, 0 * self.curvature
            elif self.bundle.cuts:
                self.bundle = bundle
        return None

    def _move(self, design: Design, subproblem: Subproblem, step: Step) -> None:
        cases = self.cases.copy()
        cases.follow(self.near.conditions, step.binding)
        length = settings.KINK_STEP if self.bundle.cuts else settings.DIFFERENCE_STEP
        new = linearised(self.work, design, cases, step=length)
        if self.bundle.cuts:
            self.bundle = self.bundle.added(self.near, step.binding)
        else:
            multipliers = step.multipliers * subproblem.weights * subproblem.unit
            self.curvature = updated_curvature(
                self.curvature, self.work.space, self.near, new, multipliers
            )
        self.near, self.cases = new, cases
