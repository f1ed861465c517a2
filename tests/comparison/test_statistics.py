import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from convexrel._comparison.ranking import holm, ranking


def test_holm_by_hand():
    assert holm(np.array([0.04, 0.01, 0.03, 0.9])) == pytest.approx([0.09, 0.04, 0.09, 0.9])


def test_the_same_order_on_every_seed():
    errors = np.outer([0.1, 0.001, 0.01], np.ones(8)) ** np.linspace(1, 1.2, 8)
    found = ranking("p", "abc", errors, 1e-4)
    assert found.ranks == {"a": 3, "b": 1, "c": 2}
    friedman, *pairs = found.tests
    # With perfect agreement χ² = n(k − 1), and its tail on two degrees of freedom is exp(−χ²/2).
    assert (friedman.statistic, friedman.p) == pytest.approx((16, math.exp(-8)))
    assert [pair.p_holm for pair in pairs] == pytest.approx([3 * 2 / 2**8] * 3)
    assert [pair.better for pair in pairs] == ["b", "c", "b"]


def test_errors_below_the_resolution_tie():
    found = ranking("p", "abc", np.outer([1e-9, 1e-7, 1e-5], np.ones(9)), 1e-4)
    assert set(found.ranks.values()) == {2}
    assert {(test.p, test.better) for test in found.tests} == {(1, None)}


@settings(derandomize=True, max_examples=15, deadline=None)
@given(arrays(float, (3, 3), elements=st.sampled_from([0, 1e-3, 0.5, math.inf])))
def test_any_errors_give_ranks_and_probabilities(errors):
    found = ranking(None, "abc", errors, 1e-4)
    assert sum(found.ranks.values()) == pytest.approx(6)
    assert all(0 <= test.p <= test.p_holm <= 1 for test in found.tests[1:])
    assert 0 <= found.tests[0].p <= 1
