"""The cells of an Excel workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

from convexrel._errors import InputError, unknown_name
from convexrel._tables.grid import MAX_BYTES, UNSAVED, Grid, filled_rows
from convexrel._tables.numerals import is_number
from optimizers._stdlib import silenced

_MERGED = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")


class _Sheet(NamedTuple):
    """One sheet, read twice, since openpyxl gives either the saved values or the formulas."""

    values: Any
    formulas: Any
    never_calculated: bool
    fills_merged: bool

    def lines(self) -> Iterator[list[object]]:
        for page in self.values, self.formulas:
            page.reset_dimensions()  # some programs declare too few rows, which would cut the table
        starts = self._merged() if self.fills_merged else {}
        open_ranges: list[tuple[int, int, int, object]] = []
        rows = zip(self.values.iter_rows(), self.formulas.iter_rows(), strict=True)
        for number, line in enumerate(rows, start=1):
            cells = [self._value(*cells) for cells in zip(*line, strict=True)]
            for first, last, bottom in starts.get(number, ()):
                open_ranges += [(first, last, bottom, value) for value in cells[first - 1 : first]]
            open_ranges = [each for each in open_ranges if each[2] >= number]
            for first, last, _, value in open_ranges:
                cells += [None] * (last - len(cells))
                cells[first - 1 : last] = [value] * (last - first + 1)
            yield cells

    def _merged(self) -> dict[int, list[tuple[int, int, int]]]:
        """By its top row, the first and last column and the bottom row of each merged cell."""
        from openpyxl.utils import range_boundaries

        starts: dict[int, list[tuple[int, int, int]]] = {}
        with self.values._get_source() as stream:  # a read-only sheet does not list them
            for reference in _MERGED.findall(stream.read()):
                first, top, last, bottom = range_boundaries(reference.decode())
                starts.setdefault(top, []).append((first, last, bottom))
        return starts

    def _value(self, saved: Any, typed: Any) -> object:
        # Type "str" means that the result is "".
        is_missing = saved.value is None and saved.data_type != "str"
        # XlsxWriter saves 0 for every formula.
        is_filler = self.never_calculated and saved.value == 0
        return UNSAVED if typed.data_type == "f" and (is_missing or is_filler) else saved.value


def read_workbook(content: bytes, source: str, sheet: str | None, *, fill_merged: bool) -> Grid:
    """The named sheet, or the only visible one that holds a table of numbers."""
    try:
        import openpyxl
    except ImportError:
        raise ImportError(f"Reading {source} needs openpyxl: install convexrel[excel].") from None
    try:
        _check_unpacked_size(content, source)
        with silenced(module="openpyxl"):  # about styles that it drops
            books = [
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved)
                for saved in (True, False)
            ]
            pages = zip(*(book.worksheets for book in books), strict=True)
            never_calculated = _asks_for_calculation(content)
            sheets = {
                one.title: _Sheet(one, other, never_calculated, fill_merged) for one, other in pages
            }
            return _chosen_sheet(sheets, source, sheet)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises errors of zip, zlib, XML and more
        raise InputError(f"{source} is not a readable xlsx workbook: {error}") from error


def _check_unpacked_size(content: bytes, source: str) -> None:
    # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise InputError(f"{source} unpacks to more than the limit of {MAX_BYTES / 1e6:g} MB.")


def _chosen_sheet(pages: dict[str, _Sheet], source: str, sheet: str | None) -> Grid:
    if sheet is not None:
        if sheet not in pages:
            raise unknown_name("sheet", sheet, pages)
        return _grid(pages[sheet], source)
    tables = {}
    for title, page in pages.items():
        if page.values.sheet_state == "visible":
            grid = _grid(page, source)
            if sum(any(map(is_number, row.cells)) for row in grid.rows) > 1:
                tables[title] = grid
        if len(tables) > 1:
            raise InputError(
                f"{source} has numbers on the sheets {' and '.join(map(repr, tables))}. "
                "Choose one with sheet=."
            )
    if not tables:
        raise InputError(f"{source} has no sheet with two or more rows of numbers.")
    return tables.popitem()[1]


def _asks_for_calculation(content: bytes) -> bool:
    """Whether the workbook asks to be recalculated, as one does whose writer cannot calculate.

    The flag is read directly, because openpyxl reports a missing flag as true.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = [archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")]
    return any(re.search(rb'fullCalcOnLoad="(?:1|true)"', part) for part in parts)


def _grid(page: _Sheet, source: str) -> Grid:
    source = f"{source}, sheet {page.values.title!r}"
    return Grid(source, filled_rows(page.lines(), source))
