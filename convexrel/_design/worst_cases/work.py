"""The one evaluator, as the parts of a design search call it."""

from typing import Any

import numpy as np

from convexrel._arrays import Array
from convexrel._design.problem.brief import Brief
from convexrel._design.problem.space import Design
from convexrel._design.worst_cases.checks import Checks, Conditions
from convexrel._design.worst_cases.collapse import WithCollapse, may_collapse
from convexrel._evaluation.evaluator import Evaluator
from convexrel._results.design import DesignStep
from convexrel._search.problem import Problem


class Work:
    """The state of a design search, after the first call has shown which checks there are.

    Attributes:
        evaluator: The evaluator of the design steps, which may have a check for collapse.
        plain_evaluator: The evaluator of the model's own checks.
        is_blocked: A design that promised to be safe and cheaper gave no value.
        history: The designs so far.
        latest: The last of them.
        cheapest: The cheapest of them that was safe at the worst cases known at the time.
        linearisations: How many have been made, as a measure of time that does not vary.
    """

    def __init__(self, brief: Brief, evaluator: Evaluator, tol: float) -> None:
        self.brief, self.space, self.evaluator, self.tol = brief, brief.space, evaluator, tol
        self._nominal = brief.inputs._physical(np.zeros(brief.inputs.dimension))
        self.checks, self.plain_evaluator = Checks(evaluator.layout), evaluator
        self.rng = np.random.default_rng(evaluator.options.seed)
        self.history: list[DesignStep] = []
        self.latest = brief.start
        self.cheapest: Design | None = None
        self.linearisations, self.is_blocked = 0, False
        self.may_collapse = may_collapse(evaluator.model)

    @property
    def overlooks_collapse(self) -> bool:
        """Whether failed calls are failures, and no check measures how near they are."""
        return self.may_collapse and self.evaluator is self.plain_evaluator

    def check_collapse(self) -> None:
        """Add the margin to collapse as a further check."""
        self.evaluator = WithCollapse(self.plain_evaluator, self.brief, self.tol)
        self.checks, self.is_blocked = Checks(self.evaluator.layout), False

    def problem(self, x: Array) -> Problem:
        """The search's problem at a design. A search for worst cases has no use for g0."""
        return Problem(self.evaluator, self.brief.inputs_at(x), 1.0, self.tol)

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

    def record(self, design: Design, index: float, *, is_safe: bool, **by_optimizer: Any) -> None:
        """Add a design to the history, with an estimate of its index."""
        cost, named = self.brief.cost(design.x), self.space.named(design.x)
        if is_safe and (self.cheapest is None or cost < self.brief.cost(self.cheapest.x)):
            self.cheapest = design
        calls, self.latest = self.evaluator.consulted, design
        self.history.append(
            DesignStep(calls=calls, cost=cost, index=index, design=named, **by_optimizer)
        )
        self.evaluator.show("cost", cost)
