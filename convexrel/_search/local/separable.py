"""The nearest root of a quadratic without cross terms, at any number of variables."""

import scipy

from convexrel._arrays import Array
from convexrel._uncertainty.norm import Norm

_FARTHEST = 1e12
_EXACT, _ITERATED = 1e-13, 1e-8  # the error of the size, with and without closed forms


def nearest_root(
    norm: Norm, constant: float, linear: Array, squares: Array, start: Array | None = None
) -> Array | None:
    """The u of least size with constant + linear @ u + squares @ u² <= 0, for constant > 0."""

    def least_value(size: float) -> float:
        u = norm.lowest_of_squares(linear, squares, size, start) if size else 0 * linear
        return constant + float(linear @ u + squares @ (u * u))

    slope = norm.dual(-linear)
    if slope and not squares.any():
        return constant / slope * norm.extreme(-linear)
    inner, outer = 0.0, min(constant / slope, 1.0) if slope else 1.0
    while least_value(outer) > 0:
        inner, outer = outer, 4 * outer
        if outer > _FARTHEST:
            return None
    rtol = _EXACT if norm.has_exact_lowest else _ITERATED
    size = scipy.optimize.brentq(least_value, inner, outer, xtol=rtol / 10 * outer, rtol=rtol)
    return norm.lowest_of_squares(linear, squares, size, start)
