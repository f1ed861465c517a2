"""Quantiles from the cumulative probabilities, for a density with gaps or narrow peaks."""

from collections.abc import Callable

import numpy as np

from convexrel._arrays import Array
from convexrel._uncertainty.marginal import LAST_QUANTILE, from_tails, log_normal_density

Function = Callable[[Array], Array]

_FARTHEST = 1e100  # small enough that a distribution can square it without overflow
_STEP = 1e-3  # the step in z of the secant across a gap in the distribution


class QuantileBisection:
    """The map between z and x, as in `QuantileTable`. It is slower, and needs no smoothness."""

    def __init__(
        self, cdf: Function, sf: Function, log_pdf: Function, support: tuple[float, float]
    ) -> None:
        self._cdf, self._sf, self._log_pdf = cdf, sf, log_pdf
        self._ends = np.clip(np.array(support, dtype=float), -_FARTHEST, _FARTHEST)

    def physical(self, z: Array) -> Array:
        """The least x that reaches z, by 64 bisections of the ordered doubles."""
        z = z.clip(-LAST_QUANTILE, LAST_QUANTILE)
        low, high = (np.full(z.shape, end) for end in _ordered(self._ends.view(np.int64)))
        for _ in range(64):
            middle = (low >> 1) + (high >> 1) + (low & high & 1)  # their sum might overflow
            reached = self.standard(_ordered(middle).view(float)) >= z
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return _ordered(high).view(float)

    def slope(self, z: Array) -> Array:
        """dx/dz. Where x jumps over a gap, it is that of a short secant."""
        slope = np.exp(log_normal_density(z) - self._log_pdf(self.physical(z)))
        if (jumps := ~np.isfinite(slope)).any():
            before, after = self.physical(z[jumps] + np.array([[-_STEP], [_STEP]]))
            slope[jumps] = (after - before) / (2 * _STEP)
        return np.asarray(slope)

    def standard(self, x: Array) -> Array:
        """z at x."""
        return from_tails(self._cdf(x), self._sf(x))


def _ordered(bits: np.ndarray) -> np.ndarray:
    """The bits of doubles as integers in the doubles' order, or the reverse."""
    return np.where(bits < 0, np.iinfo(np.int64).min - bits, bits)
