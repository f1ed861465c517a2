import math

import numpy as np
import pytest
from reference_cases import Counted, opaque

import convexrel as cr

DISC = cr.Ellipsoid(["x", "y"], 0, 1)


def test_a_series_gives_each_components_index_and_the_governing_one():
    system = cr.Series(bending="3 - x", shear=lambda x, y: 1e6 * (2 + y), safe="1 + x^2")
    result = cr.reliability_index(system, DISC)
    assert result.index == pytest.approx(2, rel=1e-4)
    assert result.components == pytest.approx({"bending": 3, "shear": 2, "safe": math.inf}, 1e-4)
    assert result.governing == "shear"


def test_a_parallel_system_fails_where_all_its_components_do():
    result = cr.reliability_index(cr.Parallel("3 - x", lambda x, y: 40 - 10 * y), DISC)
    assert result.index == pytest.approx(5, rel=1e-4)
    assert result.components == pytest.approx({"g1": 3, "g2": 4}, rel=1e-4)


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize(
    ("components", "index"),
    [
        (("4 - x - y", "y - 1"), math.sqrt(10)),
        (("4 - x - y", "y**2 + y - 2"), math.sqrt(10)),
        (("9 - x*(2 + y)", "exp(y) - exp(0.5)"), math.hypot(3.6, 0.5)),
    ],
)
def test_a_parallel_component_that_has_failed_must_stay_so(components, index, known):
    g = cr.Parallel(*components) if known else opaque("max({}, {})".format(*components), "xy")
    assert cr.reliability_index(g, DISC).index == pytest.approx(index, rel=2e-4)


def test_systems_nest_and_may_hold_formulas_with_branches():
    system = cr.Series(pair=cr.Parallel("3 - x", "4 - y"), either="4.5 - abs(x)")
    result = cr.reliability_index(system, DISC)
    assert result.components == pytest.approx({"pair": 5, "either": 4.5}, rel=1e-4)
    assert (result.governing, len(result.design_points)) == ("either", 2)


def test_a_series_that_has_failed_must_mend_every_component():
    result = cr.reliability_index(cr.Series("x - 3", "y - 4", "9 - x"), DISC)
    assert result.index == pytest.approx(-5, rel=1e-4)
    assert result.components == pytest.approx({"g1": -3, "g2": -4, "g3": 9}, rel=1e-4)


def test_one_run_may_give_all_the_components():
    g = Counted(lambda p: {"stress": 3 - p[0], "sway": 4 - (1 + p[1] / 2.5) ** 2})
    result = cr.reliability_index(cr.Series(g), DISC)
    assert result.components == pytest.approx({"stress": 3, "sway": 2.5}, rel=1e-4)
    assert result.calls == g.calls <= 30


def test_of_many_components_only_those_that_come_near_cost_calls():
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    normals, distances = np.c_[np.cos(angles), np.sin(angles)], np.full(200, 20.0)
    distances[[17, 120]] = 3.0, 3.1
    result = cr.reliability_index(cr.Series(lambda p: distances - normals @ p), DISC)
    assert list(result.components)[:2] == ["g18", "g121"]
    assert list(result.components.values()) == pytest.approx(sorted(distances))
    assert {"g1", "g200"} <= set(result.estimated_components) - {"g18"}
    assert result.calls < 25


def test_of_many_components_one_that_is_flat_at_the_centre_is_still_found():
    def g(p):
        return [
            3 - p[0],
            *(30 + p[1] * k / 20 for k in range(20)),
            16 - p[1] ** 4 + 0.99 * p[1] ** 2 - 3.96,
        ]

    assert cr.reliability_index(cr.Series(g), DISC).index == pytest.approx(2, rel=1e-4)


def test_a_supplied_gradient_replaces_differences_and_is_counted():
    names, asked = [f"x{i}" for i in range(40)], []

    def gradient(x):
        asked.append(x)
        return -np.exp(x / 4) / 160

    g = Counted(lambda x: 2 - np.exp(x / 4).mean())
    model = cr.Model(g, gradient=gradient)
    result = cr.reliability_index(model, cr.Interval(names, 0, 1), method="local")
    assert result.index == pytest.approx(4 * math.log(2), rel=1e-4)
    assert result.calls == g.calls < 20
    assert result.gradient_calls == len(asked) > 0
