"""No method is wrong in silence on the inputs that commonly defeat reliability libraries."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import convexrel as cr
import optimizers
from convexrel import methods

SCHEMES = [name for name, kind in methods._BY_NAME.items() if issubclass(kind, methods.Scheme)]
QUICK_GOA = optimizers.get("goa", population=20, iterations=30)
UNIT = cr.Interval(["x", "y"], 0, 1)
NORMAL = cr.Random(dict.fromkeys("xy", cr.Normal(0, 1)))

CONVEX = {
    "fails at the centre": ("R - S", cr.Interval(["R", "S"], [100, 110], [6, 8]), -5 / 7),
    "far": ("R - S", cr.Interval(["R", "S"], [1000, 500], 1), 250),
    "ellipse": ("1 - y + x", cr.Ellipsoid(["x", "y"], [1, 1], [1, 0.5]), 0.894427),
    "flat axial design": ("3 - x*y", UNIT, 3**0.5),
    "flat axial design, other sign": ("3 + x*y", UNIT, 3**0.5),
    "undefined beyond": ("sqrt(x) - 0.5", cr.Interval("x", 4, 1), 3.75),
    "tiny units": ("(E/1e11 - 1.8)*1e-12", cr.Interval("E", 2.1e11, 1e10), 3),
    "a constant": ("c - x", cr.Interval(["c", "x"], [3, 0], [0, 1]), 3),
}
RANDOM = {
    "fails at the median": ("R-S", cr.Random({"R": cr.Normal(100, 6), "S": cr.Normal(110, 8)}), -1),
    "undefined beyond 4 sigma": ("sqrt(x) - 0.5", cr.Random({"x": cr.Normal(4, 1)}), 3.75),
    "flat at the median": ("3 - x*y", NORMAL, 6**0.5),
    "lognormal": ("R - 50", cr.Random({"R": cr.Lognormal(100, 20)}), 3.400976),
    "gumbel": ("180 - S", cr.Random({"S": cr.Gumbel(100, 20)}), 2.714805),
    "correlated": (
        "R - S",
        cr.Random({"R": cr.Normal(150, 20), "S": cr.Normal(100, 15)}, correlation=0.999),
        9.882118,
    ),
}


def options_for(method):
    return {"method": method, "optimizer": QUICK_GOA if method == "direct" else None}


@pytest.mark.parametrize("method", [*SCHEMES, "direct"])
@pytest.mark.parametrize("case", [*CONVEX, *RANDOM])
@pytest.mark.thorough
def test_awkward_input_gives_the_right_index(case, method):
    g, inputs, index = (CONVEX | RANDOM)[case]
    result = cr.reliability_index(g, inputs, **options_for(method))
    assert result.index == pytest.approx(index, rel=1e-3)


@pytest.mark.parametrize("case", RANDOM)
def test_form_gives_the_right_index_on_awkward_input(case):
    g, inputs, index = RANDOM[case]
    assert cr.reliability_index(g, inputs, method="form").index == pytest.approx(index, rel=1e-4)


@pytest.mark.parametrize(
    "method",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name == "kriging"))
        for name in (*SCHEMES, "direct", "form")
    ],
)
@pytest.mark.parametrize(
    ("g", "inputs"),
    [
        ("1 + x^2 + y^2", NORMAL),
        ("1 + (x - 1)^2 + y^2", NORMAL),
        ("R - S", cr.Random({"R": cr.Uniform(2, 3), "S": cr.Uniform(0, 1)})),
    ],
)
def test_finding_no_failure_is_not_convergence(g, inputs, method):
    with pytest.warns(cr.ConvergenceWarning, match="No failure was found up to size"):
        assert cr.reliability_index(g, inputs, **options_for(method)).index == math.inf


@pytest.mark.parametrize("method", [*SCHEMES, "direct"])
def test_ignored_variables_stay_at_their_centres(method):
    inputs = cr.Interval(list("xabcdef"), 0, 1)
    result = cr.reliability_index("3 - x", inputs, **options_for(method))
    assert list(result.design_point.values()) == pytest.approx([3] + [0] * 6, abs=1e-3)


def test_a_crash_nearer_than_the_index_withdraws_convergence():
    def g(x):
        if 2 < x < 4.9:
            raise cr.FailedCall("diverged")
        return 5 - x

    with pytest.warns(cr.ConvergenceWarning, match="no value at size 4"):
        cr.reliability_index(g, cr.Interval("x", 0, 1), method="bucher")


@pytest.mark.parametrize("method", [*SCHEMES, "form"])
def test_a_saddle_that_symmetry_leads_to_is_not_taken_for_the_index(method):
    result = cr.reliability_index("3 - 0.5*(x - y)^2 - (x + y)/sqrt(2)", NORMAL, method=method)
    assert result.converged
    assert result.index == pytest.approx(2.75**0.5, rel=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_a_saddle_that_falls_away_in_a_narrow_range_of_directions_is_left(seed, normals):
    result = cr.reliability_index("2 - x - y*z", normals("xyz"), method="form", seed=seed)
    assert result.index == pytest.approx(3**0.5, rel=1e-3)


def test_without_verification_the_saddle_is_the_papers_answer():
    inputs, method = cr.Interval(list("xyz"), 0, 1), methods.Bucher(verify=False)
    result = cr.reliability_index("2 - x - y*z", inputs, method=method)
    assert result.index == pytest.approx(2)
    assert "not that the point is locally nearest" in result.message


def test_a_saddle_on_the_face_of_a_box_is_found_out():
    result = cr.reliability_index("2 - x - y*z", cr.Interval(list("xyz"), 0, 1), method="bucher")
    assert result.index == pytest.approx(1, rel=1e-3)
    assert "settled at size 2, but a point nearer than that failed" in result.message


@pytest.mark.parametrize("method", [*SCHEMES, "form"])
def test_tol_is_met_though_a_wide_design_biases_the_surface(method):
    inputs = cr.Random({"x": cr.Lognormal(10, 3), "y": cr.Lognormal(2, 1)})
    variances = np.log([1 + 0.3**2, 1 + 0.5**2])
    index = (np.log(5) - (variances[0] - variances[1]) / 2) / variances.sum() ** 0.5
    result = cr.reliability_index("x - y", inputs, method=method, tol=1e-7)
    assert result.index == pytest.approx(index, rel=2e-7)


def test_a_budget_is_kept_and_reported(scheme, recorded):
    model, batches = recorded(lambda x, y: np.exp(-x / 3) + 1.5 - y)
    with pytest.warns(cr.ConvergenceWarning, match="max_calls"):
        result = cr.reliability_index(model, UNIT, method=scheme, max_calls=9)
    assert result.calls == sum(map(len, batches)) <= 9


def test_each_mode_of_a_series_system_is_solved(scheme):
    # The mode that is lower at the centre, and all round it, is the farther from failure.
    g = cr.Series("1 - x/4", "100 - 40*y")
    result = cr.reliability_index(g, NORMAL, method=scheme)
    assert result.index == pytest.approx(2.5, rel=1e-3)
    assert list(result.components.values()) == pytest.approx([2.5, 4], rel=1e-3)


@settings(max_examples=25)
@given(
    slopes=st.lists(st.floats(0.1, 5) | st.floats(-5, -0.1), min_size=3, max_size=3),
    constant=st.floats(0.1, 100) | st.floats(-100, -0.1),
    exponent=st.integers(-12, 12),
    scheme=st.sampled_from(SCHEMES),
)
def test_a_plane_has_its_closed_form_index_in_any_unit(slopes, constant, exponent, scheme):
    inputs = cr.Mixed(cr.Interval("x", 0, 1), cr.Ellipsoid(["y", "z"], 0, 1))
    result = cr.reliability_index(
        lambda u: (constant + u @ slopes) * 10.0**exponent, inputs, method=scheme
    )
    index = constant / (abs(slopes[0]) + math.hypot(*slopes[1:]))
    assert result.index == pytest.approx(index, rel=1e-3)


@pytest.mark.parametrize("method", [*SCHEMES, "form"])
def test_output_of_four_digits_gives_the_index_to_that_precision(method):
    def g(x, y):
        return 4 - float(f"{np.exp(0.2 * x + 0.4 * y):.3e}")

    result = cr.reliability_index(g, NORMAL, method=method)
    assert result.index == pytest.approx(np.log(4) / 0.2**0.5, rel=1e-3)


def test_the_shrinking_design_stays_wider_than_the_noise():
    problem, offsets = cr.published.get("weighted-3"), []
    for precision in (None, 1e-4):
        model = cr.Model(lambda x, y: math.exp(0.2 * x + 1.4) - y, precision=precision)
        result = cr.reliability_index(model, NORMAL, method=methods.Shrinking(reduction=0.01))
        assert result.index == pytest.approx(problem.index, rel=1e-3)
        offsets.append(result.history[-1].offset)
    assert offsets[0] == 1e-3
    assert offsets[1] > 0.05


def test_of_many_modes_only_those_within_reach_are_solved():
    def checks(x, y):
        return {f"mode{i}": 2 + 2 * i - x - y for i in range(10)}

    modes, result = checks(0, 0), cr.reliability_index(checks, UNIT, method="bucher")
    assert (result.index, result.governing) == (pytest.approx(1), "mode0")
    assert list(result.components) == list(modes)
    assert len(result.estimated_components) > 5
    assert result.history[-1].index == pytest.approx(1)


def test_far_roots_that_prove_false_do_not_make_the_loop_cycle():
    # Without the cross term, each surface promises a root at the vertex next to its centre.
    g = "2 - 0.1*(x - y) - 0.3*(x^2 + y^2) - 0.25*x*y"
    result = cr.reliability_index(g, UNIT, method="bucher")
    assert result.index == pytest.approx((2 / 0.85) ** 0.5, rel=1e-3)


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::convexrel.ConvergenceWarning")
def test_a_huge_value_in_a_design_overflows_nothing():
    inputs = cr.Random({"x": cr.Normal(0, 1), "y": cr.Normal(0, 1)})
    method = cr.methods.Bucher(offset=100)
    result = cr.reliability_index("exp(-5*x) - exp(-15)", inputs, method=method)
    assert result.index == pytest.approx(3, abs=3e-3)
