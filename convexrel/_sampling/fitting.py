"""A normal density fitted to weighted points, with only its statistically significant features.

In many dimensions a plain fit is mostly sampling noise, and gives worse weights than no fit does.
"""

import math

import numpy as np

from convexrel._arrays import Array
from convexrel._sampling.densities import Gaussian

_FEWEST = 12  # no density is fitted to fewer points
# The largest weights are capped until the effective sample size is large enough. More variables
# need a larger one.
_ENOUGH, _ENOUGH_EACH, _MOST_OF_THE_POINTS = 35, 1.5, 0.6
_SIGNIFICANT = 3.0  # a mean is significant beyond this many standard errors
# The deviations of two variables are pooled if they are within about this many standard errors.
_ALIKE = 1.5
_BEYOND_SCATTER = 1.2  # a principal axis is kept if it stands out by this multiple of the noise
# A density that is too narrow costs far more than one that is too wide.
_WIDER_IN_ALL, _WIDER_OUTWARD = 0.2, 1.3
_NARROWEST = 1e-3


def fit(points: Array, log_masses: Array, start: Array) -> Gaussian | None:
    """The density of these points, whose mean is ``start`` unless they show otherwise."""
    if len(points) < _FEWEST:
        return None
    enough = min(_ENOUGH + _ENOUGH_EACH * len(start), _MOST_OF_THE_POINTS * len(points))
    weights = _capped(log_masses, enough)
    effective = 1 / float(weights @ weights)
    average = weights @ points
    spread = (points - average) * np.sqrt(weights / (1 - 1 / effective))[:, None]
    deviations = np.maximum(np.linalg.norm(spread, axis=0), _NARROWEST)
    mean = start + _shrunk(average - start, _unit(start), deviations / math.sqrt(effective))
    scales = np.ones(len(start)) if start.any() else _scales(deviations, effective)
    # A mean within one standard deviation of the origin does not show the direction of failure.
    axis = _unit(mean * scales) * (np.linalg.norm(mean) > 1 or start.any())
    typical, axes, stds = _principal(spread / scales, axis, effective)
    widened = 1 + _WIDER_IN_ALL / len(start)
    return Gaussian(mean, scales * typical * widened, axes, stds / typical)


def shares_of(logs: Array) -> Array:
    """Numbers that add up to 1, from their logarithms."""
    return np.asarray(np.exp(logs - np.logaddexp.reduce(logs)))


def effective_count(logs: Array) -> float:
    """Kish's effective sample size: the number of equal weights that carry as much information."""
    weights = shares_of(logs)
    return 1 / float(weights @ weights) if len(logs) else 0.0


def _capped(log_masses: Array, wanted: float) -> Array:
    """The weights, with the largest cut down until enough of the points count."""
    for cap in np.sort(log_masses)[::-1]:
        if effective_count(np.minimum(log_masses, cap)) >= wanted:
            break
    return shares_of(np.minimum(log_masses, cap))


def _shrunk(shift: Array, axis: Array, errors: Array) -> Array:
    """The shift of the mean, with less noise.

    It is kept along the axis and in each variable where it is significant. The rest is shrunk by
    the James-Stein estimator.
    """
    across = shift - shift @ axis * axis
    rest = np.where(np.abs(across) > _SIGNIFICANT * errors, 0, across)
    noise = errors[rest != 0] @ errors[rest != 0]
    return np.asarray(shift - rest * min(noise / (rest @ rest or 1), 1))


def _scales(deviations: Array, effective: float) -> Array:
    """Each variable's deviation, drawn towards the mean of those that resemble it."""
    logs, error = np.log(deviations), math.sqrt(0.5 / effective)
    smoothed = logs
    for _ in range(3):
        likeness = np.exp(-(((smoothed[:, None] - logs) / (_ALIKE * error)) ** 2) / 2)
        smoothed = likeness @ logs / likeness.sum(axis=1)
    return np.asarray(np.exp(smoothed))


def _principal(spread: Array, axis: Array, effective: float) -> tuple[float, Array, Array]:
    """The typical deviation, and the principal axes that differ from it, with their deviations."""
    _, stds, axes = np.linalg.svd(spread - np.outer(spread @ axis, axis), full_matrices=False)
    free = len(axis) - int(axis.any())
    typical = math.sqrt(stds @ stds / free) if free else 1.0
    # Marchenko and Pastur's law gives the scatter that noise alone would produce.
    scatter = _BEYOND_SCATTER * math.sqrt(free / effective)
    distinct = (np.abs(stds - typical) > scatter * typical) & (np.arange(len(stds)) < free)
    if rest := free - int(distinct.sum()):
        typical = math.sqrt(stds[~distinct] @ stds[~distinct] / rest)
    axes, stds = axes[distinct], stds[distinct]
    if axis.any():  # the tail beyond the limit state is exponential, so a normal must be wider
        outward = _WIDER_OUTWARD * np.linalg.norm(spread @ axis)
        axes, stds = np.vstack([axes, axis]), np.append(stds, outward)
    return max(typical, _NARROWEST), axes, np.maximum(stds, _NARROWEST)


def _unit(vector: Array) -> Array:
    return np.asarray(vector / (np.linalg.norm(vector) or 1))
