"""From a brief to a checked design, for each target."""

from dataclasses import replace

import numpy as np

from convexrel._design import settings
from convexrel._design.conclusion import Prover, conclude, full_search, unchecked
from convexrel._design.continuous.descent import Candidate
from convexrel._design.inputs import without_constants
from convexrel._design.named_optimizer import NamedOptimizer
from convexrel._design.problem.brief import Brief
from convexrel._design.starts import search
from convexrel._design.worst_cases.case import NoValue
from convexrel._design.worst_cases.tracking import WorstCases
from convexrel._design.worst_cases.work import Work
from convexrel._evaluation.evaluator import BudgetSpent, Evaluator
from convexrel._results.base import Status
from convexrel._results.design import DesignResult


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
        self._work, self._optimizer, self._prover = Work(brief, evaluator, tol), optimizer, prover
        self._name = optimizer.optimizer.name if optimizer else None
        self._start, self._cases = brief.start, WorstCases(self._work.checks, 0.0, tol)

    def curve(self, targets: list[float]) -> DesignResult:
        """The result for the greatest target. It has converged only if those for all have."""
        curve = tuple(map(self.result, sorted(set(targets))))
        result = replace(curve[-1], curve=curve)
        for each in curve:
            if result.converged and not each.converged:
                message = f"For the target {each.target:g}: {each.message}"
                result = replace(result, status=each.status, message=message)
        return result

    def result(self, target: float) -> DesignResult:
        """The result for one target."""
        work = self._work
        work.history, work.best = [], None
        try:
            result = self._checked(target)
        except BudgetSpent:
            message = (
                f"max_calls = {work.evaluator.options.max_calls} ended the search, and the design "
                "is unchecked. Raise it; with a store, no call is repeated."
            )
            result = unchecked(work, work.best or work.latest, target, Status.BUDGET_SPENT, message)
        except NoValue:
            message = (
                "The model gave no value within the set at the target, so the design is unchecked. "
                "Start from a stronger design, or make the model return a negative margin there."
            )
            result = unchecked(work, work.latest, target, Status.FAILED_CALLS, message)
        return replace(result, optimizer=self._name)

    def _checked(self, target: float) -> DesignResult:
        """Search, check, and search again with any worst case that the check has found."""
        work, optimizer = self._work, self._optimizer
        for attempt in range(settings.MOST_VERIFICATIONS):
            self._cases.size = target
            if optimizer:
                candidate = optimizer.search(work, self._start, self._cases)
            else:
                candidate = search(work, self._start, self._cases, is_first=not attempt)
            self._start, self._cases = candidate.design, candidate.cases.copy()
            work.latest = candidate.design
            found, proof = full_search(work, candidate.design), None
            if work.evaluator.has_refused:  # even if only the look for hidden modes was cut
                raise BudgetSpent
            least = self._expected(candidate, target)
            pairs = zip(found.design_points, found.local_indices, strict=True)
            missed = [point for point, index in pairs if index < least]
            if self._prover and not missed and not candidate.violation:
                proof = self._prover(work.brief.inputs_at(candidate.design.x))
                proof = without_constants(proof, work.brief.inputs)
                missed = [proof.design_point] * (proof.upper < least)
            if not missed or (found.index < 0 and candidate.violation):
                break
            for point in missed:
                self._keep(point if found.index > 0 else None)
        return conclude(work, candidate, target, found, proof, self._name)

    def _expected(self, candidate: Candidate, target: float) -> float:
        """The index below which a design point is one that the worst cases have missed."""
        if candidate.violation:
            return candidate.near.index(candidate.cases.size) * (1 - 2 * settings.ACTIVE)
        return target * (1 - self._work.tol * (not len(self._work.space.free)))

    def _keep(self, point: dict[str, float] | None) -> None:
        """Add a point of the limit state, or the nominal point, to the worst cases."""
        work, inputs = self._work, self._work.brief.inputs
        u = np.zeros(inputs.dimension)
        if point is not None:
            u = inputs._standard(np.array([point[name] for name in inputs.names]))
        beyond = inputs._norm.project(u * (1 + settings.ACTIVE), self._cases.size)
        values = work.checks.values(work.columns(self._start.x[None], beyond[None])[0])[0]
        self._cases.keep(int(values.argmin()), beyond)
