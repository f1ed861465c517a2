"""Maps of standard normal points onto uniform points of a shape.

They are continuous and one to one, so that a rare failure region stays in one piece, and every
sampler can work on it as on any other random variables.
"""

from abc import ABC, abstractmethod

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._uncertainty.geometry.constraints import p_norms

_LEAST_POWER = 1e-30  # below it, the gamma distribution's first term is exact, and cannot underflow


class Transport(ABC):
    """A map from z to u, and back, at one point (d,) or many (..., d)."""

    @abstractmethod
    def forward(self, z: Array) -> Array:
        """The uniform points."""

    @abstractmethod
    def back(self, u: Array) -> Array:
        """The normal points; not finite outside the shape."""


class GammaTransport(Transport):
    """The exact map of a p-ball (Barthe, Guédon, Mendelson & Naor, 2005).

    A point t with the density exp(−Σ |t|^p) has the direction of a uniform point, and Σ |t|^p has
    a gamma distribution, whose quantile gives the size.
    """

    def __init__(self, radii: Array, exponent: float) -> None:
        self._radii, self._exponent = radii, exponent

    def forward(self, z: Array) -> Array:
        dimension, t = z.shape[-1], z / np.sqrt(2)
        if self._exponent != 2:
            inner, tail = scipy.special.erf(np.abs(t)), scipy.special.erfc(np.abs(t))
            t = np.sign(z) * self._quantile(1, inner, tail.clip(min=1e-300))
        lengths = p_norms(t, self._exponent)[..., None]
        sizes = self._shares(dimension, lengths)[0] ** (1 / dimension)
        return np.asarray(self._radii * t * sizes / np.where(lengths > 0, lengths, 1.0))

    def back(self, u: Array) -> Array:
        dimension, t = u.shape[-1], u / self._radii
        sizes = p_norms(t, self._exponent)[..., None]
        lengths = self._quantile(dimension, sizes**dimension, 1 - sizes**dimension)
        tails = self._shares(1, np.abs(t) * lengths / np.where(sizes > 0, sizes, 1.0))[1]
        return np.asarray(np.sign(u) * np.sqrt(2) * scipy.special.erfcinv(tails))

    def _shares(self, dimension: int, lengths: Array) -> tuple[Array, Array]:
        """The probability that the p-norm of t is below a length, and above it."""
        shape = dimension / self._exponent
        with np.errstate(over="ignore", divide="ignore"):
            powers = lengths**self._exponent
            first = np.exp(dimension * np.log(lengths) - scipy.special.gammaln(1 + shape))
        is_small = powers < _LEAST_POWER
        below = np.where(is_small, first, scipy.special.gammainc(shape, powers))
        return below, np.where(is_small, 1 - first, scipy.special.gammaincc(shape, powers))

    def _quantile(self, dimension: int, below: Array, above: Array) -> Array:
        """The inverse of `_shares`."""
        shape = dimension / self._exponent
        powers = scipy.special.gammainccinv(shape, above)
        is_low = below < 0.5
        powers[is_low] = scipy.special.gammaincinv(shape, below[is_low])
        first = below ** (1 / dimension) * np.exp(scipy.special.gammaln(1 + shape) / dimension)
        return np.asarray(np.where(powers < _LEAST_POWER, first, powers ** (1 / self._exponent)))
