"""Legendre series in the share ξ of a member's length, from 0 to 1.

Inner freedoms are integrals of Legendre polynomials, as in the p-version of the finite element
method (Szabó & Babuška). Their strains are orthogonal, so their stiffness matrix is diagonal.
"""

from functools import cache

import numpy as np
from numpy.polynomial import Legendre, Polynomial, legendre

from convexrel._arrays import Array

_DOMAIN = 0, 1


def series(powers: list[float], degree: int) -> Array:
    """The coefficients, up to a degree, of a polynomial in ξ."""
    return _padded(Polynomial(powers).convert(domain=_DOMAIN, kind=Legendre), degree)


def values_at(coefficients: Array, shares: Array) -> Array:
    """Series (..., coefficients) at some shares of the length, (..., shares)."""
    return np.asarray(
        coefficients @ legendre.legvander(2 * shares - 1, coefficients.shape[-1] - 1).T
    )


@cache
def bubbles(order: int, count: int) -> tuple[Array, Array]:
    """Shapes that leave both ends at rest.

    The derivative of this order of each is a Legendre polynomial.

    Returns:
        Their coefficients as columns, and the integral of the square of each such derivative.
    """
    degrees = np.arange(order, order + count)
    shapes = [Legendre.basis(each, domain=_DOMAIN).integ(order, lbnd=0) for each in degrees]
    columns = [_padded(shape, 2 * order + count - 1) for shape in shapes]
    return np.array(columns).T, 1 / (2.0 * degrees + 1)


@cache
def integrals(size: int, derivative: int, power: int) -> Array:
    """The matrix of ∫ ξ^power (the square of a derivative), for so many coefficients."""
    nodes, weights = legendre.leggauss(size + power)
    shares = (nodes + 1) / 2
    basis = np.array([Legendre.basis(at, _DOMAIN).deriv(derivative)(shares) for at in range(size)])
    return np.asarray(basis * shares**power * weights / 2 @ basis.T)


def _padded(shape: Legendre, degree: int) -> Array:
    return np.pad(np.asarray(shape.coef, dtype=float), (0, degree + 1 - len(shape.coef)))
