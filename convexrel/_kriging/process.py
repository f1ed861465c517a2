"""The Gaussian process of one check."""

import itertools
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from convexrel._arrays import Array

# The forms among which the likelihood chooses: Matérn's ν, and the value beyond which the check
# is compressed, in units of its typical size. Kinks need the first; powers need the second.
_FORMS = tuple(itertools.product((1.5, 2.5, math.inf), (math.inf, 1.0)))
_JITTER = 1e-12
_REGROWTH = 1.25  # the form is chosen anew when the points have grown by this factor
_MOST_TUNED = 160  # points on which the likelihood is maximised, at a cubic cost
_LIKELIHOOD_CALLS = 30
_LARGEST_EXPONENT = 200


@dataclass(frozen=True, eq=False)
class Warp:
    """A map of the values that keeps their sign, and compresses those far beyond the knee."""

    knee: float
    unit: float

    def forward(self, values: Array) -> Array:
        """The numbers that the process models."""
        return (values if math.isinf(self.knee) else np.arcsinh(values / self.knee)) / self.unit

    def back(self, warped: Array) -> Array:
        """The values of the check."""
        if math.isinf(self.knee):
            return warped * self.unit
        return self.knee * np.sinh((warped * self.unit).clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT))

    def slope(self, values: Array) -> Array:
        """The derivative of `forward`."""
        steepness = np.ones(len(values)) if math.isinf(self.knee) else np.hypot(values, self.knee)
        return np.asarray(1 / (steepness * self.unit))


@dataclass(frozen=True, eq=False)
class Process:
    """A linear trend, a Matérn term with a length for each variable, and a nugget.

    Attributes:
        regressor: scikit-learn's, fitted to the warped values.
        noise: The absolute error of a value.
        tuned_at: The number of points when its form and its lengths were chosen.
    """

    regressor: Any
    warp: Warp
    noise: float
    tuned_at: int

    @classmethod
    def fit(cls, points: Array, values: Array, noise: float, last: "Process | None") -> "Process":
        """The process through these values, whose absolute error is `noise`."""
        if last and len(points) < _REGROWTH * last.tuned_at:
            kernel, warp, tuned_at = last.regressor.kernel_, last.warp, last.tuned_at
        else:
            (kernel, warp), tuned_at = _likeliest(points, values, noise), len(points)
        return cls(_regressor(kernel, points, values, noise, warp), warp, noise, tuned_at)

    def mean(self, points: Array) -> Array:
        """The warped prediction at each row."""
        return np.asarray(self._prior(points) @ self.regressor.alpha_)

    def predict(self, points: Array) -> tuple[Array, Array]:
        """The warped prediction, and its standard deviation."""
        prior = self._prior(points)
        variance = self.regressor.kernel_.diag(points) - (self._explained(prior) ** 2).sum(axis=0)
        return prior @ self.regressor.alpha_, np.sqrt(variance.clip(min=_JITTER))

    def errors(self, points: Array, values: Array) -> Array:
        """How far fresh values are from the prediction, in standard deviations."""
        mean, deviation = self.predict(points)
        scatter = np.hypot(deviation, self.noise * self.warp.slope(values))
        return np.asarray((self.warp.forward(values) - mean) / scatter)

    def covariance(self, points: Array) -> Array:
        """That of the warped prediction between the rows."""
        explained = self._explained(self._prior(points))
        return np.asarray(self.regressor.kernel_(points) - explained.T @ explained)

    # The regressor's own `predict` checks its input, which costs more than a small batch does.
    def _prior(self, points: Array) -> Array:
        return np.asarray(self.regressor.kernel_(points, self.regressor.X_train_))

    def _explained(self, prior: Array) -> Array:
        factor = self.regressor.L_
        solved = scipy.linalg.solve_triangular(factor, prior.T, lower=True, check_finite=False)
        return np.asarray(solved)


def _likeliest(points: Array, values: Array, noise: float) -> tuple[Any, Warp]:
    """The kernel and the warp under which these values are likeliest."""
    from sklearn.gaussian_process.kernels import ConstantKernel, DotProduct, Matern, WhiteKernel

    rows = np.linspace(0, len(points) - 1, min(len(points), _MOST_TUNED)).astype(int)
    points, values = points[rows], values[rows]
    reach = float(np.linalg.norm(points, axis=1).max()) or 1.0
    typical = abs(values[0]) or np.abs(values).max() or 1.0
    fits = []
    for smoothness, knee in _FORMS:
        unscaled = Warp(knee * typical, 1.0)
        warp = Warp(unscaled.knee, float(np.abs(unscaled.forward(values)).max()) or 1.0)
        lengths = np.full(points.shape[1], reach), (reach / 50, reach * 30)
        kernel = (
            ConstantKernel(reach**-2, "fixed") * DotProduct(reach, "fixed")
            + ConstantKernel(0.1, (1e-8, 1e2)) * Matern(*lengths, nu=smoothness)
            + WhiteKernel(1e-6, (1e-11, 1e-1))
        )
        fitted = _regressor(kernel, points, values, noise, warp, _maximised)
        likelihood = fitted.log_marginal_likelihood_value_ + np.log(warp.slope(values)).sum()
        fits.append((likelihood, fitted.kernel_, warp))
    return max(fits, key=lambda fit: fit[0])[1:]


def _regressor(
    kernel: Any, points: Array, values: Array, noise: float, warp: Warp, optimizer: Any = None
) -> Any:
    from sklearn.gaussian_process import GaussianProcessRegressor

    variances = (noise * warp.slope(values)) ** 2 + _JITTER
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a length at its bound is an answer, and no fault
        while True:
            regressor = GaussianProcessRegressor(kernel, alpha=variances, optimizer=optimizer)
            try:
                return regressor.fit(points, warp.forward(values))
            except np.linalg.LinAlgError:  # points too near for the arithmetic to tell apart
                variances = variances * 100


def _maximised(objective: Callable[..., Any], start: Array, bounds: Array) -> tuple[Array, float]:
    options = {"maxfun": _LIKELIHOOD_CALLS, "ftol": 1e-4}
    found = scipy.optimize.minimize(
        objective, start, method="L-BFGS-B", jac=True, bounds=bounds, options=options
    )
    return found.x, found.fun
