"""Optimisers on the standard suite."""

import math
import statistics
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from convexrel._errors import unknown_name
from convexrel._results.base import Record, Result
from convexrel._results.contender import Ranking
from convexrel._results.table import TEXT, Table
from convexrel._results.tabulated import (
    Tabulated,
    budget_label,
    ranks_table,
    significance_table,
    start_label,
)

TABLES = "summary", "evaluations", "tags", "dimensions", "problems", "runs", "ranks", "tests"
CAPTIONS = {
    "summary": "Share solved, mean rank, and the mean evaluations and seconds of a search",
    "evaluations": "Share solved within a number of evaluations",
    "tags": "Share solved by tag (number of problems)",
    "dimensions": "Share solved by number of variables (number of problems)",
    "tests": "Tests of the median errors",
}
_DIMENSIONS = (2, 2), (3, 5), (6, 10), (11, 30), (31, 100)
_SUMMARY = {"optimizer": TEXT, "method": TEXT, "start": TEXT, "solved": ".0%", "rank": ".2f"}
_SUMMARY |= {"evaluations": ".0f", "seconds": ".2f", "crashed": "d"}
_PROBLEMS = {"problem": TEXT, "optimizer": TEXT, "variables": "d", "reference": ".6g"}
_PROBLEMS |= {"surface_index": ".6g", "error": ".1e", "solved": ".0%"}
_RUNS = {"problem": TEXT, "optimizer": TEXT, "seed": "d", "index": ".6g", "error": ".1e"}
_RUNS |= {"evaluations": "d", "solved_after": "d", "seconds": ".2f", "crash": TEXT}
_EXACT = "(exact on the surface)"


@dataclass(frozen=True, kw_only=True)
class SuiteProblem(Record):
    """One problem of the suite, with the response surface that the optimisers searched.

    Attributes:
        name: Its name in `published.suite()`.
        variables: The number of its variables.
        tags: What makes it hard.
        reference: Its proved index.
        surface_index: The exact index of the surface that was searched; NaN if there was none.
        surface_error: The relative error of that against the reference; `inf` with no surface.
    """

    name: str
    variables: int
    tags: tuple[str, ...]
    reference: float
    surface_index: float
    surface_error: float


@dataclass(frozen=True, kw_only=True)
class SuiteRun(Record):
    """One optimiser with one seed on one problem.

    Attributes:
        problem: The problem's name.
        optimizer: The optimiser's name, with the options that are not its defaults.
        seed: The seed.
        index: The optimiser's answer, with no refinement; NaN if it did not reach the limit state.
        error: Its relative error against the proved index; `inf` for no answer.
        evaluations: How often it evaluated its objective.
        solved_after: The number of evaluations that it took to come within `success_tol` of the
            proved index. It is `None` if the final answer, or the exact index of the surface, is
            outside that tolerance.
        seconds: The time of the run.
        crash: The message of the exception that ended the run, if one did.
    """

    problem: str
    optimizer: str
    seed: int
    index: float
    error: float
    evaluations: int
    solved_after: int | None
    seconds: float = field(compare=False)
    crash: str | None


