"""A tight parallelepiped x = center + scales · (R u), |uᵢ| <= 1, around points."""

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._slsqp import slsqp

_MAX_ROUNDS = 40


def tight_parallelepiped(points: Array) -> tuple[Array, Array, Array]:
    """The centre, radii and correlation R. The points must be of about unit spread.

    The edges follow the points' correlation, unless the plain box is the smaller.
    """
    sheared = _edge_correlation(np.atleast_2d(np.corrcoef(points.T)))
    center, scales = _least_scales(points, np.linalg.inv(sheared).astype(float))
    low, high = points.min(axis=0), points.max(axis=0)
    if np.log(scales).sum() + np.linalg.slogdet(sheared)[1] < np.log((high - low) / 2).sum():
        return center, scales * np.abs(sheared).sum(axis=1), sheared
    return (low + high) / 2, (high - low) / 2, np.eye(len(low))


def _edge_correlation(observed: Array) -> Array:
    """The R for which points spread evenly over the set have the observed correlation.

    Their covariance is R² up to the scale of each variable, so R is the square root of the
    observed matrix under the scaling that leaves ones on the root's diagonal.
    """
    scaling = np.ones(len(observed))
    for _ in range(500):
        values, vectors = np.linalg.eigh(observed * np.outer(scaling, scaling))
        root = (vectors * np.sqrt(np.abs(values))) @ vectors.T
        diagonal = np.diag(root)
        if np.abs(diagonal - 1).max() < 1e-12:
            break
        scaling = scaling / diagonal
    return np.asarray(root / np.sqrt(np.outer(diagonal, diagonal)))


def _least_scales(points: Array, inverse: Array) -> tuple[Array, Array]:
    """The centre and scales of least volume, for the given inverse of R.

    With w = 1 / scales, u = R⁻¹ (w · x) − b is linear in (w, b), and the volume is least where
    Σ log w is greatest. This convex problem takes in the outermost points round by round.
    """
    dimension = points.shape[1]
    identity = np.eye(dimension)
    start = 1 / np.abs(points @ inverse.T).max()
    unknowns = np.concatenate([np.full(dimension, start), np.zeros(dimension)])
    faces = np.empty((0, 2 * dimension))
    for _ in range(_MAX_ROUNDS):
        u = (points * unknowns[:dimension]) @ inverse.T - unknowns[dimension:]
        if len(faces) and np.abs(u).max() < 1 + 1e-9:
            break
        for sign in (1, -1):
            outermost = points[(sign * u).argmax(axis=0)]
            faces = np.vstack([faces, sign * np.hstack([inverse * outermost, -identity])])
        faces = np.unique(faces, axis=0)
        unknowns = _greatest_product(faces, unknowns / np.abs(u).max(), start)
    scales = 1 / unknowns[:dimension]
    u = (points / scales) @ inverse.T
    low, high = u.min(axis=0), u.max(axis=0)
    return scales * np.linalg.solve(inverse, (low + high) / 2), scales * (high - low).max() / 2


def _greatest_product(faces: Array, guess: Array, typical: float) -> Array:
    """The (w, b) with the greatest Σ log w subject to faces @ (w, b) <= 1."""
    dimension = len(guess) // 2
    unit = np.repeat([typical, 1.0], dimension)
    solution = slsqp(
        lambda z: -np.log(z[:dimension]).sum(),
        guess / unit,
        jac=lambda z: np.concatenate([-1 / z[:dimension], np.zeros(dimension)]),
        bounds=[(1e-3, 1e3)] * dimension + [(None, None)] * dimension,
        constraints=scipy.optimize.LinearConstraint(faces * unit, ub=1),
        options={"ftol": 1e-13, "maxiter": 200},
    )
    return np.asarray(solution.x * unit)
