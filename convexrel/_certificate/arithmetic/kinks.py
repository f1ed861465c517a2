"""The operations with a kink or a jump. A condition is [1, 1], [0, 0], or [0, 1] if undecided."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Mask
from convexrel._certificate.arithmetic.affine import Boxes, Form, Weights
from convexrel._certificate.arithmetic.operations import Operation, Ranges
from convexrel._certificate.arithmetic.ranges import (
    ENTIRE,
    ONE,
    ZERO,
    Range,
    excludes_zero,
    ival,
    select,
)


@dataclass(frozen=True)
class Extremum(Operation):
    """The greater, or the lesser, of two operands."""

    greatest: bool

    def range(self, operands: Ranges) -> Range:
        return (ival.max if self.greatest else ival.min)(*operands)

    def partials(self, operands: Ranges) -> Ranges:
        a, b = operands if self.greatest else operands[::-1]
        first = select(a.lo >= b.hi, ONE, select(b.lo >= a.hi, ZERO, ZERO | ONE))
        return [first, 1 - first]

    def relax(self, boxes: Boxes, forms: Sequence[Form]) -> tuple[Form, Weights]:
        # max(a, b) = s a + (1 − s) b + max((1 − s) d, −s d) with d = a − b; the last is >= 0.
        sign = 1.0 if self.greatest else -1.0
        lead = boxes.combine([sign, -sign], forms, ZERO).range
        lead = lead & (sign * (forms[0].range - forms[1].range))
        share = np.nan_to_num(lead.hi / (lead.hi - lead.lo), nan=0.5)
        share = np.where(lead.lo >= 0, 1.0, np.where(lead.hi <= 0, 0.0, share))
        share = np.round(share * 2**30) / 2**30  # so that 1 − share is exact
        rest = ival.max(ival.max(lead * (1 - share), lead * -share), ZERO)
        return boxes.combine([share, 1 - share], forms, sign * rest), [share, 1 - share]


class Magnitude(Extremum):
    """The greater of a and −a, which is known not to be negative."""

    def range(self, operands: Ranges) -> Range:
        return abs(operands[0])


@dataclass(frozen=True)
class Comparison(Operation):
    """a < b, a <= b or a == b."""

    if_less: bool
    if_equal: bool

    def range(self, operands: Ranges) -> Range:
        a, b = operands
        less, equal, greater = a.lo < b.hi, (a.lo <= b.hi) & (b.lo <= a.hi), a.hi > b.lo
        may_hold = (less & self.if_less) | (equal & self.if_equal)
        may_not = (less & (not self.if_less)) | (equal & (not self.if_equal)) | greater
        return ival.Interval(np.where(may_not, 0.0, 1.0), np.where(may_hold, 1.0, 0.0))

    def partials(self, operands: Ranges) -> Ranges:
        return [_flat_or_jump(self.range(operands))] * 2


class Sign(Operation):
    """−1, 0 or 1."""

    def range(self, operands: Ranges) -> Range:
        return ival.sign(operands[0])

    def partials(self, operands: Ranges) -> Ranges:
        return [_flat_or_jump(self.range(operands))]


class Angle(Operation):
    """atan2(y, x), which jumps across the negative x axis and has no value at the origin."""

    def range(self, operands: Ranges) -> Range:
        return ival.atan2(*operands)

    def in_domain(self, operands: Ranges) -> Mask:
        return excludes_zero(operands[0]) | excludes_zero(operands[1])

    def partials(self, operands: Ranges) -> Ranges:
        y, x = operands
        smooth = (x.lo > 0) | excludes_zero(y)
        square = ival.sqr(x) + ival.sqr(y)
        return [select(smooth, side / square, ENTIRE) for side in (x, -y)]


class Where(Operation):
    """where(condition, then, otherwise). A branch that is not taken needs no value."""

    def range(self, operands: Ranges) -> Range:
        condition, then, otherwise = operands
        either = select(condition.hi == 0, otherwise, then | otherwise)
        return select(condition.lo == 1, then, either)

    def partials(self, operands: Ranges) -> Ranges:
        return [_flat_or_jump(operands[0]), operands[0], 1 - operands[0]]

    def defined(self, operands: Ranges, have_values: Sequence[Mask]) -> Mask:
        condition, then, otherwise = have_values
        never, always = operands[0].hi == 0, operands[0].lo == 1
        return np.asarray(condition & (then | never) & (otherwise | always))

    def relax(self, boxes: Boxes, forms: Sequence[Form]) -> tuple[Form, Weights]:
        never, always = forms[0].range.hi == 0, forms[0].range.lo == 1
        weights: Weights = [0.0, always.astype(float), never.astype(float)]
        rest = select(always | never, ZERO, forms[1].range | forms[2].range)
        return boxes.combine(weights, forms, rest), weights


@dataclass(frozen=True)
class Guarded(Operation):
    """The first operand, inside a branch that is taken only if it is at least the second.

    If `at_least` is false, the branch is taken only if it is at most the second.
    """

    at_least: bool

    def range(self, operands: Ranges) -> Range:
        # It is empty if the branch is never taken, and then any range will do.
        own, limit = operands
        if self.at_least:
            return ival.Interval(np.maximum(own.lo, limit.lo), own.hi)
        return ival.Interval(own.lo, np.minimum(own.hi, limit.hi))

    def partials(self, operands: Ranges) -> Ranges:
        return [ONE, ZERO]

    def relax(self, boxes: Boxes, forms: Sequence[Form]) -> tuple[Form, Weights]:
        return forms[0], [1.0, 0.0]


def _flat_or_jump(values: Range) -> Range:
    return select(values.lo == values.hi, ZERO, ENTIRE)
