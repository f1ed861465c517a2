"""The parts of a comparison: its rows, and the statistical tests between them."""

import math
from dataclasses import dataclass, field
from typing import Any

from convexrel._results.base import Record, with_optimizer


@dataclass(frozen=True, kw_only=True)
class Contender(Record):
    """One method with one optimiser on one problem. A value that does not exist is NaN.

    A run is scored by its own result. That is the optimiser's answer in its last minimisation,
    before a local solver refines it (the polish). Without an optimiser, it is the method's answer.
    On a design problem, it is the cost of a design that meets the target.

    Attributes:
        problem: The problem's name, if it has one.
        method: The method's name, with the options that are not its defaults.
        optimizer: The optimiser's name in the same form, if there is an optimiser.
        index: The median index of all the runs, converged or not. A run that gave no index counts
            as the farthest from zero.
        spread: The greatest index minus the least.
        reference: The true answer, against which the own results are measured.
        best: The own result nearest to the reference. In `best`, `mean`, `median` and `worst`, a
            run with no result counts as infinitely far from the reference. If no run has a result,
            they are NaN.
        mean: The mean of the own results.
        median: Their median.
        worst: The one farthest from the reference.
        std: Their sample standard deviation, if every run has a result.
        error: The median of `errors`.
        success: The share of the runs whose error is within `success_tol`.
        rank: The mean rank by error among the rows of this problem; 1 is best.
        unpolished: The median of the index that the optimiser found on the last response surface.
        unpolished_error: The optimiser's greatest relative error on any surface of any run.
        evaluations: The mean number of evaluations of the objective in a minimisation.
        calls: The median number of calls of g in a run, including those answered from the store.
        seconds: The median time of a run.
        converged: How many runs converged.
        crashed: How many runs ended in an exception or the death of their worker.
        note: How many runs crashed, with the first error message. If none crashed, it says how many
            runs gave no answer, or ended on a response surface whose exact index differs from the
            reference by more than `success_tol`.
        warm_start: Whether each minimisation after the first began at the optimiser's last answer.
        own_results: The own result for each seed.
        errors: For each seed, the relative error of the own result against the reference; `inf`
            if there is none.
        surface_errors: For each seed, the greatest relative error of any minimisation against its
            surface's exact answer.
        runs: The result for each seed, with its history.
    """

    problem: str | None
    method: str
    optimizer: str | None
    index: float
    spread: float
    reference: float
    best: float
    mean: float
    median: float
    worst: float
    std: float
    error: float
    success: float
    rank: float = math.nan
    unpolished: float
    unpolished_error: float
    evaluations: float
    calls: float
    seconds: float = field(compare=False)
    converged: int
    crashed: int
    note: str | None
    warm_start: bool = False
    own_results: tuple[float, ...] = field(repr=False)
    errors: tuple[float, ...] = field(repr=False)
    surface_errors: tuple[float, ...] = field(default=(), repr=False)
    runs: tuple[Any, ...] = field(repr=False)

    @property
    def name(self) -> str:
        """The method and the optimiser, as rankings and plots name them."""
        return with_optimizer(self.method, self.optimizer)


@dataclass(frozen=True, kw_only=True)
class Significance(Record):
    """A test of whether errors differ by more than chance.

    Attributes:
        test: "Friedman" for the test of all the rows together, or "Wilcoxon" for the two-sided
            signed-rank test of a pair of rows.
        first: The name of one of the pair.
        second: The name of the other.
        statistic: The test statistic, as scipy defines it.
        p: The p-value, which allows for ties and for a small number of seeds or problems.
        p_holm: For a pair, the p-value after Holm's correction over the pairs of its ranking.
        better: The one with the smaller errors, if `p_holm` is below 0.05.
    """

    test: str
    first: str | None = None
    second: str | None = None
    statistic: float
    p: float
    p_holm: float = math.nan
    better: str | None = None


@dataclass(frozen=True, kw_only=True)
class Ranking(Record):
    """The mean ranks of the rows, over the seeds of one problem or over all the problems.

    Attributes:
        problem: The problem's name, or `None` if it has none. It is also `None` for the ranking
            over all the problems, in which each problem counts once, with each row's median error.
        ranks: The mean rank of each row, by name.
        tests: Friedman's test if there are three rows or more, and Wilcoxon's of each pair.
    """

    problem: str | None
    ranks: dict[str, float]
    tests: tuple[Significance, ...]
