"""The one evaluator, as the parts of a design search call it."""

from typing import Any

import numpy as np

from convexrel._arrays import Array
from convexrel._design.problem.brief import Brief
from convexrel._design.problem.space import Design
from convexrel._design.worst_cases.checks import Checks, Conditions
from convexrel._evaluation.evaluator import Evaluator
from convexrel._results.design import DesignStep
from convexrel._search.problem import Problem


class Work:
    """A brief under way. Making it calls g at the start, which shows what checks there are.

    Attributes:
        history: The designs so far.
        latest: The last of them, which is all there is to show if the budget runs out.
        linearisations: How many have been made, as a measure of time that does not vary.
    """

    def __init__(self, brief: Brief, evaluator: Evaluator, tol: float) -> None:
        self.brief, self.space, self.evaluator, self.tol = brief, brief.space, evaluator, tol
        self._nominal = brief.inputs._physical(np.zeros(brief.inputs.dimension))
        evaluator.nominal(np.append(brief.start.x, self._nominal))
        self.checks = Checks(evaluator.layout)
        self.rng = np.random.default_rng(evaluator.options.seed)
        self.history: list[DesignStep] = []
        self.latest = brief.start
        self.best: Design | None = None
        self.linearisations = 0

    def problem(self, x: Array, g0: float = 1.0) -> Problem:
        """The search's problem at a design. A search for worst cases has no use for g0."""
        return Problem(self.evaluator, self.brief.inputs_at(x), g0, self.tol)

    def columns(self, designs: Array, points: Array, *, remember: bool = True) -> Array:
        """All that the model returns, (designs, points, width), as one batch."""
        physical = self.brief.inputs._physical(points)
        pairs = np.repeat(designs, len(points), axis=0), np.tile(physical, (len(designs), 1))
        columns = self.evaluator.columns(np.hstack(pairs), remember=remember)
        return columns.reshape(len(designs), len(points), self.evaluator.layout.width)

    def values(self, designs: Array, conditions: Conditions) -> Array:
        """The conditions at each design."""
        return conditions.values(self.columns(designs, conditions.points))

    def supplied_slopes(self, x: Array, conditions: Conditions) -> Array | None:
        """The conditions' slopes per step t of the free variables, if the model can give them."""
        if not self.evaluator.model.has_gradient:
            return None
        used = np.unique(conditions.weights.indices)
        point, column = np.divmod(used, self.evaluator.layout.width)
        gradients = np.zeros((len(used), len(self.space.free)))
        for at, physical in enumerate(self.brief.inputs._physical(conditions.points)):
            rows = self.evaluator.gradient(np.append(x, physical), column[point == at].tolist())
            gradients[point == at] = rows[:, self.space.free]
        slopes = conditions.weights[:, used] @ gradients * (x - self.space.pole)[self.space.free]
        return slopes if np.isfinite(slopes).all() else None

    def resolution(self, x: Array) -> Array:
        """The least step t of each number that reaches the model."""
        least = self.evaluator.model.resolution(np.append(x, self._nominal))[: len(x)]
        return np.asarray(least / (x - self.space.pole))

    def record(self, design: Design, index: float, **by_optimizer: Any) -> None:
        """Add a design to the history, with an estimate of its index."""
        cost, named = self.brief.cost(design.x), self.space.named(design.x)
        calls, self.latest = self.evaluator.consulted, design
        self.history.append(
            DesignStep(calls=calls, cost=cost, index=index, design=named, **by_optimizer)
        )
        self.evaluator.show("cost", cost)
