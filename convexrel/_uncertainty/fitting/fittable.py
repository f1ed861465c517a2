"""The steps from a table to a fitted set, which are the same for every shape."""

from abc import abstractmethod
from typing import ClassVar, Self

import numpy as np

from convexrel._arrays import Array, Indices, read_only
from convexrel._errors import InputError, positive_number, warn
from convexrel._tables.columns import Columns
from convexrel._tables.reader import Source, Table, read_table
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.fitting.measurements import Measurements
from convexrel._uncertainty.fitting.spread import check_spread

_ON_BOUNDARY = 1 - 1e-6
_WARNED_CHANCE = 0.1
_MAX_REFITS = 40


class FittableSet(ConvexSet):
    """A convex set that can be fitted to measurements."""

    _correlated: ClassVar[bool]
    _measurements: Measurements | None = None

    @classmethod
    def fit(
        cls,
        data: Source,
        columns: Columns | None = None,
        *,
        margin: float = 0.0,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> Self:
        """The tightest set of this kind that holds every measurement.

        Args:
            data: The path of a CSV, TSV or xlsx file, a mapping of names to columns, or a
                DataFrame.
            columns: The headings of the variables, or a mapping of the variables' names to
                headings. By default every column of numbers is used, unless its heading shows that
                it holds labels.
            margin: Widen the set about its centre by this fraction: 0.1 adds 10% to each radius.
            sheet: The sheet to read, if several sheets of a workbook hold numbers.
            decimal: "." or ",", for a table whose numbers do not show which it uses.
            encoding: The code page of a text file that is neither Unicode nor Western European.

        Returns:
            The set, whose `measurements` tell which points lie on its boundary.

        Raises:
            InputError: A cell is empty, ambiguous or not a number, or the measurements are too few,
                constant or collinear.

        Warns:
            UserWarning: The next measurement may well fall outside, or a row or column was left
                out or used on a guess.
        """
        margin = positive_number("margin", margin, allow_zero=True)
        table = read_measurements(data, columns, sheet=sheet, decimal=decimal, encoding=encoding)
        fitted = cls._fitted(table, margin)
        assert fitted.measurements is not None
        if (chance := fitted.measurements.outside_chance) > _WARNED_CHANCE:
            warn(
                f"With as few as {len(table.values)} measurements, the next one may well fall "
                f"outside the fitted set: the chance is estimated at {chance:.0%}. Measure more, "
                "or widen the set with margin=."
            )
        return fitted

    @property
    def measurements(self) -> Measurements | None:
        """The data to which the set was fitted, if it was."""
        return self._measurements

    def __str__(self) -> str:
        if self._measurements is None:
            return repr(self)
        width, units = max(map(len, self.names)), self._measurements.units
        columns = self.names, self.center, self._half_widths(0), self._half_widths(1)
        lines = [
            f"  {name:{width}}  {center:.6g} {_sides(down, up)} {units.get(name, '')}".rstrip()
            for name, center, down, up in zip(*columns, strict=True)
        ]
        heading = f"{type(self).__name__} of volume {self.volume:.6g}"
        return "\n".join([heading, *lines, str(self._measurements)])

    @classmethod
    @abstractmethod
    def _estimate(cls, names: tuple[str, ...], points: Array) -> Self:
        """The set around points that passed `check_spread`, to the precision of its solver."""

    @abstractmethod
    def _with_radii(self, radii: Array) -> Self:
        """The same centre and correlation, with other radii."""

    @classmethod
    def _fitted(cls, table: Table, margin: float) -> Self:
        points = read_only(table.values)
        tight = cls._around(table.names, points)
        boundary = np.flatnonzero(tight._sizes_of(points) >= _ON_BOUNDARY)
        fitted = tight._with_radii(tight.radii * (1 + margin))
        fitted._measurements = Measurements(
            source=table.source,
            points=points,
            rows=table.rows,
            units=table.units,
            boundary=tuple(boundary.tolist()),
            margin=margin,
            outside_chance=tight._outside_chance(points, boundary, margin),
        )
        return fitted

    @classmethod
    def _around(cls, names: tuple[str, ...], points: Array) -> Self:
        """The estimate, scaled until the outermost point lies just inside it."""
        cls._check_spread(names, points)
        fitted = cls._estimate(names, points)
        nudge = float(np.finfo(float).eps)
        while (size := fitted._sizes_of(points).max()) > 1:
            fitted = fitted._with_radii(fitted.radii * size * (1 + nudge))
            nudge *= 4
        return fitted

    @classmethod
    def _check_spread(cls, names: tuple[str, ...], points: Array) -> None:
        check_spread(names, points, correlated=cls._correlated)

    def _most_decisive(self, boundary: Indices) -> int:
        """How many points on the boundary can decide the set: at most its number of parameters."""
        return min(len(boundary), self.dimension * (self.dimension + 3) // 2)

    def _sizes_of(self, points: Array) -> Array:
        return self._norm.sizes(self._standard(points))

    def _outside_chance(self, points: Array, boundary: Indices, margin: float) -> float:
        """The share of the measurements that a set fitted to the others would have missed.

        This is a leave-one-out estimate. Only a measurement on the boundary can be missed, and the
        set is refitted without it only where that could remove the warning. One is added to the
        count, since no margin makes a few measurements safe.
        """
        missed = self._most_decisive(boundary)
        if (missed + 1) / (len(points) + 1) > _WARNED_CHANCE:
            # A repeated measurement stays inside when it is left out, because its duplicate
            # remains.
            _, first, repeats = np.unique(
                points[boundary], axis=0, return_index=True, return_counts=True
            )
            candidates = boundary[first[repeats == 1]]
            if len(candidates) <= _MAX_REFITS:
                missed = sum(self._missed_without(points, at, margin) for at in candidates)
        return (missed + 1) / (len(points) + 1)

    def _missed_without(self, points: Array, position: int, margin: float) -> bool:
        try:
            others = self._around(self.names, np.delete(points, position, axis=0))
        except InputError:  # the others alone span no set
            return True
        return bool(others._sizes_of(points[position]) * _ON_BOUNDARY > 1 + margin)


def read_measurements(data: Source, columns: Columns | None, **options: str | None) -> Table:
    """The table, after a warning of each guess that was made in reading it."""
    table = read_table(data, columns, **options)
    for note in table.notes:
        warn(f"From {table.source}: {note}")
    return table


def _sides(down: float, up: float) -> str:
    return f"± {up:.6g}" if f"{down:.6g}" == f"{up:.6g}" else f"−{down:.6g} / +{up:.6g}"
