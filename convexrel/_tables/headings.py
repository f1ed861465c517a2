"""The headings of a maker's table, which may take several rows, and the entries below them."""

import re
import statistics
from collections import Counter

from convexrel._errors import InputError
from convexrel._tables.grid import UNSAVED, Cell, Grid, Row
from convexrel._tables.layout import Layout, numeric_columns, refuse_extra_cells
from convexrel._tables.numerals import is_number
from convexrel._tables.words import as_unit, is_missing, is_quantity, names_a_statistic, split_unit

_MEASURE = r"(?:[cdm]m|m(?![ ]*$)|in|ft|kg|lbs?|plf|k?N)(?![A-Za-z])"
# As makers print them: in.4, mm4 x10^4, kg/m, m2/t
_PRINTED_UNIT = re.compile(rf"[^A-Za-wyz]*{_MEASURE}(?:[^A-Za-wyz]|{_MEASURE}|(?<=/)[mt])*")


def headed_entries(grid: Grid) -> Layout:
    """The table without its titles, its subheadings and its footnotes."""
    numeric = numeric_columns(grid.rows)
    start = _first_entry(grid, numeric)
    top = [row for row in grid.rows[:start] if _has_words(row, numeric)]
    top = [row for row in top if len(_texts(row)) > 1] or top[-1:]
    unit_rows = [row for row in top[1:] if _gives_units(row, numeric)]
    width = max(len(row.cells) for row in grid.rows)
    names, units = _names([row for row in top if row not in unit_rows], width)
    for at in range(width):
        given = [as_unit(row.at(at)) or str(row.at(at)) for row in unit_rows]
        units[at] = " ".join(dict.fromkeys(filter(None, given))) or units[at]
    repeated = [row.cells for row in grid.rows[:start]]  # at the top of each page
    body = _entries([row for row in grid.rows[start:] if row.cells not in repeated])
    last = max(len(row.cells) for row in top)
    refuse_extra_cells(grid, body, last)
    return Layout(names, body, units)


def _texts(row: Row) -> set[Cell]:
    """The texts of a row. A merged cell fills all the cells that it covers, but counts once."""
    return set(row.cells) - {""}


def _is_word(cell: Cell) -> bool:
    """Whether a cell is a word. A mistyped number such as 4OO is not, so its row stays an entry."""
    text = str(cell)
    if is_missing(text) or is_quantity(text) or text == UNSAVED:
        return False
    return bool(re.match(r"\W*[^\W\d_]", text) or _PRINTED_UNIT.fullmatch(text))


def _has_words(row: Row, numeric: list[int]) -> bool:
    return any(_is_word(row.at(at)) for at in numeric)


def _first_entry(grid: Grid, numeric: list[int]) -> int:
    """The position of the first row below the headings."""
    rows = grid.rows
    counts = [sum(is_number(row.at(at)) for at in numeric) for row in rows]
    usual = statistics.median([count for count in counts if count] or [1])
    headed = [at for at, row in enumerate(rows) if _has_words(row, numeric) and not counts[at]]
    full = (at for at, count in enumerate(counts) if 2 * count > usual)
    first = next((at for at in full if headed and at > headed[0]), None)
    if first is None:
        raise InputError(
            f"{grid.source} needs a row of headings, and below it a row of numbers for each "
            "section. Cells must be separated by commas, semicolons or tabs."
        )
    return max(at for at in headed if at < first) + 1


def _gives_units(row: Row, numeric: list[int]) -> bool:
    """Whether a row gives units.

    Single letters are no evidence, since h, t and W are both units and symbols of a section.
    """
    cells = [str(row.at(at)) for at in numeric if not is_missing(row.at(at))]
    units = [c for c in cells if c == "m" or (len(c) > 1 and _unit_in(c))]
    return 2 * len(units) > len(cells)


def _unit_in(text: str) -> bool:
    return as_unit(text) is not None or bool(_PRINTED_UNIT.fullmatch(text))


def _names(rows: list[Row], width: int) -> tuple[list[str], dict[int, str]]:
    """The name and the unit of each column.

    A name is the column's lowest heading. Headings from above are put in front of it until it
    differs from the other names.
    """
    stacks: list[list[str]] = [[] for _ in range(width)]
    units = dict.fromkeys(range(width), "")
    for row in reversed(rows):
        spanning = ""
        for at, stack in enumerate(stacks):
            text, unit = _without_unit(" ".join(str(row.at(at)).split()))
            units[at], spanning = units[at] or unit, text or spanning
            # A heading above several columns is written over the first.
            if (own := spanning if stack else text) and own not in stack:
                stack.append(own)
    depths = [1] * width
    for _ in rows:
        names = [" ".join(stack[:n][::-1]) for stack, n in zip(stacks, depths, strict=True)]
        counts = Counter(names)
        depths = [n + (counts[name] > 1) for name, n in zip(names, depths, strict=True)]
    return names, units


def _without_unit(heading: str) -> tuple[str, str]:
    """The name and the unit in "A [cm2]", or in "A cm2"."""
    name, unit = split_unit(heading)
    for gap in re.finditer(" ", "" if unit else name):
        if _PRINTED_UNIT.fullmatch(name[gap.end() :]):
            return name[: gap.start()], name[gap.end() :]
    return name, unit


def _entries(rows: list[Row]) -> list[Row]:
    """The rows of sections. A row with only one text is dropped, unless it names a section."""

    def shape(cell: Cell) -> str:
        return re.sub(r"[\d.,]+", "0", str(cell))

    def is_alone(row: Row) -> bool:
        return len(_texts(row)) == 1 and not any(map(is_number, row.cells))

    shapes = {shape(cell) for row in rows if not is_alone(row) for cell in row.cells[:3]}
    shapes = {each for each in shapes if "0" in each} | {UNSAVED}
    kept = [row for row in rows if not is_alone(row) or shape(*_texts(row)) in shapes]
    # A separator in a closing note makes several cells of it, but no number.
    while len(kept) > 1 and not any(is_number(c) or shape(c) in shapes for c in kept[-1].cells):
        if any(is_missing(cell) and cell != "" for cell in kept[-1].cells):
            break
        kept.pop()
    return [row for row in kept if not _is_total(row.at(0))]


def _is_total(cell: Cell) -> bool:
    return names_a_statistic(str(cell)) and str(cell).rstrip(":").isalpha()
