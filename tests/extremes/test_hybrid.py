"""hybrid_reliability against closed forms."""

import math
import runpy
from pathlib import Path

import pytest
from reference_cases import opaque
from scipy import stats

import convexrel as cr

RS = cr.Random({"R": cr.Normal(150, 20), "S": cr.Normal(100, 15)})
U = cr.Random({"u": cr.Normal(0, 1)})
UV = cr.Random(dict.fromkeys("uv", cr.Normal(0, 1)))
D = cr.Interval("d", 0, 1)
CASES = {
    "linear": ("R - S - d", RS, cr.Interval("d", 0, 10), 1.6, 2.4),
    "interior": ("3 - u + (d - 0.3)**2", U, D, 3, 4.69),
    "zero at the centre": ("R - S - d", RS, cr.Interval("d", 50, 25), -1, 1),
    "negative": ("R - S - d", RS, cr.Interval("d", 100, 25), -3, -1),
    "constant": ("R - S - d", RS, cr.Interval("d", 0, 0), 2, 2),
    "turning design point": ("3 - u - 4*d**2*v", UV, D, 3 / math.sqrt(17), 3),
    "flat in a disc": ("3 - u + d*e", U, cr.Ellipsoid(["d", "e"], 0, 1), 2.5, 3.5),
    "two modes that cross": ("min(3 - u + d, 3.4 - v - d)", UV, D, 2, 3.2),
    "a mode in one corner": (
        "min(3 - u + 0.1*d + 0.1*e, 9 - v - 4*d + 4*e)",
        UV,
        cr.Interval(["d", "e"], 0, 1),
        1,
        3.2,
    ),
    "parallel": ("max(3 - u + d, 2 - v - d)", UV, D, math.sqrt(12.5), math.sqrt(17)),
}
QUICK_FORMULAS = ["linear", "interior"]


@pytest.mark.parametrize(
    ("case", "hidden"),
    [
        pytest.param(case, hidden, marks=[] if quick else pytest.mark.slow)
        for case in CASES
        for hidden, quick in [(False, case in QUICK_FORMULAS), (True, case != "parallel")]
    ],
)
def test_range(case, hidden):
    formula, random, bounded, low, high = CASES[case]
    g = opaque(formula, random.names + bounded.names)
    result = cr.hybrid_reliability(g if hidden else formula, random, bounded)
    assert (result.beta_min, result.beta_max) == pytest.approx((low, high), rel=2e-4)
    assert (result.pf_max, result.pf_min) == pytest.approx(stats.norm.sf([low, high]), rel=1e-2)
    assert result.claim == ("local" if hidden else "global")
    assert result.calls == g.calls or not hidden
    ends = [
        (result.worst_design_point, result.worst_point, low),
        (result.best_design_point, result.best_point, high),
    ]
    for design, point, beta in ends:
        assert bounded.contains(point)
        assert random.size(random.to_standard(design)) == pytest.approx(abs(beta), rel=2e-4)
        assert g([*design.values(), *point.values()]) == pytest.approx(0, abs=2e-3)


def test_a_lognormal_resistance_in_tiny_units():
    random = cr.Random({"R": cr.Lognormal(mean=100, std=20)})
    result = cr.hybrid_reliability(lambda R, S: 1e-15 * (R - S), random, cr.Interval("S", 55, 5))
    spread = math.sqrt(math.log(1.04))
    exact = [math.log(100 / load) / spread - spread / 2 for load in (60, 55, 50)]
    assert [result.beta_min, result.beta_nominal, result.beta_max] == pytest.approx(exact, 2e-4)


@pytest.mark.slow
@pytest.mark.parametrize("loads", ["normal", "Gumbel"])
def test_the_girder_takes_a_tenth_of_the_calls_of_a_double_loop(loads):
    script = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "hybrid.py"))
    ours, theirs, load = script["Margin"](), script["Margin"](), script["DISTRIBUTIONS"][loads]
    assert script["library"](ours, load) == pytest.approx(script["grid"](theirs, load, 16), 3e-4)
    assert ours.calls <= theirs.calls / 10


@pytest.mark.parametrize(
    ("g", "most"),
    [
        pytest.param("7 - (a + x)^2 - (b + y)", 6000, marks=pytest.mark.slow),
        (lambda x, y, a, b: 7 - (a + x) ** 2 - (b + y), 800),
    ],
)
def test_it_says_when_the_probability_counts_one_of_two_design_points(g, most):
    random = cr.Random({"x": cr.Normal(0, 1), "y": cr.Normal(0, 2)})
    result = cr.hybrid_reliability(g, random, cr.Interval(["a", "b"], lower=[-1, -2], upper=[2, 1]))
    assert result.beta_max == pytest.approx(8**0.5, rel=1e-3)
    assert "2 design points" in result.message
    assert "pf_min is too small" in result.message
    assert "pf_max" not in result.message
    assert result.calls < most
