"""A catalogue of sizes or of sections."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from convexrel._arrays import Array, read_only, real_array
from convexrel._errors import InputError

if TYPE_CHECKING:
    from convexrel._tables.catalogue import CatalogueFile


class Choice:
    """A design variable that takes one entry of a catalogue. g is called at no other value.

    Args:
        catalogue: A list of numbers, or a table of sections with their properties: the path of a
            CSV or xlsx file, a DataFrame with a section in each row, or a dict such as
            `{"IPE 200": {"A": 28.5, "W": 194}, ...}`. For a variable named `beam`, g and the
            cost then get `beam_A` and `beam_W`. From a file, they get only the columns that they
            use.
        columns: The headings of the file's columns to offer, or a dict from new names to
            such headings.
        label: The heading, or the headings, of the columns that name the file's sections.
        where: The rows of the file to keep, as in `{"Type": "W"}` or `{"Type": ["W", "HP"]}`.
        sheet: The sheet of a workbook that has several.
        decimal: "." or ",", if the file's numbers do not show which it is.
        encoding: The encoding of a text file, if it is neither Unicode nor Western European.

    Raises:
        InputError: The catalogue is empty, or holds something other than finite numbers. A bad
            cell of a file is refused by `optimize_design`, if its column is used.
    """

    def __init__(
        self,
        catalogue: Any,
        *,
        columns: str | Iterable[str] | Mapping[str, str] | None = None,
        label: str | Sequence[str] | None = None,
        where: Mapping[str, Any] | None = None,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> None:
        self._labels: tuple[str, ...] | None = None
        self._properties: tuple[str, ...] = ()
        self._file: CatalogueFile | None = None
        options: dict[str, Any] = {"columns": columns, "label": label, "where": where}
        options |= {"sheet": sheet, "decimal": decimal, "encoding": encoding}
        self._options = {key: value for key, value in options.items() if value is not None}
        if isinstance(catalogue, str | os.PathLike):
            from convexrel._tables import catalogue as tables

            self._path, self._file = catalogue, tables.CatalogueFile(Path(catalogue), **options)
            self._labels, self._properties = self._file.labels, tuple(self._file.positions)
            return
        for key in self._options:
            raise InputError(f"{key}= goes only with the path of a file.")
        if getattr(catalogue, "ndim", None) == 2 and hasattr(catalogue, "to_dict"):
            if not catalogue.index.is_unique:
                raise InputError("The rows of the catalogue need different names.")
            catalogue = catalogue.to_dict("index")
        if not isinstance(catalogue, Iterable):
            raise InputError(f"Choice takes a list of numbers or a table, not {catalogue!r:.200}.")
        if isinstance(catalogue, Mapping):
            self._labels = tuple(map(str, catalogue))
            self._properties, values = _read_sections(catalogue)
        else:
            values = real_array("The entries of a Choice", list(catalogue))
            if values.ndim != 1:
                raise InputError("Give each section by name, as in {'IPE 200': {'A': 28.5}}.")
            values = np.unique(values)[:, None]
        if not values.size:
            raise InputError("The catalogue is empty, so there is nothing to choose.")
        if not np.isfinite(values).all():
            raise InputError("Every number in the catalogue must be finite.")
        self._values = read_only(values)

    def __len__(self) -> int:
        return len(self._labels or self._values)

    def __repr__(self) -> str:
        if self._file:
            options = "".join(f", {key}={value!r}" for key, value in self._options.items())
            return f"Choice({os.fspath(self._path)!r}{options})"
        if self._labels is None:
            return f"Choice({self._values[:, 0].tolist()})"
        rows = [dict(zip(self._properties, row, strict=True)) for row in self._values.tolist()]
        return f"Choice({dict(zip(self._labels, rows, strict=True))})"

    def _names(self, name: str) -> list[str]:
        """What g calls the numbers of an entry."""
        return [f"{name}_{each}" for each in self._properties] or [name]


def _read_sections(table: Mapping[Any, Any]) -> tuple[tuple[str, ...], Array]:
    first: Any = next(iter(table.values()), {})
    for label, row in table.items():
        if not isinstance(row, Mapping):
            raise InputError(
                f"The section {label!r} must give its properties by name, as in "
                f"{{'A': 28.5}}, not {row!r:.100}."
            )
        if row.keys() != first.keys():
            raise InputError(f"The section {label!r} has {list(row)}, and the first {list(first)}.")
    rows = [real_array(f"The properties of {k!r}", [r[p] for p in first]) for k, r in table.items()]
    if any(row.ndim != 1 for row in rows):
        raise InputError("Each property of a section must be one number.")
    return tuple(map(str, first)), np.array(rows)
