"""The parts of a comparison: its rows, and the statistical tests between them."""

import math
from dataclasses import dataclass, field
from typing import Any

from convexrel._results.base import Record


@dataclass(frozen=True, kw_only=True)
class Contender(Record):
    """One method with one optimiser on one problem. A figure that does not exist is NaN.

    The own result of a run is the optimiser's answer in its last minimisation, before any polish.
    Without an optimiser it is the method's answer. On a design problem it is the cost of a
    design that meets the target.

    Attributes:
        problem: The problem's name, if it has one.
        method: The method's name, with the options that are not its defaults.
        optimizer: The same for the optimiser, if there is one.
        index: The median index of the runs, converged or not. One that gave none counts as the
            farthest from zero.
        spread: The greatest index less the least.
        reference: The true answer, against which the own results are measured.
        best: The own result nearest to the reference. In this and the next three, a run that has
            none is infinitely far off, unless no run has one.
        mean: The mean of the own results.
        median: Their median.
        worst: The one farthest from the reference.
        std: Their sample standard deviation, if every run has one.
        error: The median of `errors`.
        success: The share of the runs whose error is within `success_tol`.
        rank: The mean rank by error among the rows of this problem; 1 is best.
        unpolished: The median of the optimiser's index on the last surface.
        unpolished_error: Its greatest relative error on any surface of any run.
        evaluations: The mean number of evaluations of the objective in a minimisation.
        calls: The median number of points of g consulted in a run, fresh or stored.
        seconds: The median time of a run.
        converged: How many runs converged.
        crashed: How many runs ended in an exception or the death of their worker.
        note: What the first of them said, or else how many runs gave no answer, or ended on a
            surface that is itself further than `success_tol` from the reference.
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
        return f"{self.method} with {self.optimizer}" if self.optimizer else self.method


@dataclass(frozen=True, kw_only=True)
class Significance(Record):
    """A test of whether errors differ by more than chance.

    Attributes:
        test: "Friedman", of all the rows, or "Wilcoxon", the two-sided signed-rank test of a pair.
        first: The name of one of the pair.
        second: The name of the other.
        statistic: As scipy gives it.
        p: The p-value, which allows for ties and for few blocks.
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
    """The order of the rows on one problem, over the seeds, or over all the problems.

    Attributes:
        problem: The problem's name. It is `None` for an only problem without one, and for the
            ranking over all problems, in which each counts once, by its median errors.
        ranks: The mean rank of each row, by name.
        tests: Friedman's test if there are three rows or more, and Wilcoxon's of each pair.
    """

    problem: str | None
    ranks: dict[str, float]
    tests: tuple[Significance, ...]
