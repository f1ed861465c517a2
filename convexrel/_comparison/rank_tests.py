"""The tests of Friedman and Wilcoxon, with p-values that hold with ties and with few blocks.

In those cases the chi-squared and normal approximations name winners that the data do not support.
SciPy's exact tests list every permutation, which is too slow beyond about a dozen blocks. Here the
permutations are counted by their rank sums, which works for many more blocks.
"""

import itertools
import math

import numpy as np

from convexrel._arrays import Array

_MOST_STATES = 200_000  # the most states in one step of the exact count
_RESAMPLES = 99_999  # the random permutations that replace the exact count beyond that
_MOST_EXACT_PAIRS = 500  # with more pairs, Wilcoxon's test uses the normal approximation


def friedman(values: Array) -> tuple[float, float]:
    """The statistic and p, for a row of values for each treatment and a column for each block."""
    from scipy import stats

    ranks = stats.rankdata(values[:, np.ptp(values, axis=0) > 0], axis=0)
    if not ranks.size:
        return 0.0, 1.0
    statistic = float(stats.friedmanchisquare(*ranks).statistic)
    exact = _exact_friedman(ranks)
    if exact is not None:
        return statistic, exact
    # Within the permutations, the statistic rises with the sum of the squared rank sums.
    sampled = stats.permutation_test(
        list(ranks),
        lambda *rows, axis: sum(row.sum(axis=axis) ** 2 for row in rows),
        permutation_type="samples",
        vectorized=True,
        n_resamples=_RESAMPLES,
        batch=max(1, 1_000_000 // ranks.size),
        alternative="greater",
        random_state=np.random.default_rng(0),
    )
    return statistic, float(sampled.pvalue)


def _exact_friedman(ranks: Array) -> float | None:
    """p from the distribution of the sorted rank sums, built block by block, if that is quick."""
    count, blocks = ranks.shape
    if blocks == 1:  # every order of one block gives the same statistic
        return 1.0
    if math.factorial(count) > _MOST_STATES:
        return None
    sums: Array = np.zeros((1, count))
    chances: Array = np.ones(1)
    for block in ranks.T.tolist():
        orders = np.array(sorted(set(itertools.permutations(block))))
        if len(sums) * len(orders) > _MOST_STATES:
            return None
        reached = np.sort((sums[:, None] + orders).reshape(-1, count), axis=1)
        sums, state = np.unique(reached, axis=0, return_inverse=True)
        chances = np.bincount(state.ravel(), np.repeat(chances, len(orders))) / len(orders)
    as_extreme = (sums**2).sum(axis=1) >= (ranks.sum(axis=1) ** 2).sum()
    return min(float(chances[as_extreme].sum()), 1.0)


def wilcoxon(differences: Array) -> tuple[float, float, bool]:
    """The statistic, two-sided p, and whether the negative differences rank higher in sum."""
    from scipy import stats

    differences = differences.round(10)  # so that rounding error breaks no tie
    differences = differences[differences != 0]
    ranks = stats.rankdata(abs(differences))
    negative, positive = ranks[differences < 0].sum(), ranks[differences > 0].sum()
    statistic = float(min(negative, positive))
    if len(ranks) > _MOST_EXACT_PAIRS:
        p = stats.wilcoxon(differences).pvalue
    else:
        # The probability of each rank sum. The sums are doubled, because ties give half ranks.
        chances = np.zeros(int(2 * statistic) + 1)
        chances[0] = 1
        for step in (2 * ranks).astype(int):
            chances[step:] += chances[:-step].copy()
            chances /= 2
        p = min(2 * chances.sum(), 1)
    return statistic, float(p), bool(negative > positive)
