"""Powers and the elementary functions."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._certificate.arithmetic.affine import Boxes, Form, Weights
from convexrel._certificate.arithmetic.operations import Operation, Ranges
from convexrel._certificate.arithmetic.ranges import (
    ENTIRE,
    ONE,
    Range,
    excludes_zero,
    finite,
    ival,
    known,
    middle,
    select,
)

# For each function, one that has the sign of its second derivative.
BENDING: dict[str, Callable[[Range], Range]] = {
    **dict.fromkeys(("exp", "cosh"), lambda x: ONE),
    **dict.fromkeys(("log", "acosh"), lambda x: -ONE),
    **dict.fromkeys(("sinh", "asin", "atanh", "erfc"), lambda x: x),
    **dict.fromkeys(("tanh", "acos", "atan", "asinh", "erf"), lambda x: -x),
    "sin": lambda x: -ival.sin(x),
    "cos": lambda x: -ival.cos(x),
    "tan": ival.tan,
}
_DOMAINS: dict[str, Callable[[Range], Mask]] = {
    **dict.fromkeys(("asin", "acos"), lambda x: x.mag <= 1),
    "atanh": lambda x: x.mag < 1,
    "acosh": lambda x: x.lo >= 1,
    "log": lambda x: x.lo > 0,
    "tan": lambda x: excludes_zero(ival.cos(x)),
}


class Curve(Operation):
    """A function of one operand that is smooth inside its domain."""

    @abstractmethod
    def bending(self, x: Range) -> Range:
        """A range with the sign of the second derivative."""

    def tangent_point(self, x: Range, slope: Array) -> Array:
        """A point of x at which the curve has roughly this slope."""
        return middle(x)

    def relax(self, boxes: Boxes, forms: Sequence[Form]) -> tuple[Form, Weights]:
        slope, rest = self.line(forms[0].range)
        return boxes.combine([slope], forms, rest), [slope]

    def line(self, x: Range) -> tuple[Array, Range]:
        """The slope of the chord over x, and the range of f(x) − slope · x.

        That remainder is convex if f is: it lies above its tangent, and below its greater end.
        """
        ends = ival.Interval(np.stack([x.lo, x.hi]))
        heights = known(self.range([ends]))
        slope = finite((heights.hi[1] - heights.hi[0]) / (x.hi - x.lo))
        at_ends = known(heights - ends * slope)
        point = ival.Interval(self.tangent_point(x, slope))
        bending = self.bending(x)
        convex, concave = bending.lo >= 0, bending.hi <= 0
        # Across an inflection, the mean-value form takes the place of the tangent.
        steepness = known(self.partials([select(convex | concave, point, x)])[0])
        tangent = known(self.range([point]) - point * slope + (steepness - slope) * (x - point))
        rest = ival.Interval(
            np.where(concave, at_ends.lo.min(axis=0), tangent.lo),
            np.where(convex, at_ends.hi.max(axis=0), tangent.hi),
        )
        return slope, select(np.asarray(self.in_domain([x])), rest, ENTIRE)


@dataclass(frozen=True, eq=False)
class Function(Curve):
    """One of the functions in `BENDING`."""

    name: str
    derivative: Callable[[Range], Range]

    def range(self, operands: Ranges) -> Range:
        return getattr(ival, self.name)(operands[0])

    def partials(self, operands: Ranges) -> Ranges:
        return [self.derivative(operands[0])]

    def in_domain(self, operands: Ranges) -> Mask | bool:
        return _DOMAINS[self.name](operands[0]) if self.name in _DOMAINS else True

    def bending(self, x: Range) -> Range:
        return BENDING[self.name](x)


@dataclass(frozen=True, eq=False)
class Power(Curve):
    """A power with a constant exponent. The base may be negative only if the exponent is whole."""

    exponent: Range

    def range(self, operands: Ranges) -> Range:
        return _power(operands[0], self.exponent)

    def partials(self, operands: Ranges) -> Ranges:
        return [self.exponent * _power(operands[0], self.exponent - 1)]

    def in_domain(self, operands: Ranges) -> Mask | bool:
        x = operands[0]
        if is_whole(self.exponent) and is_whole(self.exponent - 1):
            return self.exponent.lo >= 0 or excludes_zero(x)
        return np.asarray(x.lo >= 0 if self.exponent.lo > 0 else x.lo > 0)

    def bending(self, x: Range) -> Range:
        factor = self.exponent * (self.exponent - 1)
        return factor * x if is_whole(self.exponent) and self.exponent.lo % 2 else factor

    def tangent_point(self, x: Range, slope: Array) -> Array:
        exponent, center = np.float64(self.exponent.mid), middle(x)
        point = np.copysign(np.abs(slope / exponent) ** (1 / (exponent - 1)), center)
        return np.where((x.lo < point) & (point < x.hi), point, center)


def is_whole(exponent: Range) -> bool:
    """Whether a range is exactly one whole number that is small enough for `pown`."""
    return bool(exponent.lo == exponent.hi and exponent.lo.is_integer() and exponent.mag < 2**30)


def _power(x: Range, exponent: Range) -> Range:
    """x to a power. The interval library's general power is slow, so it is the last resort."""
    if not (is_whole(exponent) or is_whole(2 * exponent)):
        return ival.pow(x, exponent)
    if exponent.lo < 0:
        return 1 / _power(x, -exponent)
    if not is_whole(exponent):
        return _power(ival.sqrt(x), 2 * exponent)
    if exponent.lo in (2, 4):
        return _power(ival.sqr(x), exponent / 2)
    return x if exponent.lo == 1 else ival.pown(x, int(exponent.lo))
