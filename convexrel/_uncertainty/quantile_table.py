"""Quantiles from the density alone, for a distribution whose own are slow or inexact in a tail."""

from collections.abc import Callable

import numpy as np
import scipy

from convexrel._arrays import Array, Mask
from convexrel._uncertainty.marginal import log_normal_density

_FARTHEST = 64.0
_REFINEMENTS = 12
_LOG_NOTHING = -1e5
_FIRST_KNOTS = np.sinh(np.linspace(-7, 7, 401))
_LARGEST_T = 700  # a little farther, exp overflows
# An interval of the table is divided if it is wider than _WIDEST in z. Within |z| < _BODY it is
# also divided if its log density bends by more than _MOST_BEND.
_WIDEST, _MOST_BEND, _BODY = 0.02, 3e-3, 6
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(7)


class QuantileTable:
    """The map between z and x, from the density integrated inward from each end.

    It is a cubic spline of a coordinate t, which runs over all numbers and in which a tail of
    either kind, long or bounded, is smooth. Beyond the table, t is linear in z.
    """

    def __init__(
        self, log_pdf: Callable[[Array], Array], support: tuple[float, float], quartiles: Array
    ) -> None:
        self._log_pdf, (self._lower, self._upper) = log_pdf, support
        self._median, self._scale = quartiles[1], quartiles[2] - quartiles[0]
        centre = self._t(np.asarray(self._median))
        t = centre + _FIRST_KNOTS
        x = self._x(t)
        t = t[np.minimum(x - self._lower, self._upper - x) > 1e-13 * np.abs(x) + 1e-300]
        # Far out, a density that overflows can seem to rise again.
        heights, middle = self._log_density(t), np.searchsorted(t, centre)
        t = t[heights[:middle].argmin() : len(t) - heights[middle:][::-1].argmin()]
        for _ in range(_REFINEMENTS):
            z, log_density, coarse = self._integrate(t)
            knots, pieces = t, np.diff(t)[coarse, None] * [0.25, 0.5, 0.75]
            if not coarse.any():
                break
            t = np.unique(np.append(t, t[:-1][coarse, None] + pieces))
        kept = (np.abs(z) < _FARTHEST + 5) & (log_density > _LOG_NOTHING)
        kept[1:] &= z[1:] > np.fmax.accumulate(z)[:-1]
        self._z, self._knots = z[kept], knots[kept]
        secants = np.diff(self._knots) / np.diff(self._z)
        steepest = 3 * np.minimum(np.append(secants, np.inf), np.append(np.inf, secants))
        slopes = np.minimum(np.exp(log_normal_density(self._z) - log_density[kept]), steepest)
        self._spline = scipy.interpolate.CubicHermiteSpline(self._z, self._knots, slopes)

    def physical(self, z: Array) -> Array:
        """x at z."""
        return self._x(self._t_at(z)[0])

    def slope(self, z: Array) -> Array:
        """dx/dz."""
        t, rate = self._t_at(z)
        return rate * np.exp(self._log_stretch(t))

    def standard(self, x: Array) -> Array:
        """z at x."""
        t = self._t(np.clip(x, self._lower, self._upper))
        z = np.interp(t, self._knots, self._z)
        for _ in range(4):
            reached, rate = self._t_at(z)
            z = np.where(np.isfinite(t), z + (t - reached) / rate, t)
        return z

    def _t_at(self, z: Array) -> tuple[Array, Array]:
        inside = z.clip(self._z[0], self._z[-1])
        rate = self._spline(inside, 1)
        return np.clip(self._spline(inside) + rate * (z - inside), -_LARGEST_T, _LARGEST_T), rate

    def _integrate(self, t: Array) -> tuple[Array, Array, Mask]:
        """z and the log density of t at each knot, and which intervals must be divided."""
        halves, at_knots = np.diff(t)[:, None] / 2, self._log_density(t)
        inner = self._log_density(t[:-1, None] + halves * (1 + _NODES))
        masses = np.logaddexp.reduce(inner + np.log(halves * _WEIGHTS), axis=1)
        # Beyond each end the density is taken to go on falling at the same rate.
        rates = (at_knots[[1, -2]] - at_knots[[0, -1]]) / (2 * halves[[0, -1], 0])
        first, last = at_knots[[0, -1]] - np.log(np.maximum(rates, 1e-3))
        below = np.logaddexp.accumulate(np.append(first, masses))
        above = np.logaddexp.accumulate(np.append(last, masses[::-1]))[::-1]
        z = scipy.special.ndtri_exp(np.minimum(below, above) - np.logaddexp(below[-1], last))
        z = np.where(below < above, z, -z)
        nearest = np.maximum(z[:-1], -z[1:]).clip(min=0)
        bend = np.abs(inner[:, len(_NODES) // 2] - (at_knots[:-1] + at_knots[1:]) / 2)
        wide = np.diff(z) > _WIDEST * np.maximum(nearest / 5, 1)
        bent = (bend > _MOST_BEND) & (nearest < _BODY)
        return z, at_knots, (wide & (nearest < _FARTHEST)) | bent

    def _log_density(self, t: Array) -> Array:
        values = self._log_pdf(self._x(t)) + self._log_stretch(t)
        return np.where(np.isfinite(values), np.maximum(values, _LOG_NOTHING), _LOG_NOTHING)

    def _x(self, t: Array) -> Array:
        lower, upper = self._lower, self._upper
        if np.isfinite(upper - lower):
            inset = (upper - lower) * scipy.special.expit(-np.abs(t))
            return np.asarray(np.where(t > 0, upper - inset, lower + inset))
        if np.isinf(lower) and np.isinf(upper):
            return np.asarray(self._median + self._scale * np.sinh(t))
        return lower + np.exp(t) if np.isfinite(lower) else upper - np.exp(-t)

    def _t(self, x: Array) -> Array:
        if np.isinf(self._lower) and np.isinf(self._upper):
            return np.asarray(np.arcsinh((x - self._median) / self._scale))
        rise = np.log(x - self._lower) if np.isfinite(self._lower) else 0
        return np.asarray(rise - (np.log(self._upper - x) if np.isfinite(self._upper) else 0))

    def _log_stretch(self, t: Array) -> Array:
        """log(dx/dt)."""
        if np.isfinite(width := self._upper - self._lower):
            return np.asarray(np.log(width) - 2 * np.logaddexp(t / 2, -t / 2))
        if np.isinf(self._lower) and np.isinf(self._upper):
            return np.asarray(np.log(self._scale / 2) + np.logaddexp(t, -t))
        return t if np.isfinite(self._lower) else -t
