"""Call a user's function in the way that its signature asks for."""

import functools
import inspect
from collections.abc import Callable, Iterable
from typing import Any, Self

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError, unknown_name
from optimizers._stdlib import signature


class NamesOnly(tuple[str, ...]):
    """Names whose order the user does not know, so a function must take them by name."""


class Offered(tuple[str, ...]):
    """Names of which some are `optional`: the model need not use those."""

    optional: frozenset[str]

    def __new__(cls, names: Iterable[str], optional: Iterable[str] = ()) -> Self:
        offered = super().__new__(cls, names)
        offered.optional = frozenset(optional)
        return offered


class Caller:
    """Passes a point, or rows of points, as one array or by the variables' names.

    Attributes:
        namesake: The name of the function's only parameter, if that is the name of a variable but
            receives the whole array.
    """

    def __init__(self, function: Callable[..., Any], names: tuple[str, ...]) -> None:
        self._function = function
        parameters = _parameters(function)
        self._positional, self._keywords = _columns_of_parameters(parameters, names)
        columns = [*self._positional, *self._keywords.values()]
        if not columns and isinstance(names, NamesOnly):
            raise InputError(f"The function must take some of {', '.join(names)} by name.")
        self.names_used = {names[column] for column in columns} or set(names)
        self.takes_array = not columns
        named = [each.name for each in parameters[:1] if each.name in names]
        self.namesake = named[0] if named and not columns and len(names) > 1 else None

    def __call__(self, points: Array) -> Any:
        if not self._positional and not self._keywords:
            return self._function(points.copy())  # it may write into its argument
        values = points.tolist() if points.ndim == 1 else list(np.array(points.T))
        return self._function(
            *(values[column] for column in self._positional),
            **{name: values[column] for name, column in self._keywords.items()},
        )


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    if isinstance(function, functools.partial):  # update_wrapper would hide what it has bound
        function = functools.partial(function.func, *function.args, **function.keywords)
    try:
        return list(signature(function).parameters.values())
    except (TypeError, ValueError):  # some compiled functions do not tell
        return [inspect.Parameter("args", inspect.Parameter.VAR_POSITIONAL)]


def _columns_of_parameters(
    parameters: list[inspect.Parameter], names: tuple[str, ...]
) -> tuple[list[int], dict[str, int]]:
    """The columns to pass by position and by keyword. If there are none, pass the array."""
    columns = {name: column for column, name in enumerate(names)}
    ordinary = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    required = [p for p in ordinary if p.default is p.empty]
    named = [p for p in ordinary if p.name in columns]
    takes_any_name = any(p.kind is p.VAR_KEYWORD for p in parameters)

    if not ordinary and any(p.kind is p.VAR_POSITIONAL for p in parameters):
        return [], {}
    may_take_array = not isinstance(names, NamesOnly)
    if may_take_array and ordinary and ordinary[0].kind is not ordinary[0].KEYWORD_ONLY:
        first = ordinary[0]
        alone = all(p is first for p in (*required, *named))
        if alone and (first.name not in columns or (len(names) > 1 and not takes_any_name)):
            return [], {}
    for parameter in required:
        if parameter.name not in columns:
            hint = unknown_name("variable", parameter.name, names)
            raise InputError(f"A parameter of the function is not a variable. {hint}")
    if not named and not takes_any_name:
        raise InputError("The function must take one array, or the variables by name.")
    by_position = [p.name for p in named if p.kind is p.POSITIONAL_ONLY]
    by_keyword = names if takes_any_name else [p.name for p in named]
    keywords = {name: columns[name] for name in by_keyword if name not in by_position}
    return [columns[name] for name in by_position], keywords
