"""A user's checks and properties, and the buckling curves of two codes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import convexrel as cr
from convexrel._models.binding import bind


def value_of(formula, **point):
    return bind(formula, tuple(point)).evaluate(np.array([list(point.values())])).values[0, 0]


# The reduction factors χ of EN 1993-1-1, as design guides tabulate them for the curves a0 to d.
@pytest.mark.parametrize(
    ("slenderness", "factors"),
    [
        (0.1, [1, 1, 1, 1, 1]),
        (0.2, [1, 1, 1, 1, 1]),
        (0.5, [0.9513, 0.9243, 0.8842, 0.8430, 0.7793]),
        (1.0, [0.7253, 0.6656, 0.5970, 0.5399, 0.4671]),
        (1.5, [0.3953, 0.3724, 0.3422, 0.3145, 0.2766]),
        (2.0, [0.2323, 0.2229, 0.2095, 0.1962, 0.1766]),
        (3.0, [0.1063, 0.1036, 0.0994, 0.0951, 0.0882]),
    ],
)
def test_the_curves_of_eurocode_3(slenderness, factors):
    alphas = 0.13, 0.21, 0.34, 0.49, 0.76
    found = [value_of("en1993_buckling(s, a)", s=slenderness, a=alpha) for alpha in alphas]
    assert found == pytest.approx(factors, abs=5e-5)


# φc Fcr in ksi for Fy = 50 ksi, by Lc / r, from the table of the AISC Steel Construction Manual.
@pytest.mark.parametrize(
    ("ratio", "stress"), [(20, 43.7), (50, 37.5), (100, 21.7), (120, 15.7), (200, 5.65)]
)
def test_the_curve_of_aisc_360(ratio, stress):
    found = value_of("0.9*50*aisc360_buckling(r/pi*sqrt(50/29000))", r=ratio)
    assert float(f"{found:.3g}") == stress


def test_named_steps_in_any_order_with_a_check_for_some_bars(bracket):
    properties = {
        "resistance": "en1993_buckling(slenderness, 0.49)*bar_area*fy",
        "slenderness": "sqrt(bar_area*fy/euler)",
        "euler": "pi^2*bar_modulus*bar_second_moment/bar_length^2",
        "side": {"tie": 1, "strut": "b"},
    }
    checks = {"buckling": {"strut": "-bar_force/resistance"}, "yield": "abs(bar_stress)/fy"}
    truss = bracket(
        area="side^2", second_moment={"strut": "side^4/12"}, properties=properties, checks=checks
    )
    fy = np.pi**2 * 200 * (16 / 12) / 25 / 4  # which makes the slenderness 1
    used = truss.solve({"b": 2, "fy": fy, "P": 3}).utilisations
    assert used["bar strut buckling"] == pytest.approx(5 / (0.5399 * 4 * fy), rel=1e-4)
    assert used["bar strut buckling (Euler)"] == pytest.approx(5 / (4 * fy))
    assert used["bar tie yield"] == pytest.approx(4 / fy)
    assert "bar tie buckling" not in used


FORMULAS = {
    "abs(N)/9 + abs(M)/2": lambda n, v, m: abs(n) / 9 + abs(m) / 2,
    "sqrt((N/3 + M)^2 + 3*V^2)": lambda n, v, m: np.sqrt((n / 3 + m) ** 2 + 3 * v**2),
    "min(M, V + 1)": lambda n, v, m: np.minimum(m, v + 1),
    "M*where(abs(V) > 1, 2, 1)": lambda n, v, m: m * np.where(abs(v) > 1, 2, 1),
    "max(M, -2*M)/(1 + abs(N))": lambda n, v, m: np.maximum(m, -2 * m) / (1 + abs(n)),
}


@pytest.mark.parametrize("formula", FORMULAS)
@given(st.integers(0, 10**6))
def test_a_check_is_taken_at_its_worst_point(formula, seed):
    point = dict(zip("pqab", np.random.default_rng(seed).normal(size=4), strict=True))
    text = formula.replace("N", "bar_force").replace("V", "bar_shear").replace("M", "bar_moment")
    frame = cr.Frame(
        [(0, 0), (4, 0)],
        [(0, 1)],
        area=1,
        modulus=1,
        second_moment=1,
        supports={0: "xy", 1: "y"},
        loads={0: (0, 0, "-a"), 1: (0, 0, "b")},
        bar_loads={0: ("p", "-q")},
        checks={"own": text},
    )
    p, q, a, b = point.values()
    x = np.linspace(0, 4, 100_001)
    moment = a + (b - a) * x / 4 + q * x * (4 - x) / 2
    expected = FORMULAS[formula](p * (4 - x), (b - a) / 4 + q * (2 - x), moment).max()
    model, values = bind(frame.responses("utilisation"), tuple(point)), np.array([[p, q, a, b]])
    assert model.evaluate(values).values[0, 0] == pytest.approx(expected, abs=2e-4)
    assert model.branched().evaluate(values).values.max() == pytest.approx(expected, abs=2e-4)


def test_only_a_member_with_a_length_factor_is_checked_against_euler_about_its_weak_axis(beam):
    section = {"minor_second_moment": 0.2, "torsion_constant": 0.1, "shear_modulus": 80}
    strut = section | {"nodes": {"a": (0, 0, 0), "b": (4, 0, 0)}, "loads": {"b": (-1, 0, 0)}}
    assert beam(**strut).solve().utilisations == {}
    used = beam(**strut, effective_length_factor=2).solve().utilisations
    assert used == {"bar ab buckling": pytest.approx(64 / (np.pi**2 * 40))}


def test_bending_that_no_check_has_is_warned_of(beam):
    frame = beam(loads={"b": ("P", 1)}, tension_limit=5)
    with pytest.warns(UserWarning, match="covers the bending of these bars: ab. Use bar_moment"):
        assert cr.reliability_index(frame, cr.Interval("P", 3, 2)).index == pytest.approx(6)
