"""Terms as products, so that a factor that two of them share can cancel exactly."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.functions import Power, is_whole
from convexrel._certificate.arithmetic.operations import Linear, Product, Quotient
from convexrel._certificate.arithmetic.program import Program, Term
from convexrel._certificate.arithmetic.ranges import ONE, ZERO, Range, around, ival

Powers = tuple[tuple[Term, int], ...]  # in a fixed order, so that every run gives the same proof


@dataclass(frozen=True, eq=False)
class Monomial:
    """constant · Π term ^ power. It equals the term that it came from wherever that has a value."""

    constant: Range = ONE
    powers: Powers = ()

    @classmethod
    def of(cls, term: Term) -> "Monomial":
        """A term taken apart into its factors."""
        if (constant := terms.constant_of(term)) is not None:
            return cls(constant)
        operands = term.operands
        match term.operation:
            case Product():
                return cls.of(operands[0]) * cls.of(operands[1])
            case Quotient():
                return cls.of(operands[0]) / cls.of(operands[1])
            case Power(exponent=power) if is_whole(power):
                return cls.of(operands[0]) ** int(power.lo)
            case Linear(factors=[factor]) if terms.is_multiple(term):
                return cls(factor) * cls.of(operands[0])
        return cls(ONE, ((term, 1),))

    @property
    def is_zero(self) -> bool:
        """Whether the monomial is exactly 0."""
        return bool(self.constant.equal(ZERO))

    @property
    def key(self) -> frozenset[tuple[Term, int]]:
        """Its factors and their powers, which all its constant multiples share."""
        return frozenset(self.powers)

    def __mul__(self, other: "Monomial") -> "Monomial":
        powers = Counter(dict(self.powers))
        powers.update(dict(other.powers))
        kept = tuple((term, power) for term, power in powers.items() if power)
        return Monomial(self.constant * other.constant, kept)

    def __truediv__(self, other: "Monomial") -> "Monomial":
        return self * other**-1

    def __pow__(self, exponent: int) -> "Monomial":
        powers = tuple((term, power * exponent) for term, power in self.powers if exponent)
        return Monomial(Power(ONE * exponent).range([self.constant]), powers)


PI = Monomial(around(math.pi))


class Products:
    """Builds the terms of monomials, each product once."""

    def __init__(self) -> None:
        self._built: dict[frozenset[tuple[Term, int]], Term] = {}

    def unit(self, monomial: Monomial) -> Term:
        """The term of a monomial without its constant."""
        if monomial.key not in self._built:
            if len(monomial.powers) == 1:
                ((term, power),) = monomial.powers
                built = term if power == 1 else terms.apply(Power(ONE * power), term)
            else:
                built = terms.product([self.unit(Monomial(ONE, (p,))) for p in monomial.powers])
            self._built[monomial.key] = built
        return self._built[monomial.key]

    def term(self, monomial: Monomial) -> Term:
        """The term of a monomial with its constant."""
        return terms.linear([(monomial.constant, self.unit(monomial))])

    def common_factor(self, monomials: Iterable[Monomial]) -> Monomial:
        """The factors that all the monomials share, signed to be positive at the nominal point."""
        first, *others = monomials
        shared = first.key.intersection(*(each.key for each in others))
        factor = Monomial(ONE, tuple(each for each in first.powers if each in shared))
        program = Program([self.unit(factor)])
        origin = ival.Interval(np.zeros((1 + max(term.row for term in program.terms), 1)))
        return Monomial(-ONE, factor.powers) if program.enclose(origin)[0].hi[0] < 0 else factor
