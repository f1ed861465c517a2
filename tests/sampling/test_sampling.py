"""What every sampling method promises."""

import json
import math
import tracemalloc
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference_cases import opaque
from sampling.awkward_domains import diagonal, standard_normals, tail
from scipy import stats

import convexrel as cr

SAMPLING = ["auto", "mc", "importance", "subset"]
TWO = standard_normals(2)
every_method = pytest.mark.parametrize("method", SAMPLING)


def plane(index, unit=1):
    return cr.Model(lambda x: unit * (index - diagonal(x)), vectorized=True)


@every_method
@pytest.mark.parametrize("target", [0.1, 0.02])
def test_it_stops_soon_after_the_target(method, target):
    result = cr.failure_probability(plane(2.5), TWO, method=method, target_cov=target)
    assert target / 2 < result.cov <= target
    assert result.pf == pytest.approx(tail(2.5), rel=3.5 * result.cov)
    assert result.interval[0] < result.pf < result.interval[1]
    assert result.beta == pytest.approx(stats.norm.isf(result.pf))


@pytest.mark.parametrize("method", ["mc", "importance", "subset"])
def test_the_stated_cov_is_the_scatter_between_seeds(method):
    results = [
        cr.failure_probability(plane(2.5), TWO, method=method, target_cov=0.1, seed=seed)
        for seed in range(50)
    ]
    errors = [(result.pf / tail(2.5) - 1) / result.cov for result in results]
    assert abs(np.mean(errors)) < 0.5
    assert 0.6 < np.std(errors) < 1.3
    assert sum(each.interval[0] <= tail(2.5) <= each.interval[1] for each in results) >= 45


@every_method
def test_the_seed_alone_decides_the_result(method):
    first, again, other = (
        cr.failure_probability(plane(2.5), TWO, method=method, seed=seed) for seed in (1, 1, 2)
    )
    assert first.to_dict() == again.to_dict()
    assert first.pf != other.pf


@every_method
def test_the_unit_of_g_does_not_matter(method):
    small, large = (
        cr.failure_probability(plane(2.5, unit), TWO, method=method) for unit in (2.0**-40, 2.0**40)
    )
    assert small.pf == pytest.approx(large.pf, rel=1e-6)


@pytest.mark.parametrize("method", [*SAMPLING, "form", "sorm"])
@given(budget=st.integers(1, 40) | st.integers(40, 600))
def test_a_budget_is_kept_and_the_calls_are_counted(method, budget):
    g = opaque("3 - x1 + 0.1*x2**2", TWO.names)
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = cr.failure_probability(g, TWO, method=method, max_calls=budget)
    assert result.calls == g.calls <= budget
    assert [each.category for each in caught] == [cr.ConvergenceWarning] * (not result.converged)
    assert not (result.converged and result.cov > 0.05)
    json.dumps(result.to_dict(), allow_nan=False)


def test_a_spent_budget_keeps_its_estimate_and_says_what_is_missing():
    with pytest.warns(cr.ConvergenceWarning, match="max_calls = 1001.*times as many"):
        result = cr.failure_probability(plane(2), TWO, method="mc", max_calls=1001)
    exact = stats.binomtest(round(result.pf * 1000), 1000).proportion_ci()
    assert result.interval == pytest.approx((exact.low, exact.high))
    assert result.status == "budget_spent"


def test_monte_carlo_needs_no_more_memory_for_more_samples():
    cr.failure_probability("1 - x1", TWO, method="mc")  # imports are no part of it
    tracemalloc.start()
    result = cr.failure_probability("3.5 - x1", TWO, method="mc", target_cov=0.025)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert result.samples > 5e6
    assert peak < 1e7


@every_method
def test_certain_failure(method):
    result = cr.failure_probability("-1 - x1**2", TWO, method=method)
    assert result.pf == pytest.approx(1, abs=0.1)
    assert result.interval[0] < result.interval[1] == 1


@every_method
def test_a_failed_call_may_be_declared_a_failure(method):
    def collapses(x):
        return np.where(x[:, 0] > 2.5, np.nan, 10 - x[:, 0])

    g = cr.Model(collapses, vectorized=True, failed_call_is_failure=True)
    result = cr.failure_probability(g, TWO, method=method)
    assert result.pf == pytest.approx(tail(2.5), rel=3.5 * result.cov)
    assert result.pf_bounds == (result.pf, result.pf)


def test_a_second_run_takes_every_call_from_the_store(tmp_path):
    def g(x1, x2):
        return 3 - x1 - 0.1 * x2

    first, second = (cr.failure_probability(g, TWO, store=tmp_path / "calls.db") for _ in range(2))
    assert (second.pf, second.calls) == (first.pf, 0)


@pytest.mark.parametrize(("index", "chosen"), [(0.5, "mc"), (4, "importance")])
def test_auto_suits_the_method_to_the_probability(index, chosen):
    result = cr.failure_probability(plane(index), TWO)
    assert result.method == chosen
    assert result.calls < 2500


def test_subset_simulation_reaches_a_rare_event_without_design_points():
    result = cr.failure_probability(plane(6), standard_normals(10), method="subset", target_cov=0.2)
    assert result.pf == pytest.approx(tail(6), rel=0.6, abs=0)
    assert not result.design_points


def test_the_result_reads_well():
    result = cr.failure_probability(plane(3), TWO)
    assert f"{result.interval[0]:.4g} to {result.interval[1]:.4g}" in str(result)
    assert result.design_points[0] == pytest.approx(dict.fromkeys(TWO.names, 4.5**0.5), abs=0.05)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"method": "subsett"}, "subset"),
        ({"method": None}, "method"),
        ({"target_cov": 5}, "5% is 0.05"),
        ({"target_cov": math.nan}, "target_cov"),
        ({"max_calls": 0}, "max_calls"),
        ({"random": cr.Interval(["x1", "x2"], center=0, radius=1)}, "must be a Random"),
    ],
)
def test_a_mistake_is_named_before_any_call(arguments, cause):
    g = opaque("3 - x1", TWO.names)
    with pytest.raises(cr.InputError, match=cause):
        cr.failure_probability(g, **{"random": TWO} | arguments)
    assert not g.calls


@pytest.mark.filterwarnings("ignore::convexrel.ConvergenceWarning")
def test_a_few_chains_of_subset_simulation_do_not_bound_pf():
    # Nearly all of Pf is the chance that b < 0, and on the way there g rises.
    inputs = cr.Random({"a": cr.Normal(10, 1), "b": cr.Normal(10, 3)})
    result = cr.failure_probability("a/b - 0.3", inputs, method="subset", max_calls=700, seed=3)
    assert not result.converged
    assert result.interval[1] > math.erfc(10 / 3 / math.sqrt(2)) / 2
