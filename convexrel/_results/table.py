"""A table as text, HTML, CSV, Markdown, LaTeX or a DataFrame, with names escaped for each."""

import csv
import html
import io
import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from convexrel._errors import InputError
from convexrel._results.latex import in_latex

FilePath = str | os.PathLike[str] | None
TEXT = "s"
_FORMULA_STARTS = ("=", "+", "-", "@")  # a spreadsheet reads such a cell as a formula


@dataclass(frozen=True)
class Table:
    """Rows of values, with a format for each heading. A missing value is NaN or None."""

    formats: Mapping[str, str]
    rows: Sequence[Sequence[Any]]

    def only(self, keep: Callable[[str, list[Any]], bool]) -> "Table":
        """The columns that `keep` accepts, given their heading and their values."""
        places = {
            heading: at
            for at, heading in enumerate(self.formats)
            if keep(heading, [row[at] for row in self.rows])
        }
        rows = [[row[at] for at in places.values()] for row in self.rows]
        return Table({heading: self.formats[heading] for heading in places}, rows)

    def cells(self, escape: Callable[[str], str] = str) -> list[list[str]]:
        """The headings and then the rows, as they are printed."""
        body = [list(map(_printed, row, self.formats.values())) for row in self.rows]
        return [[escape(text) for text in row] for row in [list(self.formats), *body]]

    def text(self) -> str:
        """Aligned columns."""
        return "\n".join("  ".join(row) for row in self._aligned(self.cells()))

    def html(self) -> str:
        """A table element."""
        headings, *rows = self.cells(html.escape)
        head = "".join(f"<th>{text}</th>" for text in headings)
        body = "".join("<tr>" + "".join(f"<td>{t}</td>" for t in row) + "</tr>" for row in rows)
        return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"

    def markdown(self) -> str:
        """A pipe table."""
        cells = self.cells(lambda text: re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", text))
        cells.insert(1, ["---" if style == TEXT else "--:" for style in self.formats.values()])
        return "".join(f"| {' | '.join(row)} |\n" for row in self._aligned(cells))

    def latex(self) -> str:
        """A tabular in plain ASCII, which needs no package."""
        cells = self.cells(in_latex)
        head, *body = (" & ".join(row) + r" \\" for row in self._aligned(cells))
        sides = "".join("l" if style == TEXT else "r" for style in self.formats.values())
        lines = [rf"\begin{{tabular}}{{{sides}}}", r"\hline", head, r"\hline", *body, r"\hline"]
        return "\n".join([*lines, r"\end{tabular}", ""])

    def csv(self) -> str:
        """Numbers with all their digits, and an empty cell for what is missing."""
        stream = io.StringIO()
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(self.formats)
        writer.writerows(map(_for_spreadsheet, row) for row in self.rows)
        return stream.getvalue()

    def dataframe(self) -> Any:
        """A pandas DataFrame."""
        try:
            import pandas
        except ImportError:
            raise ImportError("A DataFrame needs pandas. Install it, or use to_csv.") from None
        return pandas.DataFrame(list(self.rows), columns=list(self.formats))

    def _aligned(self, cells: list[list[str]]) -> list[list[str]]:
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        pads = [str.ljust if style == TEXT else str.rjust for style in self.formats.values()]
        columns = list(zip(pads, widths, strict=True))
        return [[pad(row[at], width) for at, (pad, width) in enumerate(columns)] for row in cells]


def written(text: str, path: FilePath) -> str:
    """Write the text to the path if one is given, and return the text."""
    if path is not None:
        try:
            Path(path).write_text(text, encoding="utf-8")
        except (OSError, TypeError, ValueError) as error:
            raise InputError(f"Cannot write {path!r:.200}: {error}.") from None
    return text


def is_missing(value: object) -> bool:
    """Whether a cell is empty."""
    return value is None or (isinstance(value, float) and math.isnan(value))


def _one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _printed(value: object, style: str) -> str:
    return "-" if is_missing(value) else _one_line(format(value, style))


def _for_spreadsheet(value: object) -> object:
    if not isinstance(value, str):
        return None if is_missing(value) else value
    text = _one_line(value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
