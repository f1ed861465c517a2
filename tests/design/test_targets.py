"""A target for each check."""

import math

import numpy as np
import pytest

import convexrel as cr
import optimizers

LOAD = cr.Interval("P", 100, 20)
SIZES = {"a": (1, 100), "b": (1, 100)}
TARGETS = {"strength": 2, "sag": 0.5}
FORMULAS = cr.Series(strength="10*a - P", sag="5*b - P")


def function(a, b, P):
    return {"strength": 10 * a - P, "sag": 5 * b - P}


def design(g, inputs=LOAD, sizes=SIZES, target=TARGETS, **options):
    return cr.optimize_design("a + b", g, inputs, sizes, target=target, **options)


@pytest.mark.parametrize("g", [function, FORMULAS])
@pytest.mark.parametrize("inputs", [LOAD, cr.Random({"P": cr.Normal(100, 20)})])
@pytest.mark.thorough
def test_each_check_gets_its_own_target(g, inputs):
    result = design(g, inputs)
    assert result.design == pytest.approx({"a": 14, "b": 22}, rel=1e-4)
    assert result.targets == TARGETS
    assert result.indices == pytest.approx(TARGETS, rel=1e-3)
    assert result.reliability.components == pytest.approx(TARGETS, rel=1e-3)
    assert (result.governing, result.target, result.index) == ("sag", 0.5, result.indices["sag"])
    assert set(result.active_checks) == set(TARGETS)
    assert result.history[-1].index == pytest.approx(0.5, rel=1e-3)


def test_with_catalogues_a_fixed_set_and_lopsided_bounds():
    def g(a, b, P, Q):
        return {"strength": 10 * a - P - Q, "sag": 5 * b + P - 200 - Q}

    inputs = cr.Mixed(
        cr.Interval("P", lower=60, upper=110, nominal=100), cr.Fixed(cr.Interval("Q", 0, 9))
    )
    result = design(g, inputs, dict.fromkeys("ab", cr.Choice(range(1, 60))))
    assert result.design == {"a": 13, "b": 26}  # 12.9 and 25.8
    assert result.indices == pytest.approx({"strength": 2.1, "sag": 0.525}, rel=1e-3)


def test_a_named_optimiser_keeps_to_them():
    result = design(FORMULAS, optimizer=optimizers.get("de", population=15, iterations=50))
    assert result.design == pytest.approx({"a": 14, "b": 22}, rel=5e-3)


def test_the_target_that_is_out_of_reach_is_named():
    with pytest.warns(cr.ConvergenceWarning, match="'strength' has 1.5 for 2.*upper bound of a"):
        result = design(function, sizes={"a": (1, 13), "b": (1, 100)})
    assert result.indices["strength"] == pytest.approx(1.5, rel=1e-3)


def test_a_truss_is_proved_for_each_target():
    truss = cr.Truss(
        nodes=[(0, 0), (1, 0), (2, 0)],
        bars={"first": (0, 1), "second": (1, 2)},
        supports={0: "xy", 1: "y", 2: "y"},
        area={"first": "a", "second": "b"},
        modulus=1000,
        load_cases={
            "ultimate": {"loads": {2: ("P", 0)}, "tension_limit": 10},
            "service": {"loads": {1: ("P", 0)}, "displacement_limits": {1: {"x": 0.005}}},
        },
    )
    result = design(truss, target={"ultimate": 2, "node 1": 0.5}, prove=True)
    assert result.design == pytest.approx({"a": 22, "b": 14}, rel=1e-4)
    assert result.claim == "proved"
    assert result.certificate.lower == pytest.approx(0.5, rel=1e-3)


def test_keys_are_whole_words_and_the_greatest_target_wins():
    names = ["wind: bar 1", "wind: bar 12", "snow: bar 1", "snow: bar 2", "frequency"]

    def g(x):
        return dict(zip(names, x[:5] - x[5], strict=True))

    targets = {"wind": 2, "bar 1": 3, "wind: bar 12": 0.5, "snow": 1.5, "*": 1}
    sizes = dict.fromkeys("abcde", (50, 500))
    result = cr.optimize_design(np.sum, g, LOAD, sizes, target=targets)
    assert [*result.design.values()] == pytest.approx([160, 110, 160, 130, 120], rel=1e-4)


@pytest.mark.parametrize(
    ("g", "target", "cause"),
    [
        (function, {"strenght": 1, "*": 1}, "did you mean 'strength'"),
        (function, {"strength": 1}, "'sag' has no target"),
        (function, {"strength": 0, "sag": 1}, "target of 'strength' must be a positive"),
        (function, {}, "Give a target"),
        ("a + b - P", {"g": 1}, "needs a model with named checks"),
        (cr.Parallel(x="a - P", y="b - P"), {"x": 1, "y": 2}, "any one of them fails"),
    ],
)
def test_bad_targets(g, target, cause):
    with pytest.raises(cr.InputError, match=cause):
        design(g, target=target)


def test_checks_with_much_room_may_end_where_the_model_has_no_value():
    def g(a, b, P):
        return {"strength": 10 * a - P, "sag": 500 * b - math.sqrt(200 - P)}

    result = design(g)
    assert result.design == pytest.approx({"a": 14, "b": 1}, rel=1e-4)
    assert result.indices["sag"] >= 4.99
