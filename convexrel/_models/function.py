"""Limit states written as Python functions."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from convexrel._arrays import Array, real_array
from convexrel._errors import FailedCall, InputError
from convexrel._models.base import (
    LimitState,
    ModelSpecification,
    Outcome,
    check_declarations,
    switches_of,
)
from convexrel._models.layout import Combine, Layout
from convexrel._models.returned import BatchReader, read_point
from convexrel._models.signature import Caller

FAILED_CALL_ERRORS = (FailedCall, ArithmeticError, ValueError)


@dataclass(frozen=True)
class Model(ModelSpecification):
    """A function for g, with what else is known about it.

    Attributes:
        function: The function for g. It takes the variables by name, or as one array in the order
            in which they were declared. It returns one number, or a list, array, dict or pandas
            Series of checks. Failure is a value of 0 or less. You may also pass a formula, a system
            or a truss here, but only to give it a `name`.
        vectorized: Whether the function takes many points at once: an array with a point in each
            row, or one array for each name. It then returns a value for each point, or for each
            point and check.
        gradient: A function that takes one point, by name or as an array, and returns dg/dx in the
            order of the variables or by name. For several checks, it returns one row for each.
        failed_call_is_failure: Whether a call that gives no value means that the structure has
            failed.
        precision: The absolute error of g near the limit state, in the units of g. By default,
            rounding is detected from the values. 0 declares the function exact.
        name: The model's name in a store. If you give one, the store does not check whether the
            model has changed.
    """

    function: Any
    vectorized: bool = False
    gradient: Callable[..., Any] | None = None
    _: KW_ONLY
    failed_call_is_failure: bool = False
    precision: float | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        check_declarations(self.name, self.precision)
        options = self.vectorized, self.gradient, self.failed_call_is_failure, self.precision
        if not self._holds_function and (
            self.name is None or options != (False, None, False, None)
        ):
            raise InputError(
                f"Model takes a function, not {self.function!r:.200}. "
                "Another kind of g may be given only with a name, and no other option."
            )
        if self.gradient is not None and not callable(self.gradient):
            raise InputError(f"gradient must be a function, not {self.gradient!r:.200}.")

    @property
    def _holds_function(self) -> bool:
        return callable(self.function) and not is_formula(self.function)

    def _switches(self) -> tuple[str, ...]:
        return switches_of(self.function)

    def _bind(self, names: tuple[str, ...]) -> LimitState:
        return FunctionLimitState(self, names)


def is_formula(g: object) -> bool:
    """Whether g is text or a sympy expression, found out without importing sympy."""
    sympy = sys.modules.get("sympy")
    return isinstance(g, str) or (sympy is not None and isinstance(g, sympy.Basic))


class FunctionLimitState(LimitState):
    """Calls a user's function and checks what it returns.

    Several checks are a series system, unless ``combine`` says otherwise.
    """

    def __init__(
        self, model: Model, names: tuple[str, ...], combine: Combine | None = None
    ) -> None:
        self._model, self._names, self._combine = model, names, combine
        self._function = Caller(model.function, names)
        self._gradient = Caller(model.gradient, names) if model.gradient else None
        self._reader = BatchReader(combine or "min")
        self.vectorized = model.vectorized
        self.has_gradient = model.gradient is not None
        self.has_components = combine is not None
        self.failed_call_is_failure = model.failed_call_is_failure
        self.given_name, self.declared_noise = model.name, model.precision
        self.names_used, self.takes_array = self._function.names_used, self._function.takes_array

    def evaluate(self, points: Array) -> Outcome:
        if self.vectorized and self._reader.is_ambiguous(len(points)):
            return Outcome.join([self.evaluate(points[:1]), self.evaluate(points[1:])])
        if len(points) == 1 or self.vectorized:
            try:
                returned = self._function(points if self.vectorized else points[0])
            except InputError:
                raise
            except FAILED_CALL_ERRORS as error:
                if len(points) == 1:
                    return Outcome.failure(error)
            else:
                return self._read(returned, len(points))
        # A batch that raised is repeated point by point, to learn which points are at fault.
        return Outcome.join([self.evaluate(point[None]) for point in points])

    def identity(self) -> str:
        from convexrel._models.identity import fingerprint

        return f"function {self._combine} {fingerprint(self._model.function)}"

    def setup(self) -> str:
        from convexrel._models.identity import fingerprint

        return fingerprint(self._model.gradient)

    def gradient(self, point: Array, columns: Sequence[int], layout: Layout) -> Array:
        assert self._gradient is not None
        try:
            returned = self._gradient(point)
        except FAILED_CALL_ERRORS:
            return np.full((len(columns), len(point)), np.nan)
        if isinstance(returned, Mapping):
            keys = [part.name for part in layout.parts] or self._names
            if set(returned) != set(keys):
                raise InputError(f"gradient must have the keys {list(keys)}, not {list(returned)}.")
            returned = [returned[key] for key in keys]
        rows = np.atleast_2d(real_array("What gradient returns", returned))
        if rows.shape != (layout.width, len(point)):
            raise InputError(
                f"gradient must return {len(point)} numbers for each of the {layout.width} "
                f"value(s) of g, not shape {np.shape(returned)}."
            )
        return rows[list(columns)]

    def _read(self, returned: Any, count: int) -> Outcome:
        if isinstance(returned, float) and count == 1:
            return Outcome.of(np.array([[returned]]))
        if isinstance(returned, complex) and returned.imag and count == 1:
            return Outcome.failure(FailedCall(f"g is {returned}"))  # Python's root of a negative
        self._check_namesake(returned, count)
        if self.vectorized:
            return Outcome.of(*self._reader.read(returned, count))
        values, layout = read_point(returned, self._combine or "min")
        return Outcome.of(values[None], layout)

    def _check_namesake(self, returned: Any, count: int) -> None:
        """Refuse ``lambda S: 43 - S``, which gets all the variables but means only S."""
        name, width = self._function.namesake, len(self._names)
        if name and isinstance(returned, np.ndarray) and returned.size == count * width:
            raise InputError(
                f"g returned a value for each variable, because its only parameter, {name}, gets "
                f"all {width} of them as one array. To take {name} alone, give the function the "
                f"parameters ({name}, **others). If the array is meant, rename the parameter."
            )
