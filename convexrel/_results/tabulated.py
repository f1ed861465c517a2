"""What comparisons share: named tables, their exports, and the tables of a ranking."""

import html
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from convexrel._results.contender import Ranking
from convexrel._results.table import TEXT, FilePath, Table, is_missing, written

Titled = Sequence[tuple[str | None, Ranking]]
_TESTS = dict.fromkeys(["test", "first", "second"], TEXT)
_TESTS |= {"statistic": ".4g", "p": ".2g", "p_holm": ".2g", "better": TEXT}


class Tabulated(ABC):
    """A result that consists of named tables."""

    def to_csv(self, path: FilePath = None, *, table: str = "summary") -> str:
        """A table as CSV, with all the digits of each number.

        A name that a spreadsheet would read as a formula gets an apostrophe in front.
        """
        return written(self._table(table).csv(), path)

    def to_markdown(self, path: FilePath = None, *, table: str = "summary") -> str:
        """A Markdown table."""
        return written(self._shown(table).markdown(), path)

    def to_latex(self, path: FilePath = None, *, table: str = "summary") -> str:
        """A LaTeX tabular."""
        return written(self._shown(table).latex(), path)

    def to_dataframe(self, *, table: str = "summary") -> Any:
        """A pandas DataFrame."""
        return self._table(table).dataframe()

    def __str__(self) -> str:
        return "\n\n".join(each if isinstance(each, str) else each.text() for each in self._parts())

    def _repr_html_(self) -> str:
        return "".join(
            f"<p>{html.escape(each)}</p>" if isinstance(each, str) else each.html()
            for each in self._parts()
        )

    @abstractmethod
    def _table(self, name: str) -> Table:
        """The table of this name, with every column."""

    @abstractmethod
    def _parts(self) -> list[Table | str]:
        """The tables and paragraphs that are printed."""

    def _shown(self, name: str) -> Table:
        return for_reading(self._table(name))


def for_reading(table: Table) -> Table:
    """A table without its empty columns."""
    return table.only(lambda _, values: not (values and all(map(is_missing, values))))


def budget_label(evaluations: int | None) -> str:
    """The budget of each minimisation, in words."""
    return f"{evaluations:,} evaluations" if evaluations else "each optimiser's own"


def start_label(warm_start: bool) -> str:
    """The entry of the column "start"."""
    return "warm" if warm_start else "cold"


def ranks_table(rankings: Titled) -> Table:
    """The mean ranks of each ranking, under its title."""
    ranks = [(title, *rank) for title, each in rankings for rank in each.ranks.items()]
    return Table({"problem": TEXT, "name": TEXT, "rank": ".2f"}, ranks)


def significance_table(rankings: Titled) -> Table:
    """The tests of each ranking, under its title."""
    tests = [(title, test) for title, each in rankings for test in each.tests]
    rows = [[title, *(getattr(test, key) for key in _TESTS)] for title, test in tests]
    return Table({"problem": TEXT} | _TESTS, rows)
