"""Equal terms for the optimisers: the same budget, the same start and the same surfaces."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from convexrel._arrays import Array
from convexrel._published_methods.penalty import Winner
from convexrel._results.index import IndexResult, Iteration
from convexrel._search.method import Method
from convexrel._surfaces.record import KeptPass
from convexrel._surfaces.scheme import Scheme
from optimizers import Objective, Optimizer, minimize


@dataclass(frozen=True)
class _EqualStart(Optimizer):
    """Gives an optimiser the warm start, or withholds it, whether or not it asks for one."""

    optimizer: Optimizer
    warm: bool

    @property
    def name(self) -> str:
        return self.optimizer.name

    def search(self, objective: Objective, bounds: Array, rng: np.random.Generator) -> None:
        if not self.warm:
            objective = objective._without_start()
        elif objective.start is not None:
            objective(objective.start)
        self.optimizer.search(objective, bounds, rng)


@dataclass(frozen=True)
class Terms:
    """What every optimiser gets in each minimisation: a budget, and a warm start or none."""

    evaluations: int | None
    warm_start: bool

    def for_optimizer(self, optimizer: Optimizer, method: object, dimension: int) -> Optimizer:
        """The optimiser with this budget and this kind of start."""
        lasting = optimizer._lasting(self._budget(method)) if self.evaluations else optimizer
        # A trial run does the optimiser's imports, so that they are not timed. Its errors are
        # ignored, because an optimiser need not work with a budget of one evaluation.
        with contextlib.suppress(Exception):
            minimize(lambda x: 0.0, [(0, 1)] * max(dimension, 1), lasting, max_calls=1)
        return _EqualStart(lasting, self.warm_start)

    def for_method(self, method: Any) -> Any:
        """A copy of the method with this budget, unless its own `max_evaluations` is set."""
        return replace(method, max_evaluations=self._budget(method))

    def _budget(self, method: object) -> Any:
        return getattr(method, "max_evaluations", None) or self.evaluations


def shares_surfaces(method: Method | None) -> bool:
    """Whether the scheme's surfaces are the same for every optimiser.

    Without the polish they are not, since the optimiser's answer decides where the next surface is
    fitted.
    """
    return isinstance(method, Scheme) and method.polish


def offers_starts(method: Method | None) -> bool:
    """Whether the method can give a warm start: a scheme with `repair`, or a design (`None`)."""
    return method is None or (isinstance(method, Scheme) and method.repair)


def kept_passes(history: Sequence[Iteration]) -> list[KeptPass]:
    """The iterations of a scheme in which a surface was solved and kept."""
    return [step for step in history if isinstance(step, KeptPass)]


def answers_on(
    passes: Sequence[KeptPass], scheme: Scheme, optimizer: Optimizer, seed: int
) -> list[Winner]:
    """The optimiser's answer on each surface in turn."""
    named = scheme._on_surfaces(optimizer, np.random.default_rng(seed))
    return [named.run(*step.solved) for step in passes]


def with_answers(result: IndexResult, scheme: Scheme, optimizer: Optimizer) -> IndexResult:
    """Run the optimiser on the surfaces of a finished scheme, and add its answers to the result."""
    winners = iter(answers_on(kept_passes(result.history), scheme, optimizer, result.seed))
    history = [
        step.with_answer(next(winners)) if isinstance(step, KeptPass) else step
        for step in result.history
    ]
    return replace(result, optimizer=optimizer.name, history=tuple(history))
