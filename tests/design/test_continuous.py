import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference_cases import Counted

import convexrel as cr

LOAD = cr.Interval("P", 100, 20)
AREA = {"A": (0.1, 50)}


def tie(A, P):
    return 10 - P / A


def assert_meets(result, target):
    assert result.converged
    assert target <= result.index <= target * 1.001


@pytest.mark.parametrize("g", [tie, "10 - P/A", lambda x: 10 * x[0] - x[1]])
@pytest.mark.parametrize("start", [0.1, 50])
def test_a_tie_from_a_safe_start_and_from_one_that_fails(g, start):
    result = cr.optimize_design("A", g, LOAD, AREA, target=1.5, start={"A": start})
    assert_meets(result, 1.5)
    assert result.design == {"A": pytest.approx(13, rel=1e-4)}
    assert result.reliability.design_point == {"P": pytest.approx(130, rel=1e-3)}
    assert result.history[-1].cost == result.cost == result.design["A"]


@settings(derandomize=True, max_examples=6, deadline=None)
@given(st.integers(-6, 6), st.integers(-6, 6), st.floats(0.2, 3))
def test_two_bars_in_any_units(size_power, check_power, target):
    # The least a + 4b with 1/a + 9/b <= 1/load is (1 + 6)² load.
    unit, scale = 10.0**size_power, 10.0**check_power
    result = cr.optimize_design(
        lambda a, b: a + 4 * b,
        lambda a, b, p, q: scale * (1 - (p + q) * unit * (1 / a + 9 / b)),
        cr.Ellipsoid(["p", "q"], [1, 1], [0.3, 0.4]),
        dict.fromkeys("ab", (unit, 100 * unit)),
        target=target,
    )
    assert_meets(result, target)
    assert result.cost == pytest.approx(49 * (2 + 0.5 * target) * unit, rel=2e-4)


def youn_choi(d1, d2, x1, x2):
    """Youn & Choi (2004), whose optimum for β = 3 is 6.7257."""
    a, b = d1 + x1, d2 + x2
    second = (a + b - 5) ** 2 / 30 + (a - b - 12) ** 2 / 120 - 1
    return {"first": a * a * b / 20 - 1, "second": second, "third": 80 / (a * a + 8 * b + 5) - 1}


YOUN_CHOI = (
    cr.Random(dict.fromkeys(["x1", "x2"], cr.Normal(0, 0.3))),
    dict.fromkeys(["d1", "d2"], (0, 10)),
)


def test_a_target_beta_with_several_checks_and_few_calls():
    checks = Counted(lambda x: youn_choi(*x))
    result = cr.optimize_design("d1 + d2", checks, *YOUN_CHOI, target=3)
    assert_meets(result, 3)
    assert result.cost == pytest.approx(6.7257, rel=2e-4)
    assert set(result.active) == {"first", "second"}
    assert result.calls == checks.calls <= 150


def test_both_ends_of_an_interval_bind_one_check():
    # The worst case changes sides at the optimum, c = 1.
    g = lambda r, c, x: r - (x - c) ** 2  # noqa: E731
    design = {"r": (0.1, 100), "c": (-5, 9)}
    result = cr.optimize_design("r", g, cr.Interval("x", 1, 2), design, target=1)
    assert result.converged
    assert result.design == pytest.approx({"r": 4, "c": 1}, rel=2e-3)


def test_a_worst_case_that_only_the_full_search_finds():
    g = "A - 1 - 0.1*x - 3*exp(-20*(x + 0.7)^2)"
    result = cr.optimize_design("A", g, cr.Interval("x", 0, 1), AREA, target=1)
    x = np.linspace(-1, 1, 20001)
    assert result.converged
    assert result.cost == pytest.approx(
        (1 + 0.1 * x + 3 * np.exp(-20 * (x + 0.7) ** 2)).max(), 1e-3
    )


def test_a_parallel_system_is_one_check():
    # Both fail within the circle unless (a, b) lies outside it; on it, a + b is least at a bound.
    g = cr.Parallel(one="a - x", two="b - y")
    inputs, design = cr.Ellipsoid(["x", "y"], 0, 1), dict.fromkeys("ab", (0.6, 3))
    result = cr.optimize_design("a + 2*b", g, inputs, design, target=1)
    assert_meets(result, 1)
    assert result.design == pytest.approx({"a": 0.8, "b": 0.6}, rel=1e-3)
    assert result.active == ("one & two",)


def test_a_check_that_is_the_least_of_several():
    def g(a, b, c, P):
        return 10 - P * max(1 / a, 2 / b, 3 / c)

    result = cr.optimize_design("a + b + c", g, LOAD, dict.fromkeys("abc", (1, 90)), target=1)
    assert_meets(result, 1)
    assert result.cost == pytest.approx(72, rel=1e-3)


def test_constraints_hold_at_every_call_and_are_listed():
    def g(b, h, P):
        assert 2 * b - h > -0.1  # differences step a little way across
        return 1 - 6 * P / (b * h * h)

    design, start = {"b": (1, 30), "h": (1, 30)}, {"b": 1, "h": 30}
    result = cr.optimize_design(
        "b*h", g, LOAD, design, target=1, start=start, constraints="2*b - h"
    )
    assert result.cost == pytest.approx(2 * 180 ** (2 / 3), rel=1e-4)
    assert result.active_constraints == ("2*b - h",)


