"""Where to call the model next."""

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._kriging.population import Doubtful

_DIRECTIONS = 400
# Added to each variance, so that a point next to one already picked does not seem informative.
_LEAST_VARIANCE = 1e-3


def informative(doubtful: Doubtful, count: int) -> Array:
    """The samples at which a call would most reduce the chance of a wrongly predicted sign.

    Each pick reduces the weighted variance of all the samples most, given the earlier picks. This
    keeps the points of a batch apart.
    """
    points, weights, correlation = doubtful.points, doubtful.weights, doubtful.correlation
    picks: list[int] = []
    for _ in range(min(count, len(points))):
        variances = correlation.diagonal().clip(min=0) + _LEAST_VARIANCE
        gains = weights @ correlation**2 / variances
        gains[picks] = -1
        picks.append(best := int(gains.argmax()))
        correlation = correlation - np.outer(correlation[best], correlation[best]) / variances[best]
    return points[picks]


def remote(known: Array, radius: float, count: int, rng: np.random.Generator) -> Array:
    """Points within a radius, each as far as possible from the known points and the earlier picks.

    The radius grows beyond three variables, because a random direction then has only a small
    component towards any one failure mode.
    """
    directions = rng.standard_normal((_DIRECTIONS, known.shape[1]))
    radii = (
        radius * max(np.sqrt(known.shape[1] / 3), 1) * rng.uniform(0, 2, _DIRECTIONS).clip(max=1)
    )
    candidates = directions * (radii / np.linalg.norm(directions, axis=1))[:, None]
    distances = scipy.spatial.distance.cdist(candidates, known).min(axis=1)
    picks = []
    for _ in range(count):
        picks.append(best := candidates[distances.argmax()])
        distances = np.minimum(distances, np.linalg.norm(candidates - best, axis=1))
    return np.reshape(picks, (-1, known.shape[1]))
