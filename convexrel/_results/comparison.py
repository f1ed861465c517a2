"""Methods and optimisers side by side."""

import html
import math
from dataclasses import dataclass
from typing import Any

from convexrel._errors import unknown_name
from convexrel._results.base import Result
from convexrel._results.contender import Contender, Ranking
from convexrel._results.table import TEXT, FilePath, Table, is_missing, written

_NAMES = dict.fromkeys(["problem", "method", "optimizer"], TEXT)
_SUMMARY = {
    **_NAMES,
    **dict.fromkeys(["index", "reference", "best", "mean", "median", "worst"], ".6g"),
    **{"std": ".1e", "error": ".1e", "success": ".0%", "rank": ".2f"},
    **{"evaluations": ".0f", "calls": ".0f", "seconds": ".2f", "converged": "d", "note": TEXT},
}
_RUNS = {**_NAMES, "seed": "d", "index": ".6g", "own": ".6g", "error": ".1e", "calls": "d"}
_TESTS = dict.fromkeys(["problem", "test", "first", "second"], TEXT)
_TESTS |= {"statistic": ".4g", "p": ".2g", "p_holm": ".2g", "better": TEXT}
_ALL_PROBLEMS = "all problems"


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    """Methods and optimisers on one problem or several. It has converged if every run has.

    Each export takes a file to write, if one is wanted, and the name of a table: "summary",
    "runs", "ranks" or "tests".

    Attributes:
        rows: One for each problem, method and optimiser, in the order given.
        seeds: The seed of each run of a row.
        evaluations: The budget of each minimisation; `None` if each optimiser kept its own.
        success_tol: The greatest error of a successful run.
        rankings: One for each problem, and with several problems a last one over them all.
    """

    _kind = "comparison"

    rows: tuple[Contender, ...]
    seeds: tuple[int, ...]
    evaluations: int | None = None
    success_tol: float = math.nan
    rankings: tuple[Ranking, ...] = ()

    def to_csv(self, path: FilePath = None, *, table: str = "summary") -> str:
        """CSV with all digits. A name that a spreadsheet would calculate gets an apostrophe."""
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
        summary, *others = (table.text() for table in self._printed())
        return "\n\n".join([summary, self._conditions(), *others, *self._doubts()])

    def _repr_html_(self) -> str:
        summary, *others = (table.html() for table in self._printed())
        notes = (f"<p>{html.escape(text)}</p>" for text in [self._conditions(), *self._doubts()])
        return "".join([summary, *notes, *others])

    def _printed(self) -> list[Table]:
        """The summary, and the last ranking, which covers all the problems."""
        tables = [self._shown("summary")]
        if len(self.rankings) > 1:
            tables.append(self._shown("ranks", overall=True))
        return [*tables, self._shown("tests", overall=True)] if self.rankings else tables

    def _conditions(self) -> str:
        budget = f"{self.evaluations:,} evaluations" if self.evaluations else "each optimiser's own"
        parts = [f"Seeds: {len(self.seeds)}.", f"Success: error <= {self.success_tol:g}."]
        if any(row.optimizer for row in self.rows):
            parts.append(f"Budget of each minimisation: {budget}.")
        return " ".join(parts)

    def _doubts(self) -> list[str]:
        return [] if self.converged else [self.message]

    def _shown(self, name: str, *, overall: bool = False) -> Table:
        """A table for reading, without its empty columns."""
        table = self._table(name, overall=overall)
        return table.only(lambda _, values: not (values and all(map(is_missing, values))))

    def _table(self, name: str, *, overall: bool = False) -> Table:
        rankings = self.rankings[-1:] if overall else self.rankings
        several = len(self.rankings) > 1
        titled = [(each.problem or (_ALL_PROBLEMS if several else None), each) for each in rankings]
        match name:
            case "summary":
                return Table(_SUMMARY, [[getattr(row, k) for k in _SUMMARY] for row in self.rows])
            case "runs":
                runs = [line for row in self.rows for line in _runs(row)]
                return Table(_RUNS | {"status": TEXT}, runs)
            case "ranks":
                ranks = [(title, *rank) for title, each in titled for rank in each.ranks.items()]
                return Table({"problem": TEXT, "name": TEXT, "rank": ".2f"}, ranks)
            case "tests":
                tests = [(title, test) for title, each in titled for test in each.tests]
                keys = list(_TESTS)[1:]
                return Table(_TESTS, [[t, *(getattr(test, k) for k in keys)] for t, test in tests])
        raise unknown_name("table", name, ["summary", "runs", "ranks", "tests"])


def _runs(row: Contender) -> list[tuple[Any, ...]]:
    names = row.problem, row.method, row.optimizer
    return [
        (*names, run.seed, run.index, own, error, run.calls + run.reused_calls, str(run.status))
        for run, own, error in zip(row.runs, row.own_results, row.errors, strict=True)
    ]
