"""One placeholder of a template: a formula in the variables, and its format."""

import math
from typing import NamedTuple

import numpy as np
import sympy

from convexrel._arrays import Array
from convexrel._errors import FailedCall, InputError
from convexrel._expressions.parser import parse
from convexrel._expressions.tape import Tape
from convexrel._models.external.formats import DEFAULT, NumberFormat, Written
from convexrel._models.external.notices import notify

NEWTON_STEPS = 6
EXACT = 1e-3  # a written value counts as exact within this share of its last digit


class Place(NamedTuple):
    """What the text around a placeholder shows. The program reads at most `limit` characters."""

    limit: float
    is_free_format: bool
    is_comment: bool


class Field:
    """One placeholder. Its methods take points with all the variables, and read only its own.

    Attributes:
        columns: The positions of the variables in its formula.
        has_format: The user chose the format, so it may round by a noticeable amount.
        is_incidental: It stands in a comment, or it is a formula that is rounded to a whole number,
            such as a number of elements. Its rounding matters only for a variable that has no other
            field.
    """

    def __init__(self, placeholder: str, names: tuple[str, ...], source: str, place: Place) -> None:
        formula, spec = placeholder, ""
        if ":" in placeholder and placeholder.strip() not in names:
            formula, _, spec = placeholder.rpartition(":")
        formula, spec = formula.strip(), spec.rstrip()
        self._format = NumberFormat(spec or DEFAULT, place.limit, place.is_free_format)
        expression = sympy.Symbol(formula) if formula in names else parse(formula, names)
        self.columns = sorted(names.index(symbol.name) for symbol in expression.free_symbols)
        self._tape = Tape([expression], [names[column] for column in self.columns])
        self._label = f"{{{{{placeholder}}}}} in {source}"
        self.has_format = bool(spec)
        self.is_incidental = place.is_comment or (spec.endswith(".0f") and formula not in names)

    def __str__(self) -> str:
        return self._label

    def text(self, point: Array) -> str:
        """What goes into the deck."""
        value = float(self.values(point[None])[0])
        if not math.isfinite(value):
            raise FailedCall(f"{self} is {value}")
        written = self._write(value)
        if written.overflowed:
            notify(
                f"{self} needs more than the {self._format.room} characters that its field holds, "
                "so the number is written with the most digits that fit."
            )
        elif len(written.text) > self._format.padding > 0:
            notify(
                f"{self} is written whole, though it is longer than its stated width. Some "
                "programs, such as LS-DYNA and MYSTRAN, cut off such a number. For them, give "
                "the true width of the field, as in 8p or 10p. For other programs, leave the "
                "width out."
            )
        return written.text

    def values(self, points: Array) -> Array:
        """The formula at each point, before it is rounded."""
        return self._tape.values(points[:, self.columns])[:, 0]

    def slopes(self, points: Array) -> Array:
        """The gradient of the formula at each point."""
        slopes = np.zeros(points.shape)
        slopes[:, self.columns] = self._tape.gradients(points[:, self.columns], [0])[:, 0]
        return slopes

    def rounded(self, points: Array) -> tuple[Array, Array]:
        """The number written at each point, and the unit of its last digit; NaN if it has none."""
        numbers = np.full((len(points), 2), np.nan)
        for row, value in enumerate(self.values(points).tolist()):
            if math.isfinite(value):
                written = self._write(value)
                numbers[row] = written.value, written.unit
        return numbers[:, 0], numbers[:, 1]

    def steps(self, points: Array, column: int) -> Array:
        """The change of one variable that changes the last digit by 1, or 0 if no change does."""
        with np.errstate(all="ignore"):
            steps = self.rounded(points)[1] / np.abs(self.slopes(points)[:, column])
        return np.where(np.isfinite(steps), steps, 0.0)

    def as_written(self, points: Array, column: int) -> Array:
        """The value of one variable at which the formula is exactly the number that is written."""
        target, unit = self.rounded(points)
        moved = points.copy()
        with np.errstate(all="ignore"):
            for _ in range(NEWTON_STEPS):
                gap = target - self.values(moved)
                if not gap.any():
                    break
                moved[:, column] += np.where(gap == 0, 0, gap / self.slopes(moved)[:, column])
            # Points that write the same number must become exactly equal, to share one call.
            moved[:, column] = [float(f"{value:.14e}") for value in moved[:, column]]
            is_solved = np.abs(target - self.values(moved)) <= EXACT * unit
        return np.where(is_solved, moved[:, column], points[:, column])

    def _write(self, value: float) -> Written:
        try:
            return self._format.write(value)
        except InputError as error:
            raise InputError(f"{self}: {error}") from None
