"""A structure's forces and displacements as operations, which share their linear algebra."""

import functools
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._certificate.arithmetic.affine import Boxes, Form, Weights
from convexrel._certificate.arithmetic.operations import Operation, Ranges
from convexrel._certificate.arithmetic.program import Term
from convexrel._certificate.arithmetic.ranges import ONE, ZERO, Range, finite, ival
from convexrel._certificate.enclosures.structure.solution import (
    Enclosure,
    Flexibilities,
    Functionals,
    Modes,
    Patterns,
    Solution,
)

T = TypeVar("T")

_MATRICES = 8  # a box holds this many matrices of modes × modes at once


class Latest(Generic[T]):
    """Caches the last result of a function, because one sweep asks for it many times."""

    def __init__(self, compute: Callable[[Ranges], T]) -> None:
        self._compute = compute
        self._last: tuple[Ranges, T] | None = None

    def __call__(self, operands: Ranges) -> T:
        if self._last is None or not all(map(operator.is_, operands, self._last[0])):
            self._last = tuple(operands), self._compute(operands)
        return self._last[1]


class Elasticity:
    """The modes of a structure. All its loadings share their factorisation.

    Attributes:
        operands: The terms of the modes' flexibilities.
    """

    def __init__(self, modes: Modes, operands: Sequence[Term]) -> None:
        self.operands, self.workspace = tuple(operands), _MATRICES * len(modes.operands) ** 2
        self.flexibilities = Latest(lambda ranges: Flexibilities(modes, _stacked(ranges)))


class Loading:
    """A structure under one loading. Only its latest enclosures are kept, to save memory.

    Attributes:
        operands: The terms of the flexibilities, and then those of the actions.
    """

    def __init__(self, elasticity: Elasticity, actions: Sequence[Term], patterns: Patterns) -> None:
        self._elasticity, self._patterns = elasticity, patterns
        self.operands = (*elasticity.operands, *actions)
        self._latest = Latest(self._with_enclosures)

    def response(self, functional: Functionals) -> Term:
        """The term of one force or displacement."""
        enclose = functools.partial(self._enclose, functional)
        return Term(Response(enclose, self._elasticity.workspace), self.operands)

    def solve(self, operands: Ranges) -> Solution:
        """The solution over boxes of the operands."""
        count = len(self._elasticity.operands)
        flexibilities = self._elasticity.flexibilities(operands[:count])
        return Solution(flexibilities, self._patterns, _stacked(operands[count:]))

    def _enclose(self, functional: Functionals, operands: Ranges) -> Enclosure:
        return self._latest(operands)(functional)

    def _with_enclosures(self, operands: Ranges) -> Callable[[Functionals], Enclosure]:
        return functools.cache(functools.partial(Enclosure, self.solve(operands)))


class Response(Operation):
    """A force or a displacement, as a function of the flexibilities and then the actions."""

    def __init__(self, enclose: Callable[[Ranges], Enclosure], workspace: int) -> None:
        self._enclosure, self.workspace = enclose, workspace

    def range(self, operands: Ranges) -> Range:
        return self._enclosure(operands).values[:, 0, 0].range

    def partials(self, operands: Ranges) -> Ranges:
        slopes = self._enclosure(operands).slopes[:, :, 0].transposed.range
        return [slopes[row] for row in range(len(operands))]

    def in_domain(self, operands: Ranges) -> Mask:
        return np.asarray(self._enclosure(operands).has_value)

    def relax(self, boxes: Boxes, forms: Sequence[Form]) -> tuple[Form, Weights]:
        enclosure = self._enclosure([form.range for form in forms])
        weights = list(enclosure.weights[:, :, 0].T)
        return boxes.combine(weights, forms, enclosure.intercept[:, 0, 0].range), weights

    def error_shares(self, operands: Ranges) -> Array:
        enclosure = self._enclosure(operands)
        return finite(enclosure.slopes.rad * enclosure.operands.rad)[:, :, 0].T


@dataclass(frozen=True)
class Requirement(Operation):
    """A condition that its operand has a value, or a positive one.

    It is 1 where the condition holds, and has no value elsewhere.
    """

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
    """The operands' ranges as one array, (boxes, operands, 1)."""
    low, high = np.array([each.lo for each in operands]), np.array([each.hi for each in operands])
    return ival.Interval(low.T[:, :, None], high.T[:, :, None])
