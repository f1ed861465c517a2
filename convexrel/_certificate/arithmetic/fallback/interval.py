"""Arrays of ranges, and their algebraic operations."""

from typing import Any, TypeAlias

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic.fallback import rounding

Operand: TypeAlias = "Interval | Array | float"


class Interval:
    """One range, whose ends `lo` and `hi` are floats, or an array of ranges."""

    __array_ufunc__ = None  # so that numpy leaves `array + range` to this class

    def __init__(self, lo: Any, hi: Any = None) -> None:
        lo, hi = _doubles(lo), _doubles(lo if hi is None else hi)
        valid = (lo <= hi) & (lo < np.inf) & (hi > -np.inf)
        lo, hi = (np.where(valid, end + 0.0, np.nan) for end in (lo, hi))  # -0.0 + 0.0 is 0.0
        self.lo: Any = lo if lo.ndim else float(lo)
        self.hi: Any = hi if hi.ndim else float(hi)

    @classmethod
    def entire(cls, shape: tuple[int, ...] = ()) -> "Interval":
        """The whole line."""
        return cls(np.full(shape, -np.inf), np.inf)

    @property
    def shape(self) -> tuple[int, ...]:
        """As for an array."""
        return tuple(np.shape(self.lo))

    @property
    def mid(self) -> Any:
        """A finite number in the range, halfway if that is bounded."""
        return np.clip(np.nan_to_num(self.lo / 2 + self.hi / 2), self.lo, self.hi)

    @property
    def wid(self) -> Any:
        """The width, rounded up."""
        return rounding.add(self.hi, -self.lo)[1]

    @property
    def mag(self) -> Any:
        """The greatest magnitude."""
        return np.maximum(-self.lo, self.hi)

    def equal(self, other: "Interval") -> Any:
        """Whether the ends are the same."""
        return (self.lo == other.lo) & (self.hi == other.hi)

    def __len__(self) -> int:
        return len(self.lo)

    def __getitem__(self, key: Any) -> "Interval":
        return Interval(self.lo[key], self.hi[key])

    def __repr__(self) -> str:
        return f"Interval({self.lo!r}, {self.hi!r})"

    def __and__(self, other: Operand) -> "Interval":
        other = _range(other)
        return Interval(np.maximum(self.lo, other.lo), np.minimum(self.hi, other.hi))

    def __or__(self, other: Operand) -> "Interval":
        other = _range(other)
        return Interval(np.fmin(self.lo, other.lo), np.fmax(self.hi, other.hi))

    def __neg__(self) -> "Interval":
        return Interval(-self.hi, -self.lo)

    def __abs__(self) -> "Interval":
        return Interval(np.maximum(np.maximum(self.lo, -self.hi), 0.0), self.mag)

    def __add__(self, other: Operand) -> "Interval":
        other = _range(other)
        return Interval(rounding.add(self.lo, other.lo)[0], rounding.add(self.hi, other.hi)[1])

    def __sub__(self, other: Operand) -> "Interval":
        return self + -_range(other)

    def __mul__(self, other: Operand) -> "Interval":
        other = _range(other)
        return hull(*rounding.multiply(*corners(self.lo, self.hi, other.lo, other.hi)))

    def __truediv__(self, other: Operand) -> "Interval":
        other = _range(other)
        from_below = np.where(other.hi == 0, -0.0, other.hi)
        quotient = hull(*rounding.divide(*corners(self.lo, self.hi, other.lo, from_below)))
        has_pole = (other.lo < 0) & (other.hi > 0) & (self.mag > 0)
        lo, hi = np.where(has_pole, -np.inf, quotient.lo), np.where(has_pole, np.inf, quotient.hi)
        return Interval(np.where(other.mag == 0, np.nan, lo), hi)

    __radd__, __rmul__ = __add__, __mul__

    def __rsub__(self, other: Operand) -> "Interval":
        return -self + other

    def __rtruediv__(self, other: Operand) -> "Interval":
        return _range(other) / self


def minimum(a: Interval, b: Interval) -> Interval:
    """The range of the lesser."""
    return Interval(np.minimum(a.lo, b.lo), np.minimum(a.hi, b.hi))


def maximum(a: Interval, b: Interval) -> Interval:
    """The range of the greater."""
    return Interval(np.maximum(a.lo, b.lo), np.maximum(a.hi, b.hi))


def sign(x: Interval) -> Interval:
    """The range of −1, 0 or 1."""
    return Interval(np.sign(x.lo), np.sign(x.hi))


def sqr(x: Interval) -> Interval:
    """The square."""
    x = abs(x)
    return Interval(rounding.multiply(x.lo, x.lo)[0], rounding.multiply(x.hi, x.hi)[1])


def sqrt(x: Interval) -> Interval:
    """The square root."""
    return Interval(rounding.root(np.maximum(x.lo, 0.0))[0], rounding.root(x.hi)[1])


def pown(x: Interval, exponent: int) -> Interval:
    """A whole power, by repeated squaring."""
    if exponent < 0:
        return 1 / pown(x, -exponent)
    if exponent < 2:
        return x if exponent else x * 0 + 1
    if exponent % 2 == 0:
        return pown(sqr(x), exponent // 2)
    # An odd power rises, so each end is raised by itself: [−1, 2]³ is not [−1, 2]·[0, 4].
    ends = np.array([x.lo, x.hi])
    powers = pown(Interval(ends), exponent - 1) * ends
    return Interval(*np.where(np.isinf(ends), ends, [powers.lo[0], powers.hi[1]]))


def corners(a_lo: Any, a_hi: Any, b_lo: Any, b_hi: Any) -> tuple[Array, Array]:
    """The four pairs of an end of a and an end of b, along a new first axis."""
    a_lo, a_hi, b_lo, b_hi = np.broadcast_arrays(a_lo, a_hi, b_lo, b_hi)
    return np.array([a_lo, a_lo, a_hi, a_hi]), np.array([b_lo, b_hi, b_lo, b_hi])


def hull(below: Array, above: Array) -> Interval:
    """The range that holds all the brackets along the first axis, except those that are NaN."""
    return Interval(np.fmin.reduce(below), np.fmax.reduce(above))


def _range(value: Operand) -> Interval:
    return value if isinstance(value, Interval) else Interval(value)


def _doubles(value: Any) -> Array:
    array = np.asarray(value)
    if array.dtype == float:
        return array
    if array.dtype.kind in "iu" and (np.abs(array) <= 2**53).all():
        return array.astype(float)
    raise TypeError(f"The end of a range must be exact as a double, unlike {value!r}.")
