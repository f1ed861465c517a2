"""Collapse as a check of its own, for a model whose failed calls are failures.

A failed call has no value to make a step from. So the check is the logarithm of the factor by
which the sizes can be lessened, and the uncertain variables' deviations increased, before the
model fails. That is found by bisection, and it is 0 exactly where the calls begin to fail.
"""

import copy

import numpy as np

from convexrel._arrays import Array
from convexrel._design.problem.brief import Brief
from convexrel._evaluation.evaluator import Evaluator
from convexrel._evaluation.view import View
from convexrel._models.base import LimitState
from convexrel._models.layout import Layout
from convexrel._models.leaves import leaves

# A margin above this is not measured, so that a point far from collapse takes only two calls.
_NEAR = 0.3
_FARTHEST = 10.0  # a point that still collapses when moved back this far has no value


def may_collapse(model: LimitState) -> bool:
    """Whether a failed call of the model, or of one of its members, is a failure."""
    return any(leaf.failed_call_is_failure for leaf in leaves(model))


class WithCollapse(View):
    """The model's checks, and then that one. Beyond collapse, they keep their last values."""

    def __init__(self, whole: Evaluator, brief: Brief, tol: float) -> None:
        super().__init__(whole)
        self._brief, self._precision = brief, tol / 10
        self._rounding = 0.0  # of the factor, by the digits of a deck
        self._stronger = np.sign(brief.linearised_cost(brief.start.x)[1])
        self.model, layout = copy.copy(whole.model), whole.layout
        self.model.has_gradient, self.correction = False, None  # so its slopes are differences
        own = layout.parts if layout.combine == "min" and layout.checks else (layout,)
        self.layout = Layout(parts=(*own, Layout("collapse")))

    def column_noise(self) -> Array:
        return np.append(self._whole.column_noise(), (self._precision + self._rounding) / 2)

    def columns(self, points: Array, *, remember: bool = True) -> Array:
        columns = self._whole.columns(points, remember=remember).copy()
        if len(points):
            self._rounding = self._last_digit(points[0])
        has_collapsed = self._whole.layout.value(columns) == -np.inf
        # The structure stands at the lower end of each bracket, and collapses at the upper end.
        lower, upper = np.where(has_collapsed, -np.inf, 0.0), np.where(has_collapsed, 0.0, np.inf)
        while True:
            is_open = (upper - lower > self._precision) & (lower < _NEAR) & (upper > -_FARTHEST)
            if not len(rows := np.flatnonzero(is_open)):
                break
            low, high = lower[rows], upper[rows]
            steps = np.where(low == -np.inf, 2 * high - _NEAR, np.fmin((low + high) / 2, _NEAR))
            there = self._whole.columns(self._weakened(points[rows], steps), remember=remember)
            stands = self._whole.layout.value(there) != -np.inf
            lower[rows[stands]], upper[rows[~stands]] = steps[stands], steps[~stands]
            columns[rows[stands & has_collapsed[rows]]] = there[stands & has_collapsed[rows]]
        return np.column_stack([columns, lower])

    def _last_digit(self, point: Array) -> float:
        """The coarsest last digit of any variable in a deck, as a step of the logarithm."""
        space, (_, lower, upper) = self._brief.space, self._brief.inputs._ranges()
        lengths = np.append(point[: len(space.names)] - space.pole, (upper - lower) / 2)
        moves = np.r_[space.free, len(space.names) + np.flatnonzero(upper > lower)]
        return float((self.model.resolution(point)[moves] / lengths[moves]).max(initial=0.0))

    def _weakened(self, points: Array, steps: Array) -> Array:
        space, inputs = self._brief.space, self._brief.inputs
        sizes, uncertain = np.hsplit(points, [len(space.names)])
        moved = [space.moved(x, -t * self._stronger) for x, t in zip(sizes, steps, strict=True)]
        u = inputs._standard(uncertain) * np.exp(steps[:, None] * inputs._norm.grows)
        return np.hstack([moved, inputs._physical(u)])
