"""Recipes: how a check follows from the responses, whichever member or loading it is for.

Many checks share a recipe, so one graph of terms can enclose thousands of them at once. The same
recipe also gives the terms of a single check.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.bernstein import Bernstein
from convexrel._certificate.arithmetic.functions import Power
from convexrel._certificate.arithmetic.program import Term
from convexrel._certificate.arithmetic.ranges import EPSILON, ONE, ival, typed
from convexrel._certificate.enclosures.formulas import Formulas
from convexrel._certificate.enclosures.structure.eigenproblems import eigenvalue_terms
from convexrel._certificate.enclosures.structure.monomials import PI, Monomial
from convexrel._certificate.enclosures.structure.statics import Section, Statics
from convexrel._models.structure.limits import Limit
from convexrel._models.structure.responses.bars import InBar
from convexrel._models.structure.responses.eigenvalues import OF_EIGENVALUE, OfMode
from convexrel._models.structure.responses.formulas import InFormula
from convexrel._models.structure.responses.nodes import AtNode

Argument = Term | int  # an int is the position of a `Functional`, in the check's own loading


class Parts(NamedTuple):
    """A demand and its capacity, both multiplied by a positive scale."""

    demand: Term
    capacity: Term
    scale: Term


class Recipe(NamedTuple):
    """How to make a check's `Parts` from its arguments.

    The arguments are the capacity and the scale. For each name in the demand there follow a factor
    and the coefficients of its `Section`, or else just one value.

    Attributes:
        formula: The formula of a user's check. Without one, the demand is one `Section` times
            `sign`.
        degrees: For each name in the demand, the degree of its polynomial, or -1 for a plain value.
        at: The share of the length at which the demand is taken, if that is fixed.
    """

    formula: Formulas | None
    degrees: tuple[int, ...]
    sign: float = 1.0
    at: float | None = None

    @property
    def varies_along(self) -> bool:
        """Whether the demand varies along its bar, so that its greatest value counts."""
        return self.at is None and max(self.degrees, default=0) > 0

    def parts(self, arguments: Sequence[Term], place: Term | None) -> Parts:
        """The terms at some share of the bar's length."""
        capacity, scale, *others = arguments
        place = place if self.at is None else terms.number(typed(self.at))
        values, given = [], iter(others)
        for degree in self.degrees:
            factor, *coefficients = (next(given) for _ in range(degree + 2))
            if degree > 0:
                assert place is not None
                coefficients = [Term(Bernstein(), (*coefficients, place))]
            values.append(terms.product([factor, *coefficients]) if coefficients else factor)
        demand = self.formula.terms(values)[0] if self.formula else values[0]
        return Parts(demand if self.sign > 0 else terms.negative(demand), capacity, scale)


class Recipes:
    """Makes the recipes of the limits of one structure."""

    def __init__(self, statics: Statics) -> None:
        self._statics, self._quantities = statics, statics.quantities
        self._term = functools.cache(statics.products.term)
        self._eigenvalues = functools.cache(functools.partial(eigenvalue_terms, statics))
        self._known: dict[tuple[object, ...], tuple[Recipe, tuple[Argument, ...]]] = {}

    def of(self, limit: Limit) -> tuple[Recipe, tuple[Argument, ...]]:
        """The recipe of a limit, and its arguments."""
        response = limit.response
        own = response if isinstance(response, OfMode) else response._replace(loading=0)
        if (key := (limit.kind, limit.bound, type(own), own)) not in self._known:
            self._known[key] = self._read(limit)
        return self._known[key]

    def _read(self, limit: Limit) -> tuple[Recipe, tuple[Argument, ...]]:
        response, statics = limit.response, self._statics
        if isinstance(response, InFormula):
            return self._of_formula(response)
        if isinstance(response, OfMode):
            return self._of_mode(limit, response)
        scale, at = Monomial(), None
        if isinstance(response, AtNode):
            section = statics.at_node(response.kind, response.node, response.freedom)
        else:
            assert isinstance(response, InBar)
            section, at = statics.along(response.kind, response.bar), response.at
            if response.kind == "stress":  # compare forces, so that the area occurs once less
                scale, section = section.factor**-1, section._replace(factor=Monomial())
        capacities = [self._term(each * scale) for each in self._capacities(limit)]
        capacity = terms.extremum(capacities, greatest=False)
        recipe = Recipe(None, (len(section.coefficients) - 1,), response.sign, at)
        return recipe, (capacity, self._term(scale), *self._arguments(section))

    def _capacities(self, limit: Limit) -> Iterator[Monomial]:
        """The capacities of a limit: one, or one for each plane in which the member may buckle."""
        bounds, statics = [limit.bound], self._statics
        given, own = statics.structure.given, {"response": None, "pi": PI}
        if limit.kind.reads:
            assert limit.bar is not None
            own["length"] = statics.geometry.length(limit.bar)
            for key in (key for key in limit.kind.reads if key in given):
                if key == "minor_second_moment":
                    bounds.append(given[key][limit.bar])
                else:
                    own[key] = self._quantities.of(limit.bar, key)
        for bound in self._quantities.read(bounds, positive=bool(limit.kind.reads)):
            yield limit.kind.formula(own | {"bound": bound})[1]

    def _of_formula(self, response: InFormula) -> tuple[Recipe, tuple[Argument, ...]]:
        structure, quantities = self._statics.structure, self._quantities
        kinds = {f"bar_{kind}": kind for kind in structure.element.sections(structure.mesh.axes)}
        kinds = {name: kind for name, kind in kinds.items() if not quantities.is_variable(name)}
        names, formula = quantities.formula(response.formula, list(kinds))
        arguments: list[Argument] = [terms.number(ONE)] * 2
        degrees = []
        for name in names:
            if name in kinds:
                section = self._statics.along(kinds[name], response.bar)
                arguments += self._arguments(section)
                degrees.append(len(section.coefficients) - 1)
            else:
                arguments.append(quantities.named(name, response.bar))
                degrees.append(-1)
        return Recipe(formula, tuple(degrees)), tuple(arguments)

    def _of_mode(self, limit: Limit, response: OfMode) -> tuple[Recipe, tuple[Argument, ...]]:
        number, power = OF_EIGENVALUE[response.kind]
        # A number like 1 / 2π is rounded.
        factor = ONE * number * (1 + EPSILON * ival.Interval(-2, 2))
        eigenvalue = self._eigenvalues(response.loading)[response.mode]
        if response.ceiling < math.inf:
            floor = Power(ONE / power).range([typed(response.ceiling) / factor])
            eigenvalue = terms.extremum([eigenvalue, terms.number(floor)], greatest=True)
        value = eigenvalue if power == 1 else terms.apply(Power(ONE * power), eigenvalue)
        (bound,) = self._quantities.read([limit.bound])
        given = {"response": Monomial(factor) * Monomial.of(value), "bound": bound}
        demand, capacity = limit.kind.formula(given)
        capacity = self._term(capacity) if isinstance(capacity, Monomial) else terms.number(ONE)
        return Recipe(None, (-1,)), (capacity, terms.number(ONE), self._term(demand))

    def _arguments(self, section: Section) -> list[Argument]:
        return [self._term(section.factor), *section.coefficients]
