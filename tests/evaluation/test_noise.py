import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import convexrel as cr
from convexrel._analyses.setup import evaluator_for
from convexrel._evaluation.options import Options


def deflection(x):
    return 0.03 * math.exp(0.2 * x[0]) / (1 + 0.1 * x[1])


def noise_after(g, points):
    with evaluator_for(g, ("x", "y"), Options()) as calls:
        calls.nominal(np.zeros(2))
        calls.values(np.asarray(points, dtype=float))
        return calls.column_noise().item()


def scattered(seed, count=8):
    return np.random.default_rng(seed).uniform(-2, 4, (count, 2))


@pytest.mark.parametrize(
    ("g", "half_unit"),
    [
        (lambda x: round(0.06 - deflection(x), 4), 5e-5),
        (lambda x: float(f"{0.06 - deflection(x):.4g}"), 5e-6),
        (lambda x: 0.06 - round(deflection(x), 5), 5e-6),
        (lambda x: 1 / 17 - float(f"{deflection(x):.6e}"), 5e-9),
        (lambda x: 1 - round(deflection(x), 4) / 0.07, 5e-5 / 0.07),
        (lambda x: 3.55e8 - round(deflection(x) * 1e10, -3), 500),
        (lambda x: np.float32(0.06 - deflection(x)), 2.0**-30),
        (lambda x: 0.06 - float(np.float32(deflection(x))), 2.0**-30),
    ],
)
def test_rounding_is_detected_in_the_values(g, half_unit):
    assert noise_after(g, scattered(0)) == pytest.approx(half_unit, rel=1e-6)


@given(st.integers(0, 10**6), st.integers(-12, 12))
def test_an_exact_model_has_no_noise_in_any_unit(seed, power):
    assert noise_after(lambda x: (0.06 - deflection(x)) * 10.0**power, scattered(seed)) == 0


def test_round_values_at_round_points_are_not_rounding():
    points = [(i / 4, j / 10) for i in range(-3, 4) for j in range(-3, 4)]
    assert noise_after(lambda x, y: 41.25 - 5 * x * y - y**3, points) == 0


def test_round_steps_from_the_root_of_a_plane_are_not_rounding():
    root = np.full(2, 25 / 7)
    points = [*np.eye(2), root, 0.999 * root, -root, *(root + 1e-4 * np.eye(2))]
    assert noise_after(lambda x, y: 50 - 6 * x - 8 * y, points) == 0


def test_a_verdict_of_pass_or_fail_is_not_rounding():
    assert noise_after(lambda x, y: 1.0 if x + y < 2 else -1.0, scattered(0, 40)) == 0


def test_a_declared_precision_stands():
    assert noise_after(cr.Model(deflection, precision=1e-3), scattered(0)) == 1e-3
    assert noise_after(cr.Model(lambda x: round(deflection(x), 4), precision=0), scattered(0)) == 0


def test_each_component_has_its_own_noise(evaluator):
    g = cr.Series(
        lambda x: 3.55e8 - round(deflection(x) * 4e9, -3),
        lambda x: round(0.06 - deflection(x), 5),
        cr.Model(deflection, precision=1e-7),
        "9 - x",
    )
    with evaluator(g) as calls:
        calls.nominal(np.zeros(2))
        calls.values(scattered(0))
        assert calls.column_noise() == pytest.approx([500, 5e-6, 1e-7, 0])


def test_printed_digits_are_carried_through_g(program, evaluator):
    outputs = {"D": ("out", r"D (\S+)"), "S": ("out", r"S (\S+)")}
    model = program(
        "echo D 2.500E-02 S 120.0 > out", outputs=outputs, g=cr.Series("1 / D - S / 10", "200 - S")
    )
    with evaluator(model) as calls:
        calls.nominal(np.zeros(2))
        assert calls.column_noise() == pytest.approx([5e-6 / 0.025**2 + 0.005, 0.05], rel=1e-3)


@pytest.mark.parametrize(("printed", "half_unit"), [("%.17g", 0), ("%.6g", 5e-6)])
def test_dropped_zeros_are_not_taken_for_few_digits(program, printed, half_unit):
    model = program(f"""awk '{{printf "D = {printed}", 1.25 + $1 * $1 / 8}}' deck > out""")
    points = [(1, 0), (0, 1), *scattered(0, 5)]
    assert noise_after(model, points) == pytest.approx(half_unit, abs=1e-12)


def test_the_ten_bar_truss_with_g_rounded_to_four_digits():
    problem = cr.published.get("ten-bar")
    with evaluator_for(problem.g, problem.inputs.names, Options()) as exact:

        def rounded(x):
            return float(f"{exact.values(x[None])[0]:.4g}")

        exact.nominal(problem.inputs._physical(np.zeros(15)))
        assert cr.reliability_index(rounded, problem.inputs).index == pytest.approx(
            1.389049, rel=0.01
        )
