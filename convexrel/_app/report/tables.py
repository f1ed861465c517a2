"""The form of a report's tables, and the rows that several kinds of result share."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from convexrel._results.base import Result
from convexrel._uncertainty.base import Uncertainty

_MOST_NUMBERS = 8  # columns that fit across a page


class Table(NamedTuple):
    """Cells of text. The first `text_columns` are words, and the others numbers.

    `spans` are headings above the columns of numbers, each over an equal number of columns. The
    `marked` rows are printed in bold red.
    """

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1
    spans: Sequence[str] = ()
    marked: Sequence[int] = ()

    def fitted(self) -> list["Table"]:
        """This table, or one table for each of its spans if it is too wide for a page."""
        words, count = self.text_columns, len(self.headings) - self.text_columns
        if count <= _MOST_NUMBERS or not self.spans:
            return [self]
        tables, width = [], count // len(self.spans)
        for at, span in enumerate(self.spans):
            kept = [*range(words), *range(words + at * width, words + (at + 1) * width)]
            headings, *rows = ([row[each] for each in kept] for row in (self.headings, *self.rows))
            table = Table(f"{self.caption}, at the {span}", headings, rows, "", words)
            tables.append(table)
        return [*tables[:-1], tables[-1]._replace(note=self.note, marked=self.marked)]


def number(value: float, digits: int = 6) -> str:
    """A number for a table; a dash if there is none."""
    if math.isnan(value):
        return "–"
    return f"{value:z.{digits}g}".replace("inf", "∞").replace("-", "−")


def record(result: Result, further_costs: Mapping[str, str]) -> list[tuple[str, str]]:
    """How the result was reached, and at what cost."""
    status = "converged" if result.converged else f"NOT CONVERGED ({result.status})"
    rows = {
        "method": getattr(result, "method", None),
        "optimiser": getattr(result, "optimizer", None),
        "status": f"{status}. {result.message}",
        "calls of g": f"{result.calls:,}",
        "reused from the store": result.reused_calls and f"{result.reused_calls:,}",
        "calls of the gradient": result.gradient_calls and f"{result.gradient_calls:,}",
        **further_costs,
        "failed calls": f"{result.failed_calls:,}",
        "first failed call": result.first_failure,
        "seed": ", ".join(map(str, getattr(result, "seeds", [result.seed]))),
    }
    return [(label, text) for label, text in rows.items() if text]


def point_rows(inputs: Uncertainty, points: Sequence[Mapping[str, float]]) -> list[list[str]]:
    """A row for each variable: its name, its nominal value, and its value at each point."""
    columns = inputs._named(np.zeros(inputs.dimension)), *points
    return [
        [name, *(number(point.get(name, math.nan)) for point in columns)] for name in inputs.names
    ]
