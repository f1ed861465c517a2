"""The superellipsoid of least volume around points, with its axes along the variables."""

import math

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._slsqp import slsqp
from convexrel._uncertainty.geometry.constraints import p_norm_gradient, p_norms
from convexrel._uncertainty.shapes.p_ball import PBall

_LOG_EXPONENTS = np.linspace(0, math.log(64), 13)  # the volume may have several minima among them
_MAX_ROUNDS = 40


def least_superellipsoid(points: Array) -> tuple[Array, Array, float]:
    """The centre, radii and exponent. The points must be of about unit spread."""

    def log_volume(log_exponent: float) -> float:
        radii = _with_exponent(points, math.exp(log_exponent))[1]
        return PBall(radii, radii, math.exp(log_exponent)).log_volume

    volumes = list(map(log_volume, _LOG_EXPONENTS))
    at = int(np.argmin(volumes))
    bounds = _LOG_EXPONENTS[[max(at - 1, 0), min(at + 1, len(volumes) - 1)]]
    finer = scipy.optimize.minimize_scalar(log_volume, bounds=bounds, options={"xatol": 0.01})
    exponent = round(math.exp(finer.x if finer.fun < volumes[at] else _LOG_EXPONENTS[at]), 2)
    return *_with_exponent(points, exponent), exponent


def _with_exponent(points: Array, exponent: float) -> tuple[Array, Array]:
    """With w = 1 / radii, u = w · x − b is linear in (w, b), and Σ log w is to be greatest.

    This convex problem takes in the outermost points round by round.
    """
    dimension = points.shape[1]

    def offsets(z: Array, rows: Array) -> Array:
        return np.asarray(rows * z[:dimension] - z[dimension:])

    def slopes(z: Array) -> Array:
        normals = p_norm_gradient(offsets(z, points[kept]), exponent)
        return np.hstack([-normals * points[kept], normals])

    z = np.repeat([1.0, 0.0], dimension)
    kept = np.union1d(points.argmin(axis=0), points.argmax(axis=0))
    for at in range(_MAX_ROUNDS):
        sizes = p_norms(offsets(z, points), exponent)
        z, outermost = z / sizes.max(), np.argsort(-sizes)[: 4 * dimension]
        if at and outermost[0] in kept:
            break
        kept = np.union1d(kept, outermost)
        z = slsqp(
            lambda z: -np.log(z[:dimension]).sum(),
            z,
            jac=lambda z: np.append(-1 / z[:dimension], np.zeros(dimension)),
            bounds=[(1e-4, 1e2)] * dimension + [(None, None)] * dimension,
            constraints={
                "type": "ineq",
                "fun": lambda z: 1 - p_norms(offsets(z, points[kept]), exponent),  # noqa: B023
                "jac": slopes,
            },
            options={"ftol": 1e-12, "maxiter": 200},
        ).x
    return z[dimension:] / z[:dimension], 1 / z[:dimension]
