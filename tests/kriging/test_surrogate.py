"""The surrogate itself."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import convexrel as cr
from convexrel._kriging.surrogate import Surrogate
from convexrel._kriging.warp import Warp
from convexrel._models.layout import SINGLE

INPUTS = cr.Random({"a": cr.Normal(0, 1), "b": cr.Normal(0, 1)})
POINTS = np.vstack([[0, 0], np.random.default_rng(0).uniform(-3, 3, (20, 2))])


def curved(u):
    return 2 - u[:, 0] + np.sin(u[:, 1])


@settings(max_examples=3, deadline=None, derandomize=True)
@given(gap=st.sampled_from([0, 1e-12, 2e-4, 1e-2]), unit=st.sampled_from([1e-12, 1, 1e12]))
def test_it_interpolates_in_any_unit_however_near_the_points(gap, unit):
    points = np.vstack([POINTS, POINTS + gap])
    surrogate = Surrogate.fit(INPUTS, points, unit * curved(points)[:, None], SINGLE, np.zeros(1))
    assert surrogate(points) / unit == pytest.approx(curved(points), abs=1e-2)


def test_errors_at_fresh_points_widen_the_band():
    surrogate = Surrogate.fit(INPUTS, POINTS, curved(POINTS)[:, None], SINGLE, np.zeros(1))
    fresh = POINTS[:4] + 0.3
    misled = surrogate.calibrated(fresh, curved(fresh)[:, None] + 5)
    assert (np.abs(misled.scores(fresh)[0]) < np.abs(surrogate.scores(fresh)[0]) / 5).all()


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=6), st.booleans())
def test_a_warp_keeps_signs_and_can_be_undone(numbers, compress):
    values = np.array(numbers) / 1000
    warp = Warp.of(values, compress=compress)
    assert (np.sign(warp.forward(values)) == np.sign(values)).all()
    assert warp.back(warp.forward(values)) == pytest.approx(values)
