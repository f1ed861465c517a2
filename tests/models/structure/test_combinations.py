"""Combinations and pattern loads, against the three-moment equation and every pattern."""

import itertools
import json

import numpy as np
import pytest

import convexrel as cr

LENGTHS = np.array([6.0, 4.5, 7.0, 5.0])
INPUTS = cr.Interval(["g", "q", "M"], [8, 20, 330], [1, 4, 15])
SHARES = np.linspace(0, 1, 4001)


def continuous(lengths=LENGTHS, **changes):
    spans = {f"span{at}": (at, at + 1) for at in range(len(lengths))}
    arguments = {
        "area": 1,
        "modulus": 1e5,
        "second_moment": 1,
        "supports": dict.fromkeys(range(len(spans) + 1), "y") | {0: "xy"},
        "groups": {"all": list(spans)},
        "load_cases": {
            "dead": {"bar_loads": {"all": (0, "-g")}},
            "live": {"bar_loads": {"all": (0, "-q")}, "pattern": True},
        },
        "combinations": {"ultimate": {"dead": 1.35, "live": 1.5}},
        "checks": {"bending": "abs(bar_moment)/M"},
    }
    return cr.Frame([(x, 0) for x in np.r_[0, np.cumsum(lengths)]], spans, **arguments | changes)


def moments(loads, lengths=LENGTHS):
    """Along each span, by Clapeyron's equation."""
    a, b = lengths[:-1], lengths[1:]
    matrix = np.diag(2 * (a + b)) + np.diag(b[:-1], 1) + np.diag(b[:-1], -1)
    ends = np.r_[0, np.linalg.solve(matrix, -(loads[:-1] * a**3 + loads[1:] * b**3) / 4), 0]
    free = np.outer(loads * lengths**2, SHARES * (1 - SHARES) / 2)
    return np.outer(ends[:-1], 1 - SHARES) + np.outer(ends[1:], SHARES) + free


def worst_moments(g, q, lengths=LENGTHS):
    """Those of each span, from the influence of each span's live load."""
    dead = moments(np.full(len(lengths), 1.35 * g), lengths)
    live = np.array([moments(1.5 * q * own, lengths) for own in np.eye(len(lengths))])
    return np.maximum(dead + live.clip(min=0).sum(0), -dead - live.clip(max=0).sum(0)).max(axis=1)


def own_indices(lengths):
    low, high = np.zeros(len(lengths)), np.full(len(lengths), 20.0)
    for _, span in itertools.product(range(22), range(len(lengths))):
        size = (low[span] + high[span]) / 2
        fails = worst_moments(8 + size, 20 + 4 * size, lengths)[span] > 330 - 15 * size
        (high if fails else low)[span] = size
    return {f"ultimate: bar span{at} bending": index for at, index in enumerate(high)}


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.thorough
def test_each_span_has_its_own_worst_pattern(seed):
    result = cr.reliability_index(continuous(), INPUTS, seed=seed)
    assert result.components == pytest.approx(own_indices(LENGTHS), rel=5e-4)
    loads = [f"live: load along bar span{at}" for at in (0, 2, 3)]
    assert (
        list(result.acting_loads)
        == json.loads(json.dumps(result.to_dict()))["acting_loads"]
        == loads
    )
    assert f"acting pattern loads: {', '.join(loads)}" in str(result)
    assert max(continuous().solve(result.design_point).utilisations.values()) == pytest.approx(1)


@pytest.mark.slow
def test_twelve_spans():
    lengths = np.random.default_rng(0).uniform(4, 7, 12)
    result = cr.reliability_index(continuous(lengths), INPUTS)
    assert result.components == pytest.approx(own_indices(lengths), rel=5e-4)


def test_the_schedule_and_the_bounds_have_the_worst_pattern_too():
    expected = worst_moments(9, 24) / 315
    schedule = cr.member_schedule(continuous(), INPUTS)
    assert [each.utilisation for each in schedule.members.values()] == pytest.approx(
        expected, rel=1e-6
    )
    bounds = cr.response_bounds(continuous().responses("utilisation"), INPUTS, side="upper")
    assert [each.upper for each in bounds.outputs.values()] == pytest.approx(expected, rel=1e-6)


