"""The penalty objective, and the direct method that minimises it."""

import math

import numpy as np
import pytest

import convexrel as cr
import optimizers

INPUTS = cr.Mixed(cr.Interval("x", 0, 1), cr.Ellipsoid(["y", "z"], 0, 1))


def test_objective_is_the_printed_formula():
    objective = cr.PenaltyObjective("20 - 2*x - y", INPUTS, penalty=100)
    # h = 13/20; the interval exceeds the scale by 1, and the ellipse, of length 5, by 4.
    assert objective([2, 3, 4, 1]) == pytest.approx(1 + 100 * (0.65**2 + 1 + 16))
    assert objective([9, 3, 4, 9.5]) == 9.5
    assert objective([[2, 3, 4, 5], [9, 3, 4, 9]]) == pytest.approx([5 + 100 * 0.65**2, 9])
    assert objective.calls == 5
    assert objective.bounds.tolist() == [[-10, 10]] * 3 + [[0, 10]]


@pytest.mark.parametrize("factor", [1e-9, -1e9])
def test_any_optimizer_can_minimise_it_in_any_unit(factor):
    problem = cr.published.get("convex-2")
    objective = cr.PenaltyObjective(f"{factor}*({problem.g})", problem.inputs, max_scale=5)
    result = optimizers.minimize(objective, objective.bounds, "de", vectorized=True)
    assert result.fun == pytest.approx(problem.index, rel=1e-3)
    assert objective.nominal == pytest.approx(41.25 * factor)


def test_a_failed_call_is_nan_and_a_nominal_root_is_the_minimum():
    assert math.isnan(cr.PenaltyObjective("sqrt(1 + x) - y - z", INPUTS)([-2, 0, 0, 2]))
    assert cr.PenaltyObjective("x + y + z", INPUTS)([0, 0, 0, 0]) == 0


def test_bad_input_is_named():
    with pytest.raises(cr.InputError, match="penalty"):
        cr.PenaltyObjective("1 - x", INPUTS, penalty=0)
    with pytest.raises(cr.InputError, match="then λ"):
        cr.PenaltyObjective("1 - x", INPUTS)([0, 0, 0])


@pytest.mark.parametrize("name", ["convex-1", "convex-2", "ten-bar", "girder"])
@pytest.mark.thorough
def test_direct_solves_the_papers_examples(name):
    problem = cr.published.get(name)
    result = cr.reliability_index(problem.g, problem.inputs, method="direct")
    assert result.optimizer == "goa"
    assert result.index == pytest.approx(problem.index, rel=1e-3)
    (step,) = result.history
    assert step.index == result.index
    assert step.optimizer_index > 0.999 * problem.index


def test_direct_finds_the_mode_that_the_slope_leads_away_from():
    g = "min(1 - x/5, 40 + 20*x)"
    result = cr.reliability_index(g, cr.Interval("x", 0, 1), method="direct", max_calls=800)
    assert result.index == pytest.approx(2, rel=1e-4)


def test_direct_keeps_part_of_a_budget_for_the_local_search(recorded):
    model, batches = recorded(lambda x, y, z: 6 - x - 3 * y + 4 * z)
    result = cr.reliability_index(model, INPUTS, method="direct", max_calls=400)
    points = np.vstack(batches)
    assert result.index == pytest.approx(1, rel=1e-4)
    assert result.calls == len(points) == len(np.unique(points, axis=0)) <= 400


def test_direct_leaves_a_vertex_whose_neighbour_promises_almost_nothing():
    # At y = -x nothing depends on v or w, and y itself hardly matters; at y = x both do.
    def g(x, y, v, w, a, b, c):
        return 8 - x - a + b - c - 1e-5 * y - 0.005 * (x + y) * (v - w)

    class Stuck(type(optimizers.get("de"))):
        def search(self, objective, bounds, rng):
            objective(np.clip([[2.0, -2, 0, 0, 2, -2, 2]], *bounds.T))

    inputs = cr.Interval(list("xyvwabc"), 0, 1)
    result = cr.reliability_index(g, inputs, method="direct", optimizer=Stuck())
    assert result.index == pytest.approx(np.roots([0.02, 4.00001, -8]).max(), rel=1e-4)


def test_direct_blames_a_budget_that_ends_before_any_failure_is_seen():
    with pytest.warns(cr.ConvergenceWarning, match="max_calls"):
        result = cr.reliability_index("30 - x", INPUTS, method="direct", max_calls=4)
    assert result.status == "budget_spent"
    assert math.isnan(result.index)
