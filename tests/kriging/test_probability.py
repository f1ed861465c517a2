"""failure_probability(method="kriging"), against closed forms."""

import itertools
import math
import pickle
import sys
import threading
import warnings
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.stats import ncx2, norm, pareto

import convexrel as cr

FOUR_BRANCH_PF = 2.2227951e-3


def normals(count):
    return cr.Random({f"x{i}": cr.Normal(0, 1) for i in range(count)})


def kriging(g, count=2, **options):
    return cr.failure_probability(g, normals(count), method="kriging", **options)


def doubted(g, count=2, **options):
    with pytest.warns(cr.ConvergenceWarning):
        return kriging(g, count, **options)


def assert_right(result, pf):
    assert result.converged
    assert result.cov <= 0.05
    assert result.pf == pytest.approx(pf, rel=3.5 * result.cov)


def plane(x):
    return 3 - (x[0] + x[1]) / math.sqrt(2)


def branches(x):
    along, across = (x[0] + x[1]) / math.sqrt(2), x[0] - x[1]
    bowl = 3 + 0.1 * across**2
    return [bowl - along, bowl + along, 7 / math.sqrt(2) + across, 7 / math.sqrt(2) - across]


def test_four_branches_take_under_a_hundred_calls_and_leak_no_warning():
    calls = []
    with warnings.catch_warnings(action="error"):
        result = kriging(lambda x: calls.append(x) or min(branches(x)))
    assert_right(result, FOUR_BRANCH_PF)
    assert result.method == "kriging"
    assert result.calls == len(calls) < 100
    assert result.local_indices[0] == pytest.approx(3, rel=0.02)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_each_check_is_learned_by_itself_in_its_own_units():
    result = kriging(cr.Series(lambda x: [3 - x[0], 1e6 * (3.2 - x[1]), 50 + x[2], 7.0]), 3)
    assert_right(result, 1 - norm.cdf(3) * norm.cdf(3.2))
    assert result.calls < 60


@pytest.mark.slow
def test_a_constant_among_the_variables():
    inputs = cr.Random({"c": 3, "x": cr.Normal(0, 1)})
    assert_right(cr.failure_probability("c - x", inputs, method="kriging"), norm.sf(3))


@pytest.mark.slow
def test_a_parallel_system():
    assert_right(kriging(cr.Parallel(lambda x: [2 - x[0], 1 - x[1]])), norm.sf(2) * norm.sf(1))


@pytest.mark.parametrize("beta", [5.2, 0, -1])
def test_rare_and_common_failure(beta):
    assert_right(kriging(lambda x: beta - x[0], 1), norm.sf(beta))


@pytest.mark.parametrize("max_calls", [1, 30])
def test_a_spent_budget_is_kept_and_reported(max_calls):
    result = doubted(lambda x: min(branches(x)), max_calls=max_calls)
    assert result.calls <= max_calls
    assert "max_calls" in result.message


@pytest.mark.slow
def test_an_unfinished_run_gives_a_band_that_holds_the_truth():
    result = doubted(lambda x: min(branches(x)), max_calls=48, target_cov=0.01)
    assert result.status == "budget_spent"
    assert "band" in result.message
    assert result.interval[0] < FOUR_BRANCH_PF < result.interval[1]


def test_no_failure_is_not_convergence():
    result = doubted(lambda x: 5 + np.tanh(x[0]))
    assert (result.status, result.pf) == ("no_failure_found", 0)
    assert result.calls < 120


def test_a_resumed_run_ends_where_an_unbroken_one_does(tmp_path):
    whole = kriging(plane)
    first = doubted(plane, max_calls=whole.calls - 10, store=tmp_path / "runs.db")
    second = kriging(plane, store=tmp_path / "runs.db")
    assert (second.pf, second.interval) == (whole.pf, whole.interval)
    assert first.calls + second.calls == whole.calls


