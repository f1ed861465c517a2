import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

from convexrel._comparison.rank_tests import friedman, wilcoxon
from convexrel._comparison.ranking import holm, nemenyi, ranking, undistinguished


def test_holm_by_hand():
    assert holm(np.array([0.04, 0.01, 0.03, 0.9])) == pytest.approx([0.09, 0.04, 0.09, 0.9])


def test_the_same_order_on_every_seed():
    errors = np.outer([0.1, 0.001, 0.01], np.ones(8)) ** np.linspace(1, 1.2, 8)
    found = ranking("p", "abc", errors, 1e-4)
    assert found.ranks == {"a": 3, "b": 1, "c": 2}
    overall, *pairs = found.tests
    # With perfect agreement χ² = n(k − 1), and each further block agrees by a chance of 1 in 3!.
    assert (overall.statistic, overall.p) == pytest.approx((16, 6.0**-7))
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


def test_errors_that_differ_by_rounding_tie():
    found = ranking("p", "abc", np.outer([0.3, 0.1 + 0.2, 0.3 + 1e-13], np.ones(8)), 1e-4)
    assert set(found.ranks.values()) == {2}
    assert {test.p for test in found.tests} == {1}


def test_many_optimisers_that_differ_in_one_block_only():
    # Untied ranks of one block give χ² = k − 1 in every order.
    assert friedman(np.column_stack([np.arange(10.0), np.zeros(10)])) == pytest.approx((9, 1))


def test_one_of_three_loses_three_times_while_the_others_tie():
    # The loser is the same in all three blocks by a chance of 3 in 3³.
    assert friedman(np.outer([0, 0, 1], np.ones(3)))[1] == pytest.approx(1 / 9)


@settings(derandomize=True, max_examples=15, deadline=None)
@given(arrays(float, (3, 3), elements=st.sampled_from([0, 1, 2])))
def test_friedman_against_every_permutation(values):
    ranks = stats.rankdata(values, axis=0)
    orders = np.array(list(itertools.product(*map(itertools.permutations, ranks.T))))
    squares = (orders.sum(axis=1) ** 2).sum(axis=1)
    assert friedman(values)[1] == pytest.approx(np.mean(squares >= squares[0]))


@settings(derandomize=True, max_examples=15, deadline=None)
@given(arrays(float, 9, elements=st.sampled_from([-2, -1, 0, 1, 1, 2, 3])))
def test_wilcoxon_against_every_change_of_sign(differences):
    kept = differences[differences != 0]
    ranks = stats.rankdata(abs(kept))
    sums = np.array(list(itertools.product([-1, 1], repeat=len(kept)))) @ ranks
    assert wilcoxon(differences)[1] == pytest.approx(
        np.mean(abs(sums) >= abs(np.sign(kept) @ ranks))
    )


def test_equal_differences_give_the_sign_test_where_the_normal_curve_names_a_winner():
    differences = np.repeat([1.0, -1.0], [11, 3])
    assert stats.wilcoxon(differences, method="approx").pvalue == pytest.approx(0.0325, abs=1e-4)
    assert wilcoxon(differences)[1] == pytest.approx(stats.binomtest(3, 14).pvalue)  # 0.0574


@pytest.mark.thorough
def test_sampled_permutations_agree_with_the_chi_squared_tail_for_many_blocks():
    values = np.random.default_rng(0).normal(size=(7, 40)) + np.linspace(0, 0.4, 7)[:, None]
    assert friedman(values) == pytest.approx(tuple(stats.friedmanchisquare(*values)), abs=0.01)


def test_the_critical_difference_in_demsars_example():
    assert nemenyi(4, 14) == pytest.approx(1.25, abs=0.005)


def test_bars_join_only_rows_that_no_test_separates():
    # b beats a and c on half the blocks, and loses to both on the others.
    low, high = np.tile([1, 2], 5), np.tile([3, 4], 5)
    errors = np.array([high, low, np.tile([0.5, 5], 5), 100 * high]) / 100
    assert undistinguished(ranking(None, "cabd", errors, 1e-4)) == [["a", "b"], ["b", "c"]]
