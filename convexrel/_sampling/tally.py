"""Running sums of samples, with their 95% intervals."""

import math

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._sampling.estimate import Estimate

_TAIL = 0.025
_MOST_DOMINANCE = 0.1  # the greatest Σw⁴ / (Σw²)² at which the variance of the weights w is trusted


class Count:
    """The failures among Monte Carlo samples. A failed call counts as a failure and as unknown."""

    def __init__(self) -> None:
        self.samples = self.failures = self.unknown = 0

    def add(self, g: Array) -> None:
        """Count these values of g."""
        self.samples += len(g)
        self.failures += len(g) - int(np.count_nonzero(g > 0))
        self.unknown += int(np.count_nonzero(np.isnan(g)))

    @property
    def cov(self) -> float:
        """The estimate's coefficient of variation, which is not 0 even if every sample failed."""
        if not self.failures:
            return math.inf
        return math.sqrt(max(self.samples - self.failures, 1) / self.samples / self.failures)

    def estimate(self) -> Estimate:
        """The share that failed, with Clopper and Pearson's interval."""
        n, most, least = self.samples, self.failures, self.failures - self.unknown
        lower = scipy.special.betaincinv(least, n - least + 1, _TAIL) if least else 0
        upper = scipy.special.betaincinv(most + 1, n - most, 1 - _TAIL) if most < n else 1
        return Estimate(
            method="mc",
            log_pf=math.log(most / n) if most else (-math.inf if n else math.nan),
            cov=self.cov,
            interval=(float(lower), float(upper)),
            samples=n,
            unknown_share=self.unknown / max(most, 1),
        )


class Tally:
    """The mean of independent weights, of which a safe sample's is 0.

    The sums are kept in units of the largest weight, so that no probability is too small.
    """

    def __init__(self) -> None:
        self.samples = 0
        self._log_unit = -math.inf
        self._powers = np.array([1, 2, 4, 1, 2])
        self._sums = np.zeros(5)  # Σw, Σw² and Σw⁴; then Σw and Σw² without the failed calls

    def add(self, samples: int, log_weights: Array, known_shares: Array) -> None:
        """Add so many samples.

        `log_weights` are those of the failing ones. `known_shares` is the part of each weight that
        is not due to a failed call.
        """
        self.samples += samples
        if not len(log_weights):
            return
        log_unit = max(self._log_unit, float(log_weights.max()))
        self._sums *= math.exp(self._log_unit - log_unit) ** self._powers
        self._log_unit = log_unit
        weights = np.exp(log_weights - log_unit)
        terms = np.column_stack([weights] * 3 + [weights * known_shares] * 2)
        self._sums += (terms**self._powers).sum(axis=0)

    @property
    def log_pf(self) -> float:
        """The logarithm of the mean."""
        total = self._sums[0]
        return min(self._log_unit + math.log(total / self.samples), 0.0) if total else -math.inf

    @property
    def cov(self) -> float:
        """The mean's coefficient of variation."""
        total, squares = self._sums[:2]
        return float(math.sqrt(self._variance(total, squares)) / total) if total else math.inf

    @property
    def steady(self) -> bool:
        """Whether the variance rests on many samples, so that `cov` can be believed."""
        return bool(0 < self._sums[2] <= _MOST_DOMINANCE * self._sums[1] ** 2)

    def estimate(self, method: str) -> Estimate:
        """The mean, with a gamma interval whose upper end allows for one more largest weight."""
        total, squares, _, known, known_squares = self._sums.tolist()
        if not total:
            return Estimate(method=method, log_pf=-math.inf, cov=math.inf, interval=(0.0, 1.0))
        lower = _gamma_quantile(known, self._variance(known, known_squares), _TAIL)
        upper = _gamma_quantile(total + 1, self._variance(total, squares) + 1, 1 - _TAIL)
        unit = math.exp(self._log_unit) / self.samples
        return Estimate(
            method=method,
            log_pf=self.log_pf,
            cov=self.cov,
            interval=(min(lower * unit, math.exp(self.log_pf)), min(upper * unit, 1.0)),
            samples=self.samples,
            unknown_share=max(1 - known / total, 0.0),
        )

    def _variance(self, total: float, squares: float) -> float:
        # A floor, since a sample of equal weights does not prove that the variance is 0.
        return max(squares - total**2 / self.samples, squares / self.samples)


def _gamma_quantile(mean: float, variance: float, probability: float) -> float:
    if not variance:
        return 0.0
    return float(scipy.special.gammaincinv(mean**2 / variance, probability)) * variance / mean
