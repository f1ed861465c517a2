"""How the formats of a deck round the variables."""

from collections.abc import Sequence

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError, warn
from convexrel._models.external.field import EXACT, NEWTON_STEPS, Field

_FEW_VALUES = 5
_TRIED = 4
_REMEDY = "Give it more digits, or leave the format out."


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
        self._ranges = np.zeros(len(names))

    def set_ranges(self, nominal: Array, lower: Array, upper: Array) -> None:
        """Refuse a format whose last digit is more than a variable's whole range."""
        self._constants = set(np.flatnonzero(lower == upper).tolist())
        self._ranges = upper - lower
        for column, fields in self._fields.items():
            points = np.tile(nominal, (3, 1))
            points[1:, column] = lower[column], upper[column]
            counts = {field: _digits_spanned(field, points) for field in fields}
            # A field with several variables may hardly depend on this one. It is then ignored, if
            # the variable has other fields.
            kept = [each for each in fields if counts[each] >= 1 or self._has_one_variable(each)]
            coarsest = min(kept or fields, key=counts.__getitem__)
            name = f"{self._names[column]}, {lower[column]:.10g} to {upper[column]:.10g}"
            if counts[coarsest] < 1:
                raise InputError(f"{coarsest} rounds away the whole range of {name}. {_REMEDY}")
            if counts[coarsest] < _FEW_VALUES:
                warn(
                    f"{coarsest} has only a few values over the range of {name}, so the result "
                    f"is less exact. {_REMEDY}"
                )
            self._fields[column] = kept

    def resolution(self, point: Array) -> Array:
        """For each variable, the least change that changes the text of all its fields."""
        steps = np.zeros(len(point))
        for column, fields in self._fields.items():
            steps[column] = max(field.steps(point[None], column)[0] for field in fields)
        return steps

    def as_written(self, points: Array) -> Array:
        """The points, moved to where the coarsest field of each variable is exact."""
        moved = np.array(points, dtype=float)
        free: list[int] = []
        shared: dict[Field, None] = {}
        for column, fields in self._fields.items():
            formatted = [
                each for each in fields if each.has_format and column not in self._constants
            ]
            if own := list(filter(self._has_one_variable, formatted)):
                coarsest = np.argmax([field.steps(points, column) for field in own], axis=0)
                values = [field.as_written(moved, column) for field in own]
                moved[:, column] = np.array(values)[coarsest, np.arange(len(points))]
            elif formatted and self._ranges[column]:
                free.append(column)
                shared |= dict.fromkeys(formatted)
        return self._solved(moved, list(shared), free) if free else moved

    def leftover(self, point: Array) -> Array:
        """As `resolution`, but only for the fields that `as_written` cannot make exact."""
        steps = np.zeros(len(point))
        # Two fields with different last digits are both exact only at some points, so try several.
        points = self.as_written(point + np.arange(_TRIED)[:, None] * self.resolution(point))
        for column, fields in self._fields.items():
            for field in fields if column not in self._constants else []:
                numbers, units = field.rounded(points)
                if (np.abs(numbers - field.values(points)) > EXACT * units).any():
                    steps[column] = max(steps[column], field.steps(point[None], column)[0])
        return steps

    def _solved(self, points: Array, fields: list[Field], free: list[int]) -> Array:
        """The nearest points at which fields of several variables, such as b*h, are exact."""
        if len(fields) > len(free):
            return points
        targets, units = np.transpose([field.rounded(points) for field in fields], (1, 2, 0))
        moved, ranges = points.copy(), self._ranges[free]
        with np.errstate(all="ignore"):
            for _ in range(NEWTON_STEPS):
                gaps = (targets - np.transpose([field.values(moved) for field in fields])) / units
                slopes = np.stack([field.slopes(moved)[:, free] for field in fields], axis=1)
                matrices = np.nan_to_num(slopes * ranges / units[..., None], posinf=0, neginf=0)
                moved[:, free] += ranges * (np.linalg.pinv(matrices) @ gaps[..., None])[..., 0]
        is_near = (np.abs(moved - points)[:, free] <= ranges).all(axis=1)
        is_solved = (np.abs(gaps) <= EXACT).all(axis=1)
        return np.where((is_near & is_solved)[:, None], moved, points)

    def _has_one_variable(self, field: Field) -> bool:
        return len(set(field.columns) - self._constants) == 1


def _digits_spanned(field: Field, points: Array) -> float:
    """The range of the formula over the points, in units of its last digit at the first point.

    It is infinite if the formula does not vary.
    """
    with np.errstate(all="ignore"):
        count = np.ptp(field.values(points)) / field.rounded(points)[1][0]
    return round(float(count), 9) if count > 0 else np.inf
