"""The ball of a p-norm, whose supporting planes follow from Hölder's inequality."""

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._certificate.arithmetic.ranges import ONE, Range, column_sums, finite, ival
from convexrel._certificate.branch_and_bound.bodies.base import Body, Support
from convexrel._uncertainty.shapes.enclosure import PowerSum

_WIDEST, _BISECTIONS = 24.0, 44  # the first step and the steps of a bisection on log μ


class PowerBall(Body):
    """The size of y is its p-norm, after each coordinate is divided by the width of its side."""

    def __init__(self, rows: Indices, data: PowerSum, *, is_fixed: bool) -> None:
        super().__init__(rows, is_fixed=is_fixed)
        self._below, self._above = data.below[:, None], data.above[:, None]
        self._exponent = data.exponent

    def extents(self) -> tuple[Array, Array]:
        return self._below[:, 0], self._above[:, 0]

    def lowest(self, slopes: Array, low: Array, high: Array, size: float) -> tuple[Array, Support]:
        """slopes·y + μ Σ share^p is least coordinate by coordinate, and μ is bisected."""
        ends, p = -np.sign(slopes) * self._sides(-slopes) * size, self._exponent
        gains = -slopes * ends
        logs, step = np.log(gains.max(axis=0)), _WIDEST
        for _ in range(_BISECTIONS):
            mu = np.exp(logs)
            shares = (gains / mu) ** (1 / (p - 1)) if p > 1 else 2.0 * (gains > mu)
            free = finite(ends * np.minimum(shares, 2.0))
            y, step = np.clip(free, low, high), step / 2
            is_outside = ((self._shares(y) / size) ** p).sum(axis=0) > 1
            logs = logs + np.where(is_outside, step, -step)
        held = -mu * self._gradient(y, size) / size
        return y, self._support(finite(np.where((y == free) & (shares < 2), slopes, held)))

    def facing(self, low: Array, high: Array, size: float) -> Support:
        return self._support(finite(-self._gradient(self.nearest(low, high), size)))

    def image(self, y: Array) -> tuple[Range, Array]:
        sides = self._sides(y)
        shares = np.where(sides > 0, (ival.Interval(np.abs(y)) / sides).hi, np.where(y, np.inf, 0))
        return ival.Interval(y), _norm_bound(shares, self._exponent)

    def _support(self, slopes: Array) -> Support:
        gains = (ival.Interval(np.abs(slopes)) * self._sides(-slopes)).hi
        # A smaller exponent gives a larger norm, so the dual one is rounded down.
        p = ival.Interval(self._exponent)
        dual = np.inf if self._exponent == 1 else max(float((p / (p - ONE)).lo), 1.0)
        return Support(ival.Interval(slopes), ival.Interval(_norm_bound(gains, dual)))

    def _sides(self, y: Array) -> Array:
        return np.where(y < 0, self._below, self._above)

    def _shares(self, y: Array) -> Array:
        return finite(np.abs(y) / self._sides(y))

    def _gradient(self, y: Array, size: float) -> Array:
        powers = (self._shares(y) / size) ** (self._exponent - 1)
        return finite(np.sign(y) * powers / self._sides(y))


def _norm_bound(magnitudes: Array, exponent: float) -> Array:
    """An upper bound on the p-norm of each column."""
    largest = magnitudes.max(axis=0)
    is_plain = (largest > 0) & (largest < np.inf)
    if exponent == np.inf:
        return np.asarray(largest)
    unit, p = np.where(is_plain, largest, 1.0), ival.Interval(exponent)
    total = column_sums(ival.pow(ival.Interval(finite(magnitudes)) / unit, p))
    norms = ival.pow(ival.Interval(total.hi), ONE / p) * unit
    return np.asarray(np.where(is_plain, norms.hi, largest))
