"""From a design problem to a verified design, for each target."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from convexrel._design import settings
from convexrel._design.conclusion import conclude, unchecked
from convexrel._design.named_optimizer import NamedOptimizer
from convexrel._design.problem.brief import Brief
from convexrel._design.problem.space import Design
from convexrel._design.problem.targets import Requirement, Target, requirements
from convexrel._design.starts import search
from convexrel._design.verification import Prover, verify
from convexrel._design.worst_cases.case import NoValue
from convexrel._design.worst_cases.collapse import may_collapse
from convexrel._design.worst_cases.tracking import WorstCases
from convexrel._design.worst_cases.work import Work
from convexrel._evaluation.evaluator import BudgetSpent, Evaluator, budget_message
from convexrel._results.base import Status
from convexrel._results.design import DesignResult


def first_call(brief: Brief, evaluator: Evaluator) -> tuple[Design, float]:
    """The start, and g there. If the user's start collapses, the most expensive design is used."""
    start, nominal = brief.start, brief.inputs._physical(np.zeros(brief.inputs.dimension))
    may_fail = may_collapse(evaluator.model) and evaluator.calls_left > 1
    if math.isinf(g := evaluator.nominal(np.append(start.x, nominal), may_fail=may_fail)):
        start = brief.admissible(brief.dearest()) or start
        g = evaluator.nominal(np.append(start.x, nominal))
    return start, g


class Designer:
    """Designs for one target after another, each from the design and worst cases of the last."""

    def __init__(
        self,
        brief: Brief,
        evaluator: Evaluator,
        tol: float,
        optimizer: NamedOptimizer | None = None,
        prover: Prover | None = None,
    ) -> None:
        self._start = first_call(brief, evaluator)[0]
        self._work, self._optimizer, self._prover = Work(brief, evaluator, tol), optimizer, prover
        self._name = optimizer.optimizer.name if optimizer else None
        self._cases = WorstCases(self._work.checks, 0.0, tol)

    def curve(self, targets: list[Any]) -> DesignResult:
        """The result for the greatest target. It is converged only if the results for all targets
        are.
        """
        curve = tuple(map(self.result, sorted(set(targets))))
        result = replace(curve[-1], curve=curve)
        for each in curve:
            if result.converged and not each.converged:
                message = f"For the target {each.target:g}: {each.message}"
                result = replace(result, status=each.status, message=message)
        return result

    def result(self, target: Target) -> DesignResult:
        """The result for one target, which may be a dict with a target for each check."""
        work = self._work
        required = requirements(target, work.plain_evaluator.layout)
        work.history, work.cheapest, work.latest = [], None, self._start
        try:
            return self._minding_collapse(required)
        except BudgetSpent:
            status, design = Status.BUDGET_SPENT, work.cheapest or work.latest
            message = budget_message(work.evaluator.options.max_calls, "the design is unchecked")
        except NoValue:
            status, design = Status.FAILED_CALLS, work.latest
            message = (
                "The model gave no value within the set at the target, so the design is unchecked. "
                "Start from a stronger design, or make the model return a negative margin there."
            )
        return replace(unchecked(work, design, required, status, message), optimizer=self._name)

    def _minding_collapse(self, required: list[Requirement]) -> DesignResult:
        """Search, and add the margin to collapse as a check only if collapse blocks the search.

        That margin takes many calls to measure.
        """
        try:
            return self._checked(required)
        except NoValue:
            if not self._work.overlooks_collapse:
                raise
        self._work.check_collapse()
        earlier, self._cases = self._cases, WorstCases(self._work.checks, 0.0, self._work.tol)
        self._cases.cases = earlier.cases
        return self._checked(required)

    def _checked(self, required: list[Requirement]) -> DesignResult:
        """Search, check, and search again with any worst case that the check has found."""
        work, greatest = self._work, max(each.target for each in required)
        shares = {name: each.share for each in required for name in each.checks or ()}
        names = (work.checks.names(check)[0] for check in range(len(work.checks)))
        self._cases.shares = np.array([shares.get(name, 1.0) for name in names])
        for attempt in range(settings.MOST_VERIFICATIONS):
            self._cases.size = greatest
            if self._optimizer:
                candidate = self._optimizer.search(work, self._start, self._cases)
            else:
                candidate = search(work, self._start, self._cases, is_first=not attempt)
            self._start, self._cases = candidate.design, candidate.cases.copy()
            work.latest, work.cheapest = candidate.design, None
            if work.is_blocked and work.overlooks_collapse:
                raise NoValue
            checked = [verify(work, candidate, each, self._prover) for each in required]
            is_hopeless = candidate.violation and any(each.found.index < 0 for each in checked)
            if is_hopeless or not any(each.missed for each in checked):
                break
            for each in checked:
                for point in each.missed:
                    self._keep(point if each.found.index > 0 else None, each.requirement)
        return conclude(work, candidate, checked, self._name)

    def _keep(self, point: dict[str, float] | None, requirement: Requirement) -> None:
        """Add a point of the limit state, or the nominal point, to the worst cases."""
        work, cases, inputs = self._work, self._cases, self._work.brief.inputs
        u = np.zeros(inputs.dimension)
        if point is not None:
            u = inputs._standard(np.array([point[name] for name in inputs.names]))
        size = cases.size * requirement.share
        beyond = inputs._norm.project(u * (1 + settings.ACTIVE), size)[None]
        values = work.checks.values(work.columns(self._start.x[None], beyond)[0])
        values[~cases.applies(inputs._norm, beyond)] = np.inf
        cases.keep(int(values.argmin()), beyond[0])
