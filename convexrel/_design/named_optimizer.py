"""Design steps by a named optimiser, on the true g at the worst cases known so far.

Its answers are not refined. The first answer that is also safe at its own worst cases is accepted.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

import optimizers
from convexrel._arrays import Array
from convexrel._design import settings
from convexrel._design.problem.space import Design
from convexrel._design.worst_cases.candidate import Candidate, assess
from convexrel._design.worst_cases.tracking import WorstCases
from convexrel._design.worst_cases.work import Work
from convexrel._evaluation.evaluator import BudgetSpent
from optimizers._errors import NoEvaluationError


@dataclass(frozen=True)
class NamedOptimizer:
    """An optimiser, and the most designs that it may try in one step."""

    optimizer: optimizers.Optimizer
    evaluations: int | None = None

    def search(self, work: Work, start: Design, cases: WorstCases) -> Candidate:
        """The optimiser's design, from the worst cases at the start."""
        current, warm = (
            assess(work, start, cases),
            work.space.encoded(start) if work.history else None,
        )
        for _ in range(settings.MOST_OPTIMIZER_STEPS):
            points = current.near.conditions.points
            objective = _Objective(work, current)
            result = self._minimum(work, objective, len(points), warm)
            warm = result.x if objective.best is None else objective.best
            current = assess(work, work.space.decoded(warm), current.cases)
            work.record(
                current.design,
                current.near.own_index,
                is_safe=not current.violation,
                optimizer_evaluations=result.nfev,
                optimizer_history=tuple(objective.history),
            )
            if not current.violation or objective.best is None:
                break
        return replace(current, is_optimal=not current.violation)

    def _minimum(
        self, work: Work, objective: "_Objective", calls_each: int, start: Array | None
    ) -> optimizers.Result:
        """One run of the optimiser, in which each design takes so many calls."""
        # Half of the remaining budget is reserved for later steps and for the full search.
        affordable = work.evaluator.calls_left / (2 * calls_each)
        most = min(affordable, self.evaluations or math.inf)
        if most < 1:
            raise BudgetSpent
        try:
            return optimizers.minimize(
                objective,
                [(0, 1)] * work.space.dimension,
                self.optimizer,
                seed=int(work.rng.integers(2**31)),
                vectorized=True,
                max_calls=int(most) if most < math.inf else None,
                start=start,
            )
        except NoEvaluationError:
            if most == affordable < math.inf:  # max_calls leaves too few for this optimiser
                raise BudgetSpent from None
            raise


class _Objective:
    """The cost with a penalty on the greatest violation. It keeps the cheapest safe design."""

    def __init__(self, work: Work, current: Candidate) -> None:
        near = current.near
        self._work, self._points, self._seen = work, near.conditions.points, dict[bytes, float]()
        self._applies = current.cases.applies(work.brief.inputs._norm, self._points)
        self._scales, self._margins = np.ones((2, len(work.checks)))
        self._scales[near.conditions.check] = near.scales
        # Catalogue entries cannot approach a limit gradually, and one may lie exactly on it.
        margins = near.margins if len(work.space.free) else -settings.ON_THE_LIMIT
        self._margins[near.conditions.check] = margins
        self._unit = abs(work.brief.cost(near.design.x)) or 1.0
        self._count = 0
        self.best: Array | None = None
        self.history: list[tuple[int, float]] = []

    def __call__(self, shares: Array) -> Array:
        brief = self._work.brief
        designs = np.array([brief.space.decoded(each).x for each in shares])
        costs, violations = brief.costs(designs), brief.shortfalls(designs)
        is_admissible = violations == 0  # the others cost no call, and count as wholly unsafe
        violations[~is_admissible] += 1
        violations[is_admissible] = self._violations(designs[is_admissible])
        safe = np.where(violations == 0, costs, np.inf)
        if safe.min() < (self.history[-1][1] if self.history else np.inf):
            self.best = shares[safe.argmin()].copy()
            self.history.append((self._count + int(safe.argmin()) + 1, float(safe.min())))
        self._count += len(shares)
        return np.asarray(costs + settings.PENALTY * self._unit * violations)

    def _violations(self, designs: Array) -> list[float]:
        """The greatest violation of each design. Keeping all the model's outputs would fill the
        memory.
        """
        fresh = {x.tobytes(): x for x in designs if x.tobytes() not in self._seen}
        if fresh:
            columns = self._work.columns(np.array([*fresh.values()]), self._points, remember=False)
            values = self._work.checks.values(columns.reshape(-1, columns.shape[-1]))
            shortfalls = (self._margins - values / self._scales).reshape(len(fresh), -1)
            greatest = shortfalls.max(axis=1, where=self._applies.ravel(), initial=0.0)
            self._seen.update(zip(fresh, greatest.tolist(), strict=True))
        return [self._seen[x.tobytes()] for x in designs]