@pytest.mark.thorough
def test_a_design_meets_the_worst_pattern():
    frame, inputs = continuous(), cr.Interval(["g", "q"], [8, 20], [1, 4])
    result = cr.optimize_design("M", frame, inputs, {"M": (100, 900)}, target=1.5)
    assert result.cost == pytest.approx(worst_moments(9.5, 26).max(), rel=1e-3)


def test_a_design_with_no_bounds_but_the_pattern():
    cases = {"live": {"bar_loads": {"all": (0, -30)}, "pattern": True}}
    frame = continuous(load_cases=cases, combinations=None)
    result = cr.optimize_design("M", frame, None, {"M": (50, 900)})
    assert result.cost == pytest.approx(worst_moments(0, 20).max(), rel=1e-3)


@pytest.mark.slow
def test_random_loads_in_their_worst_pattern():
    frame = continuous(checks={"bending": {"span1": "-bar_moment/200"}}, tension_limit=None)
    random = cr.Random({"g": cr.Normal(mean=8, std=1), "q": cr.Normal(mean=20, std=4)})
    dead = -1.35 * moments(np.ones(4))[1, -1]
    live = sum(max(-1.5 * moments(own)[1, -1], 0) for own in np.eye(4))
    with pytest.warns(UserWarning, match="No check covers the bending of these bars: span0, span2"):
        result = cr.hybrid_reliability(frame, random)
    assert result.beta_min == pytest.approx(
        (200 - 8 * dead - 20 * live) / np.hypot(dead, 4 * live), 1e-3
    )


def test_a_pattern_load_acts_in_solve_unless_the_point_says_otherwise():
    point = {"g": 8, "q": 20}
    for off, loads in (
        ({}, [40.8] * 4),
        ({"live: load along bar span1 acts": 0}, [40.8, 10.8, 40.8, 40.8]),
    ):
        solved = continuous().solve(point | off)
        assert solved.along("moment", "span2", SHARES) == pytest.approx(moments(np.array(loads))[2])


def test_a_load_of_every_case_is_no_part_of_a_pattern(bracket):
    cases = {"live": {"tip": (0, "P"), "pattern": True}}
    truss = bracket(
        loads={"tip": (0, "-G")},
        load_cases=cases,
        displacement_limits=None,
        area=1,
        tension_limit=80,
        compression_limit=50,
    )
    result = cr.reliability_index(truss, cr.Interval(["G", "P"], [27, 3], [1, 1]))
    assert result.components["live: bar strut compression"] == pytest.approx(30 - 27, rel=1e-4)
    assert result.acting_loads == ()


def test_each_combination_has_its_factors_and_its_limits(bracket):
    truss = bracket(
        loads=None,
        area=1,
        displacement_limits=None,
        load_cases={"dead": {"tip": (0, "-G")}, "wind": {"tip": (0, "W")}},
        combinations={
            "strength": {"dead": 1.35, "wind": "-f", "compression_limit": 50, "tension_limit": 90},
            "service": {"dead": 1, "displacement_limits": {"tip": {"-y": 2}}},
        },
    )
    result = cr.reliability_index(truss, cr.Interval(["G", "W", "f"], [10, 4, 1.5], [1, 1, 0]))
    flexibility = ((4 / 3) ** 2 * 4 + (5 / 3) ** 2 * 5) / 200
    assert len(result.components) == 5
    assert result.components["strength: bar strut compression"] == pytest.approx(10.5 / 2.85)
    assert result.components["service: node tip -y"] == pytest.approx(
        2 / flexibility - 10, rel=1e-4
    )


def test_a_system_and_a_named_model_keep_their_patterns():
    system = cr.Series(beam=cr.Model(continuous(), name="beam"), other="M - 100")
    result = cr.reliability_index(system, INPUTS, method="local")
    assert result.index == pytest.approx(min(own_indices(LENGTHS).values()), rel=5e-4)


@pytest.mark.parametrize("analysis", [cr.reliability_index, cr.failure_probability])
def test_random_variables_alone_are_not_given_one_pattern_in_silence(analysis):
    random = cr.Random({name: cr.Normal(mean=9, std=1) for name in INPUTS.names})
    with pytest.raises(cr.InputError, match="use hybrid_reliability"):
        analysis(continuous(), random)
