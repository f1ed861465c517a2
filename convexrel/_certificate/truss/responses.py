"""A truss's forces and displacements as operations, which share their linear algebra."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._certificate.affine import Boxes, Form, Weights
from convexrel._certificate.arithmetic import ONE, ZERO, Range, finite, ival
from convexrel._certificate.operations import Operation, Ranges
from convexrel._certificate.truss.solution import Bars, Enclosure, Flexibilities, Patterns, Solution

T = TypeVar("T")

_MATRICES = 8  # of the bars by the bars, that a box holds at once


class Latest(Generic[T]):
    """A function of operands that keeps its last result, since a sweep asks for it many times."""

    def __init__(self, compute: Callable[[Ranges], T]) -> None:
        self._compute = compute
        self._last: tuple[Ranges, T] | None = None

    def __call__(self, operands: Ranges) -> T:
        if self._last is None or not all(map(operator.is_, operands, self._last[0])):
            self._last = tuple(operands), self._compute(operands)
        return self._last[1]


class Structure:
    """Some bars under any number of load cases."""

    def __init__(self, bars: Bars) -> None:
        self._count = bars.operands.max() + 1
        self._flexibilities = Latest(lambda operands: Flexibilities(bars, _stacked(operands)))
        self.numbers_in_a_box = _MATRICES * len(bars.operands) ** 2

    def under(self, patterns: Patterns) -> Latest[Solution]:
        """The solution of a load case, from the flexibilities' operands and then the actions."""

        def solve(operands: Ranges) -> Solution:
            flexibilities = self._flexibilities(operands[: self._count])
            return Solution(flexibilities, patterns, _stacked(operands[self._count :]))

        return Latest(solve)


class Response(Operation):
    """One force or displacement of a load case."""

    def __init__(
        self, solution: Latest[Solution], pick: Callable[[Solution], Enclosure], workspace: int
    ) -> None:
        self._solution, self.workspace = solution, workspace
        self._enclosure = Latest(lambda operands: pick(solution(operands)))

    def range(self, operands: Ranges) -> Range:
        return self._enclosure(operands).values[:, 0, 0].range

    def partials(self, operands: Ranges) -> Ranges:
        slopes = self._enclosure(operands).slopes[:, :, 0].transposed.range
        return [slopes[row] for row in range(len(operands))]

    def in_domain(self, operands: Ranges) -> Mask:
        return np.asarray(self._solution(operands).flexibilities.is_valid)

    def relax(self, boxes: Boxes, forms: Sequence[Form]) -> tuple[Form, Weights]:
        enclosure = self._enclosure([form.range for form in forms])
        weights = list(enclosure.weights[:, :, 0].T)
        return boxes.combine(weights, forms, enclosure.intercept[:, 0, 0].range), weights

    def error_shares(self, operands: Ranges) -> Array:
        enclosure = self._enclosure(operands)
        return finite(enclosure.slopes.rad * enclosure.operands.rad)[:, :, 0].T


@dataclass(frozen=True)
class Requirement(Operation):
    """1 where the operand has a value, or a positive one. Elsewhere it has none itself."""

    positive: bool

    def range(self, operands: Ranges) -> Range:
        return ONE

    def partials(self, operands: Ranges) -> Ranges:
        return [ZERO]

    def in_domain(self, operands: Ranges) -> Mask:
        return np.asarray((operands[0].lo > 0) | (not self.positive))

    def relax(self, boxes: Boxes, forms: Sequence[Form]) -> tuple[Form, Weights]:
        return boxes.combine([], [], ONE), [0.0]


def _stacked(operands: Ranges) -> Range:
    """(boxes, operands, 1)."""
    low, high = np.array([each.lo for each in operands]), np.array([each.hi for each in operands])
    return ival.Interval(low.T[:, :, None], high.T[:, :, None])
