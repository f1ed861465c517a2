"""Limit states on which a plain gradient search goes wrong. Every index is a closed form."""

import math

import numpy as np
import pytest
from reference_cases import Counted

import convexrel as cr
from convexrel._analyses.setup import evaluator_for
from convexrel._evaluation.options import Options
from convexrel._search.local.design_point import descend
from convexrel._search.problem import Problem

BOX, DISC = cr.Interval(["x", "y"], 0, 1), cr.Ellipsoid(["x", "y"], 0, 1)
LINE, CUBE = cr.Interval("x", 0, 1), cr.Interval(["x", "y", "z"], 0, 1)

SHAPES = {
    "already failed": ("R - S", cr.Interval(["R", "S"], [100, 110], [6, 8]), -5 / 7),
    "by bounds": ("R - S", cr.Interval(["R", "S"], lower=[2, 0], upper=[3, 1]), 2),
    "far": ("R - S", cr.Interval(["R", "S"], [1000, 500], 1), 250),
    "very far": ("1e7 - x", BOX, 1e7),
    "very near": ("1e-6 - x", BOX, 1e-6),
    "plane in a box": ("1 - y + x", cr.Interval(["x", "y"], 1, [1, 0.5]), 2 / 3),
    "plane in an ellipse": ("1 - y + x", cr.Ellipsoid(["x", "y"], 1, [1, 0.5]), 2 / math.sqrt(5)),
    "no value beyond the root": ("sqrt(x) - 0.5", cr.Interval("x", 4, 1), 3.75),
    "small units": ("1e-12*(E/1e11 - 1.8)", cr.Interval("E", 2.1e11, 1e10), 3),
    "large units": ("1e12*(E/1e11 - 1.8)", cr.Interval("E", 2.1e11, 1e10), 3),
    "a constant": ("c - x", cr.Interval(["c", "x"], [4, 1], [0, 2]), 1.5),
    "flat axial designt": ("4 - x*y*z", CUBE, 4 ** (1 / 3)),
    "flat axial designt in a disc": ("3 + x*y", DISC, math.sqrt(6)),
    "steep wall": ("1e6 - exp(x + y)", BOX, math.log(1e6) / 2),
    "pole": ("2 - 1/(3 - x)", LINE, 2.5),
    "saddle": ("3 - x - 0.19*y**2", DISC, math.sqrt(3 / 0.19 - 1 / (4 * 0.19**2))),
    "saddle of twins": ("3 - (x + y)/sqrt(2) - 0.1*(x - y)**2", DISC, math.sqrt(8.75)),
    "idle pair": ("3 - x + 0.05*y*z", CUBE, math.sqrt(160) - 10),
    "inside a face": ("3 - x + (y - 1)**2", BOX, 3),
    "kink": ("max(3 - x - y, 3 - x + 2*y)", DISC, 3),
    "corner of a minimum": ("max(x, y) - 2", BOX, -2),
    "hidden mode": ("min(3 - x, 10*(2 + y))", BOX, 2),
    "hidden behind": ("min(3 - x, 10*(2 + x))", LINE, 2),
    "island": ("(x - 2)**2 + (y - 1)**2 - 0.25", DISC, math.sqrt(5) - 0.5),
    "clipped at 0": ("max(0, 9 - x**2 - x - y)", BOX, math.sqrt(10) - 1),
    "step": ("where(x + y > 3, -1, 1)", BOX, 1.5),
    "step in a disc": ("where(x + 2*y > 3, -1, 1)", DISC, 3 / math.sqrt(5)),
    "jump": ("where(y <= 1, 4 - x - y, 3.5 - x + y)", BOX, 3),
    "slanting jump": ("where(y <= 0.5 + x/4, 4 - x - y, 6 - x - y)", DISC, math.hypot(2.8, 1.2)),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_index(index_of, shape):
    formula, inputs, expected = SHAPES[shape]
    result = index_of(formula, inputs)
    assert result.index == pytest.approx(expected, rel=2e-4)
    size = inputs.size(inputs.to_standard(result.design_point))
    assert size == pytest.approx(abs(result.index), rel=1e-6)


def test_a_descent_may_start_on_the_kink_where_it_ends():
    g = Counted(lambda x: max(3 - x[0] - x[1], 3 - x[0] + 2 * x[1]))
    with evaluator_for(g, DISC.names, Options()) as evaluator:
        finding = descend(Problem.start(evaluator, DISC), np.array([3.0, 0.0]))
    assert finding.converged
    assert finding.roots[0].size == pytest.approx(3, rel=1e-4)


def test_a_flat_start_gives_both_design_points(index_of):
    result = index_of("3 - x*y", BOX)
    points = sorted([point["x"], point["y"]] for point in result.design_points)
    assert np.allclose(points, math.sqrt(3) * np.array([[-1, -1], [1, 1]]), rtol=2e-4)


@pytest.mark.parametrize("inputs", [LINE, cr.Interval("x", 100, 6)])
def test_a_g_that_never_fails_is_not_called_safe(index_of, inputs):
    with pytest.warns(cr.ConvergenceWarning, match="No failure was found up to size"):
        result = index_of("1 + x**2", inputs)
    assert (result.index, result.converged, result.status) == (math.inf, False, "no_failure_found")
    assert not result.design_point


def test_a_nominal_point_on_the_limit_state_gives_zero(index_of):
    result = index_of("x", LINE)
    assert (result.index, result.converged, result.calls) == (0, True, 1)


@pytest.mark.parametrize("formula", ["3 - x", "9 - x**2", "min(4 - y, 6 + 2*x)"])
def test_variables_that_g_ignores_stay_at_their_centres(index_of, formula):
    inputs = cr.Interval(["x", "y", *"abcde"], [0, 0, 1, 2, 3, 4, 5], 1)
    result = index_of(formula, inputs)
    assert result.index == pytest.approx(3, rel=1e-4)
    assert list(result.design_point.values())[1:] == [0, 1, 2, 3, 4, 5]


def test_a_model_that_raises_beyond_the_root_is_stepped_back_from():
    result = cr.reliability_index(lambda x: math.sqrt(x) - 0.5, cr.Interval("x", 4, 1))
    assert result.index == pytest.approx(3.75, rel=1e-4)
    assert result.failed_calls > 0
    # Python 3.14 has the second wording.
    assert result.first_failure.startswith(("math domain error", "expected a nonnegative input"))


def test_a_crash_nearer_than_the_index_withdraws_convergence():
    def crashes(point):
        if 2 < point[0] < 4.9:
            raise cr.FailedCall("diverged")
        return 5 - point[0] - 0.02 * point[0] * (point[0] - 5)

    g = Counted(crashes)
    with pytest.warns(cr.ConvergenceWarning, match="no value at size"):
        result = cr.reliability_index(g, LINE, method="global")
    nearest = min(x for (x,) in g.points if 2 < x < 4.9)
    assert result.status == "failed_calls"
    assert f"{nearest:.6g}" in result.message


def test_a_region_that_always_crashes_is_not_searched_at_length():
    def g(point):
        return math.nan if point[0] < 0.85 else 1.5 - point[1:].sum() / point[0] / 9

    inputs = cr.Interval([f"x{i}" for i in range(10)], 1, 0.1)
    with pytest.warns(cr.ConvergenceWarning, match="^The model gave no value"):
        result = cr.reliability_index(g, inputs)
    assert result.status == "failed_calls"
    assert result.calls < 150


def test_a_mode_in_the_variables_that_g_ignores_at_first(index_of):
    inputs = cr.Ellipsoid(["load", "wind", *"abcdef"], 0, 1)
    formula = "min(3 - load - 0.3*wind - 0.4*a, 3*(6.5 - load + b + c + d + e + f))"
    assert index_of(formula, inputs).index == pytest.approx(6.5 / math.sqrt(6), rel=1e-4)


@pytest.mark.parametrize("budget", range(1, 30, 2))
def test_a_spent_budget_is_never_passed_off_as_an_answer(budget):
    g = Counted(lambda x: 3 - x[0] * x[1] - 0.2 * x[2] ** 3 + 0.1 * x[0])
    with pytest.warns(cr.ConvergenceWarning, match="max_calls"):
        result = cr.reliability_index(g, cr.Ellipsoid(["x", "y", "z"], 0, 1), max_calls=budget)
    assert result.status == "budget_spent"
    assert result.calls == g.calls <= budget
    assert math.isnan(result.index) or abs(g(list(result.design_point.values()))) < 0.3
