"""Bars that go slack, against equilibrium and against the least energy."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import convexrel as cr

BAY = {
    "nodes": {"a": (0, 0), "b": (4, 0), "c": (0, 3), "d": (4, 3)},
    "bars": {"left": "ac", "right": "bd", "top": "cd", "rising": "ad", "falling": "bc"},
    "area": 1,
    "modulus": 1e3,
    "supports": {"a": "xy", "b": "xy"},
    "loads": {"c": ("H", -5), "d": (0, -5)},
    "tension_only": ["rising", "falling"],
}
BAY["bars"] = {name: tuple(ends) for name, ends in BAY["bars"].items()}


@pytest.mark.parametrize(("wind", "rising", "falling"), [(8, 10, 0), (-8, 0, 10), (0, 0, 0)])
@pytest.mark.parametrize("as_frame", [False, True])
def test_only_the_taut_brace_takes_the_wind(wind, rising, falling, as_frame):
    if as_frame:
        bending = {"second_moment": dict.fromkeys(["left", "right", "top"], 1), "hinges": "both"}
        solved = cr.Frame(**BAY, **bending).solve({"H": wind})
        forces = {bar: most for bar, (_, most) in solved.extremes("force").items()}
    else:
        forces = cr.Truss(**BAY).solve({"H": wind}).forces
    assert (forces["rising"], forces["falling"]) == pytest.approx((rising, falling), abs=1e-6)


def test_cross_bracing_fails_by_its_strength_on_either_side():
    limits = {"tension_limit": {"rising": 20, "falling": 10}, "compression_limit": 100}
    result = cr.reliability_index(cr.Truss(**BAY, **limits), cr.Interval("H", 2, 4))
    assert (result.index, result.governing) == (pytest.approx(2.5, rel=1e-4), "bar falling tension")
    assert result.components["bar rising tension"] == pytest.approx(3.5, rel=1e-4)
    assert result.components["mechanism"] == np.inf


@pytest.mark.thorough
def test_a_mechanism_is_a_failure_that_the_search_finds_among_many_variables():
    """A deck on one stay lifts off when the uplift exceeds its weight."""
    lifts = [f"w{at}" for at in range(30)]
    deck = cr.Truss(
        {"pin": (0, 0), "tip": (4, 0), "mast": (0, 3)},
        {"deck": ("pin", "tip"), "stay": ("mast", "tip")},
        area=1,
        modulus=1e3,
        supports={"pin": "xy", "mast": "xy"},
        loads={"tip": (0, f"{' + '.join(lifts)} - 45")},
        tension_only=["stay"],
        tension_limit=400,
        compression_limit=400,
    )
    inputs = cr.Interval(lifts, 0, 1)
    result = cr.reliability_index(deck, inputs)
    assert (result.index, result.governing) == (pytest.approx(1.5), "mechanism")
    assert deck.solve(result.design_point).forces["stay"] == pytest.approx(0, abs=1e-6)
    with pytest.raises(cr.FailedCall, match="Bar stay goes slack, which leaves a mechanism"):
        deck.solve(dict.fromkeys(lifts, 2))
    assert cr.member_schedule(deck, inputs).others["mechanism"].utilisation == 0
    assert cr.member_schedule(deck, inputs, scale=2).others["mechanism"].utilisation == np.inf


@given(st.integers(0, 10**6))
def test_the_state_is_the_one_of_least_energy(seed):
    """A hub on six prestressed cables, of which every set is tried as the taut one."""
    rng = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 7)[:-1] + rng.uniform(-0.4, 0.4, 6)
    anchors = np.column_stack([np.cos(angles), np.sin(angles)])
    areas, misfits, load = rng.uniform(0.2, 5, 6), rng.normal(size=6) / 4, rng.normal(size=2)
    hub = cr.Truss(
        [*anchors, (0, 0)],
        [(at, 6) for at in range(6)],
        area=areas,
        modulus=1,
        supports=dict.fromkeys(range(6), "xy"),
        lack_of_fit=misfits,
        loads={6: load},
        tension_only=list(range(6)),
    )
    states = []
    for taut in itertools.product([0, 1], repeat=6):
        matrix = (anchors.T * areas * taut) @ anchors
        move = np.linalg.lstsq(matrix, load - (areas * taut * misfits) @ anchors)[0]
        stretch = np.maximum(-anchors @ move - misfits, 0)
        states.append((areas @ stretch**2 / 2 - load @ move, list(areas * stretch)))
    assert list(hub.solve().forces.values()) == pytest.approx(min(states)[1], abs=1e-6)
