"""Which rows of a file are its title, its headings, its units and its measurements."""

import itertools
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

from convexrel._errors import InputError
from convexrel._tables.grid import UNSAVED, Cell, Grid, Row, as_text
from convexrel._tables.numerals import is_number
from convexrel._tables.words import (
    as_unit,
    is_label_heading,
    is_missing,
    is_quantity,
    split_unit,
)

_SURVEYED_ROWS = 500


@dataclass(frozen=True)
class Layout:
    """Columns with their headings. `notes` names the rows that were left out, for a warning."""

    headings: list[str]
    body: list[Row]
    units: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def heading_key(heading: Cell) -> str:
    """A heading without its unit, case and spacing."""
    return "".join(split_unit(str(heading))[0].casefold().replace("_", " ").split())


def find_layout(grid: Grid, wanted: Collection[str]) -> Layout:
    """Find the headings: the row with the `wanted` names, else the text above the numbers."""
    top = grid.rows[:_SURVEYED_ROWS]
    numeric = numeric_columns(top)
    start = _row_of_names(top, wanted)
    title_notes: list[str] = []
    if start is None:
        start, title_notes = _below_titles(
            top, numeric, _row_above_numbers(top, numeric, grid.source)
        )
    header = grid.rows[start]
    body = [
        row for row in grid.rows[start + 1 :] if row.cells != header.cells and not _is_comment(row)
    ]
    units = _units(body[0], numeric) if body else {}
    body, notes = _without_footer(body[1:] if units else body)
    refuse_extra_cells(grid, body, len(header.cells), f" of row {header.number}")
    width = max(len(row.cells) for row in [header, *body])
    return Layout(_headings(header, width), body, units, title_notes + notes)


def refuse_extra_cells(grid: Grid, rows: list[Row], width: int, where: str = "") -> None:
    """Refuse a row of a text file that has more cells than the ``width`` headings."""
    for row in rows if grid.separator else ():
        for cell in filter(None, row.cells[width:]):
            raise InputError(
                f"{grid.source}, row {row.number}: {cell!r:.60} lies beyond the {width} "
                f"headings{where}. Is there a {grid.separator!r} inside a cell, or a heading "
                "missing?"
            )


def _headings(row: Row, width: int) -> list[str]:
    texts = [as_text(row.at(column)) for column in range(width)]
    return [texts[0].removeprefix("# "), *texts[1:]]  # as numpy.savetxt writes them


def numeric_columns(rows: list[Row]) -> list[int]:
    """The columns in which most rows have a number."""
    rows = rows[:_SURVEYED_ROWS]
    counts = Counter(at for row in rows for at, cell in enumerate(row.cells) if is_number(cell))
    return [at for at, count in counts.items() if 2 * count > max(counts.values())]


def _row_of_names(rows: list[Row], wanted: Collection[str]) -> int | None:
    keys = set(map(heading_key, wanted))
    for position, row in enumerate(rows if keys else []):
        if keys <= set(map(heading_key, _headings(row, len(row.cells)))):
            return position
    return None


def _row_above_numbers(rows: list[Row], numeric: list[int], source: str) -> int:
    if not numeric:
        raise InputError(
            f"{source} holds no numbers. Cells must be separated by commas, semicolons or tabs."
        )

    def is_data(row: Row) -> bool:
        return all(is_number(row.at(column)) for column in numeric)

    def merit(row: Row) -> tuple[int, bool, int]:
        headed = sum(row.at(column) != "" for column in numeric)
        return headed, not _is_comment(row), sum(cell != "" for cell in row.cells[1:])

    above = list(itertools.takewhile(lambda row: not is_data(row), rows))
    texts = [row for row in above if not any(is_number(row.at(column)) for column in numeric)]
    if not texts:
        raise InputError(f"{source} needs a row of column names above its numbers.")
    # Among equally good rows the first is taken, so that a row of bad cells is refused and never
    # skipped.
    header = max(texts, key=merit)
    for row in texts[texts.index(header) + 1 :]:
        after_gap = rows[rows.index(row) - 1].number < row.number - 1
        names = not _units(row, numeric) and not any(is_missing(row.at(at)) for at in numeric)
        if after_gap and names and merit(row) == merit(header):
            header = row
    return rows.index(header)


def _below_titles(rows: list[Row], numeric: list[int], start: int) -> tuple[int, list[str]]:
    """Skip any titles above the headings.

    A title that holds separators looks like a row of headings. It is recognised by the plain names
    that follow it.
    """
    texts = [str(cell) for cell in rows[start].cells]
    is_wider = len(texts) > max((len(row.cells) for row in rows[start + 1 :]), default=0)
    if is_wider or any(" " in split_unit(text)[0] or text.endswith(":") for text in texts):
        for position, row in enumerate(rows[start + 1 :], start + 1):
            cells = [row.at(column) for column in numeric]
            if any(map(is_number, cells)):
                break
            names = {split_unit(str(cell))[0] for cell in cells if not is_missing(cell)}
            are_names = len(names) == len(cells) and all(name.isidentifier() for name in names)
            names_a_specimen = not is_label_heading(str(row.at(0))) and 0 not in numeric
            if are_names and not names_a_specimen and all(as_unit(cell) is None for cell in cells):
                note = f"Row {rows[start].number} was read as a title, and row {row.number} as"
                return position, [f"{note} the headings. Give columns=[...] to be sure."]
    return start, []


def _units(row: Row, numeric: list[int]) -> dict[int, str]:
    """The units by column, if this is a row of units."""
    cells = {column: row.at(column) for column in numeric if row.at(column) not in ("", "-", "–")}
    units = {at: unit for at, cell in cells.items() if (unit := as_unit(cell)) is not None}
    others = (str(c) for at, c in enumerate(row.cells) if at not in cells and as_unit(c) is None)
    if any(character.isdigit() for text in others for character in text):
        return {}  # it names a specimen
    if not cells and all(row.at(column) for column in numeric):
        return dict.fromkeys(numeric, "-")
    # No list of units is complete. If one cell is a known unit, the rest of its row are taken as
    # units too.
    unknown = {at: str(cell) for at, cell in cells.items() if at not in units}
    is_value = (
        is_quantity(text) or is_missing(text) or text == UNSAVED for text in unknown.values()
    )
    is_vouched = units or str(row.at(0)).casefold().rstrip("s:") == "unit"
    return units | unknown if is_vouched and not any(is_value) else {}


def _is_comment(row: Row) -> bool:
    return str(row.cells[0]).startswith("# ") and not any(map(is_number, row.cells))


def _without_footer(body: list[Row]) -> tuple[list[Row], list[str]]:
    """The rows above any closing remarks, and a note on each of those."""
    end, notes = len(body), []
    while end > len(body) / 2 + 0.5:
        row = body[end - 1]
        first, *others = (cell for cell in row.cells if cell != "")
        set_apart = row.number > body[end - 2].number + 1
        remark = set_apart and not others and " " in str(first) and not is_number(str(first)[0])
        if not remark:
            break
        notes.append(f"Row {row.number} ({first!r:.60}) was left out, because it is a remark.")
        end -= 1
    return body[:end], notes[::-1]
