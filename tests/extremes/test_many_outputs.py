"""The ranges of many outputs, some of which are 0 but for round-off."""

import numpy as np
import pytest
from footbridge import Footbridge

import convexrel as cr

LOAD = cr.Interval("P", 40e3, 6e3)


def round_off(P):
    return P * 0.1 + P * 0.2 - P * 0.3


def test_a_king_post_that_carries_nothing():
    nodes = {1: (0, 0), 2: (2500, 0), 3: (5000, 0), 4: (2500, 2000)}
    bars = [(1, 2), (2, 3), (2, 4), (1, 4), (4, 3)]
    truss = cr.Truss(
        nodes, bars, supports={1: "xy", 3: "y"}, area=600, modulus=205e3, loads={4: (0, "-P")}
    )
    result = cr.response_bounds(truss.responses("force"), LOAD)
    tie, _, post, *_ = result.outputs.values()
    assert (tie.lower, tie.upper) == pytest.approx((34e3 * 0.625, 46e3 * 0.625))
    assert (post.lower, post.upper) == pytest.approx((0, 0), abs=1e-6)
    assert result.calls < 300


@pytest.mark.parametrize("seed", range(3))
def test_a_function_that_is_only_round_off(seed):
    result = cr.response_bounds(round_off, LOAD, seed=seed)
    assert (result.lower, result.upper) == pytest.approx((0, 0), abs=1e-10)
    assert result.calls < 100


def test_an_output_in_small_units_is_not_taken_for_round_off():
    def outputs(P):
        return {"zero": round_off(P), "small": 1e-28 * (P - 41e3) ** 2, "large": P}

    small = cr.response_bounds(outputs, LOAD).outputs["small"]
    assert (small.lower * 1e28, small.upper * 1e28) == pytest.approx((0, 49e6), abs=1e3)


def test_a_slack_cable_is_seen_when_it_is_pulled():
    result = cr.response_bounds(lambda P: max(P - 45e3, 0) + round_off(P), LOAD)
    assert result.upper == pytest.approx(1000)


@pytest.mark.thorough
def test_the_envelope_of_a_crowd():
    bridge = Footbridge(15)
    result = cr.response_bounds(bridge.truss().responses("force"), bridge.inputs)
    corners = [
        dead * bridge.lines.sum(axis=1) + crowd * bridge.lines.clip(**side).sum(axis=1)
        for dead in (3800, 4200)
        for crowd in (7500, 12500)
        for side in ({"min": 0}, {"max": 0})
    ]
    ranges = [(each.lower, each.upper) for each in result.outputs.values()]
    assert ranges == pytest.approx(np.c_[np.min(corners, 0), np.max(corners, 0)], abs=1e-3)


def test_affine_outputs_share_their_calls():
    rows = np.random.default_rng(0).normal(size=(2000, 5))
    result = cr.response_bounds(lambda x: rows @ x, cr.Interval(list("abcde"), 0, 1))
    assert [each.upper for each in result.outputs.values()] == pytest.approx(abs(rows).sum(axis=1))
    assert result.calls < 200
