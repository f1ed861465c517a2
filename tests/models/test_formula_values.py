"""Values against Python's own arithmetic, and gradients against differences."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from convexrel._expressions.vocabulary import FUNCTIONS
from convexrel._models.binding import bind


def reduction_factor(slenderness, imperfection):
    phi = 0.5 * (1 + imperfection * (slenderness - 0.2) + slenderness**2)
    return min(1 / (phi + math.sqrt(phi**2 - slenderness**2)), 1)


PYTHON = {
    "en1993_buckling": reduction_factor,
    "aisc360_buckling": lambda t: 0.658 ** (t * t) if t <= 1.5 else 0.877 / t**2,
    **{name: getattr(math, name) for name in FUNCTIONS if hasattr(math, name)},
    **{name: getattr(np, name) for name in FUNCTIONS if name.startswith("arc")},
    **{"abs": abs, "min": min, "max": max, "minimum": min, "maximum": max},
    **{"Abs": abs, "Min": min, "Max": max},
    "ln": math.log,
    "sign": np.sign,
    "cot": lambda t: math.cos(t) / math.sin(t),
    "sec": lambda t: 1 / math.cos(t),
    "csc": lambda t: 1 / math.sin(t),
    "where": lambda condition, then, otherwise: then if condition else otherwise,
}
POINTS = np.random.default_rng(0).uniform(0.1, 0.9, (4, 2))


def gradient(formula, point):
    model = bind(formula, ("x", "y"))
    return model.tape.gradients(np.array([point], float), [0])[0, 0]


def assert_agrees_with_python(formula):
    def expected(point):
        return eval(formula, dict(PYTHON), dict(zip("xy", point.tolist(), strict=True)))

    tape = pickle.loads(pickle.dumps(bind(formula, ("x", "y")).tape))
    values, gradients = tape.values(POINTS)[:, 0], tape.gradients(POINTS, [0])[:, 0]
    for point, value, slopes in zip(POINTS, values, gradients, strict=True):
        assert value == pytest.approx(expected(point), rel=1e-10)
        assert tape.values(point[None])[0, 0] == pytest.approx(value, rel=1e-10)
        differences = [(expected(point + h) - expected(point - h)) / 2e-6 for h in 1e-6 * np.eye(2)]
        assert slopes == pytest.approx(differences, rel=1e-5, abs=1e-7 * (1 + abs(value)))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function(name):
    first = "1 + x*y" if name.endswith("cosh") else "x*y"
    arguments = {1: first, 2: f"{first}, x/2", 3: "x < y, x*x, x*y"}[FUNCTIONS[name][1]]
    assert_agrees_with_python(f"{name}({arguments})")


def _compound(parts):
    shapes = st.sampled_from(
        [
            "{} + {} - {}",
            "({}) * ({}) / (2 + sin({}))",
            "-({})**2 + ({})**3 * cos({})**4",
            "(2 + tanh({}))**(atan({})) - -({})",
            "min({}, {}) * max({}, 0.4)",
            "abs({}) + hypot(1, {}, {})",
            "where({} < 0.45, {}, {})",
        ]
    )
    return st.builds(str.format, shapes, parts, parts, parts)


@settings(max_examples=60)
@given(st.recursive(st.sampled_from(["x", "y", "2", "0.3"]), _compound, max_leaves=12))
def test_any_composition(formula):
    assert_agrees_with_python(formula)


@pytest.mark.parametrize(
    ("formula", "point", "expected"),
    [
        ("x*y*(x + 1)", [0, 3], [3, 0]),
        ("x^y", [0, 2], [0, 0]),
        ("x^0 + y", [0, 1], [0, 1]),
        ("x^3 + y^2", [-2, -1], [12, -2]),
        ("where(x > 0, sqrt(x), y)", [-1, 5], [0, 1]),
        ("min(sqrt(x), y)", [0, -1], [0, 1]),
    ],
)
def test_gradient_where_the_chain_rule_meets_zero_times_infinity(formula, point, expected):
    assert gradient(formula, point).tolist() == expected


def test_a_tie_takes_the_gradient_of_one_side():
    assert sorted(gradient("min(x, y)", [1, 1])) == [0, 1]


def test_a_large_batch_drops_no_value_that_is_needed_again():
    x, y = (points := np.random.default_rng(0).normal(size=(3000, 2))).T
    model = bind("min((x*y)*(x*y) + cbrt(x*y), abs(x*y) - x)", ("x", "y"))
    expected = np.minimum((x * y) ** 2 + np.cbrt(x * y), abs(x * y) - x)
    for each in model, model.branched():
        outcome = each.evaluate(points)
        assert np.allclose(outcome.layout.value(outcome.values), expected)
