"""An ellipsoid, in coordinates y that are its variables less their centres, over their radii."""

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._certificate.arithmetic.ranges import (
    Range,
    column_sums,
    finite,
    ival,
    matrix_product,
)
from convexrel._certificate.branch_and_bound.bodies.base import Body, Support
from convexrel._uncertainty.shapes.enclosure import Quadric

_MULTIPLIER_STEPS = 12
_NEAREST_SWEEPS = 3


class Ball(Body):
    """The size of y is √(yᵀ R⁻¹ y). For an ellipsoid by itself, R is the correlation.

    Whatever is proved rests on R alone, and not on its rounded inverse or Cholesky factor.
    """

    def __init__(self, rows: Indices, data: Quadric, *, is_fixed: bool) -> None:
        super().__init__(rows, is_fixed=is_fixed)
        self.correlation = data.matrix
        self.factor = np.linalg.cholesky(data.matrix)
        self.inverse_factor = np.linalg.inv(self.factor)
        self.inverse: Array = self.inverse_factor.T @ self.inverse_factor
        self.is_round = np.array_equal(data.matrix, np.eye(len(rows)))
        self._radii: Array = ival.sqrt(ival.Interval(np.diag(data.matrix).copy())).hi

    def extents(self) -> tuple[Array, Array]:
        return self._radii, self._radii

    def image(self, y: Array) -> tuple[Range, Array]:
        point, size = self._mapped(self.inverse_factor.T @ (self.inverse_factor @ y))
        return point, size.hi

    def facing(self, low: Array, high: Array, size: float) -> Support:
        return self._support(-self.inverse @ self.nearest(low, high))

    def near_lowest(self, support: Support, slack: Range, size: float) -> tuple[Array, Array]:
        """The plane rises by |p| / (2 size) times the squared distance from its least point."""
        point, length = self._mapped(support.slopes.lo)
        least = -size * point / length
        reach = ival.sqrt(slack * (2 * size) / length) * self._radii[:, None]
        ends = (least - reach).lo, (least + reach).hi
        return np.where(length.lo > 0, ends[0], np.nan), np.where(length.lo > 0, ends[1], np.nan)

    def nearest(self, low: Array, high: Array) -> Array:
        """Roughly the point of least size in each box."""
        y: Array = np.clip(0.0, low, high)
        for _ in range(0 if self.is_round else _NEAREST_SWEEPS):
            self._sweep(y, np.zeros_like(y), low, high)
        return y

    def lowest(self, slopes: Array, low: Array, high: Array, size: float) -> tuple[Array, Support]:
        """slopes·y + (μ/2) yᵀ R⁻¹ y is minimised on the box while μ is bisected."""
        scale = np.abs(slopes).max(axis=0)
        a = finite(slopes / scale)
        pull = self.correlation @ a
        mu = np.sqrt(_dot(a, pull)) / size
        free = finite(-pull / mu)
        y = np.clip(free, low, high)
        step = np.clip(2 * np.abs(y - free).max(axis=0) / size, 1e-9, 0.5)
        best, best_bound = np.zeros_like(a), np.minimum(a * low, a * high).sum(axis=0)
        bracketed = was_outside = np.zeros(len(mu), dtype=bool)
        p = a
        for count in range(_MULTIPLIER_STEPS):
            bound = np.minimum((a - p) * low, (a - p) * high).sum(axis=0)
            bound -= size * np.sqrt(_dot(p, self.correlation @ p))
            best, best_bound = np.where(bound > best_bound, p, best), np.fmax(bound, best_bound)
            self._sweep(y, finite(a / mu), low, high)
            normal = self.inverse @ y
            p = np.where((low < y) & (y < high), a, -mu * normal)
            outside = _dot(y, normal) > size**2
            bracketed = bracketed | ((outside != was_outside) & (count > 0))
            step = step * np.where(bracketed, 0.5, 2.0 if count else 1.0)
            mu, was_outside = mu * np.exp(np.where(outside, step, -step).clip(-4, 4)), outside
        return y, self._support(finite(best * scale))

    def _mapped(self, p: Array) -> tuple[Range, Range]:
        """The point R p, and its size √(pᵀ R p), which is also the greatest p·y at size 1."""
        point = ival.Interval(p) if self.is_round else matrix_product(self.correlation, p)
        return point, ival.sqrt(column_sums(point * p))

    def _support(self, p: Array) -> Support:
        return Support(ival.Interval(p), self._mapped(p)[1])

    def _sweep(self, y: Array, slopes: Array, low: Array, high: Array) -> None:
        """One sweep of coordinate descent, in place, on slopes·y + ½ yᵀ R⁻¹ y over the box."""
        if self.is_round:
            y[:] = np.clip(-slopes, low, high)
            return
        for row, line in enumerate(self.inverse):
            moved = y[row] - (slopes[row] + line @ y) / line[row]
            y[row] = np.minimum(np.maximum(moved, low[row]), high[row])


def _dot(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->j", a, b))
