"""From a model to its term."""

from collections.abc import Sequence, Set

from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.program import Term
from convexrel._certificate.enclosures.formulas import Formulas
from convexrel._certificate.enclosures.structure.checks import term_of_truss
from convexrel._errors import InputError
from convexrel._models.base import LimitState
from convexrel._models.formula.limit_state import FormulaLimitState
from convexrel._models.part import Part
from convexrel._models.structure.limit_state import BoundStructure
from convexrel._models.systems import SystemLimitState


def term_of(
    model: LimitState,
    variables: Sequence[Term],
    subject: str = "g",
    checks: Set[str] | None = None,
) -> Term:
    """A term with the sign of g, and a value where g has one, given those of the variables.

    ``checks`` are the names of those that count, if not all do.
    """
    if isinstance(model, Part):
        return term_of(model.whole, variables, subject, model.names)
    if isinstance(model, SystemLimitState):
        members = [
            term_of(member, variables, f"the component {name!r}", inner)
            for name, member in model.members.items()
            if (inner := _within(name, checks)) != set()
        ]
        return terms.extremum(members, greatest=model.combine == "max")
    if isinstance(model, FormulaLimitState):
        return Formulas([model.expression], model.names).terms(variables)[0]
    if isinstance(model, BoundStructure) and model.limits:
        limits = [each for each in model.limits if checks is None or model.name_of(each) in checks]
        return term_of_truss(model, limits, variables)
    raise InputError(
        f"certify needs a formula, as text or a sympy expression, or a Truss, and {subject} is not "
        "one. A model that can only be called shows nothing of what lies between the calls. For "
        "such a model, use reliability_index with method='global'."
    )


def _within(member: str, checks: Set[str] | None) -> Set[str] | None:
    """The names of a member's own checks that count, or None for the whole member."""
    if checks is None or member in checks:
        return None
    return {name.removeprefix(f"{member}/") for name in checks if name.startswith(f"{member}/")}
