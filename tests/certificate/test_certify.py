"""certify, as a user calls it. The true indices are closed forms."""

import json
import math
import warnings

import numpy as np
import pytest
import sympy
from exact_formulas import exact, formulas
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from reference_cases import convex_cases

import convexrel as cr
from convexrel._certificate.branch_and_bound import prover
from convexrel._models.binding import bind

X = cr.Interval("x", 0, 1)
BOX, DISC = cr.Interval(["x", "y"], 0, 1), cr.Ellipsoid(["x", "y"], 0, 1)
TEN = [f"x{i}" for i in range(10)]
SQUARES = " + ".join(f"{name}^2" for name in TEN)

CLOSED_FORMS = {
    "fails at the centre": ("R - S", cr.Interval(["R", "S"], [100, 110], [6, 8]), -5 / 7),
    "far": ("R - S", cr.Interval(["R", "S"], [1000, 500], 1), 250),
    "near": ("1e-9 - x", X, 1e-9),
    "flat at the centre": ("3 - x*y", BOX, 3**0.5),
    "correlated": ("3 - x - y", cr.Ellipsoid(["x", "y"], 0, 1, 0.5), 3**0.5),
    "nearly singular": ("3 - x*y", cr.Ellipsoid(["x", "y"], 0, 1, 0.999999), (6 / 1.999999) ** 0.5),
    "sheared": ("1 - x + y", cr.Parallelepiped(["x", "y"], 0, 1, 0.5), 1.5),
    "mixed": ("6 - z - 3*x - 4*y", cr.Mixed(cr.Interval("z", 0, 1), DISC), 1),
    "radius 0": ("y - x", cr.Ellipsoid(["x", "y"], [0, 3], [2, 0], 0.5), 1.5),
    "small units": ("1e-12 * (E/1e11 - 1.8)", cr.Interval("E", 2.1e11, 1e10), 3),
    "no value beyond the failure": ("sqrt(x) - 0.5", cr.Interval("x", 4, 1), 3.75),
    "fails across a pole": ("1 / (2 - x - y)", DISC, 2**0.5),
    "fails across a jump": ("where(x < 1, 1, -1)", X, 1),
    "guarded root": ("2 - where(x > 0, sqrt(x), 0)", X, 4),
    "guarded at a decimal": ("2 - where(x > 0.1, sqrt(x - 0.1), 0)", X, 4.1),
    "guarded difference": ("2 - where(x <= y + 1, 0, sqrt(x - 1 - y))", BOX, 2.5),
    "touches 0": ("(x - 1)^2", X, 1),
    "kink": ("2 - abs(x) - abs(y)", DISC, 2**0.5),
    "series": (cr.Series("3 - x", "2 + y"), BOX, 2),
    "parallel": (cr.Parallel("3 - x", "4 + y"), DISC, 5),
    "failed series": (cr.Series("x - 3", "y - 4"), DISC, -5),
    "nested": (cr.Series("6 - x", cr.Parallel("1 + x", "2 - y")), DISC, 5**0.5),
    "thin wedge": ("max(x - 2*y + 1, 2*y - 1.001*x - 0.998)", BOX, 2),
    "sympy": (sympy.E - sympy.exp(sympy.Symbol("x") / 3), X, 3),
    "a sphere of design points": (f"3 - sqrt({SQUARES})", cr.Ellipsoid(TEN, 0, 1), 3),
    "monotone": ("2 - " + "*".join(TEN), cr.Interval(TEN, 1, 0.1), 10 * (2**0.1 - 1)),
}


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(prover, "search", lambda *arguments: ([], False))


def unconverged(formula, inputs, match, **options):
    with pytest.warns(cr.ConvergenceWarning, match=match):
        result = cr.certify(formula, inputs, **options)
    assert not result.converged
    assert result.claim != "proved"
    return result


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_the_bracket_closes_round_the_true_index(name):
    formula, inputs, index = CLOSED_FORMS[name]
    result = cr.certify(formula, inputs)
    rounding = 4e-16 * abs(index)  # of the closed form
    assert result.lower - rounding <= index <= result.upper + rounding
    assert result.upper - result.lower <= 1e-4 * abs(index)
    assert result.index == (result.upper if index > 0 else result.lower)
    assert result.claim == "proved"
    size = inputs.size(inputs.to_standard(result.design_point))
    assert size == pytest.approx(abs(result.index), rel=1e-7)


