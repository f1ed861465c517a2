"""A structure's numbers, names and formulas as terms."""

import functools
from collections.abc import Sequence

from convexrel._certificate.arithmetic import clock, terms
from convexrel._certificate.arithmetic.program import Term
from convexrel._certificate.arithmetic.ranges import typed
from convexrel._certificate.enclosures.formulas import Formulas
from convexrel._certificate.enclosures.structure.monomials import Monomial
from convexrel._certificate.enclosures.structure.responses import Requirement
from convexrel._models.structure.limit_state import BoundStructure
from convexrel._models.structure.property_table import ACTIONS, PROPERTIES
from convexrel._models.structure.values.bar_formulas import words_of
from convexrel._models.structure.values.quantities import Quantity, read_formula


class QuantityTerms:
    """Turns a structure's quantities into terms, and notes the conditions that they must meet.

    Attributes:
        lengths: The term of each bar's length, once it is known.
    """

    def __init__(self, model: BoundStructure, variables: Sequence[Term]) -> None:
        self.lengths: list[Term] = []
        self._structure = structure = model.structure
        self._named = dict(zip(model.names, variables, strict=True))
        self._own = [name for name in structure.own_names if name not in self._named]
        self._terms: dict[object, Term] = {
            f"-{n}": terms.negative(x) for n, x in self._named.items()
        }
        self._terms.update(self._named.items())
        self._formulas: dict[object, tuple[list[str], Formulas]] = {}
        self._is_positive: dict[Term, bool] = {}
        self._monomial = functools.cache(Monomial.of)
        # One tape for the properties and limits, so that what they have in common is one term.
        every = [structure.given[key] for key in model.properties.positions if key in PROPERTIES]
        every += [structure.given["coordinates"], [limit.bound for limit in model.columns]]
        texts = {q.value: q for each in every for q in each if isinstance(q.value, str)}
        plain = [q for q in texts.values() if words_of(q).isdisjoint(self._own)]
        plain = [q for q in plain if q.value not in self._terms]
        parsed = [read_formula(q.label, str(q.value), model.names) for q in plain]
        together = Formulas(parsed, model.names).terms(variables)
        self._terms.update(zip((q.value for q in plain), together, strict=True))

    def term(self, quantity: Quantity) -> Term:
        """The term of a quantity, which is the same object for equal ones."""
        value = quantity.value
        if value in self._terms:
            return self._terms[value]
        if not isinstance(value, str):
            return self._terms.setdefault(value, terms.number(typed(float(value))))
        names, formula = self.formula(quantity)
        arguments = [self.named(name, quantity.bar) for name in names]
        if (key := (value, *arguments)) not in self._terms:
            self._terms[key] = formula.terms(arguments)[0]
        return self._terms[key]

    def formula(self, given: Quantity, others: Sequence[str] = ()) -> tuple[list[str], Formulas]:
        """The names that a text uses, and its formula in those. It may also use `others`."""
        if given.value not in self._formulas:
            clock.check()
            known = [*self._named, *self._own, *others]
            expression = read_formula(given.label, str(given.value), known)
            names = sorted(symbol.name for symbol in expression.free_symbols)
            self._formulas[given.value] = names, Formulas([expression], names)
        return self._formulas[given.value]

    def is_variable(self, name: str) -> bool:
        """Whether a name is that of a variable. A variable hides any other meaning of its name."""
        return name in self._named

    def named(self, name: str, bar: int | None) -> Term:
        """The term of a name: that of a variable, or else that of a property of this bar."""
        if name in self._named:
            return self._named[name]
        assert bar is not None
        key = self._structure.own_names[name]
        return self.lengths[bar] if key == "length" else self.term(self._structure.given[key][bar])

    def read(self, quantities: Sequence[Quantity], *, positive: bool = False) -> list[Monomial]:
        """The monomials of some quantities, which must have a value, or even a positive one."""
        found = [self.term(quantity) for quantity in quantities]
        for term in found:
            self.require(term, positive=positive)
        return [self._monomial(term) for term in found]

    def of(self, bar: int, key: str, *, positive: bool = True) -> Monomial:
        """A property of a bar."""
        return self.read([self._structure.given[key][bar]], positive=positive)[0]

    def read_actions(self) -> None:
        """Note that every load must have a value, even in a loading that is not enclosed."""
        given = self._structure.given
        for key in given.keys() & {*ACTIONS, "factors", "density", "expansion"}:
            of_bars = key in PROPERTIES or (key in ACTIONS and ACTIONS[key].on == "bar")
            texts = {
                (q.value, of_bars and q.bar): q for q in given[key] if isinstance(q.value, str)
            }
            self.read(list(texts.values()))

    def require(self, term: Term, *, positive: bool) -> None:
        """Note that a term must have a value, or a positive one."""
        self._is_positive[term] = positive or self._is_positive.get(term, False)

    def requirements(self) -> list[Term]:
        """A term for each noted condition. It is 1 if that holds, and else has no value."""
        return [
            Term(Requirement(positive), (term,))
            for term, positive in self._is_positive.items()
            if (value := terms.constant_of(term)) is None or (positive and not value.lo > 0)
        ]
