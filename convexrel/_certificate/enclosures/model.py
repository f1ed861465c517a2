"""Translates a formula, a structure or a system of those into terms."""

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Indices
from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.program import Term
from convexrel._certificate.enclosures.formulas import Formulas
from convexrel._certificate.enclosures.places import WithPlaces
from convexrel._certificate.enclosures.selection import (
    Names,
    names_within,
    positions_of,
    whole_and_names,
)
from convexrel._certificate.enclosures.structure.checks import StructureTerms
from convexrel._errors import InputError
from convexrel._models.base import LimitState
from convexrel._models.formula.limit_state import FormulaLimitState
from convexrel._models.structure.limit_state import BoundStructure
from convexrel._models.systems import SystemLimitState


class Checks(NamedTuple):
    """Some checks of a structure, by position. They may be too many to build a term for each."""

    structure: StructureTerms
    positions: Indices


class ModelTerms:
    """The terms of a formula, a structure or a system of those, given those of the variables.

    Attributes:
        whole: The user's whole model, without the variables for the places along its frames.
    """

    def __init__(self, model: LimitState, variables: Sequence[Term]) -> None:
        self._places: dict[BoundStructure, Term] = {}
        if isinstance(model, WithPlaces):
            count = len(variables) - len(model.frames)
            self._places = dict(zip(model.frames, variables[count:], strict=True))
            model, variables = model.whole, variables[:count]
        self.whole, self._names = whole_and_names(model)
        self._variables, self.of = variables, functools.cache(self._of_leaf)
        self._refuse(self.whole, "g")

    def parts(self, names: Names = None) -> list[Term | Checks]:
        """The parts of the model, as a series system.

        The model fails where any part is <= 0, and has no value where any part has none.
        """
        return list(self._parts(self.whole, names or self._names))

    def term(self, names: Names = None) -> Term:
        """One term with the sign of the least of the named checks, or by default of all checks."""
        return least(self.parts(names))

    def _refuse(self, model: LimitState, subject: str) -> None:
        if isinstance(model, SystemLimitState):
            for name, member in model.members.items():
                self._refuse(member, f"the component {name!r}")
        elif isinstance(model, FormulaLimitState | BoundStructure):
            self.of(model)
        else:
            raise InputError(
                "A proof needs a formula, as text or a sympy expression, a Truss or a Frame, and "
                f"{subject} is not one. A model that can only be called shows nothing of what lies "
                "between the calls. For such a model, search with method='global'."
            )

    def _of_leaf(self, model: FormulaLimitState | BoundStructure) -> Term | StructureTerms:
        if isinstance(model, FormulaLimitState):
            return Formulas([model.expression], model.names).terms(self._variables)[0]
        return StructureTerms(model, self._variables, self._places.get(model))

    def _parts(self, model: LimitState, names: Names) -> Iterator[Term | Checks]:
        if isinstance(model, SystemLimitState):
            members = [
                list(self._parts(member, inner))
                for name, member in model.members.items()
                if (inner := names_within(names, name)) != set()
            ]
            if model.combine == "max":
                members = [[terms.extremum(list(map(least, members)), greatest=True)]]
            yield from (part for member in members for part in member)
        elif isinstance(own := self.of(model), Term):
            yield own
        elif not own.model.limits:
            raise InputError(
                "certify needs limits, and this model gives only responses. Pass the structure "
                "itself, or prove bounds of the responses with response_bounds(..., prove=True)."
            )
        else:
            yield Checks(own, np.array(positions_of(names, own.model)))
            yield from own.requirements


def least(parts: Sequence[Term | Checks]) -> Term:
    """The least of some parts, as one term."""
    every: list[Term] = []
    for part in parts:
        every += (
            [part]
            if isinstance(part, Term)
            else map(part.structure.margin, part.positions.tolist())
        )
    return terms.extremum(every, greatest=False)
