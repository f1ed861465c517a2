"""certify on lopsided intervals and Fixed sets. The true indices are closed forms."""

import math
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import convexrel as cr
from convexrel._certificate.branch_and_bound import prover
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.factor import Factor
from convexrel._uncertainty.shapes.base import Shape

W = cr.Interval("W", lower=0.5, upper=1.3, nominal=1)
UPWARD = cr.Interval("x", lower=0, upper=2, nominal=0)
A, X, XY = cr.Interval("a", 3, 1), cr.Interval("x", 0, 1), cr.Interval(["x", "y"], 0, 1)
AB = cr.Mixed(A, cr.Fixed(cr.Interval("b", 1, 0.5)))
F = cr.Fixed(cr.Interval("f", 0, 1))
DISC = cr.Fixed(cr.Ellipsoid(["f", "h"], 0, 1))
LOPSIDED = cr.Interval(["x", "y"], lower=[-1, -0.25], upper=[0.5, 2], nominal=0)

CLOSED_FORMS = {
    "narrow side": ("2 - W", W, 10 / 3),
    "wide side": ("W", W, 2),
    "fails, narrow side": ("W - 2", W, -10 / 3),
    "no width on the nearer side": ("(x + 0.1) * (3 - x)", UPWARD, 1.5),
    "no value on the side of no width": ("2 - sqrt(x)", UPWARD, 2),
    "lopsided quadratic": ("3 - x*y", LOPSIDED, 3**0.5),
    "lopsided parallel": (cr.Parallel("1 - x", "1 + y"), LOPSIDED, 4),
    "fixed": ("10 - a - 2*b", AB, 4),
    "fixed, near": ("6.5 - a - 2*b", AB, 0.5),
    "fails by the tolerance": ("5.5 - a - 2*b", AB, -0.5),
    "fails at the centre": ("3 - a - 2*b", AB, -3),
    "fixed first": ("4 - x - f", cr.Mixed(F, X), 3),
    "fixed quadratic": ("3 - x*f - x^2", cr.Mixed(X, F), (13**0.5 - 1) / 2),
    "worst inside": ("2 - x + (f - 0.3)^2", cr.Mixed(X, F), 2),
    "no value outside": ("3 - x + sqrt(1 + f)", cr.Mixed(X, F), 3),
    "fixed disc": ("9 - x - 3*f - 4*h", cr.Mixed(X, DISC), 4),
    "fixed ellipse": (
        "3 - x - f - h",
        cr.Mixed(X, cr.Fixed(cr.Ellipsoid(["f", "h"], 0, 1, 0.5))),
        3 - 3**0.5,
    ),
    "fixed lopsided": ("3 - x - W", cr.Mixed(X, cr.Fixed(W)), 1.7),
    "growing disc": ("6 - 3*x - 4*y - f", cr.Mixed(cr.Ellipsoid(["x", "y"], 0, 1), F), 1),
    "fails, the worst end changes": ("x - 1 + f*(x - 0.5)/2", cr.Mixed(X, F), -1.5),
    "fails, the worst point moves": ("2*x - 1 + f*x + h", cr.Mixed(X, DISC), -4 / 3),
    "fails at both ends": (cr.Series("x - 1 - f", "y - 2 + f"), cr.Mixed(XY, F), -3),
    "fails in a narrow dip": ("1 + x - 3*exp(-1e8*(f - 0.37)^2)", cr.Mixed(X, F), -2),
    "a narrow dip": ("5 - x - 3*exp(-1e8*(f - 0.37)^2)", cr.Mixed(X, F), 2),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_the_bracket_closes_round_the_true_index(name):
    formula, inputs, index = CLOSED_FORMS[name]
    proof = cr.certify(formula, inputs)
    rounding = 1e-15 * abs(index)  # of the closed form, and of the set's decimals
    assert proof.lower - rounding <= index <= proof.upper + rounding
    assert proof.upper - proof.lower <= 1e-4 * abs(index)
    assert inputs.contains(proof.design_point, scale=abs(proof.index))


@pytest.mark.parametrize(
    ("formula", "inputs", "index"),
    [
        ("1 + x", UPWARD, math.inf),
        ("-1 - x", UPWARD, -math.inf),
        ("2 - f*f", F, math.inf),
        ("f", F, -math.inf),
    ],
)
def test_a_set_that_cannot_grow_toward_the_limit_state(formula, inputs, index):
    proof = cr.certify(formula, inputs)
    assert proof.lower == proof.upper == index


@pytest.mark.parametrize("formula", ["6 - a - 2*b", "3 - a + (b - 0.7)^2"])
def test_an_index_of_zero_at_the_worst_tolerance(formula):
    proof = cr.certify(formula, AB)
    assert -1e-4 <= proof.lower <= 0 <= proof.upper <= 1e-4


def test_no_point_may_be_safe_for_every_tolerance():
    with pytest.warns(cr.ConvergenceWarning, match="No safe point"):
        proof = cr.certify("x*(f - 0.3) - 1", cr.Mixed(X, F))
    assert proof.lower == -math.inf
    assert proof.upper < -1e6


def test_no_value_within_a_fixed_set_proves_nothing():
    with pytest.warns(cr.ConvergenceWarning, match="no value at a point of the Fixed"):
        proof = cr.certify("3 - x + sqrt(f + 0.5)", cr.Mixed(X, F))
    assert proof.lower == -math.inf


@pytest.mark.parametrize(("level", "index"), [(10, 4), (5.5, -0.5)])
def test_the_bracket_is_true_when_time_runs_out(level, index):
    with pytest.warns(cr.ConvergenceWarning, match="Time ran out"):
        proof = cr.certify(f"{level} - a - 2*b", AB, max_seconds=1e-9)
    assert proof.lower <= index <= proof.upper


def check_against_a_grid(seed):
    rng = np.random.default_rng(seed)
    c = rng.normal(size=7).round(2)
    formula = "{} + {}*x + {}*f + {}*x*f + {}*f^2 + {}*sin(3*f + x) + 0.1*{}*x^2".format(*c)
    below, above = rng.permutation([1, rng.choice([0, 0.3])])
    inputs = cr.Mixed(F, cr.Interval("x", lower=-below, upper=above, nominal=0))
    with warnings.catch_warnings(action="ignore", category=cr.ConvergenceWarning):
        proof = cr.certify(formula, inputs, tol=1e-3, max_seconds=2)

    def least(x):
        f = np.linspace(-1, 1, 2001)[:, None]
        g = c[0] + c[1] * x + c[2] * f + c[3] * x * f + c[4] * f**2 + c[5] * np.sin(3 * f + x)
        return (g + 0.1 * c[6] * x**2).min(axis=0)

    sign, coarseness = np.sign(least(0)[0]), 1e-5
    near, far = sorted(sign * np.array([proof.lower, proof.upper]))
    assert (sign * least(min(near, 9) * np.linspace(-below, above, 201)) > -coarseness).all()
    if far < math.inf:
        assert sign * least(proof.design_point["x"])[0] < coarseness
        assert inputs.contains(proof.design_point, scale=far)


@settings(max_examples=3)
@given(st.integers(0, 2**32))
def test_no_grid_refutes_the_bracket_of_a_random_formula(seed):
    check_against_a_grid(seed)


@pytest.mark.slow
@pytest.mark.parametrize("searches", [True, False])
@pytest.mark.parametrize("seed", range(20))
def test_no_grid_refutes_many_more(seed, searches, monkeypatch):
    if not searches:
        monkeypatch.setattr(prover, "search", lambda *arguments: ([], False))
    check_against_a_grid(seed)


def test_a_shape_of_an_unknown_kind_is_searched_but_not_taken_for_a_box():
    """The recipe of docs/architecture.md."""

    class Round(Shape):
        def extreme(self, direction):
            lengths = np.linalg.norm(direction, axis=-1, keepdims=True)
            return direction / np.where(lengths > 0, lengths, 1)

    class Disc(ConvexSet):
        def __init__(self):
            super().__init__(("a", "b"), np.zeros(2), np.ones(2), [Factor(Round(2))])

    result = cr.reliability_index(lambda a, b: 3 - a - b, Disc())
    assert result.index == pytest.approx(3 / 2**0.5)
    with pytest.raises(cr.InputError, match="cannot enclose the Disc of 'a'"):
        cr.certify("3 - a - b", Disc())
