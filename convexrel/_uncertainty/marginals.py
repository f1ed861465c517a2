"""The built-in distributions."""

import math

import numpy as np
import scipy

from convexrel._arrays import Array, real_array
from convexrel._errors import InputError, positive_number
from convexrel._uncertainty.marginal import LAST_QUANTILE, Marginal, from_tails, log_normal_density
from convexrel._uncertainty.normals import fill_normal


class _ByMoments(Marginal):
    _positive = False
    _most_cov = 1e100  # of a positive variable; its inverse is the least

    def __init__(self, mean: float, std: float | None = None, *, cov: float | None = None) -> None:
        kind = type(self).__name__
        read = positive_number if self._positive else finite_number
        self._mean = read(f"The mean of a {kind}", mean)
        if (std is None) == (cov is None):
            raise InputError(f"A {kind} takes its mean with either std or cov.")
        if cov is not None:
            if not self._mean:
                raise InputError(f"A {kind} whose mean is 0 has no cov. Give std instead.")
            std = abs(self._mean) * positive_number(f"The cov of a {kind}", cov, allow_zero=True)
        self._std = positive_number(f"The std of a {kind}", std, allow_zero=True)
        if self._is_constant:
            return
        if self._positive and not 1 / self._most_cov <= self._std / self._mean <= self._most_cov:
            raise InputError(
                f"The cov of a {kind} must be from {1 / self._most_cov:g} to {self._most_cov:g}, "
                f"not {self._std / self._mean:.3g}."
            )
        self._fit()

    def _fit(self) -> None:
        """Find the distribution's own parameters from the moments."""

    def __repr__(self) -> str:
        return f"{type(self).__name__}(mean={self._mean!r}, std={self._std!r})"


class Normal(_ByMoments):
    """The normal distribution, from `mean` with `std` or `cov` (std over the mean's magnitude)."""

    def _physical(self, z: Array) -> Array:
        return self._mean + self._std * z

    def _standard(self, x: Array) -> Array:
        return (x - self._mean) / self._std

    def _slope(self, z: Array) -> Array:
        return np.full_like(z, self._std)

    def _draw(self, out: Array, rng: np.random.Generator) -> None:
        fill_normal(out, rng)
        out *= self._std
        out += self._mean


class Lognormal(_ByMoments):
    """The lognormal distribution, from the `mean` with `std` or `cov` of the variable itself."""

    _positive = True

    def _fit(self) -> None:
        self._log_std = math.sqrt(math.log1p((self._std / self._mean) ** 2))
        self._median = self._mean * math.exp(-(self._log_std**2) / 2)

    def _physical(self, z: Array) -> Array:
        return self._median * np.exp(self._log_std * z)

    def _standard(self, x: Array) -> Array:
        return np.log(np.maximum(x, 0) / self._median) / self._log_std

    def _slope(self, z: Array) -> Array:
        return self._log_std * self._physical(z)


class Gumbel(_ByMoments):
    """The Gumbel distribution of maxima, from `mean` with `std` or `cov`."""

    def _fit(self) -> None:
        self._scale = self._std * math.sqrt(6) / math.pi
        self._mode = self._mean - np.euler_gamma * self._scale

    def _physical(self, z: Array) -> Array:
        return self._mode - self._scale * _log_exponential(-z)

    def _standard(self, x: Array) -> Array:
        return -_from_log_exponential((self._mode - x) / self._scale)

    def _slope(self, z: Array) -> Array:
        return self._scale * _log_exponential_slope(-z)

    def _draw(self, out: Array, rng: np.random.Generator) -> None:
        out[:] = self._mode - self._scale * np.log(rng.standard_exponential(out=out))


class _PowerOfExponential(Marginal):
    _shape: float
    _scale: float

    def _physical(self, z: Array) -> Array:
        return self._scale * np.exp(_log_exponential(z) / self._shape)

    def _standard(self, x: Array) -> Array:
        return _from_log_exponential(self._shape * np.log(np.maximum(x, 0) / self._scale))

    def _slope(self, z: Array) -> Array:
        return self._physical(z) * _log_exponential_slope(z) / self._shape

    def _draw(self, out: Array, rng: np.random.Generator) -> None:
        out[:] = self._scale * rng.standard_exponential(out=out) ** (1 / self._shape)


class Weibull(_ByMoments, _PowerOfExponential):
    """The Weibull distribution of minima, bounded by 0, from `mean` with `std` or `cov`."""

    _positive, _most_cov = True, 1e5

    def _fit(self) -> None:
        cov = self._std / self._mean

        def excess(t: float) -> float:
            return math.lgamma(1 + 2 * t) - 2 * math.lgamma(1 + t) - math.log1p(cov**2)

        self._shape = 1 / scipy.optimize.brentq(excess, 1e-6, 30, xtol=1e-18)
        self._scale = self._mean / math.gamma(1 + 1 / self._shape)


