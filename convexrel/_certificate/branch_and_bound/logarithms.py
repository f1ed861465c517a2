"""Compare log(capacity) with log(demand), in place of capacity with demand.

Engineering formulas are mostly products and powers of positive quantities. Their logarithms are
sums, which affine forms represent with no error. The logarithm of a sum is only slightly curved.
"""

import functools
from collections.abc import Sequence

import numpy as np

from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.affine import Boxes, Form, Weights
from convexrel._certificate.arithmetic.functions import Curve, Function, Power
from convexrel._certificate.arithmetic.operations import (
    Linear,
    Operation,
    Product,
    Quotient,
    Ranges,
)
from convexrel._certificate.arithmetic.program import Program, Relaxation, Term
from convexrel._certificate.arithmetic.ranges import ONE, ZERO, Range, ival

_LOG = Function("log", lambda x: 1 / x)
_MOST_TERMS = 400
_TRIAL_SCALE = 1 / 8

Parts = list[tuple[Range, Term | None]]  # Σ factor · term, in which None stands for 1


def in_logarithms(term: Term, box: Boxes, sweep: Relaxation) -> Term:
    """The term in logarithms if that seems tighter, or else as it is. Both have the same sign."""
    if len(sweep.forms) > _MOST_TERMS or not sweep.defined[term].all():
        return term
    positive = {each for each, values in sweep.ranges.items() if (values.lo > 0).all()}
    rewritten = _Writer(positive).comparison(term)
    if rewritten is None:
        return term
    reach = _TRIAL_SCALE * box.radius
    trial = Program([term, rewritten]).relax(Boxes(box.midpoint - reach, box.midpoint + reach))
    before, after = (trial.forms[t].error / trial.forms[t].spread for t in (term, rewritten))
    return rewritten if np.all(after < before) else term


class _Writer:
    def __init__(self, positive: set[Term]) -> None:
        self._positive = {*positive, None}
        self._logarithms: dict[Term, Term] = {}

    def comparison(self, term: Term) -> Term | None:
        """The logarithm of a sum's positive parts, less that of its negative parts."""
        parts = _parts(term)
        capacity = self._of_sum([(factor, each) for factor, each in parts if factor.lo > 0])
        demand = self._of_sum([(-factor, each) for factor, each in parts if not factor.lo > 0])
        if capacity is None or demand is None:
            return None
        return _flat_sum([(ONE, capacity), (-ONE, demand)])

    def _of_sum(self, parts: Parts) -> Term | None:
        if not parts or not all(f.lo > 0 and each in self._positive for f, each in parts):
            return None
        logarithms = [
            _flat_sum([] if each is None else [(ONE, self._of(each))], ival.log(factor))
            for factor, each in parts
        ]
        return functools.reduce(functools.partial(terms.apply, _LogOfSum()), logarithms)

    def _of(self, term: Term) -> Term:
        if term not in self._logarithms:
            self._logarithms[term] = self._expand(term) or terms.apply(_LOG, term)
        return self._logarithms[term]

    def _expand(self, term: Term) -> Term | None:
        match term.operation:
            case Power(exponent=exponent):
                powers = [exponent]
            case Product():
                powers = [ONE, ONE]
            case Quotient():
                powers = [ONE, -ONE]
            case _ if len(_parts(term)) > 1 and _is_affine(term):
                return None  # an affine term has no error as it is
            case _:
                return self._of_sum(_parts(term))
        if not self._positive.issuperset(term.operands):
            return None
        return _flat_sum(list(zip(powers, map(self._of, term.operands), strict=True)))


def _parts(term: Term) -> Parts:
    """The parts of a sum; an empty list if the term is not a sum."""
    if not isinstance(term.operation, Linear):
        return []
    parts: Parts = list(zip(term.operation.factors, term.operands, strict=True))
    constant = term.operation.constant
    return parts if constant.equal(ZERO) else [*parts, (constant, None)]


def _is_affine(term: Term) -> bool:
    return all(isinstance(each.operation, Linear | None) for each in Program([term]).terms)


def _flat_sum(parts: Sequence[tuple[Range, Term]], constant: Range = ZERO) -> Term:
    """A sum with its inner sums expanded, so that a factor of both sides of a quotient cancels."""
    flat = []
    for factor, term in parts:
        if isinstance(term.operation, Linear):
            constant = constant + factor * term.operation.constant
            inner = zip(term.operation.factors, term.operands, strict=True)
            flat += [(factor * own, each) for own, each in inner]
        else:
            flat.append((factor, term))
    return terms.linear(flat, constant)


class _Softplus(Curve):
    """log(1 + exp(x))."""

    def range(self, operands: Ranges) -> Range:
        return ival.log1p(ival.exp(operands[0]))

    def partials(self, operands: Ranges) -> Ranges:
        return [1 / (1 + ival.exp(-operands[0]))]

    def bending(self, x: Range) -> Range:
        return ONE


class _LogOfSum(Operation):
    """log(exp(a) + exp(b)), which is a + softplus(b − a)."""

    def range(self, operands: Ranges) -> Range:
        return ival.log(ival.exp(operands[0]) + ival.exp(operands[1]))

    def partials(self, operands: Ranges) -> Ranges:
        (second,) = _Softplus().partials([operands[1] - operands[0]])
        return [1 - second, second]

    def relax(self, boxes: Boxes, forms: Sequence[Form]) -> tuple[Form, Weights]:
        a, b = forms
        gap = boxes.combine([-1.0, 1.0], forms, ZERO).range & (b.range - a.range)
        slope, rest = _Softplus().line(gap)
        weights = [1 - slope, slope]
        rounding = (1 - ival.Interval(slope) - weights[0]) * a.range
        return boxes.combine(weights, forms, rest + rounding), weights