def test_a_tight_tolerance():
    result = cr.certify("2 - exp(x) - y^3", cr.Interval(["x", "y"], 0, [1, 0]), tol=1e-12)
    assert math.log(2) * (1 - 1e-12) <= result.lower <= math.log(2) <= result.upper


def test_a_spike_that_the_search_misses_becomes_the_answer():
    formula = "3 - x - 5*exp(-1e12*((x + 0.6)^2 + (y - 0.8)^2))"
    assert cr.reliability_index(formula, DISC).index == pytest.approx(3, rel=1e-3)
    result = cr.certify(formula, DISC)
    assert result.index == pytest.approx(1, abs=1e-4)
    assert exact(formula.replace("^", "**"))(**result.design_point) <= 0
    assert "the search had missed" in result.message


def test_a_thin_wedge_is_entered_from_its_tip(monkeypatch):
    tip = np.array([2, 1.5 + 1e-9])
    monkeypatch.setattr(prover, "search", lambda *arguments: ([tip], True))
    result = cr.certify("max(x - 2*y + 1, 2*y - 1.00001*x - 0.99998)", BOX)
    assert result.lower <= 2 <= result.upper <= result.lower * 1.0001


@pytest.mark.usefixtures("no_search")
def test_the_proof_finds_the_failure_by_itself():
    result = cr.certify("3 - x*y", DISC)
    assert result.lower <= 6**0.5 <= result.upper <= result.lower * 1.0001


@pytest.mark.parametrize(
    ("formula", "inputs", "edge", "upper"),
    [
        ("sqrt(x) + 1", cr.Interval("x", 4, 1), 4, math.inf),
        ("5 - x + 0*sqrt((x - 2)*(x - 4.9))", X, 2, 5),
        ("3 - x + 1e-30/(x - 1.2345)^2", X, 1.2345, 3),
        ("min(3 - x, 9 + 0*log(1 + y))", BOX, 1, 3),
        ("sqrt(x) + 1", X, 0, math.inf),
    ],
)
def test_nothing_is_proved_past_a_point_with_no_value(formula, inputs, edge, upper):
    result = unconverged(formula, inputs, "no value")
    assert 0.999 * edge <= result.lower <= edge
    assert result.upper >= upper
    assert result.upper == pytest.approx(upper, rel=1e-4)
    assert result.status == "failed_calls"


@pytest.mark.parametrize("formula", ["(x - 0.3)^2", "where(x == 0.3, -1, 1)"])
def test_a_failure_that_no_double_hits_is_not_passed(formula):
    assert 0.299 < unconverged(formula, X, "may touch 0").lower < 0.3


@pytest.mark.parametrize(
    ("formula", "inputs", "index"),
    [
        ("1 + x^2", X, math.inf),
        ("sin(x) - 2", X, -math.inf),
        ("3 - x", cr.Interval("x", 0, 0), math.inf),
        ("x", X, 0),
    ],
)
def test_an_index_that_is_proved_exactly(formula, inputs, index):
    result = cr.certify(formula, inputs)
    assert result.lower == result.index == result.upper == index


def test_finding_no_failure_is_no_proof_that_there_is_none():
    result = unconverged("1e15 - x", X, "scaled by 1e.12 is safe")
    assert result.lower <= 1e15 <= result.upper


def test_the_rounding_of_a_typed_number_is_allowed_for():
    # The centre is the double nearest to 0.1, which is 5.55e-18 more than a tenth.
    result = cr.certify("x - 0.1", cr.Interval("x", 0.1, 1))
    assert -1e-15 < result.lower <= 5.55e-18 <= result.upper < 1e-15


@pytest.mark.parametrize("one", [1 + sympy.Rational(1, 10**30), sympy.Float(1, 50) + 1e-30])
def test_a_number_just_above_1_is_not_taken_for_1(one):
    # Nothing fails, though with the nearest double g would be 0 at x = 1.
    assert unconverged(one - sympy.cos(sympy.Symbol("x") - 1), X, "may touch 0").upper == math.inf


def test_a_sign_that_cannot_be_told_gives_no_index():
    result = unconverged("x^2 - 0.01", cr.Interval("x", 0.1, 0), "hide the sign")
    assert (result.lower, result.upper) == (-math.inf, math.inf)
    assert math.isnan(result.index)


@pytest.mark.parametrize("max_seconds", [1e-9, 0.2])
def test_the_bracket_is_true_when_time_runs_out(max_seconds):
    # No box of any width that matters can show that sin² + cos² is 1.
    formula = "2 - x + 1e9*(sin(x*y)^2 + cos(x*y)^2 - 1)"
    result = unconverged(formula, DISC, "Time ran out", max_seconds=max_seconds)
    assert 0 <= result.lower <= 2 <= result.upper


