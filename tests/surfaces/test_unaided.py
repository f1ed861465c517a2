"""What the optimisers find by themselves, and what a result says of it."""

import json
import math

import pytest

import convexrel as cr
import optimizers
from convexrel._app.cli import main
from convexrel.methods import Bucher, Direct

UNAIDED = Bucher(polish=False, verify=False, max_passes=12)
EXAMPLES = ["convex-1", "convex-2", "ten-bar", "girder"]


class OnePoint(optimizers.Optimizer):
    def search(self, objective, bounds, rng):
        objective(rng.uniform(*bounds.T) if objective.start is None else objective.start)


def solve(name, **options):
    problem = cr.published.get(name)
    return cr.reliability_index(problem.g, problem.inputs, **options), problem.index


@pytest.mark.parametrize("optimizer", ["goa", "goa-greedy"])
def test_the_grasshoppers_settle_on_the_ten_bar_truss(optimizer):
    result, true = solve("ten-bar", method=UNAIDED, optimizer=optimizer)
    assert result.optimizer_index == pytest.approx(true, rel=3e-3)
    assert "optimiser" not in result.message


@pytest.mark.slow
@pytest.mark.parametrize("optimizer", ["goa", "pso", "ga", "cmaes"])
@pytest.mark.parametrize("name", EXAMPLES)
def test_each_optimizer_settles_on_the_papers_examples(name, optimizer):
    for seed in range(2):
        result, true = solve(name, method=UNAIDED, optimizer=optimizer, seed=seed)
        assert result.optimizer_index == pytest.approx(true, rel=3e-3)


@pytest.mark.parametrize("method", ["bucher", "direct"])
def test_a_useless_optimizer_is_named_and_learns_nothing_from_the_polish(method):
    result, true = solve("girder", method=method, optimizer=OnePoint())
    assert result.index == pytest.approx(true, rel=1e-4)
    assert not abs(result.optimizer_index / true - 1) < 0.1
    assert "The optimiser 'OnePoint' by itself" in result.message
    assert "optimiser alone" in str(result)
    assert "optimizer_index" in result.to_dict()


def test_a_miss_is_reported_without_the_polish_too():
    class Skewed(optimizers.Optimizer):
        def search(self, objective, bounds, rng):
            objective([1.0, 0.0])

    inputs = cr.Interval(["x", "y"], 0, 1)
    result = cr.reliability_index("6 - 2*x - y", inputs, method=UNAIDED, optimizer=Skewed())
    assert (result.index, result.history[-1].surface_index) == pytest.approx((3, 2))
    assert "missed by 50.0%" in result.message


def test_a_result_with_no_optimizer_has_no_index_of_one():
    result, _ = solve("convex-1", method="bucher")
    assert math.isnan(result.optimizer_index)
    assert "alone" not in str(result)


@pytest.mark.parametrize("kind", [Bucher, Direct])
def test_max_evaluations_is_the_budget_of_each_minimisation(kind):
    result, _ = solve("convex-2", method=kind(max_evaluations=500), optimizer="de")
    assert {step.optimizer_evaluations for step in result.history} == {500}
    with pytest.raises(cr.InputError, match="max_evaluations"):
        kind(max_evaluations=0)


def test_reproduce_runs_the_paper_unaided_at_its_settings(capsys, monkeypatch):
    swarms, minimize = set(), optimizers.minimize

    def watched(f, bounds, optimizer, **options):
        swarms.add((optimizer.population, optimizer.iterations))
        return minimize(f, bounds, optimizer, **options)

    monkeypatch.setattr(optimizers, "minimize", watched)
    assert main(["reproduce", "convex-1", "--unaided", "--json"]) == 0
    (row,) = json.loads(capsys.readouterr().out)["problems"]
    assert swarms == {(30, 1000)}
    assert row["calls"] <= 21
    assert row["optimizer_index"] == pytest.approx(row["true_index"], rel=1e-3)
    assert main(["reproduce", "convex-1", "--unaided", "--method", "auto"]) == 2
