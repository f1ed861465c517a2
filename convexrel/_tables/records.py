"""A table with known headings, whose cells are names, numbers or formulas."""

import contextlib
import math
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from convexrel._errors import InputError, unknown_name, warn
from convexrel._tables import numerals, units, words
from convexrel._tables.grid import Cell, Grid, Row
from convexrel._tables.layout import heading_key
from convexrel._tables.reader import read_file

_REMARKS = re.compile(
    r"(notes?|remarks?|comments?|descriptions?|bemerkung(en)?|kommentare?|remarques?"
    r"|observaci(ón|ones)|opmerking(en)?)\d*"
)
_NO_UNIT = re.compile(r"text|unitless|[(\[]?[-–—#]?[)\]]?", re.IGNORECASE)
_HYPHENATED = re.compile(r"\d+( ?[-–] ?\d+(\.\d+)?)+")


class Columns(NamedTuple):
    """The headings that a table may have. The first that is required names its rows.

    Attributes:
        values: The headings of the columns that hold numbers or formulas. Each has its dimension,
            or None if its unit is not checked.
        exact: Further optional headings, in which case matters, as it does between Iy and iy.
    """

    required: Sequence[str]
    optional: Sequence[str]
    values: Mapping[str, units.Dimension | None]
    exact: Collection[str] = ()


class Record:
    """The cells of one row, by their headings. `place` names the row in a message."""

    def __init__(self, grid: Grid, row: Row, headings: dict[str, int], mark: str | None) -> None:
        self.cells = {heading: row.at(at) for heading, at in headings.items()}
        kind = next(iter(headings))
        self.place, self._mark = f"{grid.source}, row {row.number}", mark
        self.place += f", {kind} {self.name(kind)}"
        for at, cell in enumerate(row.cells):
            if cell != "" and at not in headings.values():
                raise InputError(f"{self.place}: {cell!r:.60} stands under no heading.")

    def has(self, heading: str) -> bool:
        """Whether the table has this column, and the cell is not empty."""
        return self.cells.get(heading, "") != ""

    def name(self, heading: str) -> Any:
        """The name in a cell. A whole number gives the same name from a workbook as from text."""
        text = str(self._filled(heading))
        return int(float(text)) if re.fullmatch(r"(0|[1-9][0-9]{0,14})(\.0)?", text) else text

    def value(self, heading: str) -> Cell:
        """A number, or the text of a formula."""
        cell, label = self._filled(heading), f"{self.place}: {heading}"
        if re.fullmatch(r"\([\d\s.,]+\)", str(cell)):  # as a spreadsheet may show a negative
            raise InputError(f"{label}, {cell!r}, is ambiguous. Write its sign, with no brackets.")
        if not numerals.is_number(cell):
            if _HYPHENATED.fullmatch(str(cell)):
                warn(
                    f"{label}, {cell!r}, is read as a subtraction. If it means feet and inches, or "
                    "a range, write one number."
                )
            return cell
        value = numerals.to_number(cell, self._mark or ".")
        is_grouped = numerals.is_ambiguous(cell) and (self._mark or "") not in [*str(cell)]
        if math.isnan(value) or is_grouped:
            raise InputError(
                f"{label}, {cell!r}, is ambiguous. Use the same decimal mark everywhere, and no "
                "separator of thousands. A number with exactly three decimals, such as 1.250, "
                "can be read only if another number shows which mark is the decimal one."
            )
        return value

    def _filled(self, heading: str) -> Cell:
        if not self.has(heading):
            raise InputError(f"{self.place}: the column {heading!r} is empty.")
        return self.cells[heading]


class Records(NamedTuple):
    """The rows of a table, and each unit that it states, with its dimension, by its place."""

    rows: list[Record]
    units: dict[str, tuple[str, units.Dimension]]


def read_records(path: Path, sheet: str, columns: Columns) -> Records:
    """A text file, a workbook's sheet of that name, or its only table."""
    grid = _read_sheet(path, sheet)
    keyed = (
        at for at, row in enumerate(grid.rows) if columns.required[0] in map(heading_key, row.cells)
    )
    start = next(keyed, len(grid.rows))
    header, *body = grid.rows[start:] or [Row(0, [])]
    headings = _headings(grid, header, columns) if body else {}
    values = {heading: at for heading, at in headings.items() if heading in columns.values}
    stated = {heading: words.split_unit(str(header.at(at)))[1] for heading, at in values.items()}
    if body and _is_row_of_units(body[0], header, headings, columns):
        cells = {heading: str(body[0].at(at)) for heading, at in values.items()}
        stated = {key: stated[key] or words.as_unit(cell) or cell for key, cell in cells.items()}
        body = body[1:]
    if not body:
        raise InputError(
            f"{grid.source} needs the headings {', '.join(columns.required)} above its rows."
        )
    mark = numerals.evident_mark(row.at(at) for row in body for at in values.values())
    mark = mark or (None if grid.separator == ";" else ".")
    return Records(
        [Record(grid, row, headings, mark) for row in body],
        {
            f"{heading} in {path.name}": (unit, dimension)
            for heading, unit in stated.items()
            if unit and (dimension := columns.values[heading])
        },
    )


def _read_sheet(path: Path, sheet: str) -> Grid:
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        return read_file(path, None, None, fill_merged=True)
    for name in (sheet, sheet.title(), sheet.upper(), None):
        with contextlib.suppress(InputError):
            return read_file(path, name, None, fill_merged=True)
    return read_file(path, sheet, None)  # for its message


def _headings(grid: Grid, header: Row, columns: Columns) -> dict[str, int]:
    """The column of each heading, required ones first. A remark has a key such as "note 4"."""
    known = {heading_key(each): each for each in (*columns.required, *columns.optional)}
    headings = dict.fromkeys(columns.required, -1)
    for at, cell in enumerate(header.cells):
        key, word = heading_key(cell), words.split_unit(str(cell))[0].strip()
        if heading := known.get(key, word if word in columns.exact else ""):
            if headings.get(heading, -1) >= 0:
                raise InputError(f"{grid.source} has two columns {heading!r}.")
            headings[heading] = at
        elif _REMARKS.fullmatch(key):
            headings[f"note {at}"] = at
        elif cell != "":  # a misspelt limit must not vanish
            error = unknown_name("column", cell, [*known.values(), "note"])
            raise InputError(f"{grid.source}: {error}")
    for heading in (heading for heading, at in headings.items() if at < 0):
        raise InputError(f"{grid.source} has no column {heading!r}.")
    return headings


def _is_row_of_units(row: Row, header: Row, headings: dict[str, int], columns: Columns) -> bool:
    """Whether a row gives units: it has no name and no number.

    A row of formulas such as L and N looks similar, but it names its node.
    """
    for heading, at in headings.items():
        text, dimension = str(row.at(at)), columns.values.get(heading)
        is_blank = _NO_UNIT.fullmatch(text) or row.at(at) == header.at(at)  # a merged heading
        if heading in columns.values:
            unit = words.as_unit(text) or text
            is_unit = units.scale_of(unit, dimension) if dimension else words.as_unit(text)
            if not (is_blank or is_unit):
                return False
        elif not (is_blank or heading.startswith("note")):
            return False
    return True