class Exponential(_PowerOfExponential):
    """The exponential distribution, bounded by 0, from its `mean`."""

    def __init__(self, mean: float) -> None:
        self._mean = self._std = self._scale = positive_number("The mean of an Exponential", mean)
        self._shape = 1.0

    def __repr__(self) -> str:
        return f"Exponential(mean={self._mean!r})"


class Gamma(_ByMoments):
    """The gamma distribution, bounded by 0, from `mean` with `std` or `cov`."""

    _positive = True

    def _fit(self) -> None:
        self._shape = (self._mean / self._std) ** 2
        self._scale = self._mean / self._shape

    def _physical(self, z: Array) -> Array:
        tail, upper = scipy.special.ndtr(-np.minimum(np.abs(z), LAST_QUANTILE)), z > 0
        x = np.empty_like(z)
        x[upper] = scipy.special.gammainccinv(self._shape, tail[upper])
        x[~upper] = scipy.special.gammaincinv(self._shape, tail[~upper])
        # Beyond the last quantile the upper tail is exponential.
        return np.asarray(
            self._scale * (x + (np.maximum(z, LAST_QUANTILE) ** 2 - LAST_QUANTILE**2) / 2)
        )

    def _standard(self, x: Array) -> Array:
        at = self._shape, np.maximum(x, 0) / self._scale
        return from_tails(scipy.special.gammainc(*at), scipy.special.gammaincc(*at))

    def _slope(self, z: Array) -> Array:
        t = np.maximum(self._physical(z) / self._scale, np.finfo(float).tiny)
        log_density = (self._shape - 1) * np.log(t) - t - math.lgamma(self._shape)
        inner = np.exp(np.where(z > LAST_QUANTILE, 0, log_normal_density(z) - log_density))
        return self._scale * np.where(z > LAST_QUANTILE, z, inner)

    def _draw(self, out: Array, rng: np.random.Generator) -> None:
        out[:] = self._scale * rng.standard_gamma(self._shape, out=out)


class Uniform(Marginal):
    """The uniform distribution from `lower` to `upper`."""

    def __init__(self, lower: float, upper: float) -> None:
        self._lower = finite_number("lower of a Uniform", lower)
        self._upper = finite_number("upper of a Uniform", upper)
        if self._lower > self._upper:
            raise InputError(f"A Uniform needs lower below upper, not {lower!r} and {upper!r}.")
        self._width = self._upper - self._lower
        self._mean, self._std = self._lower + self._width / 2, self._width / math.sqrt(12)

    def _physical(self, z: Array) -> Array:
        inset = self._width * scipy.special.ndtr(-np.abs(z))
        return np.asarray(np.where(z > 0, self._upper - inset, self._lower + inset))

    def _standard(self, x: Array) -> Array:
        x = np.clip(x, self._lower, self._upper)
        return from_tails((x - self._lower) / self._width, (self._upper - x) / self._width)

    def _slope(self, z: Array) -> Array:
        return self._width * np.exp(log_normal_density(z))

    def _draw(self, out: Array, rng: np.random.Generator) -> None:
        out[:] = self._lower + self._width * rng.random(out=out)

    def __repr__(self) -> str:
        return f"Uniform(lower={self._lower!r}, upper={self._upper!r})"


def _log_exponential(z: Array) -> Array:
    """The logarithm of the unit exponential variable at z, which is log(-log Φ(-z))."""
    result = np.asarray(np.log(-scipy.special.log_ndtr(-np.maximum(z, -LAST_QUANTILE))))
    if (far := z < -LAST_QUANTILE).any():
        result[far] = scipy.special.log_ndtr(z[far])
    return result


def _from_log_exponential(t: Array) -> Array:
    ndtri_exp = scipy.special.ndtri_exp
    return np.asarray(np.where(t < -40, ndtri_exp(t), -ndtri_exp(-np.exp(t))))


def _log_exponential_slope(z: Array) -> Array:
    log_hazard = log_normal_density(z) - scipy.special.log_ndtr(-z)
    return np.asarray(np.exp(log_hazard - _log_exponential(z)))


def finite_number(name: str, value: object) -> float:
    """``value`` as a float, refused unless it is one finite number."""
    number = real_array(name, value)
    if number.ndim or not np.isfinite(number):
        raise InputError(f"{name} must be one finite number, not {value!r:.200}.")
    return float(number)
