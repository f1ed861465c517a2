"""The global search, and the design points that it reports."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference_cases import opaque

import convexrel as cr
from convexrel._models.binding import bind

DISC = cr.Ellipsoid(["x", "y"], 0, 1)
FOUR_BRANCH = (
    "min(3 + 0.1*(x - y)**2 - (x + y)/sqrt(2), 3 + 0.1*(x - y)**2 + (x + y)/sqrt(2),"
    " x - y + 7/sqrt(2), y - x + 7/sqrt(2))"
)


def rows(result):
    return np.array(sorted(np.round(list(p.values()), 2).tolist() for p in result.design_points))


def test_both_design_points_of_the_papers_first_example(index_of):
    result = index_of("exp(-x**2/10) + (x/5)**4 - y + 2", cr.Interval(["x", "y"], 0, 1))
    assert rows(result).tolist() == [[-2.58, 2.58], [2.58, 2.58]]


@pytest.mark.parametrize(("margin", "indices"), [(0.1, [3, 3]), (0.2, [3, 3, 3.5, 3.5])])
def test_the_margin_decides_which_are_reported(index_of, margin, indices):
    result = index_of(FOUR_BRANCH, DISC, method=cr.methods.Global(margin=margin))
    assert result.local_indices == pytest.approx(indices, rel=1e-3)
    assert (result.claim, result.design_points_cut) == ("global", False)


def test_every_corner_of_a_symmetric_problem(index_of):
    result = index_of("3 - x**2 - y**2 - z**2", cr.Interval(list("xyz"), 0, 1), method="global")
    assert rows(result).tolist() == [list(signs) for signs in itertools.product([-1, 1], repeat=3)]


def test_a_crowd_is_cut_at_the_cap():
    names = [f"x{i}" for i in range(12)]
    formula = "12 - " + " - ".join(f"{name}**2" for name in names)
    method = cr.methods.Global(max_points=5.0)
    result = cr.reliability_index(formula, cr.Interval(names, 0, 1), method=method)
    assert result.local_indices == pytest.approx([1] * 5, rel=1e-4)
    assert result.design_points_cut
    assert "at least 4" in str(result)


def test_a_saddle_is_no_design_point(index_of):
    result = index_of("3 - x - 0.19*y**2", DISC, method="global")
    assert rows(result)[:, 0] == pytest.approx([1 / 0.38] * 2, abs=0.03)


def test_a_modes_nearest_point_inside_another_modes_failure_is_no_design_point():
    result = cr.reliability_index("min(3 - x, 3.25 - 0.98*x - 0.2*y)", DISC)
    assert result.local_indices == pytest.approx([3])


def test_the_claim_is_local_for_an_opaque_function_and_global_for_a_formula():
    assert cr.reliability_index(opaque("3 - x", "xy"), DISC).claim == "local"
    assert cr.reliability_index("3 - x", DISC).claim == "global"


def test_the_global_search_of_an_opaque_function_stays_within_its_budget():
    g = opaque(FOUR_BRANCH, "xy")
    result = cr.reliability_index(g, DISC, method="global", max_calls=45)
    assert result.index == pytest.approx(3, rel=1e-4)
    assert g.calls <= 45


def test_waves_along_a_ray_start_the_global_search():
    g = opaque("15 - x**2 + 5*cos(2*pi*x)", "x")
    grid = np.linspace(0, 4, 400_001)
    first = grid[np.argmax(15 - grid**2 + 5 * np.cos(2 * np.pi * grid) <= 0)]
    result = cr.reliability_index(g, cr.Interval("x", 0, 1))
    assert result.index == pytest.approx(first, rel=1e-3)


def test_the_global_search_finds_a_jump_that_no_descent_meets():
    result = cr.reliability_index("where(y <= 1, 4 - x - y, 5 - x - y)", DISC)
    assert result.index == pytest.approx(math.sqrt(10), rel=2e-4)


def test_a_branch_that_no_sample_would_meet_is_found_in_a_formula():
    names = [f"x{i}" for i in range(30)]
    mean = f"({' + '.join(names)})/sqrt(30)"
    result = cr.reliability_index(f"3 - max(x0, 50*({mean} - 2.5))", cr.Ellipsoid(names, 0, 1))
    assert result.index == pytest.approx(2.56, rel=1e-4)
    assert (result.governing, result.components) == (None, {})


@pytest.mark.parametrize(
    "formula",
    [
        "3 - abs(x) - abs(y)",
        "x*min(y, 1 - x) + 1",
        "log(max(x, y, 0.5)) - 1/max(abs(x - y), 0.1)",
        "min(max(x, y), abs(min(x, -y)) - 1)",
    ],
)
@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.tuples(st.floats(-5, 5), st.floats(-5, 5)))
def test_branches_combine_to_the_formula_whatever_the_signs(formula, point):
    outcome = bind(formula, ("x", "y")).branched().evaluate(np.array([point]))
    assert outcome.layout.width > 1
    expected = opaque(formula, "xy")(point)
    assert math.isclose(outcome.layout.value(outcome.values)[0], expected, abs_tol=1e-12)
