"""What each change of one variable is expected to do to the conditions, and how sure that is.

The effects of the variables are taken to add up. A design that is tried corrects the effects of
its own options, by a Kalman filter that keeps no covariances.
"""

from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._design import settings
from convexrel._design.problem.brief import Brief
from convexrel._design.problem.space import Design
from convexrel._design.worst_cases.approximation import Approximation, reciprocal

# The steps of a continuous variable, as shares of the move limit.
_GRID = np.linspace(-1, 1, 31) ** 3
# The most conditions kept for each variable. This keeps memory linear in the size of a structure.
_CONDITIONS = 64
# The standard deviation of an effect has three parts:
_SLOPE_ERROR = 0.05  # a share of the effect, since the slopes are secants
_CURVATURE_ERROR = 0.3  # a share of the gap between the linear and the reciprocal approximation
_INTERACTION = 0.1  # a share of the square of all the effects together


class Options(NamedTuple):
    """Points that each differ from a design in one variable at most.

    Attributes:
        variable: The number of that variable: the catalogues, and then the continuous ones.
        entry: Its entry in the catalogue, or its place on the grid.
        costs: What each adds to the cost.
    """

    points: Array
    variable: Indices
    entry: Indices
    costs: Array

    @classmethod
    def at(cls, brief: Brief, design: Design) -> "Options":
        """Every entry of each catalogue, and a grid of each continuous variable."""
        space, x = brief.space, design.x
        blocks = [catalogue.with_each_entry(x) for catalogue in space.catalogues]
        for axis, down, up in zip(np.eye(len(space.free)), *space.room(x), strict=True):
            steps = np.unique((settings.FIRST_MOVE_LIMIT * _GRID).clip(down, up))
            blocks.append(space.moved(x, steps[:, None] * axis))
        counts, points = list(map(len, blocks)), np.vstack(blocks)
        variable = np.repeat(np.arange(len(blocks)), counts)
        entry = np.concatenate(list(map(np.arange, counts)))
        costs = brief.costs(points) - brief.cost(x)
        known = np.isfinite(costs)
        return cls(points[known], variable[known], entry[known], costs[known])


class Effects:
    """A *choice* is one option for each variable. Several are the rows of an array.

    Attributes:
        near: The conditions that a change of some variable would violate first.
        means: (options, conditions), in the scaled units of the approximation.
    """

    def __init__(self, brief: Brief, near: Approximation) -> None:
        space = self._space = brief.space
        spans = [each.span for each in space.catalogues] + [[at] for at in space.free]
        reach = np.array([np.abs(near.slopes[:, span]).sum(axis=1) for span in spans])
        first = (near.values / (reach + 1e-9)).argsort(kind="stable")[:, :_CONDITIONS]
        near = self.near = near.only(np.unique(first))
        self.options = Options.at(brief, near.design)
        t, slopes = space.step(near.design.x, self.options.points), near.slopes.T
        # Use the less favourable of the linear and the reciprocal approximation (CONLIN: Fleury &
        # Braibant 1986).
        self.means = reciprocal(t) @ slopes.clip(min=0) + np.expm1(t) @ slopes.clip(max=0)
        self._sizes = np.abs(t) @ np.abs(slopes)
        gaps = (np.expm1(t) - reciprocal(t)) @ np.abs(slopes)
        self._variances = (_SLOPE_ERROR * self._sizes + _CURVATURE_ERROR * gaps) ** 2

    def lessened(self, caution: float) -> Array:
        """The mean effects, minus a number of standard deviations."""
        return np.asarray(self.means - caution * np.sqrt(self._variances))

    def points(self, choices: Indices) -> Array:
        """The numbers of the design that each choice gives."""
        x = self.near.design.x
        moves = sum(self.options.points[each] - x for each in choices.T)
        return np.asarray((x + moves).clip(self._space.lower, self._space.upper))

    def design(self, choice: Indices) -> Design:
        """The design that a choice gives."""
        entries = self.options.entry[choice[: len(self._space.catalogues)]]
        return self._space.with_entries(self.points(choice[None])[0], tuple(entries.tolist()))

    def predicted(
        self, choices: Indices, rows: Indices | slice = slice(None)
    ) -> tuple[Array, Array]:
        """The mean and the standard deviation of some conditions, for each choice."""
        means, variances, sizes = (
            sum(own[each] for each in choices.T)
            for own in (self.means[:, rows], self._variances[:, rows], self._sizes[:, rows])
        )
        deviations = np.sqrt(variances + (_INTERACTION * sizes**2) ** 2) + 1e-9
        return self.near.values[rows] + means, deviations

    def observe(self, choice: Indices, rows: Indices, values: Array) -> None:
        """Update the effects with the true values of some conditions."""
        (means,), (deviations,) = self.predicted(choice[None], rows)
        own = np.ix_(choice, rows)
        gains = self._variances[own] / deviations**2
        self.means[own] += gains * np.nan_to_num(values - means, neginf=0.0)
        self._variances[own] *= 1 - gains
