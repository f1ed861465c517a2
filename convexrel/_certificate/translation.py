"""From a model to its term."""

from collections.abc import Sequence

from convexrel._certificate import terms
from convexrel._certificate.formulas import Formulas
from convexrel._certificate.program import Term
from convexrel._certificate.truss.checks import term_of_truss
from convexrel._errors import InputError
from convexrel._models.base import LimitState
from convexrel._models.formula.limit_state import FormulaLimitState
from convexrel._models.structure.limit_state import BoundStructure
from convexrel._models.systems import SystemLimitState


def term_of(model: LimitState, variables: Sequence[Term], subject: str = "g") -> Term:
    """A term with the sign of g, and a value where g has one, given those of the variables."""
    if isinstance(model, SystemLimitState):
        members = [
            term_of(member, variables, f"the component {name!r}")
            for name, member in model.members.items()
        ]
        return terms.extremum(members, greatest=model.combine == "max")
    if isinstance(model, FormulaLimitState):
        return Formulas([model.expression], model.names).terms(variables)[0]
    if isinstance(model, BoundStructure) and model.limits:
        return term_of_truss(model, variables)
    raise InputError(
        f"certify needs a formula, as text or a sympy expression, or a Truss, and {subject} is not "
        "one. A model that can only be called shows nothing of what lies between the calls. For "
        "such a model, use reliability_index with method='global'."
    )
