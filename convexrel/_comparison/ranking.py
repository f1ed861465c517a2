"""Mean ranks, and the tests of Friedman and Wilcoxon, after Demšar (2006)."""

import itertools
from collections.abc import Sequence

import numpy as np

from convexrel._arrays import Array
from convexrel._results.contender import Ranking, Significance

_LEVEL = 0.05
_NO_ANSWER = 1e12  # stands for an infinite error, of which no difference can be taken


def ranking(problem: str | None, names: Sequence[str], errors: Array, resolution: float) -> Ranking:
    """Rank the rows of `errors`, whose columns are seeds or problems.

    Errors below the resolution of the reference are ties. Their logarithms are compared, since
    they span many orders of magnitude.
    """
    from scipy import stats

    logs = np.log(errors.clip(resolution, _NO_ANSWER))
    ranks = stats.rankdata(logs, axis=0).mean(axis=1)
    tests = []
    if len(names) > 2:
        all_tied = not np.ptp(logs, axis=0).any()
        statistic, p = (0.0, 1.0) if all_tied else stats.friedmanchisquare(*logs)
        tests.append(Significance(test="Friedman", statistic=float(statistic), p=float(p)))
    pairs = list(itertools.combinations(range(len(names)), 2))
    outcomes = [_wilcoxon(logs[first] - logs[second]) for first, second in pairs]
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


def holm(p: Array) -> Array:
    """The p-values after Holm's (1979) step-down correction."""
    order, adjusted = p.argsort(), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return adjusted.clip(max=1)


def _wilcoxon(differences: Array) -> tuple[float, float, bool]:
    """The statistic, p, and whether the negative differences have the greater sum of ranks."""
    from scipy import stats

    differences = differences[differences != 0]
    if not len(differences):
        return 0.0, 1.0, False
    statistic, p = stats.wilcoxon(differences)
    signed = stats.rankdata(abs(differences)) @ np.sign(differences)
    return float(statistic), float(p), bool(signed < 0)
