"""What the proof needs to know of an operation, and the four rules of arithmetic."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._certificate.arithmetic.affine import Boxes, Form, Weights
from convexrel._certificate.arithmetic.ranges import (
    ZERO,
    Range,
    column_sums,
    excludes_zero,
    finite,
    ival,
    known,
    middle,
)

Ranges = Sequence[Range]

_LONG_SUM = 8  # a longer sum is done in one call, which is faster but rounds a little wider


class Operation(ABC):
    """A function of some operands. Each enclosure holds wherever the function has a value.

    Attributes:
        workspace: How many numbers it stores for each box, if that is far more than a form does.
    """

    workspace = 0

    @abstractmethod
    def range(self, operands: Ranges) -> Range:
        """An enclosure of the values."""

    @abstractmethod
    def partials(self, operands: Ranges) -> Ranges:
        """An enclosure of the slopes along each operand; the whole line across a jump."""

    def defined(self, operands: Ranges, have_values: Sequence[Mask]) -> Mask:
        """Whether it is sure to have a value throughout, given which operands are."""
        return np.asarray(np.logical_and.reduce(have_values) & self.in_domain(operands))

    def in_domain(self, operands: Ranges) -> Mask | bool:
        """Whether the operands are sure to lie in its domain."""
        return True

    def relax(self, boxes: Boxes, forms: Sequence[Form]) -> tuple[Form, Weights]:
        """The result's form, and each operand's weight in it. By default, the mean-value form."""
        operands = [form.range for form in forms]
        points = [ival.Interval(middle(operand)) for operand in operands]
        rest, weights = known(self.range(points)), []
        for operand, point, partial in zip(operands, points, self.partials(operands), strict=True):
            weight = finite(middle(partial))
            rest = rest + (known(partial) - weight) * (operand - point) - point * weight
            weights.append(weight)
        return boxes.combine(weights, forms, rest), weights

    def error_shares(self, operands: Ranges) -> Array | None:
        """How much each operand adds to the error of the form, in any unit; None if not known."""
        return None


@dataclass(frozen=True, eq=False)
class Linear(Operation):
    """constant + Σ factor · operand. With no operands it is a number, which may have no value."""

    factors: Ranges = ()
    constant: Range = ZERO
    has_value: bool = True

    def range(self, operands: Ranges) -> Range:
        return _weighted_sum(self.factors, operands, self.constant)

    def partials(self, operands: Ranges) -> Ranges:
        return self.factors

    def in_domain(self, operands: Ranges) -> bool:
        return self.has_value

    def relax(self, boxes: Boxes, forms: Sequence[Form]) -> tuple[Form, Weights]:
        weights = [factor.mid for factor in self.factors]
        inexact = [at for at, factor in enumerate(self.factors) if factor.lo != factor.hi]
        doubts = [self.factors[at] - weights[at] for at in inexact]
        rest = _weighted_sum(doubts, [forms[at].range for at in inexact], self.constant)
        return boxes.combine(weights, forms, rest), weights


class Product(Operation):
    """The product of two operands."""

    def range(self, operands: Ranges) -> Range:
        return operands[0] * operands[1]

    def partials(self, operands: Ranges) -> Ranges:
        return operands[::-1]

    def relax(self, boxes: Boxes, forms: Sequence[Form]) -> tuple[Form, Weights]:
        # ab = b0 a + a0 b + (a − a0)(b − b0) − a0 b0
        a, b = (form.range for form in forms)
        a0, b0 = finite(middle(a)), finite(middle(b))
        rest = (a - a0) * (b - b0) - ival.Interval(a0) * b0
        return boxes.combine([b0, a0], forms, rest), [b0, a0]


class Quotient(Operation):
    """The first operand over the second."""

    def range(self, operands: Ranges) -> Range:
        return operands[0] / operands[1]

    def partials(self, operands: Ranges) -> Ranges:
        a, b = operands
        return [1 / b, -(a / b) / b]

    def in_domain(self, operands: Ranges) -> Mask:
        return excludes_zero(operands[1])

    def relax(self, boxes: Boxes, forms: Sequence[Form]) -> tuple[Form, Weights]:
        # a/b = q + w e + e (1/b − w) with e = a − q b, in which what a and b share cancels.
        a, b = forms
        ratio: Array = finite(a.center / b.center)
        excess = boxes.combine([1.0, -ratio], forms, ZERO)
        inverse = 1 / b.range
        weight = finite(middle(inverse))
        rest = excess.range * (inverse - weight) + ratio
        return boxes.combine([weight], [excess], rest), [weight, -weight * ratio]


def _weighted_sum(factors: Ranges, operands: Ranges, total: Range) -> Range:
    if len(factors) > _LONG_SUM:
        column, rows = (
            ival.Interval(np.vstack([r.lo for r in each]), np.vstack([r.hi for r in each]))
            for each in (factors, operands)
        )
        return total + column_sums(column * rows)
    for factor, operand in zip(factors, operands, strict=True):
        total = total + (operand if factor.lo == factor.hi == 1 else factor * operand)
    return total