def test_the_same_seed_gives_the_same_certificate():
    first, second = (cr.certify("2 - x*sin(3*y) - y^3", DISC, seed=5) for _ in range(2))
    assert first == second


def test_the_printed_bracket_is_rounded_outward_and_the_json_is_valid():
    result = cr.certify("2 - 3*x", X, tol=1e-10)
    assert "[0.6666666, 0.6666667]" in str(result)
    data = json.loads(json.dumps(cr.certify("1 + x^2", X).to_dict(), allow_nan=False))
    assert (data["kind"], data["upper"], data["claim"]) == ("certificate", None, "proved")


@pytest.mark.parametrize(
    ("formula", "inputs", "options", "cause"),
    [
        (lambda x: pytest.fail("called"), X, {}, "needs a formula"),
        (cr.Series("1 - x", weld=lambda x: pytest.fail("called")), X, {}, "'weld' is not one"),
        ("1 - x", cr.Random({"x": cr.Normal(mean=0, std=1)}), {}, "convex_set must be"),
        ("1 - z", X, {}, "Unknown variable 'z'"),
        ("1 / x", X, {}, "nominal point"),
        ("1 - x", X, {"tol": 0}, "tol"),
        ("1 - x", X, {"max_seconds": -1}, "max_seconds"),
    ],
)
def test_bad_input_is_refused(formula, inputs, options, cause):
    with pytest.raises(cr.InputError, match=cause):
        cr.certify(formula, inputs, **options)


def check_against_sampling(formula, inputs, max_seconds):
    formula = f"{formula} - 0.83"
    tape = bind(formula, inputs.names).tape
    sign = np.sign(tape.values(inputs.center[None])[0, 0])
    assume(abs(sign) == 1)
    with warnings.catch_warnings(action="ignore", category=cr.ConvergenceWarning):
        result = cr.certify(formula, inputs, tol=1e-3, max_seconds=max_seconds)
    if math.isnan(result.index):
        return
    proved = min(result.lower if sign > 0 else -result.upper, 5)
    u = inputs._norm.project(1.5 * inputs._norm.scatter(4000, np.random.default_rng(0)), 1) * proved
    points = inputs.to_physical(u)
    suspects = points[~(sign * tape.values(points)[:, 0] > 0)][:20]
    try:
        for x, y in suspects:  # floats overflow, so mpmath has the last word
            assert sign * exact(formula)(x=x, y=y) > 0
        if result.design_point:
            assert sign * exact(formula)(**result.design_point) <= 0
    except OverflowError:
        assume(False)


SETS = st.sampled_from(
    [
        cr.Interval(["x", "y"], [0.4, 0.7], [0.3, 0.2]),
        cr.Ellipsoid(["x", "y"], [0.6, 0.2], [0.2, 0.4], -0.6),
        cr.Parallelepiped(["x", "y"], [0.3, 0.9], 0.3, 0.5),
    ]
)


@settings(max_examples=12)
@given(formulas, SETS)
def test_no_sample_refutes_the_certificate_of_a_random_formula(formula, inputs):
    check_against_sampling(formula, inputs, 0.2)


@pytest.mark.slow
@settings(max_examples=400)
@given(formulas, SETS)
def test_no_sample_refutes_many_more(formula, inputs):
    check_against_sampling(formula, inputs, 1)


def marked(case):
    quick = case.name.endswith("mixed") and "oscillator" not in case.name
    return pytest.param(case, id=case.name, marks=() if quick else pytest.mark.slow)


@pytest.mark.parametrize("case", [marked(case) for case in convex_cases()])
def test_the_reference_cases(case):
    result = cr.certify(case.formula, case.inputs, tol=1e-3, max_seconds=600)
    assert result.lower - 1e-8 <= case.index <= result.upper + 1e-8  # it has eight decimals
    assert result.upper - result.lower <= 1e-3 * abs(case.index)


def test_a_search_that_the_clock_cut_short_does_not_say_that_there_is_no_failure():
    with pytest.warns(cr.ConvergenceWarning, match="Time ran out"):
        proof = cr.certify("3 - x*y", cr.Interval(["x", "y"], 0, 1), max_seconds=1e-9)
    assert proof.status == "budget_spent"
    assert proof.lower <= 3**0.5 <= proof.upper
