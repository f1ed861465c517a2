"""A truss's numbers, names and formulas as terms."""

import functools
from collections.abc import Sequence

from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.program import Term
from convexrel._certificate.arithmetic.ranges import typed
from convexrel._certificate.enclosures.formulas import Formulas
from convexrel._certificate.enclosures.structure.monomials import Monomial
from convexrel._certificate.enclosures.structure.responses import Requirement
from convexrel._models.structure.limit_state import BoundStructure
from convexrel._models.structure.values.quantities import Quantity, read_formula


class QuantityTerms:
    """Reads the quantities of a truss, and notes what they need for the truss to have a solution.

    Attributes:
        lengths: The term of each bar's length, once it is known.
    """

    def __init__(self, truss: BoundStructure, variables: Sequence[Term]) -> None:
        self.lengths: list[Term] = []
        self._structure = truss.structure
        self._named = dict(zip(truss.names, variables, strict=True))
        self._terms: dict[object, Term] = {}
        self._terms.update((f"-{name}", terms.negative(x)) for name, x in self._named.items())
        self._terms.update(self._named.items())
        self._is_positive: dict[Term, bool] = {}
        self._monomial = functools.cache(Monomial.of)
        own = [name for name in truss.structure.own_names if name not in truss.names]
        every = [*truss.structure.given.values(), [limit.bound for limit in truss.limits]]
        labels = {value: label for each in every for label, value, *_ in each}
        parsed = {
            text: read_formula(label, text, [*truss.names, *own])
            for text, label in labels.items()
            if isinstance(text, str) and text not in self._terms
        }
        self._of_bars: dict[object, tuple[list[str], Formulas]] = {}
        for text, expression in parsed.items():
            used = sorted(symbol.name for symbol in expression.free_symbols)
            if not set(own).isdisjoint(used):
                self._of_bars[text] = used, Formulas([expression], used)
        # One tape for the others, so that what they have in common is one term.
        plain = [text for text in parsed if text not in self._of_bars]
        together = Formulas([parsed[text] for text in plain], truss.names)
        self._terms.update(zip(plain, together.terms(variables), strict=True))

    def term(self, quantity: Quantity) -> Term:
        """The term of a quantity, which is the same object for equal ones."""
        value = quantity.value
        if value in self._of_bars:
            assert quantity.bar is not None
            used, formula = self._of_bars[value]
            arguments = [self._named.get(name) or self._own(name, quantity.bar) for name in used]
            if (key := (value, *arguments)) not in self._terms:
                self._terms[key] = formula.terms(arguments)[0]
            return self._terms[key]
        if value not in self._terms:
            self._terms[value] = terms.number(typed(float(value)))
        return self._terms[value]

    def _own(self, name: str, bar: int) -> Term:
        key = self._structure.own_names[name]
        return self.lengths[bar] if key == "length" else self.term(self._structure.given[key][bar])

    def read(self, quantities: Sequence[Quantity], *, positive: bool = False) -> list[Monomial]:
        """Quantities that must have a value, or a positive one."""
        found = [self.term(quantity) for quantity in quantities]
        for term in found:
            self.require(term, positive=positive)
        return [self._monomial(term) for term in found]

    def require(self, term: Term, *, positive: bool) -> None:
        """Note that a term must have a value, or a positive one."""
        self._is_positive[term] = positive or self._is_positive.get(term, False)

    def requirements(self) -> list[Term]:
        """Terms that are 1 where all that was read is as it must be, and else have no value."""
        return [
            Term(Requirement(positive), (term,))
            for term, positive in self._is_positive.items()
            if (value := terms.constant_of(term)) is None or (positive and not value.lo > 0)
        ]
