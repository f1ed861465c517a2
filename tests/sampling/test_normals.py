"""The normal numbers of Monte Carlo, which are made in pairs."""

import numpy as np
import pytest
from scipy import stats

import convexrel as cr

PAIR = cr.Random({"a": cr.Normal(0, 1), "b": cr.Normal(0, 1)})


def test_the_tails_hold_their_share():
    z = PAIR.sample(1_000_000).ravel()
    for level in -4, -3, -1, 1, 3, 4:
        beyond = int(np.count_nonzero(z / level > 1))
        assert stats.binomtest(beyond, len(z), stats.norm.sf(abs(level))).pvalue > 1e-3


def test_the_two_of_a_pair_are_independent():
    first, second = PAIR.sample(100_000)[:, 0].reshape(2, -1)
    cells = np.histogram2d(stats.norm.cdf(first), stats.norm.cdf(second), 10, [(0, 1)] * 2)[0]
    assert stats.chisquare(cells.ravel()).pvalue > 1e-3


@pytest.mark.parametrize("count", [0, 1, 2, 3, 5])
def test_any_count_is_filled(count):
    points = PAIR.sample(count)
    assert points.shape == (count, 2)
    assert len(np.unique(points)) == 2 * count
