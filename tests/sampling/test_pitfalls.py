"""Random inputs on which reliability libraries are known to fail their users."""

import itertools
import math

import pytest
from reference_cases import random_cases
from scipy import stats

import convexrel as cr

STANDARD_PAIR = cr.Random({"x": cr.Normal(0, 1), "y": cr.Normal(0, 1)})
APART = cr.Random({"R": cr.Uniform(2, 3), "S": cr.Uniform(0, 1)})


def margin(resistance, load, correlation=None):
    return cr.Random({"R": cr.Normal(*resistance), "S": cr.Normal(*load)}, correlation)


# Limit states that are planes in standard coordinates, so that Pf = Φ(-β).
PLANES = {
    "failing nominal point": ("R - S", margin((100, 6), (110, 8)), -1),
    "lognormal": ("R - 50", cr.Random({"R": cr.Lognormal(100, 20)}), 3.400976),
    "gumbel": ("180 - S", cr.Random({"S": cr.Gumbel(100, 20)}), 2.714805),
    "uncorrelated": ("R - S", margin((150, 20), (100, 15), 0), 2),
    "correlated": ("R - S", margin((150, 20), (100, 15), 0.5), 2.773501),
    "nearly dependent": ("R - S", margin((150, 20), (100, 15), 0.999), 9.882118),
}
INDICES = PLANES | {
    "no value beyond the limit": ("sqrt(x) - 0.5", cr.Random({"x": cr.Normal(4, 1)}), 3.75),
    "plain HL-RF cycles": (
        "x**3 + y**3 - 18",
        cr.Random({"x": cr.Normal(10, 5), "y": cr.Normal(9.9, 5)}),
        2.225988,
    ),
}


@pytest.mark.parametrize("name", INDICES)
@pytest.mark.parametrize("method", ["auto", "form"])
def test_the_index(name, method, model):
    formula, inputs, index = INDICES[name]
    result = cr.reliability_index(model(formula, inputs), inputs, method=method)
    assert result.index == pytest.approx(index, rel=1e-4)


@pytest.mark.parametrize("name", PLANES)
def test_the_probability(name, model):
    formula, inputs, index = PLANES[name]
    g, pf = model(formula, inputs), stats.norm.sf(index)
    assert cr.failure_probability(g, inputs, method="form").beta == pytest.approx(index, rel=1e-4)
    sampled = cr.failure_probability(g, inputs)
    assert sampled.pf == pytest.approx(pf, rel=3.5 * sampled.cov, abs=0)


@pytest.mark.parametrize("method", ["auto", "mc", "importance", "subset"])
def test_what_cannot_fail_has_a_probability_of_0_and_an_upper_bound(method, model):
    with pytest.warns(cr.ConvergenceWarning, match="Pf is below"):
        result = cr.failure_probability(model("R - S", APART), APART, method=method, max_calls=4000)
    assert (result.pf, result.beta, result.status) == (0, math.inf, "no_failure_found")
    assert result.interval == pytest.approx((0, 1 - 0.025 ** (1 / result.samples)))
    assert result.to_dict()["beta"] is None


@pytest.mark.thorough
def test_what_cannot_fail_has_no_finite_index(model):
    with pytest.warns(cr.ConvergenceWarning, match="No failure was found"):
        assert cr.reliability_index(model("R - S", APART), APART).index == math.inf


def test_a_flat_start_gives_both_design_points(model):
    result = cr.reliability_index(model("3 - x*y", STANDARD_PAIR), STANDARD_PAIR)
    assert result.index == pytest.approx(math.sqrt(6), rel=1e-4)
    found = sorted(point["x"] for point in result.design_points)
    assert found == pytest.approx([-math.sqrt(3), math.sqrt(3)], abs=0.03)


def test_a_negative_mean_with_a_cov_has_a_positive_std(model):
    inputs = cr.Random({"x": cr.Normal(-1, cov=0.1)})
    assert inputs.marginals["x"].std == pytest.approx(0.1)
    assert cr.reliability_index(model("x + 1.3", inputs), inputs).index == pytest.approx(
        3, rel=1e-4
    )


def test_an_unattainable_correlation_is_refused_with_the_least_one():
    with pytest.raises(cr.InputError, match=r"'a' with 'b'.*least attainable is -0\.5\."):
        cr.Random({"a": cr.Lognormal(1, cov=1), "b": cr.Lognormal(5, cov=1)}, -0.6)


@pytest.mark.parametrize(("formula", "max_calls"), [("1 + x**2 + y**2", None), ("3 - x*y", 2)])
def test_sorm_has_no_answer_after_a_search_that_did_not_converge(formula, max_calls, model):
    g = model(formula, STANDARD_PAIR)
    with pytest.warns(cr.ConvergenceWarning):
        result = cr.failure_probability(g, STANDARD_PAIR, method="sorm", max_calls=max_calls)
    assert not result.converged
    assert math.isnan(result.pf)


def test_importance_sampling_covers_all_four_branches(model):
    case = next(case for case in random_cases() if case.name == "four_branch")
    g = model(case.formula, case.inputs)
    result = cr.failure_probability(g, case.inputs, method="importance", target_cov=0.02)
    assert result.pf == pytest.approx(2.223e-3, rel=0.06)
    assert result.local_indices == pytest.approx([3, 3, 3.5, 3.5], rel=1e-2)


def test_calls_that_do_not_run_bound_the_probability_on_both_sides():
    numbers, values = itertools.count(), []

    def g(x, y):
        if (number := next(numbers)) and number % 45 == 0:
            raise cr.FailedCall("no licence")
        values.append(1.5 - x)
        return values[-1]

    with pytest.warns(cr.ConvergenceWarning, match="Pf lies between"):
        result = cr.failure_probability(g, STANDARD_PAIR, method="mc", max_calls=701)
    failures = sum(value <= 0 for value in values)
    assert (result.samples, result.failed_calls) == (700, 15)
    assert result.pf_bounds == pytest.approx((failures / 700, (failures + 15) / 700))
    assert result.interval[0] < failures / 700 < (failures + 15) / 700 < result.interval[1]
    assert "no licence" in result.first_failure


def test_a_region_without_values_bounds_the_probability_on_both_sides(model):
    g = model("1.5 - x + 0*sqrt(2 - y)", STANDARD_PAIR)
    with pytest.warns(cr.ConvergenceWarning, match="Pf lies between"):
        result = cr.failure_probability(g, STANDARD_PAIR, method="mc", max_calls=701)
    assert result.pf_bounds[1] - result.pf_bounds[0] == pytest.approx(result.failed_calls / 700)
    assert result.failed_calls > 0


@pytest.mark.parametrize("method", ["auto", pytest.param("subset", marks=pytest.mark.slow)])
def test_failed_calls_beyond_the_limit_state_are_measured_apart(method, model):
    inputs = cr.Random({"x": cr.Normal(4, 1)})
    with pytest.warns(cr.ConvergenceWarning, match="failed_call_is_failure"):
        result = cr.failure_probability(model("sqrt(x) - 0.5", inputs), inputs, method=method)
    whole, unknown = stats.norm.sf([3.75, 4])
    assert result.pf_bounds == pytest.approx((whole - unknown, whole), rel=0.2)
    assert result.status == "failed_calls"
