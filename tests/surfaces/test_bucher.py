"""The dynamic Bucher loop on convex sets, with and without an optimiser."""

import json
import math

import numpy as np
import pytest

import convexrel as cr
import optimizers
from convexrel.methods import Bucher

# The index of each pass when every surface is solved exactly, and the calls, from a separate
# implementation of the loop.
TRACES = {
    "convex-1": ([2.44204, 2.58806, 2.58408, 2.58419], 21),
    "convex-2": ([4.07224, 3.30582, 3.27739, 3.27748], 29),
    "ten-bar": ([1.81852, 1.42413, 1.48575, 1.39367, 1.38918, 1.38905], 187),
    "girder": ([3.34001, 2.66015, 2.60473, 2.60391], 85),
}


def solve(name, **options):
    problem = cr.published.get(name)
    return cr.reliability_index(problem.g, problem.inputs, **options), problem


def first_pass(name, optimizer, seed=0, **options):
    method = Bucher(max_passes=1, **options)
    with pytest.warns(cr.ConvergenceWarning):
        return solve(name, method=method, optimizer=optimizer, seed=seed)[0].history[0]


@pytest.mark.parametrize("name", TRACES)
def test_passes_follow_the_reference_trace(name):
    result, _ = solve(name, method=Bucher(verify=False))
    indices, calls = TRACES[name]
    assert [step.index for step in result.history] == pytest.approx(indices, abs=2e-5)
    assert result.calls <= calls


@pytest.mark.parametrize("name", TRACES)
@pytest.mark.thorough
def test_naming_an_optimizer_selects_the_loop(name):
    result, problem = solve(name, optimizer="goa")
    assert (result.method, result.optimizer, result.claim) == ("bucher", "goa", "local")
    assert result.index == pytest.approx(problem.index, rel=1e-4)
    assert all(step.optimizer_index >= step.index * (1 - 1e-9) for step in result.history)


@pytest.mark.parametrize("optimizer", ["pso", "ga"])
def test_mealpy_optimizers_solve_the_ten_bar_truss(optimizer):
    result, problem = solve("ten-bar", optimizer=optimizers.get(optimizer, iterations=10))
    assert result.index == pytest.approx(problem.index, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("optimizer", ["goa", "pso", "ga"])
@pytest.mark.parametrize("name", TRACES)
def test_every_seed_solves_the_papers_examples(name, optimizer):
    for seed in range(10):
        result, problem = solve(name, optimizer=optimizer, seed=seed)
        assert result.index == pytest.approx(problem.index, rel=1e-3)


def test_goa_alone_solves_the_first_ten_bar_surface_at_the_papers_settings():
    goa = optimizers.get("goa", population=60, iterations=5000)
    step = first_pass("ten-bar", goa, polish=False)
    assert step.index == step.optimizer_index == pytest.approx(1.81852, rel=0.01)


def test_history_keeps_a_weak_optimizers_own_index_beside_the_polished_one():
    step = first_pass("ten-bar", optimizers.get("goa", population=5, iterations=3))
    assert step.index == pytest.approx(1.81852, abs=1e-5)
    assert step.optimizer_index > 1.1 * step.index
    assert step.optimizer_history[-1][1] == pytest.approx(step.optimizer_index)


def test_without_repair_the_optimizer_searches_u_and_the_scale_and_the_bounds_widen():
    boxes = []

    class Watched(type(optimizers.get("de"))):
        def search(self, objective, bounds, rng):
            boxes.append(bounds.tolist())
            super().search(objective, bounds, rng)

    method = Bucher(repair=False, max_passes=1)
    with pytest.warns(cr.ConvergenceWarning):
        result = cr.reliability_index(
            "25 - x", cr.Interval("x", 0, 1), method=method, optimizer=Watched(iterations=60)
        )
    assert boxes == [[[-10, 10], [0, 10]], [[-100, 100], [0, 100]]]
    assert result.history[0].optimizer_index == pytest.approx(25, rel=1e-3)


def test_turning_the_polish_off_selects_goa():
    assert solve("convex-1", method=Bucher(polish=False))[0].optimizer == "goa"


def test_each_axial_design_is_one_batch_round_the_last_design_point(recorded):
    model, batches = recorded(lambda x, y: np.exp(-x / 3) + 1.5 - y)
    result = cr.reliability_index(model, cr.Interval(["x", "y"], 0, 1), method=Bucher(offset=0.5))
    arms = 0.5 * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
    assert batches[1] == pytest.approx(arms)
    assert batches[2][0] == pytest.approx(list(result.history[0].design_point.values()))
    assert batches[3] == pytest.approx(batches[2] + arms)


def test_history_holds_the_surface_in_the_units_of_g():
    inputs = cr.Interval(["c", "x", "y"], center=[7, 1, 0], radius=[0, 2, 1])
    result = cr.reliability_index("c*10 - x^2 - 3*y", inputs, method="bucher")
    step = result.history[0]
    assert step.surface.names == ("x", "y")
    assert step.surface.constant == pytest.approx(69)
    assert step.surface.linear == pytest.approx((-4, -3))
    assert step.surface.quadratic == pytest.approx((-4, 0))
    assert step.g == pytest.approx(0, abs=1e-9)
    assert math.isnan(step.optimizer_index)
    u = np.random.default_rng(0).normal(size=(3, 4, 2))
    _, x, y = np.moveaxis(inputs.to_physical(u), -1, 0)
    assert result.history[-1].surface(u) == pytest.approx(70 - x**2 - 3 * y)
    with pytest.raises(cr.InputError, match="2 values"):
        step.surface([0, 0, 0])
    stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert stored["history"][0]["surface"]["linear"] == pytest.approx([-4, -3])


def test_the_same_seed_gives_the_same_result():
    goa = optimizers.get("goa", iterations=10)
    first, again, other = (solve("convex-2", optimizer=goa, seed=seed)[0] for seed in (1, 1, 2))
    assert first.to_dict() == again.to_dict()
    assert first.history[0].optimizer_index != other.history[0].optimizer_index