def test_a_fixed_tolerance_and_a_lopsided_load():
    inputs = cr.Mixed(
        cr.Interval("P", lower=90, upper=130, nominal=100), cr.Fixed(cr.Interval("dA", 0, 0.05))
    )
    result = cr.optimize_design("A", "10*A*(1 + dA) - P", inputs, AREA, target=2)
    assert_meets(result, 2)
    assert result.cost == pytest.approx(16 / 0.95, rel=1e-4)


def test_a_model_that_fails_for_thin_sections_and_rounds():
    def g(A, P):
        if A < 11:
            raise cr.FailedCall("collapse")
        return round(10 - P / A, 4)

    result = cr.optimize_design("A", g, LOAD, AREA, target=1)
    assert result.converged
    assert result.index >= 1
    assert result.cost == pytest.approx(12, rel=1e-3)


def test_an_unreachable_target_gives_the_best_index_and_what_limits_it():
    g = cr.Series(strength=lambda A, P: 10 * A - P, other=lambda B, P: B - P / 100)
    with pytest.warns(cr.ConvergenceWarning, match="strength.*the upper bound of A"):
        result = cr.optimize_design("A + B", g, LOAD, {"A": (1, 11), "B": (0.1, 9)}, target=2)
    assert (result.converged, result.index) == (False, pytest.approx(0.5, rel=1e-2))
    assert result.design == pytest.approx({"A": 11, "B": 1.1}, rel=1e-2)


def test_no_design_is_safe_even_at_the_nominal_point():
    with pytest.warns(cr.ConvergenceWarning, match="not reached"):
        result = cr.optimize_design("A", tie, LOAD, {"A": (1, 8)}, target=1)
    assert (result.cost, result.index) == pytest.approx((8, -1), rel=1e-3)


def test_several_targets():
    result = cr.optimize_design("A", tie, LOAD, AREA, target=[2, 0.5, 1])
    assert [each.cost for each in result.curve] == pytest.approx([11, 12, 14], rel=1e-4)
    assert (result.target, result.cost) == (2, result.curve[-1].cost)


def test_several_targets_share_their_work():
    targets, problem = [2, 2.5, 3], ("d1 + d2", youn_choi, *YOUN_CHOI)
    alone = [cr.optimize_design(*problem, target=each).calls for each in targets]
    assert cr.optimize_design(*problem, target=targets).calls < sum(alone)


def test_nothing_uncertain():
    result = cr.optimize_design("A", lambda A: 10 - 100 / A, None, AREA)
    assert (result.converged, result.index) == (True, math.inf)
    assert 10 < result.cost < 10.0001


def test_a_proof():
    result = cr.optimize_design("A", "10*A - P", LOAD, AREA, target=1.5, prove=True)
    assert (result.converged, result.claim) == (True, "proved")
    assert 1.5 <= result.certificate.lower <= (10 * result.cost - 100) / 20


@pytest.mark.parametrize(
    ("constraint", "ratio"),
    [("b >= h", 1), ("h ≤ 2*b", 2), ("1 <= h/b <= 3", 3), ("where(b < h, 2*b - h, 1)", 2)],
)
@pytest.mark.thorough
def test_a_constraint_may_be_an_inequality(constraint, ratio):
    sizes, load = {"b": (10, 300), "h": (10, 300)}, cr.Interval("P", 0.9, 0.1)
    result = cr.optimize_design(
        "b*h", "b*h^3 - 1e8*P", load, sizes, target=1, constraints=constraint
    )
    assert result.cost == pytest.approx(1e4 / ratio**0.5, rel=1e-3)


def test_an_equation_is_no_constraint():
    with pytest.raises(cr.InputError, match=r"'b = 2' must be an inequality.*compute one of its"):
        cr.optimize_design("b", "b - 1", None, {"b": (1, 3)}, constraints="b = 2")


@pytest.mark.parametrize("bounds", [(1e-6, 1e6), (1e-12, 1e12), (0, 1e9), (1e-9, 50)])
@pytest.mark.parametrize("unit", [1, 1e-4])
def test_generous_bounds(bounds, unit):
    def g(a, b, P):
        return 1 - P / 100 * unit * (1 / a + 9 / b)

    load = cr.Interval("P", 100, 20)
    result = cr.optimize_design("a + 4*b", g, load, dict.fromkeys("ab", bounds), target=1)
    assert result.cost == pytest.approx(49 * 1.2 * unit, rel=2e-4)
    assert (result.converged, result.active_bounds) == (True, {})


@pytest.mark.thorough
def test_a_curved_valley_among_wide_bounds_of_either_sign():
    """The robust example of the PyROS manual, whose printed optimum is 9661.6."""
    y1 = "((x*z - 2)/q2)"
    y2 = f"(({y1}^2 - 15)/2)"
    g = cr.Series(f"x*{y1} - 150*(q1 + 1)^2", f"600 - x - {y2}^2", f"T - (x^2 - {y1}*z + {y2})")
    sizes = {"x": (-100, 100), "z": (-100, 100), "T": (0, 2e4)}
    result = cr.optimize_design("T", g, cr.Interval(["q1", "q2"], 1, 0.1), sizes, target=1)
    assert result.cost == pytest.approx(9661.6, rel=2e-4)
