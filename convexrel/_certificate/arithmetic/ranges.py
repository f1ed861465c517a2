"""The interval library, and what it lacks: decimal numbers, choices, sums and matrix products."""

import importlib
import math
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np

from convexrel._arrays import Array, Mask


def _library() -> Any:
    """crival, which is compiled and fast, or else our fallback, which has the same interface."""
    try:
        return importlib.import_module("ival")
    except (ImportError, OSError):  # the latter if its compiled part does not load
        return importlib.import_module("convexrel._certificate.arithmetic.fallback")


ival = _library()
Range: TypeAlias = Any  # an ival.Interval, one or an array of them; the library has no type hints

EPSILON = 2.0**-52  # twice the relative error of one rounding
TINY = 1e-200  # covers every underflow, in boxes up to a size of 1e100
ZERO, ONE, ENTIRE = ival.Interval(0), ival.Interval(1), ival.Interval.entire()


def typed(number: float) -> Range:
    """A range that holds the decimal that was typed for a double: 0.5 is exact, and 0.1 is not."""
    if abs(number) < 2**53 and Decimal(repr(number)) == Decimal(number):
        return ival.Interval(number)
    return around(number)


def around(number: float) -> Range:
    """The range from the double below to the double above."""
    return ival.Interval(math.nextafter(number, -math.inf), math.nextafter(number, math.inf))


def known(values: Range) -> Range:
    """The ranges, with each empty one replaced by the whole line, since a hull would ignore it."""
    empty = np.isnan(values.lo)
    return select(empty, ENTIRE, values) if empty.any() else values


def select(condition: Mask, then: Range, otherwise: Range) -> Range:
    """`numpy.where` for ranges."""
    return ival.Interval(
        np.where(condition, then.lo, otherwise.lo), np.where(condition, then.hi, otherwise.hi)
    )


def middle(values: Range) -> Array:
    """The midpoint of each range; not finite for an unbounded one."""
    halfway = values.lo / 2 + values.hi / 2  # an underflow may put this outside the range
    return np.asarray(np.minimum(np.maximum(halfway, values.lo), values.hi))


def radius(values: Range, center: Array) -> Array:
    """A bound on the distance from the centre to the rest of each range."""
    return np.asarray(np.maximum(values.hi - center, center - values.lo) * (1 + 2 * EPSILON))


def finite(numbers: Array) -> Array:
    """The numbers, with 0 for those that are not finite."""
    return np.where(np.isfinite(numbers), numbers, 0.0)


def excludes_zero(values: Range) -> Mask:
    """Whether each range lies strictly on one side of 0."""
    return np.asarray((values.lo > 0) | (values.hi < 0))


def column_sums(values: Range) -> Range:
    """The sum of each column. The bound on the rounding holds in any order of summation."""
    rounding = (len(values.lo) + 2) * EPSILON
    low = values.lo.sum(axis=0) - rounding * np.abs(values.lo).sum(axis=0)
    high = values.hi.sum(axis=0) + rounding * np.abs(values.hi).sum(axis=0)
    return known(ival.Interval(low, high))


def matrix_product(left: Array | Range, right: Array | Range) -> Range:
    """A range that holds the exact product of any matrices in `left` and `right`."""
    (a, a_radius), (b, b_radius) = _ball_of(left), _ball_of(right)
    rounding = (len(b) + 4) * EPSILON
    error = np.abs(a) @ (rounding * np.abs(b) + b_radius)
    if np.ndim(a_radius):
        error += a_radius @ (np.abs(b) + b_radius)
    product, error = a @ b, error * (1 + rounding) + TINY
    return known(ival.Interval(product - error, product + error))


def _ball_of(values: Array | Range) -> tuple[Array, Array | float]:
    if isinstance(values, np.ndarray):
        return values, 0.0
    center = middle(values)
    return center, radius(values, center)
