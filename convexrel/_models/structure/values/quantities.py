"""Numbers, variables' names and formulas, evaluated together."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._errors import InputError


class Quantity(NamedTuple):
    """A number, a name or a formula, with the words by which a message refers to it.

    ``bar`` is the position of the bar whose own values a formula may use.
    """

    label: str
    value: float | str
    bar: int | None = None

    @property
    def is_missing(self) -> bool:
        """Whether it stands for an optional property that a bar was not given."""
        return isinstance(self.value, float) and math.isnan(self.value)

    def plus(self, other: "Quantity") -> "Quantity":
        """The sum of the two."""
        a, b = self.value, other.value
        if a == 0 or b == 0:
            return other if a == 0 else self
        total = f"({a}) + ({b})" if isinstance(a, str) or isinstance(b, str) else a + b
        return self._replace(value=total)


class Quantities:
    """Some quantities as functions of the variables.

    Each is a constant, or plus or minus one *source*: a variable or a distinct formula. Only the
    formulas need the parser, and they share one tape.

    Attributes:
        varies: Which quantities are not plain numbers.
        has_formulas: Some are neither a number nor a variable.
    """

    def __init__(self, quantities: Sequence[Quantity], names: Sequence[str]) -> None:
        self.varies = np.array([isinstance(value, str) for _, value, _ in quantities], dtype=bool)
        self._constants = np.array([0.0 if isinstance(v, str) else v for _, v, _ in quantities])
        sources = {name: column for column, name in enumerate(names)}
        self._sources = np.zeros(len(quantities), dtype=np.intp)
        self._signs = self.varies.astype(float)
        variables, formulas = set(names), []
        for position, (label, text, _) in enumerate(quantities):
            if not isinstance(text, str):
                continue
            if text not in variables and text.startswith("-") and text[1:] in variables:
                text, self._signs[position] = text[1:], -1
            if text not in sources:
                sources[text] = len(sources)
                formulas.append(read_formula(label, text, names))
            self._sources[position] = sources[text]
        self._variables, self._formulas = len(names), len(formulas)
        self._tape, self.has_formulas = None, bool(formulas)
        if formulas:
            from convexrel._expressions.tape import Tape

            self._tape = Tape(formulas, names)

    def values(self, points: Array) -> Array:
        """Each quantity at each point, (m, quantities)."""
        sources = np.hstack([points, self._tape.values(points)]) if self._tape else points
        values = np.tile(self._constants, (len(points), 1))
        values[:, self.varies] = sources[:, self._sources[self.varies]] * self._signs[self.varies]
        return values

    def jacobian(self, point: Array) -> Any:
        """The sparse derivatives (quantities, n) at one point."""
        of_variables, of_formulas = self._choices
        if not self._tape:
            return of_variables
        slopes = self._tape.gradients(point[None], range(self._formulas))[0]
        return of_variables + of_formulas @ scipy.sparse.csr_array(slopes)

    @cached_property
    def _choices(self) -> tuple[Any, Any]:
        """The sparse matrices that take the variables, and the formulas, to the quantities."""
        rows, count = np.flatnonzero(self.varies), self._variables
        shape = len(self.varies), count + self._formulas
        chosen = scipy.sparse.csr_array((self._signs[rows], (rows, self._sources[rows])), shape)
        return chosen[:, :count], chosen[:, count:]


def read_formula(label: str, text: str, names: Sequence[str]) -> Any:
    """The sympy expression of a quantity's text."""
    from convexrel._expressions.parser import parse

    try:
        return parse(text, names)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
