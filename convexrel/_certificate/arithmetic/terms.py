"""Builds terms. An operation on constants alone is computed at once."""

from collections.abc import Callable, Sequence

import numpy as np

from convexrel._certificate.arithmetic.functions import Power
from convexrel._certificate.arithmetic.kinks import Extremum, Magnitude
from convexrel._certificate.arithmetic.operations import Linear, Operation, Product, Quotient
from convexrel._certificate.arithmetic.program import Program, Term
from convexrel._certificate.arithmetic.ranges import ENTIRE, ONE, ZERO, Range, ival

NO_VALUE = Term(Linear(constant=ENTIRE, has_value=False))


def number(value: Range) -> Term:
    """A constant, which lies in a range."""
    return Term(Linear(constant=value))


def constant_of(term: Term) -> Range | None:
    """The range of a term that is a constant and has a value."""
    if isinstance(term.operation, Linear) and not term.operands and term.operation.has_value:
        return term.operation.constant
    return None


def apply(operation: Operation, *operands: Term) -> Term:
    """An operation on terms."""
    term = Term(operation, operands)
    if any(constant_of(operand) is None for operand in operands):
        return term
    values, defined = Program([term]).enclose(ival.Interval(np.empty((0, 1))))
    return number(values[0]) if defined[0] else NO_VALUE


def linear(parts: Sequence[tuple[Range, Term]], constant: Range = ZERO) -> Term:
    """constant + Σ factor · term."""
    factors: dict[Term, Range] = {}
    for factor, term in parts:
        if (value := constant_of(term)) is not None:
            constant = constant + factor * value
            continue
        if is_multiple(term):
            assert isinstance(term.operation, Linear)
            factor, term = factor * term.operation.factors[0], term.operands[0]
        factors[term] = factors.get(term, ZERO) + factor
    return Term(Linear(tuple(factors.values()), constant), tuple(factors))


def negative(term: Term) -> Term:
    """Minus a term."""
    return linear([(-ONE, term)])


def extremum(terms: Sequence[Term], *, greatest: bool) -> Term:
    """The greatest or the least of some terms."""
    return _pairwise(lambda a, b: apply(Extremum(greatest), a, b), terms)


def absolute(term: Term) -> Term:
    """The magnitude of a term."""
    return apply(Magnitude(greatest=True), term, negative(term))


def product(terms: Sequence[Term]) -> Term:
    """The product of some terms, as a constant times one quotient."""
    scale, counts = ONE, dict[Term, int]()
    for term in terms:
        if (value := constant_of(term)) is not None:
            scale = scale * value
        else:
            counts[term] = counts.get(term, 0) + 1
    # x·x cannot be negative, which a product of two ranges does not know.
    factors = [
        term if count == 1 else apply(Power(ONE * count), term) for term, count in counts.items()
    ]
    above = [term for term in factors if not _is_reciprocal(term)]
    below = [term.operands[0] for term in factors if _is_reciprocal(term)]
    if not factors:
        return number(scale)
    if above and below:
        result = apply(Quotient(), _multiplied(above), _multiplied(below))
    else:
        result = _multiplied(factors)
    return result if scale.equal(ONE) else linear([(scale, result)])


def _multiplied(terms: Sequence[Term]) -> Term:
    return _pairwise(lambda a, b: apply(Product(), a, b), terms)


def _pairwise(join: Callable[[Term, Term], Term], terms: Sequence[Term]) -> Term:
    if len(terms) == 1:
        return terms[0]
    half = len(terms) // 2
    return join(_pairwise(join, terms[:half]), _pairwise(join, terms[half:]))


def _is_reciprocal(term: Term) -> bool:
    return isinstance(term.operation, Power) and bool(term.operation.exponent.equal(-ONE))


def is_multiple(term: Term) -> bool:
    """Whether a term is a constant times one operation. A variable's own term does not count."""
    return (
        isinstance(term.operation, Linear)
        and len(term.operands) == 1
        and term.operands[0].operation is not None
        and bool(term.operation.constant.equal(ZERO))
    )
