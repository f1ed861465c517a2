"""What the formats of a deck do to the variables."""

from collections.abc import Sequence

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._models.external.field import Field


class InputRounding:
    """The fields through which each variable reaches the program. The coarsest one counts."""

    def __init__(self, fields: Sequence[Field], names: tuple[str, ...]) -> None:
        self._names = names
        own: dict[int, list[Field]] = {}
        for field in fields:
            for column in field.columns:
                own.setdefault(column, []).append(field)
        self._fields = {
            column: [field for field in each if not field.is_incidental] or each
            for column, each in own.items()
        }
        self._constants: set[int] = set()

    def set_ranges(self, nominal: Array, lower: Array, upper: Array) -> None:
        """Refuse a format whose last digit is more than a variable's whole range."""
        self._constants = set(np.flatnonzero(lower == upper).tolist())
        for column, fields in self._fields.items():
            points = np.tile(nominal, (3, 1))
            points[1:, column] = lower[column], upper[column]
            erasing = [field for field in fields if _erases(field, points)]
            # A formula of several variables may be all but flat in one that has other fields.
            kept = [each for each in fields if each not in erasing or self._has_one_variable(each)]
            for field in erasing:
                if field in kept or not kept:
                    raise InputError(
                        f"{field} rounds away the whole range of {self._names[column]}, "
                        f"{lower[column]:.10g} to {upper[column]:.10g}: its last digit stands for "
                        f"{field.rounded(points)[1][0]:g}. Give it more digits, or no format."
                    )
            self._fields[column] = kept

    def resolution(self, point: Array) -> Array:
        """The least change of each variable that moves all its fields."""
        steps = np.zeros(len(point))
        for column, fields in self._fields.items():
            steps[column] = max(field.steps(point[None], column)[0] for field in fields)
        return steps

    def as_written(self, points: Array) -> Array:
        """The points, moved to where each variable's coarsest field of its own is exact."""
        moved = np.array(points, dtype=float)
        for column, fields in self._fields.items():
            own = [each for each in fields if each.has_format and self._has_one_variable(each)]
            if own and column not in self._constants:
                coarsest = np.argmax([field.steps(points, column) for field in own], axis=0)
                values = [field.as_written(moved, column) for field in own]
                moved[:, column] = np.array(values)[coarsest, np.arange(len(points))]
        return moved

    def _has_one_variable(self, field: Field) -> bool:
        return len(set(field.columns) - self._constants) == 1


def _erases(field: Field, points: Array) -> bool:
    """Whether the formula varies over the points, but by less than its last digit at the first."""
    values = field.values(points)
    span = np.ptp(values) if np.isfinite(values).all() else np.inf
    return bool(0 < span < field.rounded(points)[1][0] * (1 - 1e-9))
