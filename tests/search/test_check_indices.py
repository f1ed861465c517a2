"""What a result says of the checks that do not govern."""

import itertools
import math
import subprocess
import sys

import numpy as np
import pytest
from footbridge import Footbridge
from hypothesis import given, settings
from hypothesis import strategies as st

import convexrel as cr

SWITCH = cr.Fixed(cr.Interval("s", lower=0, upper=1))


def assert_none_reassures(result, truth):
    for name, index in truth.items():
        assert not index < 1 < result.components[name], name


def test_each_check_has_its_own_position_of_the_load():
    inputs = cr.Mixed(cr.Interval("q", 5, 1), SWITCH)
    result = cr.reliability_index(lambda q, s: {"A": 5.1 - q * (1 - s), "B": 5.8 - q * s}, inputs)
    assert result.components == pytest.approx({"A": 0.1, "B": 0.8}, rel=1e-3)
    assert not result.estimated_components


@pytest.mark.parametrize("capacity", [300, 3e3, 3e5])
def test_a_formula_far_from_failing_has_its_index(capacity):
    inputs = cr.Interval(["R", "S"], [100, 40], [6, 2])
    system = cr.Series(a="R - 2*S", b=f"{capacity} - R", c=f"{capacity}^2 - R^2", d="1 + S^2")
    far = (capacity - 100) / 6
    result = cr.reliability_index(system, inputs)
    assert result.components == pytest.approx({"a": 2, "b": far, "c": far, "d": np.inf}, rel=1e-4)


def test_a_check_that_fails_far_beyond_a_small_index_is_not_infinite():
    checks = cr.Series(a="0.1 - x", b="0.9 - y")
    result = cr.reliability_index(checks, cr.Interval(["x", "y"], 0, 1))
    assert result.components == pytest.approx({"a": 0.1, "b": 0.9})


@pytest.mark.parametrize(("reserve", "seed"), [(1, 0), (1.2, 1), (0.75, 2)])
def test_a_footbridge_as_a_function(reserve, seed):
    bridge = Footbridge(15, reserve, seed)
    result = cr.reliability_index(bridge.margins, bridge.inputs, seed=seed)
    assert result.index == pytest.approx(min(bridge.indices.values()), rel=1e-4)
    for name, index in bridge.indices.items():
        if index < 2:
            assert result.components[name] == pytest.approx(index, rel=1e-3), name
        else:
            assert 1 < result.components[name] <= 1.001 * index, name


def test_of_a_truss_every_check_that_is_shown_or_fails_is_solved():
    bridge = Footbridge(9, reserve=0.85)
    result = cr.reliability_index(bridge.truss(), bridge.inputs)
    assert result.components == pytest.approx(bridge.indices, rel=1e-3)
    failing = {name for name, index in bridge.indices.items() if index < 1}
    assert len(failing) > 10
    assert result.estimated_components
    assert not set(result.estimated_components) & {*failing, *list(result.components)[:30]}


@pytest.mark.thorough
def test_a_report_solves_the_checks_below_its_own_requirement(tmp_path):
    checks = cr.Series(**{f"c{i}": f"{2 + i / 10} - x - x^2/4" for i in range(70)})
    inputs = cr.Interval("x", 0, 1)
    result = cr.reliability_index(checks, inputs)
    assert "c50" in result.estimated_components
    cr.write_report(tmp_path / "report.html", result, g=checks, inputs=inputs, require=3.7)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"{math.sqrt(4 + 4 * 7.0) - 2:.5g}" in page
    assert page.count("below 3.7<") == 52  # for which 2 + i/10 < 3.7 + 3.7²/4


def bent(x):
    """The last check looks safe by its slopes, and fails at x = y = 0.77."""
    return [0.5 - x[0], *(9 + i - x[1] for i in range(6)), 3 - x[0] - x[1] - 2.5 * x[0] * x[1]]


def test_a_check_that_may_be_critical_is_tested_at_its_worst_point():
    result = cr.reliability_index(bent, cr.Interval(["x", "y"], 0, 1))
    assert 0.5 < result.components["g8"] < 1
    assert result.components["g2"] == pytest.approx(9)


def test_a_check_that_was_not_tested_says_so():
    result = cr.reliability_index(bent, cr.Interval(["x", "y"], 0, 1), method="local")
    assert math.isnan(result.components["g8"])
    assert result.to_dict()["components"]["g8"] is None
    assert "g8" in result.estimated_components
    assert "1 check(s) is not known" in result.message
    assert any(line.split() == ["checks", "not", "known", "g8"] for line in str(result).split("\n"))


