"""The standard normal probability of a union of polyhedra, accurate however small it is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from convexrel._arrays import Array

_LOG2_POINTS = 12


@dataclass(frozen=True, eq=False)
class Polyhedron:
    """The points u with normals @ u >= distances, where each row of normals has length 1."""

    normals: Array
    distances: Array


def log_shares(polyhedra: Sequence[Polyhedron]) -> Array:
    """The logarithm of each one's probability, with every overlap divided equally.

    They add up to the probability of the union.
    """
    if len(polyhedra) == 1 and len(polyhedra[0].distances) == 1:
        return np.asarray(scipy.special.log_ndtr(-polyhedra[0].distances))
    shares = np.empty(len(polyhedra))
    for number, own in enumerate(polyhedra):
        others = [each for each in polyhedra if each is not own]
        points, log_weights = _fill(own, np.vstack([each.normals for each in polyhedra]))
        overlaps = sum((points @ each.normals.T >= each.distances).all(axis=1) for each in others)
        shares[number] = np.logaddexp.reduce(log_weights - np.log1p(overlaps))
    return np.asarray(shares - np.log(2**_LOG2_POINTS))


def _fill(polyhedron: Polyhedron, all_normals: Array) -> tuple[Array, Array]:
    """Weighted points inside a polyhedron, by Genz's conditioning of one coordinate at a time."""
    order = np.argsort(-polyhedron.distances)
    normals, distances = polyhedron.normals[order], polyhedron.distances[order]
    basis = _orthonormal(np.vstack([normals, all_normals]))
    rows = normals @ basis.T
    # Each plane bounds the last coordinate on which it depends.
    last = len(basis) - 1 - (np.abs(rows[:, ::-1]) > 1e-6).argmax(axis=1)
    levels = scipy.stats.qmc.Sobol(len(basis), seed=0).random_base2(_LOG2_POINTS)
    levels = levels.clip(1e-12, 1 - 1e-12)
    z, log_weights = scipy.special.ndtri(levels), np.zeros(len(levels))
    for column in np.unique(last):
        own, slopes = last == column, rows[last == column, column]
        bounds = (distances[own] - z[:, :column] @ rows[own, :column].T) / slopes
        lower = bounds[:, slopes > 0].max(axis=1, initial=-np.inf)
        upper = bounds[:, slopes < 0].min(axis=1, initial=np.inf)
        z[:, column], log_mass = _between(lower, np.maximum(upper, lower), levels[:, column])
        log_weights += log_mass
    return z @ basis, log_weights


def _between(lower: Array, upper: Array, levels: Array) -> tuple[Array, Array]:
    """Quantiles of the normal distribution cut to an interval, and the log of its probability."""
    side = np.where(lower > -upper, -1.0, 1.0)  # work in the lower tail, which is more accurate
    far, near = (scipy.special.log_ndtr(end) for end in np.sort(side * [lower, upper], axis=0))
    with np.errstate(divide="ignore"):
        log_mass = near + np.log(-np.expm1(far - near))
    return side * scipy.special.ndtri_exp(np.logaddexp(far, log_mass + np.log(levels))), log_mass


def _orthonormal(vectors: Array) -> Array:
    """The Gram-Schmidt basis of the rows, in their order. Dependent rows are skipped."""
    basis = np.empty((0, vectors.shape[1]))
    for vector in vectors:
        rest = vector - basis @ vector @ basis
        if (length := np.linalg.norm(rest)) > 1e-5:
            rest = rest / length
            basis = np.vstack([basis, rest - basis @ rest @ basis])
    return basis
