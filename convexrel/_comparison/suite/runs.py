"""A run of the suite: one optimiser, unaided, on an objective that is the same for all."""

import math
import time
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from convexrel._comparison.cases import Case
from convexrel._comparison.fairness import Terms, answers_on, kept_passes
from convexrel._comparison.runs import describe_crash
from convexrel._evaluation.options import Options
from convexrel._published_methods.direct import Direct
from convexrel._published_methods.penalty import Winner
from convexrel._search.conclusion import solve
from convexrel._search.problem import Problem
from convexrel._surfaces.record import KeptPass
from convexrel._surfaces.scheme import Scheme
from optimizers import Optimizer

_QUIET = Options(progress=False)


class Answer(NamedTuple):
    """What a run found, with its pairs of (evaluations, least value) and its calls of g."""

    own: float
    evaluations: int
    history: tuple[tuple[int, float], ...]
    calls: int
    seconds: float
    crash: str | None = None


@dataclass(frozen=True)
class Instance:
    """A problem, the method that supplies its objective, and the surfaces to search, if any."""

    case: Case
    method: Scheme | Direct
    surfaces: tuple[KeptPass, ...] = ()
    calls: int = 0

    @classmethod
    def prepare(cls, case: Case, method: Scheme | Direct, terms: Terms) -> "Instance":
        """A scheme runs once, with no optimiser, so its surfaces are the same for every run.

        The last surface gives the answer. The earlier ones matter only to a warm start.
        """
        if isinstance(method, Direct):
            return cls(case, method)
        with case.evaluator(_QUIET) as evaluator:
            problem = Problem.start(evaluator, case.inputs)
            solve(problem, replace(method, verify=False)._keeping_surfaces())
        surfaces = kept_passes(problem.history)[0 if terms.warm_start else -1 :]
        return cls(case, method, tuple(surfaces), evaluator.consulted)

    @property
    def surface_index(self) -> float:
        """The exact index of the last surface."""
        return self.surfaces[-1].surface_index if self.surfaces else math.nan


@dataclass(frozen=True)
class SuiteTask:
    """One run."""

    instance: Instance
    optimizer: Optimizer
    terms: Terms
    seed: int

    def run(self) -> Answer:
        """Run the optimiser. An exception is recorded as a crash."""
        try:
            dimension = self.instance.case.inputs.dimension
            optimizer = self.terms.for_optimizer(self.optimizer, self.instance.method, dimension)
            method, start = self.terms.for_method(self.instance.method), time.perf_counter()
            search = self._on_true_g if isinstance(method, Direct) else self._on_surface
            winner, g0, calls = search(method, optimizer)
        except (Exception, SystemExit) as error:
            return self.crashed(error)
        seconds = time.perf_counter() - start
        if winner is None:
            return Answer(math.nan, 0, (), calls, seconds)
        return Answer(winner.index(g0), winner.evaluations, winner.history, calls, seconds)

    def crashed(self, error: BaseException) -> Answer:
        """A run without an answer."""
        return Answer(math.nan, 0, (), 0, 0.0, describe_crash(error))

    def _on_surface(self, scheme: Any, optimizer: Optimizer) -> tuple[Winner | None, float, int]:
        surfaces = self.instance.surfaces
        if not surfaces:
            return None, math.nan, 0
        return answers_on(surfaces, scheme, optimizer, self.seed)[-1], surfaces[-1].g0, 0

    def _on_true_g(self, direct: Any, optimizer: Optimizer) -> tuple[Winner | None, float, int]:
        case, rng = self.instance.case, np.random.default_rng(self.seed)
        with case.evaluator(_QUIET) as evaluator:
            problem = Problem.start(evaluator, case.inputs)
            winner = direct._minimise(
                lambda u: problem.values(u, remember=False), problem.norm, optimizer, rng
            )
        return winner, problem.g0, evaluator.consulted