@pytest.mark.slow
def test_it_learns_from_the_calls_of_another_analysis(tmp_path):
    model = cr.Model(lambda x: min(branches(x)), name="four branches")
    store = tmp_path / "runs.db"
    cr.failure_probability(model, normals(2), target_cov=0.3, store=store)
    result = kriging(model, store=store)
    assert_right(result, FOUR_BRANCH_PF)
    assert result.calls <= 35 < 100 < result.reused_calls
    again = kriging(model, store=store)
    assert (again.pf, again.calls) == (result.pf, 0)


@pytest.mark.slow
def test_workers_get_batches_and_change_nothing():
    threads = set()

    def g(x):
        threads.add(threading.get_ident())
        return plane(x)

    with ThreadPoolExecutor(4) as pool:
        result = kriging(g, executor=pool)
    assert threading.get_ident() not in threads
    assert result == kriging(plane)
    sizes = []
    kriging(cr.Model(lambda rows: sizes.append(len(rows)) or plane(rows.T), vectorized=True))
    assert min(sizes[-2:]) >= 4


def test_calls_that_fail_by_chance_are_made_good():
    calls = itertools.count(1)
    result = kriging(lambda x: plane(x) if next(calls) % 6 else math.nan)
    assert_right(result, norm.sf(3))
    assert result.failed_calls > 0


@pytest.mark.slow
def test_a_likely_region_without_values_is_reported():
    result = doubted(lambda x: math.nan if x[0] < -1.5 else plane(x))
    assert result.status == "failed_calls"
    assert result.pf_bounds[0] < 0.01 < result.pf_bounds[1]


@pytest.mark.slow
def test_failed_calls_that_mean_collapse():
    model = cr.Model(lambda x: math.nan if x[0] < -2.5 else 3 - x[1], failed_call_is_failure=True)
    assert_right(kriging(model), 1 - norm.cdf(2.5) * norm.cdf(3))


@pytest.mark.slow
def test_heavy_tails():
    inputs = cr.Random({"x": pareto(2), "y": cr.Lognormal(1, 1)})
    result = cr.failure_probability("30 - x*y", inputs, method="kriging")
    assert_right(result, 2 / 30**2)  # E[y²] / 30², but for the rare y > 30


def test_declared_noise():
    def g(x):
        return plane(x) + 0.02 * (zlib.crc32(x) / 2**31 - 1)

    assert_right(kriging(cr.Model(g, precision=0.02)), norm.sf(3))


@pytest.mark.slow
def test_a_steep_mode_that_the_search_misses_is_not_passed_over():
    def g(x):
        return min(3 - x[:4].sum() / 2, 4 * (3.2 - (x[4] - x[5] + x[6] - x[7]) / 2))

    with warnings.catch_warnings(action="ignore", category=cr.ConvergenceWarning):
        result = kriging(g, 8, max_calls=200)
    assert result.interval[0] < 1 - norm.cdf(3) * norm.cdf(3.2) < result.interval[1]


@pytest.mark.parametrize("analysis", [cr.failure_probability, cr.reliability_index])
def test_refusals_cost_no_call(analysis, monkeypatch):
    with pytest.raises(cr.InputError, match=r"at most 30 variables, not 31.*Use method="):
        analysis(lambda x: pytest.fail("called"), normals(31), method="kriging")
    monkeypatch.setitem(sys.modules, "sklearn", None)
    with pytest.raises(ImportError, match=r"convexrel\[kriging\]"):
        analysis(lambda x: pytest.fail("called"), normals(2), method="kriging")


@pytest.mark.parametrize("seed", [1, *(pytest.param(s, marks=pytest.mark.slow) for s in (0, 2, 3))])
def test_an_island_towards_which_g_slopes_at_the_centre(seed):
    def g(x):
        return min(3.5 - x[0], 2 * math.hypot(x[0] + 1.5, x[1] - 1.5) - 1)

    result = cr.failure_probability(g, normals(2), method="kriging", seed=seed)
    truth = ncx2.cdf(0.25, 2, 4.5) + norm.sf(3.5)
    assert result.pf == pytest.approx(truth, rel=0.15)


@pytest.mark.slow
def test_twenty_one_variables():
    result = cr.failure_probability(lambda x: 3 * 21**0.5 - x.sum(), normals(21), method="kriging")
    assert result.pf == pytest.approx(norm.sf(3), rel=0.15)
