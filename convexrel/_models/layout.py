"""How the numbers of one call combine into g."""

import bisect
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from convexrel._arrays import Array

Combine = Literal["min", "max"]


@dataclass(frozen=True)
class Layout:
    """A tree of minima (series) and maxima (parallel) whose leaves are a call's columns.

    Attributes:
        has_points: It is one check that is made at several points, such as an element's integration
            points.
    """

    name: str = "g"
    combine: Combine = "min"
    parts: tuple["Layout", ...] = ()
    has_points: bool = False

    @classmethod
    def flat(cls, combine: Combine, names: Iterable[str]) -> "Layout":
        """A system whose components are single columns."""
        return cls(combine=combine, parts=tuple(map(cls, names)))

    @cached_property
    def width(self) -> int:
        """The number of columns."""
        return sum(part.width for part in self.parts) or 1

    def spans(self) -> Iterator[tuple["Layout", slice]]:
        """Each part with the columns that belong to it."""
        start = 0
        for part in self.parts:
            yield part, slice(start, start + part.width)
            start += part.width

    @cached_property
    def checks(self) -> dict[str, tuple["Layout", int]]:
        """The checks by their names, such as "wind/bar 3", each with the first of its columns.

        A parallel system within a series system is one check, and so is the reverse, since none of
        its parts decides alone. The branches of a formula have no names, and are not checks.
        """
        checks: dict[str, tuple[Layout, int]] = {}
        for part, span in () if self.has_points else self.spans():
            inner = part.checks if part.parts and part.combine == self.combine else {}
            if part.name and inner:
                for name, (check, start) in inner.items():
                    checks[f"{part.name}/{name}"] = check, span.start + start
            elif part.name:
                checks[part.name] = part, span.start
        return checks

    @property
    def outputs(self) -> dict[str, tuple["Layout", int]]:
        """As `checks`, but with each point of an element as an entry of its own.

        The range of a response is wanted at each point, and not for the least over the points.
        """
        outputs = {}
        for name, (check, start) in self.checks.items():
            if check.has_points:
                for point, span in check.spans():
                    outputs[f"{name}/{point.name}"] = point, start + span.start
            else:
                outputs[name] = check, start
        return outputs

    def check_at(self, column: int) -> str | None:
        """The name of the check to which a column belongs, if there are checks."""
        names, starts = self._names_and_starts
        return names[bisect.bisect_right(starts, column) - 1] if names else None

    def governing(self, columns: Array) -> str | None:
        """The name of the check that gives g at one call."""
        return self.check_at(self.deciding_column(columns))

    def path_to(self, column: int) -> str:
        """The name of one column: that of its check, followed by its path within the check."""
        if (name := self.check_at(column)) is None:
            return self.name
        check, start = self.checks[name]
        return f"{name}/{check.path_to(column - start)}" if check.checks else name

    @cached_property
    def _names_and_starts(self) -> tuple[list[str], list[int]]:
        return list(self.checks), [start for _, start in self.checks.values()]

    @cached_property
    def _is_uniform(self) -> bool:
        """Whether all its columns combine in one way, however they are nested."""
        wide = (part for part in self.parts if part.width > 1)
        return all(part.combine == self.combine and part._is_uniform for part in wide)

    def part_values(self, columns: Array) -> Array:
        """The value of each part, (..., parts), from the columns (..., width)."""
        if self.width == max(len(self.parts), 1):
            return columns
        return np.stack([part.value(columns[..., span]) for part, span in self.spans()], axis=-1)

    def value(self, columns: Array) -> Array:
        """g, (...), from the columns (..., width)."""
        if self.width == 1:
            return columns[..., 0]
        values = columns if self._is_uniform else self.part_values(columns)
        return np.asarray(values.min(axis=-1) if self.combine == "min" else values.max(axis=-1))

    def order_in(self, other: "Layout") -> list[int] | None:
        """The position of each column in another layout, or None if that has other checks."""
        if self == other:
            return list(range(self.width))
        if not self.parts or not other.parts:
            return None if self.parts or other.parts else [0]
        theirs = {part.name: (part, span.start) for part, span in other.spans()}
        if self.combine != other.combine or theirs.keys() != {part.name for part in self.parts}:
            return None
        columns: list[int] = []
        for part in self.parts:
            twin, start = theirs[part.name]
            if (order := part.order_in(twin)) is None:
                return None
            columns += [start + column for column in order]
        return columns

    def deciding_column(self, columns: Array) -> int:
        """The column of one call that gives g."""
        if self._is_uniform:
            return int(columns.argmin() if self.combine == "min" else columns.argmax())
        values = self.part_values(columns)
        part, span = list(self.spans())[
            values.argmin() if self.combine == "min" else values.argmax()
        ]
        return int(span.start) + part.deciding_column(columns[span])


SINGLE = Layout()
