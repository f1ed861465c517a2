"""Methods and optimisers side by side."""

import math
from dataclasses import dataclass
from typing import Any

from convexrel._errors import unknown_name
from convexrel._results.base import Result
from convexrel._results.contender import Contender, Ranking
from convexrel._results.table import TEXT, Table
from convexrel._results.tabulated import (
    Tabulated,
    Titled,
    budget_label,
    for_reading,
    ranks_table,
    significance_table,
    start_label,
)

_NAMES = dict.fromkeys(["problem", "method", "optimizer"], TEXT)
_SUMMARY = {
    **_NAMES,
    **dict.fromkeys(["index", "reference", "best", "mean", "median", "worst"], ".6g"),
    **{"std": ".1e", "error": ".1e", "success": ".0%", "rank": ".2f"},
    **{"evaluations": ".0f", "calls": ".0f", "seconds": ".2f", "converged": "d", "note": TEXT},
    "start": TEXT,
}
_RUNS = {**_NAMES, "seed": "d", "index": ".6g", "own": ".6g", "error": ".1e", "calls": "d"}
_RUNS |= {"status": TEXT, "surface_error": ".1e"}
_ALL_PROBLEMS = "all problems"


@dataclass(frozen=True, kw_only=True)
class Comparison(Tabulated, Result):
    """Methods and optimisers on one problem or several. It has converged if every run has.

    `to_csv`, `to_markdown` and `to_latex` return text, and also write it to `path` if you give one.
    `table` selects "summary", "runs", "ranks" or "tests".

    Attributes:
        rows: One for each problem, method and optimiser, in the order given.
        seeds: The seeds. Each row has one run with each of them.
        evaluations: The budget of each minimisation; `None` if each optimiser kept its own.
        success_tol: The greatest error of a successful run.
        rankings: One for each problem. If there are several problems, a last ranking covers them
            all.
    """

    _kind = "comparison"

    rows: tuple[Contender, ...]
    seeds: tuple[int, ...]
    evaluations: int | None = None
    success_tol: float = math.nan
    rankings: tuple[Ranking, ...] = ()

    def _parts(self) -> list[Table | str]:
        """The summary, and the last ranking, which covers all the problems."""
        parts: list[Table | str] = [self._shown("summary"), self._conditions()]
        last = self._titled()[-1:]
        if len(self.rankings) > 1:
            parts.append(for_reading(ranks_table(last)))
        if self.rankings:
            parts.append(for_reading(significance_table(last)))
        return parts if self.converged else [*parts, self.message]

    def _conditions(self) -> str:
        parts = [f"Seeds: {len(self.seeds)}.", f"Success: error <= {self.success_tol:g}."]
        if any(row.optimizer for row in self.rows):
            parts.append(f"Budget of each minimisation: {budget_label(self.evaluations)}.")
        return " ".join(parts)

    def _titled(self) -> Titled:
        overall = _ALL_PROBLEMS if len(self.rankings) > 1 else None
        return [(each.problem or overall, each) for each in self.rankings]

    def _table(self, name: str) -> Table:
        match name:
            case "summary":
                rows = [
                    vars(row) | {"start": row.optimizer and start_label(row.warm_start)}
                    for row in self.rows
                ]
                return Table(_SUMMARY, [[row[key] for key in _SUMMARY] for row in rows])
            case "runs":
                return Table(_RUNS, [line for row in self.rows for line in _runs(row)])
            case "ranks":
                return ranks_table(self._titled())
            case "tests":
                return significance_table(self._titled())
        raise unknown_name("table", name, ["summary", "runs", "ranks", "tests"])


def _runs(row: Contender) -> list[tuple[Any, ...]]:
    names = row.problem, row.method, row.optimizer
    scores = zip(row.runs, row.own_results, row.errors, row.surface_errors, strict=True)
    return [
        (*names, run.seed, run.index, own, error, run.calls + run.reused_calls, str(run.status), on)
        for run, own, error, on in scores
    ]
