"""response_bounds against closed forms, as a formula and as an opaque function."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference_cases import convex_cases, opaque

import convexrel as cr

A = cr.Interval("a", 0, 1)
BOX = cr.Interval(["a", "b"], 0, 1)
DISC = cr.Ellipsoid(["a", "b"], 0, 1)
NAMES = [f"x{i}" for i in range(8)]
CUBIC = 2 / math.sqrt(27)
WAVES = np.sort([math.sin(7 * a) * math.exp(-a) for a in np.linspace(-1, 1, 20_001)])
CASES = {
    "interior": ("(a - 0.3)**2", A, 0, 1.69),
    "flat and zero at the centre": ("a*b", BOX, -1, 1),
    "saddle in a disc": ("a*b", DISC, -0.5, 0.5),
    "ignored variable": ("3 - a", BOX, 2, 4),
    "constant": ("3 + 0*a", BOX, 3, 3),
    "weak variable that turns": ("10*a + 0.2*(b - 0.1)**2", BOX, -10, 10.242),
    "equal at all corners": ("a**3 - a + b", BOX, -1 - CUBIC, 1 + CUBIC),
    "waves": ("sin(7*a)*exp(-a)", A, *WAVES[[0, -1]]),
    "ridges": ("min(a + b, 0.5 - a, 0.2 - b)", BOX, -2, 0.7 / 3),
    "kinks": ("abs(a - 0.3) + abs(b + 0.2)", BOX, 0, 2.5),
    "ridge through the centre": ("3 - abs(a - b)", BOX, 1, 3),
    "tiny units": ("1e-20*((a - 0.3)**2 + b)", BOX, -1e-20, 2.69e-20),
    "large offset": ("1e7 + (a - 0.3)**2 + b", BOX, 1e7 - 1, 1e7 + 2.69),
    "infinite slope at the edge": ("sqrt(a)", cr.Interval("a", 1, 1), 0, math.sqrt(2)),
    "256 local maxima": (
        " + ".join(f"({name} - {0.1 * (-1) ** i})**2" for i, name in enumerate(NAMES)),
        cr.Interval(NAMES, 0, 1),
        0,
        8 * 1.21,
    ),
    "sheared": ("a - b", cr.Parallelepiped(["a", "b"], 0, 1, 0.5), -2 / 3, 2 / 3),
    "correlated": ("a + b", cr.Ellipsoid(["a", "b"], 0, 1, 0.5), -math.sqrt(3), math.sqrt(3)),
    "a constant beside": ("a*b", cr.Interval(["a", "b"], [1, 2], [1, 0]), 0, 4),
}


@pytest.mark.parametrize("hidden", [False, True], ids=["formula", "opaque"])
@pytest.mark.parametrize("case", CASES)
def test_range(case, hidden):
    formula, inputs, lower, upper = CASES[case]
    g = opaque(formula, inputs.names)
    result = cr.response_bounds(g if hidden else formula, inputs)
    assert result.calls == g.calls or not hidden
    assert result.claim == ("local" if hidden else "global")
    error = (3e-4 if hidden else 1e-6) * (upper - lower)
    assert (result.lower, result.upper) == pytest.approx((lower, upper), abs=error, rel=0)
    for point, value in (result.lower_point, result.lower), (result.upper_point, result.upper):
        assert inputs.contains(point)
        assert g(list(point.values())) == pytest.approx(value, abs=error, rel=0)


def test_a_formula_shows_a_narrow_dip():
    result = cr.response_bounds("a + b - 3*exp(-200*((a - 0.4)**2 + (b - 0.6)**2))", BOX)
    assert result.lower == pytest.approx(-2 - 1 / 1200, abs=1e-5)


def test_the_global_method_finds_a_dip_in_an_opaque_plane():
    g = opaque("a + b - 9*max(0, 0.2 - (a - 0.4)**2 - (b - 0.2)**2)**2/0.04", BOX.names)
    result = cr.response_bounds(g, BOX, method="global")
    assert result.lower < 0.6 - 9
    assert result.claim == "global"


@pytest.mark.slow
def test_a_formula_with_a_jump():
    result = cr.response_bounds("where(a > 0.3, a - 2 + b^2, a)", BOX)
    assert (result.lower, result.upper) == pytest.approx((-1.7, 0.3), abs=1e-5)


@pytest.mark.parametrize(("system", "lower", "upper"), [(cr.Series, 0, 1.5), (cr.Parallel, 1.5, 3)])
def test_systems(system, lower, upper):
    result = cr.response_bounds(system(lambda a: 1 + a, lambda a: 2 - a), A)
    assert (result.lower, result.upper) == pytest.approx((lower, upper), abs=1e-4)


def test_a_steady_function_takes_few_calls():
    # One gradient at the centre; for each side, one at its vertex and one round of samples.
    inputs, most = cr.Interval(NAMES, 10, 1), 9 + 2 * (2 * 9 + 5)
    assert cr.response_bounds(lambda x: x @ np.arange(8.0), inputs).calls <= most
    result = cr.response_bounds(lambda x: x[:4].sum() / x[4:].sum(), inputs)
    assert (result.lower, result.upper) == pytest.approx((9 / 11, 11 / 9))
    assert result.calls <= most


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(2, 4), st.sampled_from([1e-9, 1.0, 1e9]))
def test_a_quadratic_form_on_a_ball_spans_its_eigenvalues(seed, count, unit):
    matrix = np.random.default_rng(seed).normal(size=(count, count))
    matrix += matrix.T
    ball = cr.Ellipsoid(NAMES[:count], 0, unit)
    result = cr.response_bounds(lambda x: x @ matrix @ x, ball)
    ends = np.sort([0, *np.linalg.eigvalsh(matrix)])[[0, -1]] * unit**2
    assert (result.lower, result.upper) == pytest.approx(ends, abs=2e-3 * np.ptp(ends), rel=0)


@pytest.mark.parametrize("hidden", [False, True], ids=["formula", "opaque"])
def test_the_robustness_curve(hidden):
    scales = np.array([2, 0, math.sqrt(3), 0.5])
    g = opaque("3 - a*b", BOX.names) if hidden else "3 - a*b"
    result = cr.response_bounds(g, BOX, scale=scales)
    assert result.scale == tuple(scales)
    assert result.lower == pytest.approx(3 - scales**2, abs=1e-6)
    assert result.upper == pytest.approx(3 + scales**2)
    assert result.lower_point[1] == {"a": 0, "b": 0}
    assert json.loads(json.dumps(result.to_dict()))["lower"] == list(result.lower)
    assert "g at scale 0.5 " in str(result)


def test_the_curve_of_a_steady_function_takes_few_calls_for_each_bound():
    scales = np.linspace(0.5, 3, 6)
    result = cr.response_bounds(lambda a, b: a / b, cr.Ellipsoid(["a", "b"], 20, 1), scale=scales)
    assert result.upper == pytest.approx(np.tan(np.pi / 4 + np.arcsin(scales / 20 / 2**0.5)), 1e-4)
    assert result.calls <= 12 * 4 * 3  # 4 (n + 1) for each


def test_each_scale_has_its_own_deciding_component():
    g = cr.Series(lambda a, b: [1 + 0.01 * a, 1.001 - 0.1 * b, 20 + 30 * a])
    result = cr.response_bounds(g, BOX, scale=[0.001, 0.5, 2])
    assert result.lower == pytest.approx([1 - 1e-5, 0.951, -40])


def test_rounding_alone_is_no_range():
    result = cr.response_bounds(lambda a, b: math.sin(a + b) ** 2 + math.cos(a + b) ** 2, BOX)
    assert (result.lower, result.upper) == pytest.approx((1, 1))


@pytest.mark.slow
@pytest.mark.parametrize("hidden", [False, True], ids=["formula", "opaque"])
@pytest.mark.parametrize("case", convex_cases(), ids=lambda case: case.name)
def test_the_range_touches_zero_at_the_reference_index(case, hidden):
    g = case.opaque() if hidden else case.formula
    result = cr.response_bounds(g, case.inputs, scale=abs(case.index))
    end = result.lower if case.index > 0 else result.upper
    assert end == pytest.approx(0, abs=1e-3 * (result.upper - result.lower))


@pytest.mark.parametrize("radius", [2, 2.5, 3, 5])
def test_a_flat_valley_does_not_hide_a_failure(radius):
    def g(x, y):
        return 100 * (y - x * x) ** 2 + (1 - x) ** 2 - 0.2

    result = cr.response_bounds(g, cr.Interval(["x", "y"], 0, radius))
    assert result.converged
    assert result.lower == pytest.approx(-0.2, abs=1e-3)


@pytest.mark.parametrize(
    ("side", "other", "bound"), [("lower", "upper", -2), ("upper", "lower", 2)]
)
def test_one_side_takes_fewer_calls(side, other, bound):
    both = cr.response_bounds(lambda a, b: a + b, BOX)
    result = cr.response_bounds(lambda a, b: a + b, BOX, side=side)
    assert getattr(result, side) == pytest.approx(bound)
    assert math.isnan(getattr(result, other))
    assert result.calls < both.calls


def test_each_output_has_its_range():
    result = cr.response_bounds(lambda a, b: {"sum": 5 + a + b, "bowl": (a - 0.5) ** 2}, BOX)
    ranges = {name: (each.lower, each.upper) for name, each in result.outputs.items()}
    assert ranges["sum"] == pytest.approx((3, 7))
    assert ranges["bowl"] == pytest.approx((0, 2.25), abs=1e-4)
    assert result.outputs["sum"].upper_point == {"a": 1, "b": 1}


def test_a_hundred_linear_outputs_have_their_closed_forms():
    slopes = np.random.default_rng(0).normal(size=(100, 8))
    result = cr.response_bounds(lambda x: slopes @ x, cr.Ellipsoid(NAMES, 0, 1))
    uppers = [each.upper for each in result.outputs.values()]
    assert uppers == pytest.approx(np.linalg.norm(slopes, axis=1), rel=1e-4)
