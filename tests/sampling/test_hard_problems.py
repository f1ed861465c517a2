"""The default method on the public cases, and on domains made to mislead it."""

import statistics

import pytest
from reference_cases import random_cases
from sampling.awkward_domains import DOMAINS, on_rows, tail

import convexrel as cr

CASES = {case.name: case for case in random_cases()}
QUICK = [
    "plane at 9",
    "hidden jump, 40 variables",
    "hidden step, 10 variables",
    "hidden shell, 50 variables",
    "hidden island",
    "failing centre and a far plane",
    "corner of 6",
    "thin slab",
    "outside a circle",
    "inside a sphere, 10 variables",
    "convex paraboloid, 30 variables",
    "four hyperbolas",
    "pass or fail, 8 variables",
    "small sum of 20 exponentials",
]
CRASH, NEEDLE = "hidden crash, 20 variables", "needle before a far plane"
SLOW = [name for name in DOMAINS if name not in [*QUICK, CRASH, NEEDLE]]


def is_right(result, pf):
    return result.cov <= 0.05 and abs(result.pf / pf - 1) <= 3.5 * result.cov


@pytest.mark.thorough
def test_the_public_cases_take_few_calls():
    results = {
        name: cr.failure_probability(cr.Model(on_rows(c), vectorized=True), c.inputs)
        for name, c in CASES.items()
    }
    assert [name for name in CASES if not is_right(results[name], CASES[name].pf)] == []
    assert statistics.median(result.calls for result in results.values()) < 2500


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_a_public_case(name, model):
    case = CASES[name]
    assert is_right(cr.failure_probability(model(case.formula, case.inputs), case.inputs), case.pf)


@pytest.mark.parametrize("name", QUICK + [pytest.param(n, marks=pytest.mark.slow) for n in SLOW])
def test_an_awkward_domain(name):
    domain = DOMAINS[name]
    assert is_right(cr.failure_probability(domain.model, domain.inputs), domain.pf)


def test_a_hidden_region_without_values_is_found_and_reported():
    domain = DOMAINS[CRASH]
    with pytest.warns(cr.ConvergenceWarning, match="Pf lies between"):
        result = cr.failure_probability(domain.model, domain.inputs)
    assert result.pf_bounds == pytest.approx((tail(3.5), domain.pf), rel=0.2)


@pytest.mark.slow
def test_importance_sampling_doubts_a_mode_that_it_cannot_hit():
    domain = DOMAINS[NEEDLE]
    with pytest.warns(cr.ConvergenceWarning, match="do not describe the failure domain"):
        result = cr.failure_probability(domain.model, domain.inputs, method="importance")
    assert result.status == "not_converged"


@pytest.mark.slow
def test_auto_falls_back_where_there_are_too_many_design_points():
    domain = DOMAINS["256 corners"]
    result = cr.failure_probability(domain.model, domain.inputs, target_cov=0.15)
    assert (result.method, result.pf) == ("subset", pytest.approx(domain.pf, rel=3.5 * result.cov))
    assert "do not describe the failure domain" in result.message
