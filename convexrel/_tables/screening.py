"""Leave out a table's rows of statistics, and report them and any gross outliers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from convexrel._arrays import Array
from convexrel._tables import numerals
from convexrel._tables.grid import Row
from convexrel._tables.labels import Label, classify, label_text
from convexrel._tables.layout import Layout, numeric_columns
from convexrel._tables.outliers import gross_outliers
from convexrel._tables.specimens import rows_of_statistics
from convexrel._tables.words import is_label_heading
from convexrel._text import listed

_LISTED_OUTLIERS = 5
_SAMPLED_ROWS = 200


def without_statistics(layout: Layout, named: Sequence[int], decimal: str | None) -> Layout:
    """The specimens alone, with a note on each row that is left out or that may not be one.

    All the columns of measurements are evidence, whether they are `named` or not.
    """
    rows = layout.body
    numeric = [at for at in numeric_columns(rows) if not _is_labels(layout, at)]
    measured = sorted({*numeric, *named})
    if not measured:
        return layout
    labels = classify(rows, measured)
    reasons = rows_of_statistics(*_numbers(rows, measured, decimal), labels)
    notes = []
    for position, row in enumerate(rows):
        if position in reasons or labels[position] is Label.FOREIGN:
            text = label_text(row, measured)
            title = f"Row {row.number} ({text!r:.60})" if text else f"Row {row.number}"
            notes.append(
                f"{title} was left out, because {reasons[position]}."
                if position in reasons
                else f"{title} is used as a specimen, though its label is not like the others."
            )
    body = [row for position, row in enumerate(rows) if position not in reasons]
    return replace(layout, body=body, notes=notes + layout.notes)


def outlier_notes(layout: Layout, positions: Sequence[int], values: Array) -> list[str]:
    """A note on the values of these columns that lie far from all the others, if any do."""
    units = _units(layout.body[:_SAMPLED_ROWS], positions).min(axis=0)
    found = np.argwhere(gross_outliers(values, units))
    places = [
        f"row {layout.body[row].number}, column {layout.headings[positions[column]]!r} "
        f"({values[row, column]:g})"
        for row, column in found
    ]
    shown = listed(places, _LISTED_OUTLIERS, "; ")
    note = f"A gross outlier is kept, and it affects the fit strongly, so check it: {shown}."
    return [note] if places else []


def _is_labels(layout: Layout, column: int) -> bool:
    """Whether a column numbers the specimens, by its heading or by counting up in steps of one."""
    cells = [row.at(column) for row in layout.body[:_SAMPLED_ROWS]]
    numbers = [numerals.to_number(cell, ".") for cell in cells if numerals.is_number(cell)]
    return is_label_heading(layout.headings[column]) or (
        len(numbers) > 2 and bool((np.diff(numbers) == 1).all())
    )


def _numbers(rows: list[Row], columns: Sequence[int], decimal: str | None) -> tuple[Array, Array]:
    """The values, with NaN where there is none, and the units of their last digits."""
    cells = [[row.at(at) for at in columns] for row in rows]
    bare = [[c.rstrip("% ") if isinstance(c, str) else c for c in line] for line in cells]
    mark = decimal or numerals.evident_mark(cell for line in bare for cell in line) or "."
    values = np.array([[numerals.to_number(cell, mark) for cell in line] for line in bare])
    return values, _units(rows, columns)


def _units(rows: list[Row], columns: Sequence[int]) -> Array:
    return np.array([[numerals.last_digit(row.at(at)) for at in columns] for row in rows])
