"""The correlation of normal variables that gives other marginals a stated Pearson correlation."""

import functools
import math
from collections.abc import Sequence

import numpy as np
import scipy
from numpy.polynomial import hermite_e, polynomial

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._uncertainty.checks import cholesky
from convexrel._uncertainty.marginal import Marginal, log_normal_density
from convexrel._uncertainty.marginals import Normal

_DEGREES = 128
_REACH, _STEP = 22, 1 / 128  # the half-width and the spacing of the grid in z


def nataf_factor(
    correlation: Array, marginals: Sequence[Marginal], names: tuple[str, ...]
) -> Array:
    """The lower factor L with which z = L u gives the physical variables this correlation.

    By Mehler's formula, Pearson's correlation is a power series in the normal one, whose
    coefficients are the products of the two marginals' Hermite coefficients.
    """
    expansion = functools.cache(lambda at: _hermite_coefficients(marginals[at], names[at]))
    normal = correlation.copy()
    for i, j in np.argwhere(np.triu(correlation, 1)).tolist():
        if not (isinstance(marginals[i], Normal) and isinstance(marginals[j], Normal)):
            series = expansion(i) * expansion(j)
            normal[i, j] = normal[j, i] = _invert(series, correlation[i, j], names[i], names[j])
    try:
        return cholesky(normal, names)
    except InputError as error:
        raise InputError(
            f"These marginals cannot have this correlation in Nataf's model. {error}"
        ) from None


def _invert(series: Array, wanted: float, first: str, second: str) -> float:
    least, greatest = polynomial.polyval([-1.0, 1.0], series)
    if not least < wanted < greatest:
        side, limit = ("least", least) if wanted < 0 else ("greatest", greatest)
        raise InputError(
            f"The correlation of {first!r} with {second!r} cannot be {wanted:g}: with their "
            f"distributions the {side} attainable is {limit:.4g}."
        )
    powers = np.arange(len(series))
    return float(scipy.optimize.brentq(lambda r: series @ r**powers - wanted, -1, 1, xtol=1e-15))


def _hermite_coefficients(marginal: Marginal, name: str) -> Array:
    """The coefficients of the standardised variable, in the orthonormal polynomials of z."""
    if not math.isfinite(marginal.std):
        raise InputError(f"{name!r} has no finite variance, so it has no Pearson correlation.")
    nodes, weights, projection = _quadrature()
    deviations = marginal._physical(nodes) - marginal.mean
    coefficients = projection @ deviations
    variance = np.sum((np.sqrt(weights) * (deviations - coefficients[0])) ** 2)
    coefficients[0] = 0
    return np.asarray(coefficients / np.sqrt(variance))


@functools.cache
def _quadrature() -> tuple[Array, Array, Array]:
    """Nodes and weights of the midpoint rule, and the projection onto Hermite's polynomials.

    Gauss's nodes would be too sparse for the jump in x(z) at a gap in a density.
    """
    nodes = np.arange(_STEP / 2 - _REACH, _REACH, _STEP)
    weights = _STEP * np.exp(log_normal_density(nodes))
    lengths = np.exp([math.lgamma(degree + 1) / 2 for degree in range(_DEGREES)])
    return nodes, weights, (hermite_e.hermevander(nodes, _DEGREES - 1) / lengths).T * weights