@pytest.mark.parametrize("max_calls", [330, 360, 420])
def test_a_spent_budget_leaves_no_reassuring_number(max_calls):
    bridge = Footbridge(9)
    result = cr.reliability_index(bridge.margins, bridge.inputs, max_calls=max_calls)
    assert result.calls <= max_calls
    assert any(map(math.isnan, result.components.values()))
    assert_none_reassures(result, bridge.indices)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_no_check_that_fails_at_a_corner_is_listed_above_1(seed):
    rng = np.random.default_rng(seed)
    constants, lines = rng.uniform(2, 5, 12), rng.normal(size=(12, 4))
    inputs = cr.Mixed(
        cr.Interval("q", lower=0.8, upper=1.5, nominal=1),
        cr.Fixed(cr.Interval(list("abcd"), lower=0, upper=1)),
    )
    result = cr.reliability_index(lambda x: constants - x[0] * (0.1 + lines @ x[1:]), inputs)
    indices = (constants / (0.1 + lines.clip(min=0).sum(axis=1)) - 1) / 0.5
    assert_none_reassures(result, {f"g{at + 1}": index for at, index in enumerate(indices)})


def test_a_plane_that_is_right_by_chance_settles_no_check():
    rng = np.random.default_rng(0)
    crowd, dead = rng.normal(size=(40, 6)), rng.uniform(0.5, 1.5, 40)
    pattern = crowd.clip(min=0).sum(axis=1)
    capacities = (dead + pattern) * rng.uniform(1.0, 1.7, 40)
    inputs = cr.Mixed(
        cr.Interval(["q", "d"], lower=[0.9, 1], upper=[1.3, 1.1], nominal=1),
        cr.Interval("f", 1, 0.08),
        cr.Fixed(cr.Interval([f"s{i}" for i in range(6)], lower=0, upper=1)),
    )
    result = cr.reliability_index(
        lambda x: 1 - (dead * x[1] + x[0] * (crowd @ x[3:])) / (capacities * x[2]), inputs
    )
    indices = (capacities - dead - pattern) / (0.08 * capacities + 0.1 * dead + 0.3 * pattern)
    assert_none_reassures(result, {f"g{at + 1}": index for at, index in enumerate(indices)})


def test_a_check_may_be_worst_under_the_opposite_wind():
    rng = np.random.default_rng(1)
    crowd, gusts = rng.normal(size=(2, 100, 5)) * [[[1]], [[0.4]]]
    dead = rng.uniform(0.5, 1.5, 100)
    inputs = cr.Mixed(
        cr.Interval(["q", "d"], lower=[0.7, 1], upper=[1.4, 1.1], nominal=1),
        cr.Interval(["f", "w"], [1, 0], [0.08, 1]),
        cr.Fixed(cr.Interval([f"s{i}" for i in range(5)], lower=0, upper=1)),
    )

    def demands(x):
        return (dead * x[1] + (x[0] * crowd + x[3] * gusts) @ x[4:]) / x[2]

    corners = itertools.product(*zip(inputs.lower, inputs.upper, strict=True))
    worst = np.max([demands(np.array(corner)) for corner in corners], axis=0)
    capacities = np.maximum(worst * rng.uniform(0.85, 1.5, 100), 1.02 * demands(inputs.center))
    result = cr.reliability_index(lambda x: 1 - demands(x) / capacities, inputs, seed=1)
    failing = np.flatnonzero(capacities < 0.999 * worst)
    assert len(failing) > 5
    assert not [at for at in failing if result.components[f"g{at + 1}"] > 1]


def test_sensitivities_lead_with_the_variables_that_grow():
    result = cr.reliability_index("5.2 - q*s", cr.Mixed(SWITCH, cr.Interval("q", 5, 1)))
    assert [each.fixed for each in result.sensitivities.values()] == [True, False]
    rows = dict(result._rows())
    assert (rows["sensitivity"], rows["fixed ranges that matter"]) == ("q 100%", "s")


def test_a_check_has_one_name_in_a_design():
    checks = cr.Series(anchors=cr.Parallel(x="A - P", y="0.9*A - P"), bar="3*A - P")
    result = cr.optimize_design("A", checks, cr.Interval("P", 1, 0.2), {"A": (0.1, 9)}, target=1)
    assert (result.governing, result.active_checks) == ("anchors", ("anchors",))
    assert result.active == ("anchors/x & anchors/y",)
    assert list(result.reliability.components) == ["anchors", "bar"]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="ru_maxrss is in kB on Linux")
@pytest.mark.parametrize(("kind", "order"), [("Interval", 1), ("Ellipsoid", 2)])
def test_a_hundred_thousand_checks_fit_into_memory(kind, order):
    code = f"""if True:
        import resource, numpy as np, convexrel as cr
        A = np.random.default_rng(0).normal(size=(100_000, 6))
        result = cr.reliability_index(lambda x: 10 - A @ x, cr.{kind}(list("abcdef"), 0, 1))
        assert abs(result.index * np.linalg.norm(A, {order}, axis=1).max() - 10) < 1e-3
        print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    """
    assert int(subprocess.check_output([sys.executable, "-c", code])) < 1500 * 1024
