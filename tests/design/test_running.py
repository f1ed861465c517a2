import math
from concurrent.futures import ThreadPoolExecutor

import pytest

import convexrel as cr
from optimizers._function import FunctionOptimizer

LOAD = cr.Interval("P", 100, 20)
SIZES = {"a": (1, 100), "b": (1, 100)}


def g(a, b, P):
    return 1 - P / 100 * (1 / a + 9 / b)


def run(**options):
    return cr.optimize_design("a + 4*b", g, LOAD, SIZES, target=1, **options)


def test_a_spent_budget_is_no_success_and_a_store_resumes(tmp_path):
    whole, store = run(), tmp_path / "calls.db"
    for budget in 5, whole.calls - 1:
        with pytest.warns(cr.ConvergenceWarning, match="max_calls"):
            cut = run(max_calls=budget, store=store)
        assert (cut.status, math.isnan(cut.index)) == ("budget_spent", True)
        assert cut.calls + cut.reused_calls <= budget
    resumed = run(store=store)
    assert (resumed.design, resumed.index) == (whole.design, whole.index)
    assert (resumed.reused_calls, resumed.calls + resumed.reused_calls) == (
        cut.calls + cut.reused_calls,
        whole.calls,
    )


def test_an_optimiser_keeps_within_a_budget():
    result = run(optimizer="de", max_calls=600)
    assert result.converged
    assert result.calls <= 600


def test_workers_give_the_same_result():
    with ThreadPoolExecutor(2) as pool:
        assert run(executor=pool) == run()


def test_a_model_with_no_value_within_the_set():
    def fragile(a, b, P):
        return g(a, b, P) if P < 110 else math.nan

    with pytest.warns(cr.ConvergenceWarning, match="no value"):
        result = cr.optimize_design("a + b", fragile, LOAD, SIZES, target=1)
    assert result.status == "failed_calls"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"design": {}}, "design must map"),
        ({"design": {"a": 3}}, r"'a' must be \(lower, upper\)"),
        ({"design": {"a": [1, 2, 3]}}, "or a Choice"),
        ({"design": {"a": (2, 1)}}, "in order"),
        ({"design": {"a": (1, math.inf)}}, "finite"),
        ({"design": {"a": ("x", 2)}}, "real numbers"),
        ({"design": {"a": (1, 2), "P": (1, 2)}}, "'P' is both"),
        ({"design": {"a": cr.Choice({"S": {"A": 1}}), "a_A": (1, 2)}}, "'a_A' is declared 2"),
        ({"start": {"c": 1}}, "Unknown design variable"),
        ({"start": {"a": 500}}, "start of 'a'"),
        ({"target": None}, "Give a target"),
        ({"target": []}, "Give a target"),
        ({"target": -1}, "target must be a positive"),
        ({"cost": "a + P"}, "design variables alone"),
        ({"cost": 3}, "cost must be a formula"),
        ({"cost": lambda a, b: [a, b]}, "one number"),
        ({"cost": "log(-a)"}, "no value at the start"),
        ({"constraints": ["a - c"]}, "The constraint 'a - c'"),
        ({"constraints": ["a - 200"]}, "meets the constraints, such as 'a - 200'"),
        ({"optimizer": "gao"}, "goa"),
        ({"prove": True}, "formula"),
        ({"inputs": {"P": 1}}, "inputs must be"),
    ],
)
def test_bad_input_costs_no_call(change, cause):
    calls = []
    arguments = {"cost": "a", "g": calls.append, "inputs": LOAD, "design": SIZES, "target": 1}
    with pytest.raises(cr.InputError, match=cause):
        cr.optimize_design(**arguments | change)
    assert not calls


@pytest.mark.parametrize(
    ("catalogue", "cause"),
    [
        ([], "empty"),
        ({}, "empty"),
        (3, "list of numbers or a table"),
        (["IPE"], "real numbers"),
        ([1, math.nan], "finite"),
        ([[1, 2], [3, 4]], "by name"),
        ({"A": [1, 2]}, "properties by name"),
        ({"S": {"A": 1}, "T": {"W": 1}}, "'T' has"),
    ],
)
def test_bad_catalogues(catalogue, cause):
    with pytest.raises(cr.InputError, match=cause):
        cr.Choice(catalogue)


def test_a_budget_below_an_optimisers_population_ends_as_a_spent_budget():
    def whole_generations(objective, bounds, rng):
        while objective.calls_left >= 500:
            objective(rng.uniform(*bounds.T, (500, len(bounds))))

    with pytest.warns(cr.ConvergenceWarning, match="max_calls = 300"):
        result = run(optimizer=FunctionOptimizer("whole", whole_generations), max_calls=300)
    assert result.status == "budget_spent"
