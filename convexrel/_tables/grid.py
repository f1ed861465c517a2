"""The cells of a table before any of them is understood, and the limits on their number."""

import math
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from convexrel._errors import InputError

MAX_BYTES = 50_000_000
MAX_CELLS = 2_000_000

Cell = str | float
# Stands for such a cell, so that it is not taken as empty.
UNSAVED = "a formula with no saved value"

# East Asian keyboards type full-width forms of ASCII, and web pages leave zero-width spaces.
_PLAIN = {0xFF00 + offset: 0x20 + offset for offset in range(1, 95)} | {0x200B: None}


class Row(NamedTuple):
    """Cells, with the number under which an editor or a spreadsheet shows their row."""

    number: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        """One cell; those beyond the end of the row are empty."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """The rows of a source that are not blank."""

    source: str
    rows: list[Row]
    separator: str | None = None
    guessed_encoding: bool = False


def to_cell(value: object) -> Cell:
    """A finite number as a float, and anything else as trimmed text."""
    if isinstance(value, str):
        return (value if value.isascii() else value.translate(_PLAIN)).strip()
    if isinstance(value, float | numbers.Real | Decimal) and not isinstance(value, bool):
        return float(value) if math.isfinite(value) else str(value)
    return "" if value is None else str(value)


def as_text(cell: Cell) -> str:
    """A cell as a name: text with single spaces, or a number in its short form."""
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:g}"


def check_cell_count(count: int, source: str) -> None:
    """Refuse a table that is beyond the limit."""
    if count > MAX_CELLS:
        raise InputError(f"{source} has more than the limit of {MAX_CELLS:,} cells.")


def filled_rows(lines: Iterable[Iterable[object]], source: str) -> list[Row]:
    """The rows that hold something, numbered from 1 with the blank ones counted."""
    rows, count = [], 0
    for number, line in enumerate(lines, start=1):
        cells = [to_cell(value) for value in line]
        count += len(cells) or 1
        check_cell_count(count, source)
        if cells.count("") < len(cells):
            rows.append(Row(number, cells))
    return rows
