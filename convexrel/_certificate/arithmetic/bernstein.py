"""A polynomial in Bernstein's form, whose values lie between its coefficients."""

import functools
import itertools
import math
import operator

from convexrel._certificate.arithmetic.operations import Operation, Ranges
from convexrel._certificate.arithmetic.ranges import ONE, Range, ival


class Bernstein(Operation):
    """Σ cₖ C(n, k) ξᵏ (1 − ξ)ⁿ⁻ᵏ. Its operands are the coefficients, and then ξ."""

    def range(self, operands: Ranges) -> Range:
        return _hull(operands[:-1], operands[-1])

    def partials(self, operands: Ranges) -> Ranges:
        *coefficients, place = operands
        degree = len(coefficients) - 1
        basis = [
            math.prod([place] * k + [1 - place] * (degree - k), start=ONE * math.comb(degree, k))
            for k in range(degree + 1)
        ]
        rises = [after - before for before, after in itertools.pairwise(coefficients)]
        return [*basis, degree * _hull(rises, place)]


def _hull(coefficients: Ranges, place: Range) -> Range:
    """The hull of the coefficients on a range of ξ, by de Casteljau's algorithm."""
    degree, found = len(coefficients) - 1, []
    start, end = ival.Interval(place.lo), ival.Interval(place.hi)
    for count in range(degree + 1):
        row = list(coefficients)
        for at in [start] * count + [end] * (degree - count):
            row = [(1 - at) * before + at * after for before, after in itertools.pairwise(row)]
        found += row
    return functools.reduce(operator.or_, found)
