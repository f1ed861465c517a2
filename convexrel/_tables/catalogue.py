"""A maker's table of sections. A column is read as numbers only once something uses it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from convexrel._arrays import Array
from convexrel._errors import InputError, unknown_name, warn
from convexrel._names import read_names
from convexrel._tables import numerals
from convexrel._tables.columns import Columns, named_columns, wanted_headings
from convexrel._tables.grid import Row, as_text
from convexrel._tables.headings import headed_entries
from convexrel._tables.layout import numeric_columns
from convexrel._tables.reader import check_decimal, read_file, read_numbers
from convexrel._tables.words import has_factor, is_missing, split_unit

# The most columns that form a label, such as a family, a depth, a width and a thickness.
_MOST_IN_LABEL = 4
# A column with at least this share of distinct values is taken to name the rows.
_NEARLY_DISTINCT = 0.9


class CatalogueFile:
    """A table of sections, whose rows and columns have names.

    Attributes:
        labels: The name of each section.
        positions: The column of each property, by a name that a formula can use.
    """

    def __init__(
        self,
        path: Path,
        *,
        columns: Columns | None = None,
        label: str | Sequence[str] | None = None,
        where: Mapping[str, Any] | None = None,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> None:
        check_decimal(decimal)
        self._grid, self._decimal = read_file(path, sheet, encoding, fill_merged=True), decimal
        layout = headed_entries(self._grid)
        self._layout = replace(layout, headings=_numbered(layout.headings))
        self._twins = {name: layout.headings.count(name) for name in layout.headings}
        self._keep_rows({} if where is None else where)
        self.labels = self._labels(label)
        self._is_chosen = columns is not None
        names = _numbered(list(map(_identifier, layout.headings)))
        self.positions = {name: at for at, name in enumerate(names) if name}
        if columns is not None:
            self.positions = self._find(wanted_headings(columns))

    def has_numbers(self, name: str) -> bool:
        """Whether a column holds any number, or was chosen with `columns`."""
        cells = (row.at(self.positions[name]) for row in self._layout.body)
        return self._is_chosen or any(map(numerals.is_number, cells))

    def fault(self, name: str) -> str:
        """The reason why a column cannot be read as numbers, or "" if it can."""
        try:
            read_numbers(self._grid, self._layout, [self.positions[name]], self._decimal, [], "")
        except InputError as error:
            return str(error)
        return ""

    def numbers(self, names: Sequence[str], hint: str = "") -> Array:
        """Some columns, (sections, names), or an error that names the first bad cell."""
        positions, notes = [self.positions[name] for name in names], list[str]()
        values = read_numbers(self._grid, self._layout, positions, self._decimal, notes, hint)
        for at in positions:
            heading, unit = self._layout.headings[at], self._layout.units[at]
            if has_factor(unit) or re.search(r"[x×] ?10|10\^", unit):
                notes.append(f"{heading} is in {unit!r}, and is used without that factor.")
            if self._twins.get(heading, 1) > 1 and not self._is_chosen:
                notes.append(
                    f"Several columns are headed {heading!r}, and the first is used. To say which, "
                    f"give columns=, where the second is {heading + '_2'!r}."
                )
        if notes:
            warn(f"{self._grid.source}: {' '.join(notes)}")
        return values

    def _find(self, wanted: Mapping[str, str]) -> dict[str, int]:
        """Find each column by its heading, or by the name that a formula would use for it."""
        headings = self._layout.headings
        known = dict(zip(map(_identifier, headings), headings, strict=True))
        spelled = {k: h if h in headings else known.get(h, h) for k, h in wanted.items()}
        found = named_columns(self._layout, spelled, self._grid.source)
        for name, at in found.items():  # Iy and iy are different properties
            if _identifier(split_unit(spelled[name])[0]) != _identifier(headings[at]):
                error = unknown_name("column", spelled[name], filter(None, headings))
                raise InputError(f"{self._grid.source}: {error}")
        return {_identifier(name): at for name, at in found.items()}

    def _keep_rows(self, where: Mapping[str, Any]) -> None:
        if not isinstance(where, Mapping):
            raise InputError(f"where must be like {{'Type': 'W'}}, not {where!r:.200}.")
        for heading, given in where.items():
            (at,) = self._find({"column": str(heading)}).values()
            is_many = isinstance(given, Iterable) and not isinstance(given, str)
            allowed, body = set(map(as_text, given if is_many else [given])), self._layout.body
            for missing in sorted(allowed - {as_text(row.at(at)) for row in body}):
                raise InputError(f"{self._grid.source} has no row with {heading} = {missing!r}.")
            kept = [row for row in body if as_text(row.at(at)) in allowed]
            self._layout = replace(self._layout, body=kept)
        if not self._layout.body:
            raise InputError(f"{self._grid.source} has no row left, so there is nothing to choose.")

    def _labels(self, label: str | Sequence[str] | None) -> tuple[str, ...]:
        body = self._layout.body
        if label is None:
            positions = _naming_columns(body)
        else:
            positions = [*self._find({name: name for name in read_names(label)}).values()]
        labels, first = _joined(body, positions), dict[str, Row]()
        for text, row in zip(labels, body, strict=True):
            if not text or first.setdefault(text, row) is not row:
                fault = (
                    f"has the name {text!r} of row {first[text].number}" if text else "is unnamed"
                )
                raise InputError(
                    f"{self._grid.source}, row {row.number} {fault}. Correct it, or say with "
                    "label= which columns name the sections."
                )
        return tuple(labels)


def _numbered(names: list[str]) -> list[str]:
    """A name that comes again gets _2, _3 and so on."""
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(f"{name}_{seen[name]}" if name and seen[name] > 1 else name)
    return numbered


def _identifier(heading: str) -> str:
    """Wel_y for "Wel,y", and bf_2tf for "bf/2tf"."""
    return re.sub(r"\W+", "_", unicodedata.normalize("NFKC", heading)).strip("_")


def _naming_columns(rows: list[Row]) -> list[int]:
    """The first column of text that tells the rows apart, or else the leading columns together."""
    numeric, width = numeric_columns(rows), max(len(row.cells) for row in rows)
    texts = [at for at in range(width) if at not in numeric]
    leading = [at for at in texts if at < min(numeric, default=width)]
    filled = [at for at in range(width) if any(row.at(at) != "" for row in rows)]
    alone = [[at] for at in leading or [at for at in texts if at < _MOST_IN_LABEL]]
    together = [filled[:count] for count in range(1, _MOST_IN_LABEL + 1)]
    for choices, share in (alone, 1.0), (alone, _NEARLY_DISTINCT), (together, 1.0):
        for positions in choices:
            names = {text for text in _joined(rows, positions) if not is_missing(text)}
            if len(names) >= share * len(rows):
                return positions
    return []


def _joined(rows: list[Row], positions: list[int]) -> list[str]:
    """The label of each row, joined from several columns.

    Makers print a size only once above its several thicknesses, so an empty cell takes the value
    above it.
    """
    labels, above = [], dict.fromkeys(positions, "")
    for row in rows:
        above = {at: as_text(row.at(at)) or above[at] * (at != positions[-1]) for at in positions}
        parts = [
            f"x {text}" if at != positions[0] and numerals.is_number(text) else text
            for at, text in above.items()
        ]
        labels.append(" ".join(filter(None, parts)) if positions else f"row {row.number}")
    return labels
