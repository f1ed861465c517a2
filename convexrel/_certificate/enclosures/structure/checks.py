"""The checks of a truss as terms."""

import functools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.program import Term
from convexrel._certificate.arithmetic.ranges import ONE, around, ival
from convexrel._certificate.enclosures.structure.actions import ACTIONS, read_actions
from convexrel._certificate.enclosures.structure.geometry import Geometry
from convexrel._certificate.enclosures.structure.monomials import Monomial, Products
from convexrel._certificate.enclosures.structure.quantities import QuantityTerms
from convexrel._certificate.enclosures.structure.responses import LoadCase, Structure
from convexrel._certificate.enclosures.structure.solution import Bars
from convexrel._errors import InputError
from convexrel._models.structure import limits
from convexrel._models.structure.limit_state import BoundStructure
from convexrel._models.structure.limits import Limit
from convexrel._models.structure.responses.bars import InBar
from convexrel._models.structure.responses.nodes import AtNode

_POSITIVE = ("area", "modulus", "effective_length_factor")
_PROPERTIES = (*_POSITIVE, "density", "expansion", *ACTIONS)
_KINDS = (limits.DISPLACEMENT, limits.TENSION, limits.COMPRESSION, limits.EULER)
_MOST_BARS = 1000  # the matrices are dense, and the clock is read only between sweeps
_PI = Monomial(around(math.pi))


def term_of_truss(truss: BoundStructure, proved: list[Limit], variables: Sequence[Term]) -> Term:
    """A term with the sign of the least of some checks, and no value where there is no solution."""
    for effect in _uncovered(truss):
        raise InputError(f"certify cannot prove {effect}. Use reliability_index.")
    if len(truss.mesh.bars) > _MOST_BARS:
        raise InputError(
            f"certify takes a truss of up to {_MOST_BARS} bars, since it works with dense "
            f"matrices, and this has {len(truss.mesh.bars)}. Use reliability_index."
        )
    quantities = QuantityTerms(truss, variables)
    checks = _Checks(truss, quantities)
    margins = [checks.margin(limit) for limit in proved]
    return terms.extremum([*margins, *quantities.requirements()], greatest=False)


def _uncovered(truss: BoundStructure) -> Iterator[str]:
    structure = truss.structure
    if not structure.element.is_uniform:
        yield f"a {structure.element.noun}"
    effects = {
        "pattern loads": structure.switches,
        "combinations": structure.has_combinations,
        "springs": truss.mesh.sprung.any(),
        "tension-only bars": truss.mesh.tension_only.any(),
    }
    yield from (f"a truss with {effect}" for effect, is_there in effects.items() if is_there)
    yield from (f"the check {truss.name_of(x)!r}" for x in truss.limits if x.kind not in _KINDS)


class _Checks:
    """A factor that all flexibilities L / (E A) share is the unit of movement.

    The forces then do not depend on it, as in truth: a common modulus, say, widens no enclosure.
    """

    def __init__(self, truss: BoundStructure, quantities: QuantityTerms) -> None:
        self._mesh, self._quantities, self._products = truss.mesh, quantities, Products()
        self._geometry = geometry = Geometry(truss, quantities, self._products)
        quantities.lengths = [self._products.term(each) for each in geometry.lengths]
        self._values = values = {
            key: quantities.read(truss.structure.given[key], positive=key in _POSITIVE)
            for key in _PROPERTIES
            if key in truss.structure.given
        }
        sections = zip(geometry.lengths, values["modulus"], values["area"], strict=True)
        flexibilities = [length / (modulus * area) for length, modulus, area in sections]
        self._unit = self._products.common_factor(flexibilities)
        self._structure = self._bars([each / self._unit for each in flexibilities])
        self._case, self._response = functools.cache(self._read_case), functools.cache(self._read)

    def margin(self, limit: Limit) -> Term:
        """Capacity less demand, as a movement or a force."""
        (bound,) = self._quantities.read([limit.bound], positive=bool(limit.kind.reads))
        response, given = limit.response, {"response": None, "bound": bound, "pi": _PI}
        assert isinstance(response, AtNode | InBar)
        if isinstance(response, InBar):
            own = self._values | {"length": self._geometry.lengths}
            given |= {key: own[key][response.bar] for key in limit.kind.reads if key in own}
            bound = limit.kind.formula(given)[1] * own["area"][response.bar]
        demand = self._response(response._replace(sign=1.0))
        return terms.linear([(ONE, self._products.term(bound)), (-response.sign * ONE, demand)])

    def _bars(self, flexibilities: list[Monomial]) -> Structure:
        operands: dict[Term, int] = {}
        positions, constants = [], []
        for each in flexibilities:
            term, is_negative = self._products.unit(each), each.constant.hi < 0
            term = terms.negative(term) if is_negative else term
            positions.append(operands.setdefault(term, len(operands)))
            constants.append(-each.constant if is_negative else each.constant)
        ends = np.array([[each.lo, each.hi] for each in constants], dtype=float).T
        elongations = self._geometry.elongations @ self._geometry.freedoms
        bars = Bars(elongations, ival.Interval(*ends), np.array(positions))
        return Structure(bars, list(operands))

    def _read_case(self, case: int) -> tuple[LoadCase, Sequence[Monomial]]:
        """A load case, and its settlements."""
        values = dict(self._values)
        cases = len(values["loads"]) // self._mesh.fixed.size
        for key in values.keys() & ACTIONS:
            count = len(values[key]) // cases
            values[key] = values[key][case * count : (case + 1) * count]
        actions, patterns = read_actions(
            self._mesh, self._geometry, values, self._unit, self._products
        )
        return LoadCase(self._structure, actions, patterns), values.get("settlements", ())

    def _read(self, response: AtNode | InBar) -> Term:
        """A node's movement along an axis, or a bar's tension."""
        loaded, settlements = self._case(response.loading)
        if isinstance(response, InBar):
            return loaded.response(lambda solution: solution.force(response.bar))
        number = response.node * len(self._mesh.freedoms) + response.freedom
        direction = self._geometry.freedoms[number : number + 1].transposed
        movement = loaded.response(lambda solution: solution.displacement(direction))
        movement = terms.product([self._products.term(self._unit), movement])
        if not settlements or settlements[number].is_zero:
            return movement
        return terms.linear([(ONE, movement), (ONE, self._products.term(settlements[number]))])
