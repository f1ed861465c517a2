"""The two kinds of problem in a comparison: finding an index, and finding a design."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

from convexrel._comparison.fairness import Terms, shares_surfaces, with_answers
from convexrel._design.driver import Designer
from convexrel._design.named_optimizer import NamedOptimizer
from convexrel._design.problem.brief import Brief
from convexrel._design.problem.targets import Target
from convexrel._evaluation.evaluator import Evaluator
from convexrel._evaluation.options import Options
from convexrel._models.base import LimitState
from convexrel._results.base import Result, Status
from convexrel._search.conclusion import index_result
from convexrel._search.method import Method
from convexrel._search.methods import Auto
from convexrel._search.problem import Problem
from convexrel._search.settings import DEFAULT_TOL
from convexrel._surfaces.scheme import Scheme
from convexrel._uncertainty.base import Uncertainty
from optimizers import Optimizer


@dataclass(frozen=True)
class Case:
    """A search for the index, with the true answer if that is known."""

    name: str | None
    model: LimitState
    inputs: Uncertainty
    tol: float | None
    reference: float | None

    def __post_init__(self) -> None:
        # This raises before any call if a solver's input file has too few digits for a variable.
        self.evaluator(Options())

    def evaluator(self, options: Options) -> Evaluator:
        """A new evaluator of the model."""
        return Evaluator(self.model, self.inputs.names, options, self.inputs)

    def solve(
        self,
        evaluator: Evaluator,
        method: Method | None = None,
        optimizer: Optimizer | None = None,
        terms: Terms | None = None,
    ) -> Result:
        """Run one analysis. With no method and no optimiser, it is the default search."""
        problem = Problem.start(evaluator, self.inputs, self.tol)
        if optimizer and terms:
            method = terms.for_method(method)
            if shares_surfaces(method):
                scheme = cast(Scheme, method)
                alone = index_result(problem, scheme._keeping_surfaces())
                return with_answers(alone, scheme, optimizer)
        return index_result(problem, method or Auto(), optimizer)

    def best_known(self, default: Any, results: Sequence[Any]) -> float:
        """The default search's index, unless a converged run is clearly nearer to zero."""
        nearest = min((each.index for each in results if each.converged), key=abs, default=math.nan)
        trusted = default.converged or default.status is Status.NO_FAILURE_FOUND
        beaten = abs(nearest) < abs(default.index) * (1 - 2 * (self.tol or DEFAULT_TOL))
        return float(default.index if trusted and not beaten else nearest)


@dataclass(frozen=True)
class DesignCase(Case):
    """A design to a target, whose answer is its cost."""

    brief: Brief
    target: Target

    def evaluator(self, options: Options) -> Evaluator:
        return Evaluator(self.model, self.brief.names, options, *self.brief.ranges)

    def solve(
        self,
        evaluator: Evaluator,
        method: Method | None = None,
        optimizer: Optimizer | None = None,
        terms: Terms | None = None,
    ) -> Result:
        named = NamedOptimizer(optimizer, terms.evaluations) if optimizer and terms else None
        return Designer(self.brief, evaluator, self.tol or DEFAULT_TOL, named).result(self.target)

    def best_known(self, default: Any, results: Sequence[Any]) -> float:
        costs = [each.cost for each in (default, *results) if each.converged]
        return float(min(costs, default=math.nan))
