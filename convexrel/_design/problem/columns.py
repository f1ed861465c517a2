"""Which columns of the catalogues in files are used. Only those have to hold numbers."""

from collections.abc import Iterable, Mapping
from typing import Any

from convexrel._design.problem.choice import Choice
from convexrel._design.problem.functions import Constraint, bound
from convexrel._errors import InputError, warn
from convexrel._models.base import LimitState
from convexrel._models.binding import G, bind
from convexrel._models.function import FunctionLimitState
from convexrel._models.leaves import leaves
from convexrel._models.signature import Offered
from convexrel._uncertainty.base import Uncertainty

_UNNAMED = "any other column"  # a model that accepts this name accepts every column
_FOR_AN_ARRAY = "A function of one array gets every column, unless Choice is given columns=[...]."


def offered_names(variables: Mapping[Any, Any]) -> list[str]:
    """All the names of design variables that a model may use."""
    return [
        own
        for name, given in variables.items()
        for own in (given._names(str(name)) if isinstance(given, Choice) else [str(name)])
    ]


def with_used_columns(
    variables: Any, g: G, cost: Any, constraints: list[Constraint], inputs: Uncertainty
) -> Any:
    """The design variables, with the used columns in place of each file."""
    given = variables.items() if isinstance(variables, Mapping) else ()
    files = {name: each for name, each in given if isinstance(each, Choice) and each._file}
    if not files:
        return variables
    names = (*(name for name in offered_names(variables) if name not in inputs.names), _UNNAMED)
    models = [bind(g, Offered(names + inputs.names, optional=names))]
    functions = [("cost", cost), *((each.subject, each.margins) for each in constraints)]
    models += [bound(what, each, names, inputs)[0] for what, each in functions]
    parts = [leaf for model in models for leaf in leaves(model)]
    return {**variables, **{k: _narrowed(str(k), each, parts) for k, each in files.items()}}


def _narrowed(name: str, choice: Choice, models: list[LimitState]) -> Choice:
    file, properties = choice._file, choice._properties
    assert file is not None
    takes_all = [each for each in models if _UNNAMED in each.names_used]
    named = {n for each in models if each not in takes_all for n in each.names_used}
    used, hint = {each for each in properties if f"{name}_{each}" in named}, ""
    others = [each for each in properties if each not in used and file.has_numbers(each)]
    if any(isinstance(each, FunctionLimitState) and each.takes_array for each in takes_all):
        used, hint = used | set(others), _FOR_AN_ARRAY
    elif takes_all:
        used |= set(_readable(choice, others))
    if not used:
        raise InputError(
            f"Nothing uses the catalogue of {name!r}. It offers {', '.join(choice._names(name))}."
        )
    columns = [each for each in properties if each in used]
    rows = file.numbers(columns, hint).tolist()
    table = zip(file.labels, rows, strict=True)
    return Choice({label: dict(zip(columns, row, strict=True)) for label, row in table})


def _readable(choice: Choice, columns: list[str]) -> Iterable[str]:
    """The columns with no bad cell. They go to a function that accepts any name."""
    assert choice._file is not None
    faults = {column: choice._file.fault(column) for column in columns}
    if bad := [column for column in columns if faults[column]]:
        warn(
            f"The columns {', '.join(bad)} are left out. {faults[bad[0]]} To say which columns "
            "are used, give Choice columns=[...]."
        )
    return (column for column in columns if column not in bad)
