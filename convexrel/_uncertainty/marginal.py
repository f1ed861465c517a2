"""What a distribution is to the library: a map from a standard normal z to its variable x."""

import math
from abc import ABC, abstractmethod

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._uncertainty.normals import fill_normal

LAST_QUANTILE = 37.0  # a little farther, the normal tail underflows
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


class Marginal(ABC):
    """A continuous distribution. Its maps take arrays, and lose no digits in either tail."""

    _mean: float
    _std: float

    @property
    def mean(self) -> float:
        """The mean."""
        return self._mean

    @property
    def std(self) -> float:
        """The standard deviation."""
        return self._std

    @property
    def _is_constant(self) -> bool:
        """Whether the variable is a constant. The maps of a constant are never used."""
        return self._std == 0

    @abstractmethod
    def _physical(self, z: Array) -> Array:
        """The x with the same cumulative probability as z."""

    @abstractmethod
    def _standard(self, x: Array) -> Array:
        """The z with the same cumulative probability as x; infinite outside the support."""

    @abstractmethod
    def _slope(self, z: Array) -> Array:
        """dx/dz."""

    def _draw(self, out: Array, rng: np.random.Generator) -> None:
        """Fill an array with independent values, which some can do faster than by way of z."""
        out[:] = self._physical(fill_normal(out, rng))


def log_normal_density(z: Array) -> Array:
    """The logarithm of the standard normal density."""
    return -z * z / 2 - _LOG_ROOT_TWO_PI


def from_tails(below: Array, above: Array) -> Array:
    """The z with these probabilities below and above it, from the one that has more digits."""
    return np.asarray(
        np.where(below < above, scipy.special.ndtri(below), -scipy.special.ndtri(above))
    )
