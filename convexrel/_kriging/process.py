"""The Gaussian process of one check."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._kriging.warp import Physical, Warp
from optimizers._stdlib import silenced

_JITTER = 1e-12
# The maps, the smoothness and the lengths are chosen again when the number of points has grown by
# this factor.
_REGROWTH = 1.25
# The likelihood is maximised on at most this many points, since its cost is cubic.
_MOST_TUNED = 160
_LIKELIHOOD_CALLS = 30
# Physical coordinates are not tried if they move the farthest point out by more than this factor.
# The likely points would then lie too close together in comparison.
_MOST_STRETCH = 10


@dataclass(frozen=True, eq=False)
class Process:
    """A linear trend, a Matérn term with a length for each variable, and a nugget.

    Attributes:
        noise: The absolute error of a value.
        warp: The map of the values.
        physical: The map of the points; None keeps the standard coordinates.
        smoothness: Matérn's ν.
        tuned_at: The number of points when the maps, the smoothness and the lengths were chosen.
        regressor: The regressor of scikit-learn, fitted to the mapped points and values.
    """

    noise: float
    warp: Warp
    physical: Physical | None = None
    smoothness: float = 2.5
    tuned_at: int = 0
    regressor: Any = None

    @classmethod
    def fit(
        cls, points: Array, values: Array, noise: float, physical: Physical, last: "Process | None"
    ) -> "Process":
        """Fit a process to these values. It reuses the settings of `last` if those are recent."""
        if last is None or len(points) >= _REGROWTH * last.tuned_at:
            rows = np.linspace(0, len(points) - 1, min(len(points), _MOST_TUNED)).astype(int)
            last = cls._likeliest(points[rows], values[rows], noise, physical)
            last = replace(last, tuned_at=len(points))
        return replace(last, noise=noise)._through(points, values, last.regressor.kernel_)

    def mean(self, points: Array) -> Array:
        """The warped prediction at each row."""
        return np.asarray(self._prior(self._mapped(points)) @ self.regressor.alpha_)

    def predict(self, points: Array) -> tuple[Array, Array]:
        """The warped prediction, and its standard deviation."""
        prior = self._prior(mapped := self._mapped(points))
        variance = self.regressor.kernel_.diag(mapped) - (self._explained(prior) ** 2).sum(axis=0)
        return prior @ self.regressor.alpha_, np.sqrt(variance.clip(min=_JITTER))

    def errors(self, points: Array, values: Array) -> Array:
        """How far fresh values are from the prediction, in standard deviations."""
        mean, deviation = self.predict(points)
        scatter = np.hypot(deviation, self.noise * self.warp.slope(values))
        return np.asarray((self.warp.forward(values) - mean) / scatter)

    def correlation(self, points: Array) -> Array:
        """The correlation of the prediction's errors between the rows."""
        explained = self._explained(self._prior(mapped := self._mapped(points)))
        covariance = self.regressor.kernel_(mapped) - explained.T @ explained
        deviations = np.sqrt(covariance.diagonal().clip(min=_JITTER))
        return np.asarray((covariance / np.outer(deviations, deviations)).clip(-1, 1))

    @classmethod
    def _likeliest(
        cls, points: Array, values: Array, noise: float, physical: Physical
    ) -> "Process":
        """Try each other map and smoothness in turn, and keep those that raise the likelihood."""
        changes: list[dict[str, Any]] = [
            {"warp": Warp.of(values, compress=True)},  # for high powers
            {"smoothness": 1.5},  # for kinks
            {"smoothness": math.inf},
        ]
        mapped = physical(points)
        is_heavy_tailed = np.abs(mapped).max() > _MOST_STRETCH * np.abs(points).max()
        if not (is_heavy_tailed or np.array_equal(mapped.round(6), points.round(6))):
            changes.insert(0, {"physical": physical})
        best = cls(noise, Warp.of(values, compress=False))._tuned(points, values)
        for change in changes:
            tried = replace(best[1], **change)._tuned(points, values)
            best = max(best, tried, key=lambda each: each[0])
        return best[1]

    def _tuned(self, points: Array, values: Array) -> tuple[float, "Process"]:
        """Tune the kernel. Return the greatest log-likelihood, and the process that has it."""
        from sklearn.gaussian_process.kernels import ConstantKernel, DotProduct, Matern, WhiteKernel

        mapped = self._mapped(points)
        reach = float(np.linalg.norm(mapped, axis=1).max()) or 1.0
        lengths = np.full(mapped.shape[1], reach), (reach / 100, reach * 30)
        kernel = (
            ConstantKernel(reach**-2, "fixed") * DotProduct(reach, "fixed")
            + ConstantKernel(0.1, (1e-8, 1e2)) * Matern(*lengths, nu=self.smoothness)
            + WhiteKernel(1e-6, (1e-11, 1e-1))
        )
        process = self._through(points, values, kernel, _maximised)
        likelihood = process.regressor.log_marginal_likelihood_value_
        return likelihood + np.log(self.warp.slope(values)).sum(), process

    def _through(
        self, points: Array, values: Array, kernel: Any, optimizer: Any = None
    ) -> "Process":
        from sklearn.gaussian_process import GaussianProcessRegressor

        variances = (self.noise * self.warp.slope(values)) ** 2 + _JITTER
        with silenced():  # scikit-learn warns of a length at its bound, which is harmless here
            while True:
                regressor = GaussianProcessRegressor(kernel, alpha=variances, optimizer=optimizer)
                try:
                    regressor.fit(self._mapped(points), self.warp.forward(values))
                    return replace(self, regressor=regressor)
                except np.linalg.LinAlgError:  # some points almost coincide, so add more noise
                    variances = variances * 100

    def _mapped(self, points: Array) -> Array:
        return self.physical(points) if self.physical else points

    def _prior(self, mapped: Array) -> Array:
        """The kernel between these points and the known ones.

        The regressor's `predict` and the composed kernel check their input, which costs more than
        a small batch does.
        """
        known, terms = self.regressor.X_train_, self.regressor.kernel_.k1
        trend, matern = terms.k1, terms.k2
        linear = trend.k1.constant_value * (mapped @ known.T + trend.k2.sigma_0**2)
        return np.asarray(linear + matern.k1.constant_value * matern.k2(mapped, known))

    def _explained(self, prior: Array) -> Array:
        factor = self.regressor.L_
        solved = scipy.linalg.solve_triangular(factor, prior.T, lower=True, check_finite=False)
        return np.asarray(solved)


def _maximised(objective: Callable[..., Any], start: Array, bounds: Array) -> tuple[Array, float]:
    options = {"maxfun": _LIKELIHOOD_CALLS, "ftol": 1e-4}
    found = scipy.optimize.minimize(
        objective, start, method="L-BFGS-B", jac=True, bounds=bounds, options=options
    )
    return found.x, found.fun
