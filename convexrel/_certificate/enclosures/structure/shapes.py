"""The polynomials in which members vibrate and buckle, and their integrals, in exact fractions.

They span the same functions as those of `_models/structure/elements`, so the eigenvalues are
those of the same mesh.
"""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from convexrel._certificate.arithmetic.ranges import Range, around
from convexrel._models.structure.elements.bending import MODES

Polynomial = tuple[Fraction, ...]  # in the share ξ of the length, from the constant up


def polynomial(*coefficients: float) -> Polynomial:
    """A polynomial from coefficients that are exact as doubles, such as whole numbers."""
    return tuple(map(Fraction, coefficients))


ONE_ALONG = polynomial(1)
CHORD = polynomial(1, -1), polynomial(0, 1)
_CUBICS = polynomial(0, 1, -2, 1), polynomial(0, 0, -1, 1)  # Hermite's, for end rotations


def bubble(order: int, at: int) -> tuple[Polynomial, int]:
    """A shape that vanishes at both ends, and 1 over the integral of its squared strain.

    The strain is the shape's derivative of this order, and is a Legendre polynomial.
    """
    n = order + at
    shape = [
        Fraction((-1) ** (n + k) * math.comb(n, k) * math.comb(n + k, k)) for k in range(n + 1)
    ]
    for _ in range(order):
        shape = [Fraction(0), *(each / power for power, each in enumerate(shape, 1))]
    return tuple(shape), 2 * n + 1


def of_modes(hinges: int) -> list[Polynomial]:
    """For a unit of each of the two bending modes, the deflection divided by the length."""
    (a, b), (c, d) = (polynomial(*row) for row in MODES[hinges].tolist())
    pairs = list(zip(*_CUBICS, strict=True))
    return [
        tuple((start * first + end * second) / (a * d - b * c) for first, second in pairs)
        for start, end in ((d, -c), (-b, a))
    ]


@cache
def gram(shapes: tuple[Polynomial, ...], weight: Polynomial, of_slopes: bool) -> list[list[Range]]:
    """∫ weight · f · g over the length, for each two of the shapes, or of their slopes."""
    if of_slopes:
        shapes = tuple(tuple(k * each for k, each in enumerate(shape))[1:] for shape in shapes)
    return [[around(float(_integral([weight, f, g]))) for g in shapes] for f in shapes]


def _integral(factors: Sequence[Polynomial]) -> Fraction:
    products = itertools.product(*map(enumerate, factors))
    total = Fraction(0)
    for own in products:
        total += math.prod((c for _, c in own), start=Fraction(1)) / (1 + sum(k for k, _ in own))
    return total
