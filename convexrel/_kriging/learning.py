"""Where to call the model next."""

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._kriging.population import Population
from convexrel._kriging.process import Process

_CANDIDATES = 300
_DIRECTIONS = 400


def informative(
    population: Population, processes: dict[int, Process], count: int, rng: np.random.Generator
) -> Array:
    """The samples whose calls would settle the most probability of a wrong sign.

    Candidates are drawn by that probability. Each pick is the one that removes most of their
    variance, given the picks before it, which keeps the points of a batch apart.
    """
    log_weights = np.log(population.masses + 1e-300)
    log_weights += scipy.special.log_ndtr(-np.abs(population.scores))
    rows = np.argsort(-log_weights - rng.gumbel(size=len(log_weights)))[:_CANDIDATES]
    points, columns = population.points[rows], population.columns[rows]
    weights = np.exp(log_weights[rows] - log_weights[rows].max(initial=-np.inf))
    weights = np.minimum(weights / (weights.mean() if len(rows) else 1), 1)
    covariance = np.eye(len(rows))
    for column, process in processes.items():
        if (own := columns == column).any():
            covariance[np.ix_(own, own)] = process.covariance(points[own])
    deviations = np.sqrt(covariance.diagonal().clip(min=1e-14))
    correlation = (covariance / np.outer(deviations, deviations)).clip(-1, 1)
    picks: list[int] = []
    for _ in range(min(count, len(rows))):
        variances = correlation.diagonal().clip(min=0) + 1e-3
        gains = weights @ correlation**2 / variances
        gains[picks] = -1
        picks.append(best := int(gains.argmax()))
        correlation = correlation - np.outer(correlation[best], correlation[best]) / variances[best]
    return points[picks]


def remote(known: Array, radius: float, count: int, rng: np.random.Generator) -> Array:
    """Points of a sphere, each as far as can be from the known ones and from those before it."""
    directions = rng.standard_normal((_DIRECTIONS, known.shape[1]))
    candidates = radius * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    distances = scipy.spatial.distance.cdist(candidates, known).min(axis=1)
    picks = []
    for _ in range(count):
        picks.append(best := candidates[distances.argmax()])
        distances = np.minimum(distances, np.linalg.norm(candidates - best, axis=1))
    return np.reshape(picks, (-1, known.shape[1]))
