"""Exact answers for a quadratic without cross terms, at any number of variables."""

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._uncertainty.norm import Norm

_FARTHEST = 1e12


def lowest(norm: Norm, linear: Array, quadratic: Array, size: float) -> Array:
    """The u of at most this size that minimises linear @ u + quadratic @ u²."""
    limits = norm.limits(size)
    if not quadratic.any():
        return norm.lowest(linear, size)
    low, high = -limits * norm.below, limits * norm.above
    with np.errstate(divide="ignore", invalid="ignore"):
        inside = np.clip(np.nan_to_num(-linear / (2 * quadratic)), low, high)
    ends = np.where(linear + quadratic * (low + high) > 0, low, high)
    u = np.where(quadratic < 0, ends, inside)
    for block in np.flatnonzero(norm.widths > 1):
        span = slice(norm.starts[block], norm.starts[block] + norm.widths[block])
        u[span] = _lowest_in_ball(linear[span], quadratic[span], limits[span.start])
    return u


def _lowest_in_ball(linear: Array, quadratic: Array, radius: float) -> Array:
    """The trust-region subproblem: u = -linear / (2 (quadratic + shift)), with the least shift."""
    least = min(quadratic.min(), 0.0)
    gaps = quadratic - least
    shift = max((np.abs(linear) / (2 * radius) - gaps).max(), 0.0)
    for _ in range(50):
        curvature = np.where(gaps + shift == 0, np.inf, gaps + shift)
        u = -linear / (2 * curvature)
        length = float(np.linalg.norm(u))
        if length <= radius * (1 + 1e-13):
            break
        # Newton's method on 1/length, which is concave in the shift, never overshoots.
        shift += (length / radius - 1) * length**2 / (u * u / curvature).sum()
    if least < 0 and length < radius * (1 - 1e-12):
        # With no slope along the most concave axis, the rest of the length goes there.
        axis = gaps.argmin()
        u[axis] = np.sqrt(radius**2 - length**2 + u[axis] ** 2)
    return np.asarray(u)


def nearest_root(norm: Norm, constant: float, linear: Array, quadratic: Array) -> Array | None:
    """The u of least size with constant + linear @ u + quadratic @ u² <= 0, for constant > 0."""

    def least_value(size: float) -> float:
        u = lowest(norm, linear, quadratic, size) if size else np.zeros(len(linear))
        return constant + float(linear @ u + quadratic @ (u * u))

    slope = norm.dual(-linear)
    if slope and not quadratic.any():
        return constant / slope * norm.extreme(-linear)
    inner, outer = 0.0, min(constant / slope, 1.0) if slope else 1.0
    while least_value(outer) > 0:
        inner, outer = outer, 4 * outer
        if outer > _FARTHEST:
            return None
    size = scipy.optimize.brentq(least_value, inner, outer, xtol=1e-14 * outer, rtol=1e-13)
    return lowest(norm, linear, quadratic, size)
