"""The one reader of tables: a file, a mapping or a DataFrame in, named numbers out."""

import os
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._tables import numerals
from convexrel._tables.columns import (
    NAME_THEM,
    Columns,
    measured_columns,
    named_columns,
    wanted_headings,
)
from convexrel._tables.decoding import read_bytes
from convexrel._tables.delimited import read_delimited
from convexrel._tables.grid import (
    MAX_BYTES,
    UNSAVED,
    Cell,
    Grid,
    Row,
    check_cell_count,
    to_cell,
)
from convexrel._tables.layout import Layout, find_layout
from convexrel._tables.screening import outlier_notes, without_statistics
from convexrel._tables.words import has_factor, split_unit
from convexrel._tables.workbook import read_workbook
from convexrel._text import LISTED_IN_MESSAGES, listed

_SAY_WHICH = 'Say which with decimal="." or decimal=","'


class NamedColumns(Protocol):
    """A mapping of names to columns, or a pandas DataFrame."""

    def items(self) -> Iterable[tuple[Any, Any]]:
        """Each name with its column."""


Source = str | os.PathLike[str] | NamedColumns


@dataclass(frozen=True)
class Table:
    """Finite numbers, with a measurement in each row. `notes` are warnings for the user."""

    source: str
    names: tuple[str, ...]
    values: Array
    rows: tuple[int, ...]
    units: dict[str, str]
    notes: list[str]


def read_table(
    data: Source,
    columns: Columns | None = None,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Table:
    """The named columns of a table, or all those that hold measurements."""
    check_decimal(decimal)
    wanted = wanted_headings(columns)
    if isinstance(data, str | os.PathLike):
        grid = read_file(Path(data), sheet, encoding)
        layout = find_layout(grid, wanted.values())
    else:
        grid, layout = Grid("the table", [], separator=","), _layout_in_memory(data)
    if not layout.body:
        headings = listed(layout.headings, LISTED_IN_MESSAGES)
        raise InputError(f"{grid.source} has no rows of {headings}.")
    positions = named_columns(layout, wanted, grid.source)
    layout = without_statistics(layout, list(positions.values()), decimal)
    if not layout.body:
        raise InputError(f"{grid.source} holds statistics, but no rows of specimens.")
    notes = list(layout.notes)
    if not wanted:
        positions, choices = measured_columns(layout, grid.source)
        notes += choices
        if grid.guessed_encoding and not "".join(positions).isascii():
            notes.append(
                f"The names {', '.join(positions)} were read as Western European text. "
                "If they are garbled, give encoding=, such as 'cp1251'."
            )
    hint = "" if wanted else f"{NAME_THEM} if this column is not one."
    values = read_numbers(grid, layout, list(positions.values()), decimal, notes, hint)
    units = {
        name: unit
        for name, at in positions.items()
        if (unit := layout.units.get(at) or split_unit(layout.headings[at])[1]) not in ("", "-")
    }
    notes += outlier_notes(layout, list(positions.values()), values)
    notes += [
        f"{name} is in {unit!r}. Its numbers are used as they stand, without that factor."
        for name, unit in units.items()
        if has_factor(unit)
    ]
    rows = tuple(row.number for row in layout.body)
    return Table(grid.source, tuple(positions), values, rows, units, notes)


def check_decimal(decimal: object) -> None:
    """Refuse a value of `decimal` that is not a decimal mark."""
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {decimal!r}.')


def read_file(
    path: Path, sheet: str | None, encoding: str | None, *, fill_merged: bool = False
) -> Grid:
    """The cells of a text file or of a workbook's sheet.

    With ``fill_merged``, a merged cell's value is copied to every cell that it covers. That suits a
    label, but would count one measurement several times.
    """
    content = read_bytes(path, MAX_BYTES)
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(content, path.name, sheet, fill_merged=fill_merged)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path.name} is an old or encrypted workbook. Save it as xlsx or CSV.")
    if sheet is not None:
        raise InputError(f"{path.name} is not an xlsx workbook, so it has no sheet {sheet!r}.")
    return read_delimited(content, path.name, encoding)


def _layout_in_memory(data: NamedColumns) -> Layout:
    if not hasattr(data, "items"):
        raise InputError(
            "The data must be a path, a DataFrame or a mapping of names to columns, "
            f"not {type(data).__name__}."
        )
    headings: list[str] = []
    columns: list[list[Cell]] = []
    for name, column in data.items():
        is_sized = hasattr(column, "__len__") and getattr(column, "ndim", 1) > 0
        if isinstance(column, str | Mapping | Set) or not is_sized:
            raise InputError(f"The column {name!r} must be a list of values, not {column!r:.60}.")
        if columns and len(column) != len(columns[0]):
            raise InputError(
                f"The column {name!r} has {len(column)} values, "
                f"but {headings[0]!r} has {len(columns[0])}."
            )
        check_cell_count(len(column) * (len(columns) + 1), "the table")
        headings.append(str(name).strip())
        columns.append([to_cell(value) for value in column])
    lines = enumerate(zip(*columns, strict=True), start=1)
    return Layout(headings, [Row(number, list(cells)) for number, cells in lines])


def read_numbers(
    grid: Grid,
    layout: Layout,
    positions: list[int],
    decimal: str | None,
    notes: list[str],
    hint: str,
) -> Array:
    """The columns as numbers, or an error that names the first cell that is not surely one."""
    columns = [[row.at(at) for row in layout.body] for at in positions]

    def place(row: int, column: int) -> str:
        cell, heading = columns[column][row], layout.headings[positions[column]]
        shown = "the cell" if cell in ("", UNSAVED) else f"{cell!r:.60}"
        return f"row {layout.body[row].number}, column {heading!r}: {shown}"

    mark = decimal or numerals.evident_mark(cell for cells in columns for cell in cells)
    values = np.array([[numerals.to_number(cell, mark or ".") for cell in c] for c in columns]).T
    for row, column in np.argwhere(~np.isfinite(values)):
        fault = _fault(columns[column][row], mark or ".")
        raise InputError(f"{grid.source}, {place(row, column)} {fault}. {hint}".rstrip())
    for column, cells in enumerate(columns if decimal is None else []):
        doubtful = numerals.doubtful_thousands(cells, mark or ".")
        if doubtful is None and mark is None and grid.separator not in (",", None):
            doubtful = next((at for at, c in enumerate(cells) if numerals.is_ambiguous(c)), None)
            if doubtful is not None and grid.separator != ";":  # semicolons go with commas
                notes.append(f"In {place(doubtful, column)} was read with a decimal point.")
                mark, doubtful = ".", None
        if doubtful is not None:
            raise InputError(
                f"{grid.source}, {place(doubtful, column)} is ambiguous, as its mark may be a "
                f"decimal mark or a separator of thousands. {_SAY_WHICH}."
            )
    return values


def _fault(cell: Cell, mark: str) -> str:
    if cell == "":
        return "is empty"
    if cell == UNSAVED:
        return f"is {UNSAVED}. Recalculate the workbook in a spreadsheet program, and save it"
    if numerals.is_number(cell) and np.isnan(numerals.to_number(cell, mark)):
        return f"does not fit the table's decimal mark, {mark!r}"
    return "is not a finite number"
