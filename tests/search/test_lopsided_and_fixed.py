"""Intervals whose nominal value is off centre, and sets that do not grow."""

import math

import pytest

import convexrel as cr

WIND = cr.Interval("W", lower=0.5, upper=1.3, nominal=1)
GROWING, TOLERANCE = cr.Interval("a", 3, 1), cr.Interval("b", 1, 0.5)
MIXED = cr.Mixed(GROWING, cr.Fixed(TOLERANCE))
METHODS = ["local", "global", "bucher", "shrinking", "cross-terms", "kriging"]


@pytest.mark.parametrize(("g", "index"), [("2 - W", 10 / 3), ("W + 1", 4), ("0.5 - W", -1)])
def test_each_side_grows_with_its_own_width(index_of, g, index):
    assert index_of(g, WIND).index == pytest.approx(index, rel=1e-4)


def test_a_side_of_no_width_never_grows(index_of):
    inputs = cr.Interval(["x", "y"], lower=[0, -1], upper=[1, 1], nominal=[0, 0])
    result = index_of("2 + 5*x - y", inputs)
    assert result.design_point == pytest.approx({"x": 0, "y": 2}, abs=1e-4)


@pytest.mark.parametrize(("limit", "index"), [(10, 4), (6.5, 0.5), (5.5, -0.5)])
def test_a_fixed_set_is_taken_at_its_worst(index_of, limit, index):
    result = index_of(f"{limit} - a - 2*b", MIXED)
    assert result.index == pytest.approx(index, rel=1e-4)
    assert result.design_point["b"] == pytest.approx(1.5)


def test_the_worst_of_a_fixed_set_may_change_as_the_others_grow(index_of):
    # b is worst at its lower end until a = 4, and then at its upper end.
    result = index_of("8 - a - 2*(a - 4)*(b - 1)", MIXED)
    assert (result.index, result.design_point["b"]) == pytest.approx((3, 1.5), rel=1e-4)


def test_a_fixed_ellipsoid(index_of):
    inputs = cr.Mixed(GROWING, cr.Fixed(cr.Ellipsoid(["p", "q"], 0, 1)))
    assert index_of("10 - a - p - q", inputs).index == pytest.approx(7 - math.sqrt(2), rel=1e-4)


@pytest.mark.parametrize("method", [*METHODS, cr.methods.Direct(max_evaluations=500)])
def test_every_method(method):
    inputs = cr.Mixed(WIND, GROWING, cr.Fixed(TOLERANCE))
    result = cr.reliability_index("12 - 2*W - a - 2*b", inputs, method=method)
    assert result.index == pytest.approx(4 / 1.6, rel=1e-3)


def test_bounds_scale_only_the_sets_that_grow():
    inputs = cr.Mixed(WIND, cr.Fixed(TOLERANCE))
    result = cr.response_bounds(lambda W, b: W + b, inputs, scale=[0, 2])
    assert result.lower == pytest.approx([1.5, 0.5])
    assert result.upper == pytest.approx([2.5, 3.1])


def test_a_hybrid_analysis():
    inputs, random = cr.Mixed(WIND, cr.Fixed(TOLERANCE)), cr.Random({"R": cr.Normal(6, 1)})
    result = cr.hybrid_reliability(lambda R, W, b: R - W - b, random, inputs)
    assert (result.beta_min, result.beta_max) == pytest.approx((3.2, 5), rel=1e-4)


def test_a_set_that_is_all_fixed_has_no_index():
    with pytest.raises(cr.InputError, match="nothing can grow"):
        cr.reliability_index("2 - b", cr.Mixed(cr.Fixed(TOLERANCE)))