@dataclass(frozen=True, kw_only=True)
class SuiteComparison(Tabulated, Result):
    """Optimisers on a standard suite. It has converged unless a run crashed.

    `to_csv`, `to_markdown` and `to_latex` return text, and also write it to `path` if you give one.
    `table` selects "summary", "evaluations", "tags", "dimensions", "problems", "runs", "ranks" or
    "tests".

    Attributes:
        suite: The suite's name.
        method: The method that supplied the objective, with the options that are not its defaults.
        seeds: The seeds of each optimiser on each problem.
        evaluations: The budget of each minimisation; `None` if each optimiser kept its own.
        warm_start: Whether each optimiser began at its answer on the previous response surface.
        success_tol: The greatest error of a run that has solved its problem.
        solved: For each optimiser, the share of its runs that solved their problem.
        ranking: The mean ranks and their tests. Each problem counts once, with each optimiser's
            median error.
        problems: The problems.
        runs: Every run.
    """

    _kind = "suite_comparison"

    suite: str
    method: str
    seeds: tuple[int, ...]
    evaluations: int | None
    warm_start: bool
    success_tol: float
    solved: dict[str, float]
    ranking: Ranking
    problems: tuple[SuiteProblem, ...] = field(repr=False)
    runs: tuple[SuiteRun, ...] = field(repr=False)

    def _by_tag(self) -> dict[str, list[SuiteProblem]]:
        tags = sorted({tag for each in self.problems for tag in each.tags})
        return {tag: [each for each in self.problems if tag in each.tags] for tag in tags}

    def _by_dimension(self) -> dict[str, list[SuiteProblem]]:
        groups = {
            f"{low} to {high}" if low < high else f"{low}": [
                each for each in self.problems if low <= each.variables <= high
            ]
            for low, high in _DIMENSIONS
        }
        return {name: group for name, group in groups.items() if group}

    def _groups(self) -> dict[str, list[SuiteProblem]]:
        """The problems of each tag, and of each range of dimensions."""
        by_dimension = {f"{key} variables": group for key, group in self._by_dimension().items()}
        return self._by_tag() | by_dimension

    def _runs_of(self, optimizer: str, problems: Collection[SuiteProblem]) -> list[SuiteRun]:
        names = {each.name for each in problems}
        return [run for run in self.runs if run.optimizer == optimizer and run.problem in names]

    def _exact_share(self, problems: Collection[SuiteProblem]) -> float:
        """The share of problems whose surface is within `success_tol`; NaN with no surfaces."""
        if all(math.isnan(each.surface_index) for each in self.problems):
            return math.nan
        return statistics.fmean(each.surface_error <= self.success_tol for each in problems)

    def _conditions(self) -> str:
        budget = budget_label(self.evaluations)
        text = (
            f"Suite: {self.suite}. Problems: {len(self.problems)}. Seeds: {len(self.seeds)}. "
            f"Solved: within {100 * self.success_tol:g}% of the proved index. Budget: {budget}."
        )
        exact = self._exact_share(self.problems)
        if math.isnan(exact):
            return text
        return (
            f"{text} The response surfaces themselves are that accurate on {exact:.0%} of the "
            "problems, so no optimiser can solve a greater share."
        )

    def _parts(self) -> list[Table | str]:
        parts: list[Table | str] = [self._shown("summary"), self._conditions()]
        for name in "evaluations", "tags", "dimensions", "tests":
            if (table := self._shown(name)).rows:
                parts += [f"{CAPTIONS[name]}:", table]
        return parts if self.converged else [*parts, self.message]

    def _table(self, name: str) -> Table:
        match name:
            case "summary":
                return Table(_SUMMARY, [self._summary(each) for each in self.solved])
            case "evaluations":
                return self._by_evaluations()
            case "tags":
                return self._shares(self._by_tag())
            case "dimensions":
                return self._shares(self._by_dimension())
            case "problems":
                rows = [self._on(each, name) for each in self.problems for name in self.solved]
                return Table(_PROBLEMS, rows)
            case "runs":
                return Table(_RUNS, [[getattr(run, key) for key in _RUNS] for run in self.runs])
            case "ranks":
                return ranks_table([(None, self.ranking)])
            case "tests":
                return significance_table([(None, self.ranking)])
        raise unknown_name("table", name, TABLES)

    def _summary(self, optimizer: str) -> list[object]:
        runs = self._runs_of(optimizer, self.problems)
        searched = [run for run in runs if run.evaluations] or runs
        return [
            *(optimizer, self.method, start_label(self.warm_start)),
            *(self.solved[optimizer], self.ranking.ranks[optimizer]),
            statistics.fmean(run.evaluations for run in searched),
            statistics.fmean(run.seconds for run in searched),
            sum(run.crash is not None for run in runs),
        ]

    def _on(self, problem: SuiteProblem, optimizer: str) -> list[object]:
        runs = self._runs_of(optimizer, [problem])
        known = problem.variables, problem.reference, problem.surface_index
        error = statistics.median(run.error for run in runs)
        return [problem.name, optimizer, *known, error, share_solved(runs)]

    def _by_evaluations(self) -> Table:
        most = self.evaluations or max(run.evaluations for run in self.runs)
        steps = [first * 10**power for power in range(2, len(str(most))) for first in (1, 3)]
        counts = [*(count for count in steps if count < most), most]
        runs = {name: self._runs_of(name, self.problems) for name in self.solved}
        rows = [[name, *(share_solved(runs[name], count) for count in counts)] for name in runs]
        return Table({"optimizer": TEXT} | dict.fromkeys(map(str, counts), ".0%"), rows)

    def _shares(self, groups: dict[str, list[SuiteProblem]]) -> Table:
        rows: list[list[object]] = [
            [name, *(share_solved(self._runs_of(name, group)) for group in groups.values())]
            for name in self.solved
        ]
        if not math.isnan(self._exact_share(self.problems)):
            rows.append([_EXACT, *map(self._exact_share, groups.values())])
        headings = {f"{name} ({len(group)})": ".0%" for name, group in groups.items()}
        return Table({"optimizer": TEXT} | headings, rows)


def share_solved(runs: Sequence[SuiteRun], evaluations: float = math.inf) -> float:
    """The share of the runs that had solved their problem after so many evaluations."""
    return statistics.fmean(
        run.solved_after is not None and run.solved_after <= evaluations for run in runs
    )
