"""What holds for every convex set."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import convexrel as cr


@st.composite
def convex_sets(draw):
    """Up to three blocks of any kind, in units from 1e-6 to 1e9, with some constants."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    kinds = st.sampled_from([cr.Interval, cr.Ellipsoid, cr.Parallelepiped])
    blocks = []
    for number, kind in enumerate(draw(st.lists(kinds, min_size=1, max_size=3))):
        width = draw(st.integers(1, 4))
        units = 10.0 ** rng.integers(-6, 10, width)
        radii = units * rng.uniform(0.01, 1, width)
        radii[1:] *= rng.random(width - 1) > 0.2
        arguments = [
            [f"x{number}_{i}" for i in range(width)],
            units * rng.normal(size=width),
            radii,
        ]
        if kind is not cr.Interval:
            arguments.append(np.atleast_2d(np.corrcoef(rng.normal(size=(width, width + 5)))))
        blocks.append(kind(*arguments))
    return cr.Mixed(*blocks)


def directions(inputs, count=20):
    return np.random.default_rng(0).normal(size=(count, inputs.dimension))


@given(convex_sets())
def test_standard_coordinates_go_there_and_back(inputs):
    u = 3 * directions(inputs)
    assert inputs.to_standard(inputs.to_physical(u)) == pytest.approx(u, abs=1e-8)
    assert np.array_equal(inputs.to_physical(np.zeros(inputs.dimension)), inputs.center)


@given(convex_sets(), st.floats(-100, 100))
def test_size_is_a_norm(inputs, factor):
    u, v = np.split(directions(inputs), 2)
    assert inputs.size(factor * u) == pytest.approx(abs(factor) * inputs.size(u))
    assert (inputs.size(u + v) <= inputs.size(u) + inputs.size(v) + 1e-12).all()


@given(convex_sets())
def test_an_extreme_point_is_on_the_boundary_and_beats_every_sample(inputs):
    toward = directions(inputs)
    extremes = inputs.extreme(toward)
    assert inputs.contains(inputs.to_physical(extremes)).all()
    assert not inputs.contains(inputs.to_physical(1.0001 * extremes)).any()
    samples = inputs.sample(200)
    assert inputs.contains(samples).all()
    reach = (inputs.to_standard(samples) @ toward.T).max(axis=0)
    assert (reach <= (extremes * toward).sum(axis=1)).all()


@given(convex_sets())
def test_each_variable_just_reaches_its_bounds(inputs):
    slopes = inputs.to_physical(np.eye(inputs.dimension)) - inputs.center
    farthest = np.diag(inputs.to_physical(inputs.extreme(slopes.T)))
    assert farthest - inputs.center == pytest.approx(inputs.radii, rel=1e-9, abs=0)
