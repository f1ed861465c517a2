"""The named optimiser on the penalty objective of the true g."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import flag, positive_number, read_fields, whole_number
from convexrel._evaluation.evaluator import BudgetSpent
from convexrel._published_methods.confirm import nearer_by_search
from convexrel._published_methods.penalty import (
    MAX_SCALE,
    PENALTY,
    Winner,
    minimize_penalty,
    penalty_bounds,
    run_optimizer,
    with_miss,
)
from convexrel._results.surface import OptimizerStep
from convexrel._search.local.design_point import descend
from convexrel._search.method import Finding, Method
from convexrel._search.problem import Problem
from convexrel._search.settings import AUTO, DEFAULT_TOL
from convexrel._uncertainty.norm import Norm
from optimizers._errors import NoEvaluationError

if TYPE_CHECKING:
    from optimizers import Optimizer

_LOCAL_STEPS = 20  # calls for this many steps of the local search are kept in reserve
_CHALLENGES = 3  # the most further runs of the optimiser that look for a nearer failure
_CHALLENGE_SHARE = 0.25  # each gets this share of the calls made before the first of them


@dataclass(frozen=True, kw_only=True)
class Direct(Method):
    """An optimiser on the true g, then a local search from its answer. It takes thousands of calls.

    The optimiser minimises size(u) + penalty · max(0, g / g(nominal))², which is the penalty
    objective with λ eliminated. It is `goa` unless another is named. After the local search, a
    shorter run looks for failure anywhere in the set scaled to just below the index.

    Attributes:
        penalty: The weight of the constraint.
        max_scale: The first bound on each standard coordinate. It is widened tenfold whenever the
            answer touches it, as long as evaluations remain.
        max_evaluations: The most evaluations of the penalty objective. `max_calls` limits these
            and all other calls together.
        repair: Compute the scale λ from u. Without it the optimiser varies both u and λ, as in the
            paper.
    """

    name = "direct"
    _default_optimizer = "goa"
    _takes_optimizer = True

    penalty: float = PENALTY
    max_scale: float = MAX_SCALE
    max_evaluations: int | None = None
    repair: bool = True

    def __post_init__(self) -> None:
        read_fields(self, positive_number, "penalty", "max_scale")
        read_fields(self, flag, "repair")
        if self.max_evaluations is not None:
            read_fields(self, whole_number, "max_evaluations")

    def _minimise(
        self,
        h: Callable[[Array], Array],
        norm: Norm,
        optimizer: "Optimizer",
        rng: np.random.Generator,
        budget: float = math.inf,
    ) -> Winner:
        """The optimiser's own part of the search."""
        return minimize_penalty(
            h,
            norm,
            optimizer,
            rng,
            penalty=self.penalty,
            max_scale=self.max_scale,
            with_scale=not self.repair,
            max_evaluations=min(budget, self.max_evaluations or math.inf),
        )

    def _search(self, problem: Problem, optimizer: "Optimizer | None") -> Finding:
        assert optimizer is not None
        evaluator = problem.evaluator
        reserve = min(evaluator.calls_left / 2, _LOCAL_STEPS * (problem.dimension + 4))
        budget = evaluator.calls_left - reserve
        winner = self._minimise(problem.values, problem.norm, optimizer, problem.rng, budget)
        own = winner.fields(problem.g0)
        step = OptimizerStep(
            calls=evaluator.consulted,
            index=own["optimizer_index"],
            design_point=problem.inputs._named(winner.u),
            g=winner.h * problem.g0,
            **own,
        )
        problem.record(step)
        start = winner.u if winner.reached or problem.crossing.u is None else problem.crossing.u
        cut_short = winner.evaluations + 1 > budget
        lost = not start.any() or (math.isnan(winner.h) and start is winner.u)
        finding = Finding() if lost else descend(problem, start)
        if not finding.roots:
            if cut_short:
                raise BudgetSpent
            return replace(finding, no_failure=problem.crossing.u is None)
        allowance = _CHALLENGE_SHARE * evaluator.consulted
        for _ in range(_CHALLENGES):
            calls = min(allowance, evaluator.calls_left - reserve / 2)
            nearer = _challenge(problem, finding, optimizer, calls)
            if nearer is None:
                break
            finding = nearer
        if evaluator.calls_left >= reserve / 4:
            # An optimiser may leave a variable of little influence at the wrong bound. A local
            # search cannot move it from there.
            finding = nearer_by_search(problem, finding, replace(AUTO, solved=0), 0.0, 1) or finding
        root = finding.roots[0]
        index = problem.index_of(root.size)
        problem.history[-1] = replace(step, index=index)
        return with_miss(replace(finding, roots=[root]), optimizer, step.optimizer_index, index)


def _challenge(
    problem: Problem, finding: Finding, optimizer: "Optimizer", calls: float
) -> Finding | None:
    """A nearer finding, if the optimiser finds failure in a set just smaller than this index.

    Here the vertices of the set are the corners of the optimiser's box, and are easy to find. On
    the penalty objective they lie along a narrow valley, which is far harder to search.
    """
    if calls < 1:
        return None
    norm = problem.norm
    size = finding.roots[0].size * (1 - (problem.tol or DEFAULT_TOL)) - finding.accuracy
    if size <= 0:
        return None
    bounds = penalty_bounds(norm, size, with_scale=False)
    try:
        lowest = run_optimizer(
            lambda u: problem.values(norm.project(u, size)), bounds, optimizer, problem.rng, calls
        )
    except NoEvaluationError:  # these calls are too few for this optimiser
        return None
    if lowest.fun > 0:
        return None
    nearer = descend(problem, norm.project(lowest.x, size))
    return nearer if nearer.roots and nearer.roots[0].size < finding.roots[0].size else None
