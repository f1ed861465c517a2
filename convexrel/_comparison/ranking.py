"""Mean ranks, and the tests of Friedman and Wilcoxon, after Demšar (2006)."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from convexrel._arrays import Array
from convexrel._comparison.rank_tests import friedman, wilcoxon
from convexrel._results.contender import Ranking, Significance

_LEVEL = 0.05
_NO_ANSWER = 1e12  # replaces an infinite error, so that errors can be subtracted
_ROUNDING = 1e-8  # two errors are tied if they differ by less than this share


def ranking(problem: str | None, names: Sequence[str], errors: Array, resolution: float) -> Ranking:
    """Rank the rows of `errors`, whose columns are seeds or problems.

    All errors below `resolution` are tied. The logarithms of the errors are compared, since
    errors span many orders of magnitude.
    """
    from scipy import stats

    logs = _with_ties(np.log(errors.clip(resolution, _NO_ANSWER)))
    ranks = stats.rankdata(logs, axis=0).mean(axis=1)
    tests = []
    if len(names) > 2:
        statistic, p = friedman(logs)
        tests.append(Significance(test="Friedman", statistic=statistic, p=p))
    pairs = list(itertools.combinations(range(len(names)), 2))
    outcomes = [wilcoxon(logs[first] - logs[second]) for first, second in pairs]
    adjusted = holm(np.array([p for _, p, _ in outcomes]))
    for (first, second), (statistic, p, first_wins), p_holm in zip(
        pairs, outcomes, adjusted.tolist(), strict=True
    ):
        test = Significance(
            test="Wilcoxon",
            first=names[first],
            second=names[second],
            statistic=statistic,
            p=p,
            p_holm=p_holm,
            better=names[first if first_wins else second] if p_holm < _LEVEL else None,
        )
        tests.append(test)
    by_name = dict(zip(names, ranks.tolist(), strict=True))
    return Ranking(problem=problem, ranks=by_name, tests=tuple(tests))


def _with_ties(logs: Array) -> Array:
    """A copy in which the values of a column are equal if only rounding error separates them."""
    tied = logs.copy()
    for column in tied.T:
        for lower, higher in itertools.pairwise(column.argsort()):
            if column[higher] - column[lower] < _ROUNDING:
                column[higher] = column[lower]
    return tied


def holm(p: Array) -> Array:
    """The p-values after Holm's (1979) step-down correction."""
    order, adjusted = p.argsort(), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return adjusted.clip(max=1)


def undistinguished(ranking: Ranking) -> list[list[str]]:
    """The largest groups of rows, adjacent in rank, in which no pair differs significantly."""
    order = sorted(ranking.ranks, key=ranking.ranks.__getitem__)
    differing = [{test.first, test.second} for test in ranking.tests if test.better]
    stretches: list[list[str]] = []
    for first in range(len(order)):
        stretch = order[first:]
        while any(pair <= set(stretch) for pair in differing):
            stretch.pop()
        if len(stretch) > 1 and not (stretches and stretch[-1] == stretches[-1][-1]):
            stretches.append(stretch)
    return stretches


def nemenyi(rows: int, blocks: int) -> float:
    """The least difference of two mean ranks that Nemenyi's test finds significant."""
    from scipy import stats

    quantile = stats.studentized_range.ppf(1 - _LEVEL, rows, np.inf) / math.sqrt(2)
    return float(quantile * math.sqrt(rows * (rows + 1) / (6 * blocks)))
