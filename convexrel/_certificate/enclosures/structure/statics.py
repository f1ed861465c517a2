"""The static responses of one structure, as terms or as columns of a matrix."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.midrad import MidRad
from convexrel._certificate.arithmetic.program import Term
from convexrel._certificate.arithmetic.ranges import ONE, ival
from convexrel._certificate.enclosures.structure.actions import Actions
from convexrel._certificate.enclosures.structure.geometry import Geometry
from convexrel._certificate.enclosures.structure.members import (
    Functional,
    Members,
    in_bernstein_form,
)
from convexrel._certificate.enclosures.structure.monomials import Monomial, Products
from convexrel._certificate.enclosures.structure.quantities import QuantityTerms
from convexrel._certificate.enclosures.structure.responses import Elasticity, Loading
from convexrel._certificate.enclosures.structure.solution import Functionals, Modes
from convexrel._certificate.enclosures.structure.sparse import matrix
from convexrel._models.structure.limit_state import BoundStructure


class Section(NamedTuple):
    """A response: a factor times a polynomial along a bar, or times one number.

    Attributes:
        coefficients: The polynomial's Bernstein coefficients, as positions among the functionals.
    """

    factor: Monomial
    coefficients: tuple[int, ...]


class Statics:
    """The static equations of a structure, with its quantities as terms.

    A factor that all the flexibilities L / (E A) share is taken out, as the `unit` of the
    displacements. Forces from loads do not depend on it, so a common modulus widens no enclosure of
    those.
    """

    def __init__(self, model: BoundStructure, variables: Sequence[Term]) -> None:
        self.structure, self.products = model.structure, Products()
        self.quantities = quantities = QuantityTerms(model, variables)
        self.geometry = geometry = Geometry(model.structure, quantities, self.products)
        quantities.lengths = [
            self.products.term(geometry.length(b)) for b in range(len(model.mesh.bars))
        ]
        self.members = members = Members(model.structure, geometry, quantities)
        self.unit = self.products.common_factor(mode.flexibility for mode in members.modes)
        self._actions = Actions(
            model.structure, geometry, members, quantities, self.products, self.unit
        )
        self.elasticity = Elasticity(
            *self.modes(
                self._actions.deformations @ geometry.freedoms,
                [mode.flexibility / self.unit for mode in members.modes],
            )
        )
        self._functionals: list[Functional] = []
        self.along, self.at_node = functools.cache(self._along), functools.cache(self._at_node)
        self.loading, self.term = functools.cache(self._loading), functools.cache(self._term)
        self._alone = functools.cache(lambda at: self.functionals([at]))

    def functionals(self, chosen: Sequence[int]) -> Functionals:
        """The chosen functionals, as the columns of matrices."""
        mesh, weights = self.structure.mesh, {}
        heights = {"mode": len(self.members.modes), "line": len(mesh.bars) * len(mesh.axes)}
        for space in "mode", "move", "load", "line":
            entries = [
                (row, column, weight)
                for column, at in enumerate(chosen)
                for (own, row), weight in self._functionals[at].items()
                if own == space
            ]
            if entries:
                weights[space] = matrix(entries, (heights.get(space, mesh.fixed.size), len(chosen)))
        virtual = self.geometry.freedoms.transposed @ weights["move"] if "move" in weights else None
        return Functionals(len(chosen), weights, virtual)

    def _along(self, kind: str, bar: int) -> Section:
        factor, powers = self.members.section(kind, bar)
        factor = self.unit if kind.endswith("drift") else factor
        return Section(factor, tuple(map(self._numbered, in_bernstein_form(powers))))

    def _at_node(self, kind: str, node: int, freedom: int) -> Section:
        at = node * len(self.structure.mesh.freedoms) + freedom
        if kind == "reaction":
            return Section(Monomial(), (self._numbered(self.members.reaction(at)),))
        return Section(self.unit, (self._numbered({("move", at): ONE}),))

    def _numbered(self, functional: Functional) -> int:
        self._functionals.append(functional)
        return len(self._functionals) - 1

    def _loading(self, loading: int) -> Loading:
        return Loading(self.elasticity, *self._actions.of(loading))

    def _term(self, loading: int, functional: int) -> Term:
        return self.loading(loading).response(self._alone(functional))

    def modes(
        self, deformations: MidRad, flexibilities: list[Monomial]
    ) -> tuple[Modes, list[Term]]:
        """The `Modes`, and the positive terms of which their flexibilities are multiples."""
        operands: dict[Term, int] = {}
        positions, constants = [], []
        negative = functools.cache(terms.negative)
        for each in flexibilities:
            term, is_negative = self.products.unit(each), each.constant.hi < 0
            positions.append(
                operands.setdefault(negative(term) if is_negative else term, len(operands))
            )
            constants.append(-each.constant if is_negative else each.constant)
        ends = np.array([[each.lo, each.hi] for each in constants], dtype=float).T
        return Modes(deformations, ival.Interval(*ends), np.array(positions)), list(operands)
