"""What a fitted set remembers of its data."""

from dataclasses import dataclass, field

from convexrel._arrays import Array
from convexrel._text import LISTED_IN_MESSAGES, listed


@dataclass(frozen=True, kw_only=True, eq=False)
class Measurements:
    """The data to which a set was fitted.

    Attributes:
        source: The name of the file, or "the table" for a mapping or a DataFrame.
        points: A measurement in each row, in the order of the set's names.
        rows: The row of each in its source, counted from 1 as a spreadsheet shows it.
        units: The units that the table stated, by variable. Nothing is converted.
        boundary: The positions in `points` of those that lie on the boundary before the margin
            is added. They decide the size of the set, so check them first for mistakes.
        margin: The fraction by which the set was then widened.
        outside_chance: An estimate of the chance that one more measurement from
            the same population falls outside the set.
    """

    source: str
    points: Array = field(repr=False)
    rows: tuple[int, ...] = field(repr=False)
    units: dict[str, str]
    boundary: tuple[int, ...]
    margin: float
    outside_chance: float

    def __str__(self) -> str:
        return f"{self._origin()}\n{self._outlook()}"

    def _label(self, name: str) -> str:
        return f"{name} ({self.units[name]})" if name in self.units else name

    def _origin(self) -> str:
        rows = listed((str(self.rows[at]) for at in self.boundary), LISTED_IN_MESSAGES)
        widened = f", before a margin of {100 * self.margin:g}%" if self.margin else ""
        return (
            f"{len(self.rows):,} measurements in {self.source}, with rows {rows} on the "
            f"boundary{widened}."
        )

    def _outlook(self) -> str:
        chance = "below 1%" if self.outside_chance < 0.01 else f"{self.outside_chance:.0%}"
        return (
            f"The chance that the next measurement falls outside the set is estimated at {chance}."
        )
