"""Stacks of matrices in midpoint-radius arithmetic (Rump 2010), so that numpy does the work."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._certificate.arithmetic import clock
from convexrel._certificate.arithmetic.ranges import EPSILON, Range, ival, middle, radius

_UNDERFLOW = 1e-140  # covers any underflow; its square is not subnormal, so products stay fast


def up(magnitudes: Array, roundings: int = 0) -> Array:
    """An upper bound of a sum or product of numbers >= 0, after up to `roundings` + 4 roundings."""
    return magnitudes * (1 + (roundings + 4) * EPSILON) + _UNDERFLOW


def lengths(columns: Array) -> Array:
    """An upper bound of the Euclidean length of each column, as a row."""
    return up(np.sqrt(up((columns**2).sum(axis=-2, keepdims=True), columns.shape[-2])))


@dataclass(frozen=True, eq=False)
class MidRad:
    """Numbers that lie within `rad` of `mid`. One that is not finite is unknown."""

    mid: Array
    rad: Array

    @classmethod
    def exact(cls, numbers: Array) -> "MidRad":
        """Doubles as they are."""
        return cls(numbers, np.zeros_like(numbers))

    @classmethod
    def of(cls, values: Range) -> "MidRad":
        """An enclosure of some ranges."""
        center = middle(values)
        return cls(center, radius(values, center))

    @property
    def range(self) -> Range:
        """The numbers as ranges. An unknown number gives the whole line."""
        low, high = self.mid - self.rad, self.mid + self.rad
        is_known = np.isfinite(low) & np.isfinite(high)
        return ival.Interval(
            np.where(is_known, np.nextafter(low, -np.inf), -np.inf),
            np.where(is_known, np.nextafter(high, np.inf), np.inf),
        )

    @cached_property
    def mag(self) -> Array:
        """An upper bound of each magnitude."""
        return up(np.abs(self.mid) + self.rad)

    @property
    def transposed(self) -> "MidRad":
        """Each matrix transposed."""
        return MidRad(self.mid.swapaxes(-1, -2), self.rad.swapaxes(-1, -2))

    def widened(self, error: Array) -> "MidRad":
        """The same numbers, with a further error added to each radius."""
        return MidRad(self.mid, up(self.rad + error))

    def sums(self, starts: Indices) -> "MidRad":
        """The sum of each run of rows, given where the runs start."""
        count = self.mid.shape[-2]
        error = np.add.reduceat(self._error(count), starts, axis=-2)
        return MidRad(np.add.reduceat(self.mid, starts, axis=-2), up(error, count))

    def __getitem__(self, index: Any) -> "MidRad":
        return MidRad(self.mid[index], self.rad[index])

    def __neg__(self) -> "MidRad":
        return MidRad(-self.mid, self.rad)

    def __add__(self, other: "MidRad") -> "MidRad":
        total = self.mid + other.mid
        return MidRad(total, up(self.rad + other.rad + EPSILON * np.abs(total)))

    def __sub__(self, other: "MidRad") -> "MidRad":
        return self + -other

    def __mul__(self, other: "MidRad") -> "MidRad":
        error = np.abs(self.mid) * other._error(1) + self.rad * other.mag
        return MidRad(self.mid * other.mid, up(error))

    def __matmul__(self, other: "MidRad") -> "MidRad":
        count = self.mid.shape[-1]  # the bound holds in any order of summation
        error = _product(np.abs(self.mid), other._error(count)) + _product(self.rad, other.mag)
        return MidRad(_product(self.mid, other.mid), up(error, count))

    def _error(self, roundings: int) -> Array:
        return up(self.rad + roundings * EPSILON * np.abs(self.mid))


def _product(left: Array, right: Array) -> Array:
    clock.check()
    return np.asarray(left @ right)
