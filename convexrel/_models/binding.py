"""Turn whatever a user gives as g into a limit state."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias, Union

from convexrel._errors import InputError
from convexrel._models.base import LimitState, ModelSpecification
from convexrel._models.function import Model
from convexrel._models.function import is_formula as is_formula

if TYPE_CHECKING:
    import sympy

G: TypeAlias = Union[str, "sympy.Expr", Callable[..., Any], ModelSpecification]


def bind(g: G, names: tuple[str, ...]) -> LimitState:
    """The limit state of g in these variables. It is checked, but not called."""
    if isinstance(g, Model) and not g._holds_function:  # it only gives a name to another kind of g
        bound = bind(g.function, names)
        bound.given_name = g.name
        return bound
    if isinstance(g, ModelSpecification):
        return g._bind(names)
    if is_formula(g):
        from convexrel._models.formula.limit_state import FormulaLimitState

        return FormulaLimitState.read(g, names)
    if callable(g):
        return Model(g)._bind(names)
    raise InputError(
        "g must be a formula, a sympy expression, a function or a model such as Model, Series, "
        f"Truss, Frame or ExternalModel, not {g!r:.200}."
    )
