"""A range that may be too narrow says so, and bad input costs no call."""

import json
import math

import pytest
from reference_cases import Counted, opaque

import convexrel as cr

A = cr.Interval("a", 0, 1)
BOX = cr.Interval(["a", "b"], 0, 1)
U = cr.Random({"u": cr.Normal(0, 1)})
RUNS = {
    "bounds": lambda g, **options: cr.response_bounds(g, BOX, **options),
    "hybrid": lambda g, **options: cr.hybrid_reliability(g, U, A, **options),
}


def bowl(x):
    return 3 - x[0] + (x[1] - 0.3) ** 2


@pytest.mark.parametrize("hidden", [False, True], ids=["formula", "opaque"])
@pytest.mark.parametrize("formula", ["1/(a - 0.3137)**2 + b", "log(abs(a - 0.3137)) + b"])
@pytest.mark.thorough
def test_a_pole_is_no_bound(formula, hidden):
    with pytest.warns(cr.ConvergenceWarning, match="pole"):
        result = cr.response_bounds(opaque(formula, BOX.names) if hidden else formula, BOX)
    assert result.status == "not_converged"


def test_failed_calls_within_the_set():
    with pytest.warns(cr.ConvergenceWarning, match=r"no value at scale 0\.[5-9]"):
        result = cr.response_bounds(lambda a: math.sqrt(a + 0.5), A)
    assert result.status == "failed_calls"
    assert result.upper == pytest.approx(math.sqrt(1.5))
    assert cr.response_bounds(lambda a: math.sqrt(a + 0.5), A, scale=0.4).converged


def test_failed_calls_that_mean_collapse():
    g = cr.Model(lambda a: math.sqrt(a + 0.5), failed_call_is_failure=True)
    with pytest.warns(cr.ConvergenceWarning, match="lower bound is -inf"):
        result = cr.response_bounds(g, A, scale=[0.25, 1])
    assert result.lower == pytest.approx((0.5, -math.inf))
    assert result.lower_point[1]["a"] < -0.5


def test_a_solver_of_four_digits():
    result = cr.response_bounds(lambda a, b: float(f"{5 + (a - 0.3) ** 2 + b / 3:.4g}"), BOX)
    assert (result.lower, result.upper) == pytest.approx((5 - 1 / 3, 6.69 + 1 / 3), abs=5e-3)


@pytest.mark.parametrize("is_failure", [False, True])
@pytest.mark.slow
def test_failed_calls_in_a_hybrid_analysis(is_failure):
    g = cr.Model(lambda u, a: 3 - u + math.sqrt(a + 0.5), failed_call_is_failure=is_failure)
    with pytest.warns(cr.ConvergenceWarning, match="not established at a = -"):
        result = cr.hybrid_reliability(g, U, A)
    assert result.status == "failed_calls"
    assert (result.pf_max == 1) == is_failure


@pytest.mark.thorough
def test_no_failure_at_some_point_of_the_set():
    with pytest.warns(cr.ConvergenceWarning, match="No failure was found"):
        result = cr.hybrid_reliability(lambda u, a: 3 - a * u, U, A)
    assert (result.beta_min, result.beta_max, result.pf_min) == pytest.approx((3, math.inf, 0))


@pytest.mark.parametrize("budget", [1, 2, 7, 15])
@pytest.mark.parametrize("run", RUNS.values(), ids=RUNS)
def test_a_spent_budget(run, budget):
    g = Counted(bowl)
    with pytest.warns(cr.ConvergenceWarning, match="may be wider"):
        result = run(g, max_calls=budget)
    assert result.status == "budget_spent"
    assert result.calls == g.calls <= budget
    assert "NOT CONVERGED" in str(result)
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize("run", RUNS.values(), ids=RUNS)
def test_a_run_resumed_from_its_store_ends_where_an_unbroken_one_does(run, tmp_path):
    store, unbroken = tmp_path / "calls.db", run(bowl)
    with pytest.warns(cr.ConvergenceWarning):
        first = run(bowl, store=store, max_calls=15)
    resumed = run(bowl, store=store)
    counts = {"calls": unbroken.calls - first.calls, "reused_calls": first.calls}
    assert resumed.to_dict() == unbroken.to_dict() | counts


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda g: cr.response_bounds(g, U), "convex_set must be"),
        (lambda g: cr.response_bounds(g, A, scale=-1), "scale must be"),
        (lambda g: cr.response_bounds(g, A, scale="12"), "scale must be"),
        (lambda g: cr.response_bounds(g, A, scale=[1, math.nan]), "Each scale"),
        (lambda g: cr.response_bounds(g, A, scale=[]), "scale is empty"),
        (lambda g: cr.response_bounds(g, A, method="globl"), "did you mean 'global'"),
        (lambda g: cr.hybrid_reliability(g, A, U), "random must be"),
        (lambda g: cr.hybrid_reliability(g, U, cr.Interval("u", 0, 1)), "'u' is declared 2 times"),
        (lambda g: cr.hybrid_reliability(g, U, A, tol=0), "tol must be"),
    ],
)
def test_bad_input(mistake, words):
    g = Counted(bowl)
    with pytest.raises(cr.InputError, match=words):
        mistake(g)
    assert g.calls == 0
