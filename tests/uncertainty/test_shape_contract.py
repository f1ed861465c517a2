"""What holds for every shape, in any units and against its size as worked out independently."""

import pickle

import cloudpickle
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from set_zoo import SHAPES, specimen

import convexrel as cr
from convexrel._uncertainty.geometry.constraints import p_norms

pytestmark = pytest.mark.parametrize("shape", SHAPES)
CLOSE = 2e-5  # the reference takes a face through the centre to lie 1e-6 beside it


@settings(max_examples=3)
@given(count=st.sampled_from([2, 3, 7]), seed=st.integers(0, 10**6))
def test_the_contract(shape, count, seed):
    inputs, size = specimen(shape, count, seed, has_units=True)
    norm, rng = inputs._norm, np.random.default_rng(seed)
    toward = rng.normal(size=(4, count))

    def true_size(u):
        return size(inputs.to_physical(u) - inputs.center)

    inside = norm.scatter(6, rng)
    assert inputs.size(3 * inside) == pytest.approx(3 * true_size(inside), rel=CLOSE, abs=CLOSE)
    assert inputs.to_standard(inputs.to_physical(inside)) == pytest.approx(inside, abs=1e-8)

    extremes = inputs.extreme(toward)
    assert true_size(extremes) == pytest.approx(inputs.size(extremes), abs=CLOSE)
    assert inputs.contains(inputs.to_physical(extremes)).all()
    reaches = np.vecdot(extremes, toward)
    assert not inputs.contains(inputs.to_physical(1.001 * extremes[reaches > 1e-9])).any()
    rivals = norm.to_boundary(np.vstack([inside, extremes + 0.01 * rng.normal(size=toward.shape)]))
    assert ((rivals @ toward.T).max(axis=0) <= reaches + 1e-6).all()
    assert not inputs.extreme(np.zeros(count)).any()

    assert (true_size(norm.project(10 * toward, 0.5)) <= 0.5 + CLOSE).all()
    assert (np.abs(np.vstack([extremes, inside])) <= 1 + 1e-9).all()

    if (constraints := inputs._factors[0].shape.constraints()) is not None:
        assert all(meets(constraints, u) for u in [*inside, *extremes])
        assert not any(meets(constraints, 1.01 * u) for u in extremes[reaches > 1e-9])


def meets(constraints, u):
    slack = constraints.reaches - constraints.faces @ u
    slack -= constraints.weights @ constraints.weights_at(u)
    slacks = [slack, -slack[constraints.is_equality], u - constraints.low, constraints.high - u]
    slacks.append([1 - p_norms(matrix @ u, p) for matrix, p in constraints.balls])
    return np.concatenate(slacks).min() > -1e-6


def test_its_bounds_volume_and_samples(shape):
    inputs, size = specimen(shape, 2, has_units=True)
    edges = np.linspace(inputs.lower, inputs.upper, 401)
    grid = np.stack(np.meshgrid(*((edges[1:] + edges[:-1]) / 2).T), axis=-1).reshape(-1, 2)
    inside, widths = grid[size(grid - inputs.center) <= 1], inputs.upper - inputs.lower
    assert np.ptp(inside, axis=0) == pytest.approx(widths, rel=0.03)
    if "custom" not in shape:  # it takes a smooth one seconds
        assert inputs.volume == pytest.approx(widths.prod() * len(inside) / len(grid), rel=0.01)
    samples = inputs.sample(400)
    assert (size(samples - inputs.center) <= 1 + CLOSE).all()
    assert (np.abs(samples.mean(axis=0) - inside.mean(axis=0)) < 0.2 * inside.std(axis=0)).all()


def test_it_survives_a_pickle_and_its_repr(shape):
    inputs, toward = specimen(shape, 3).inputs, np.array([1.0, -2, 0.5])
    copies = [pickle.loads(cloudpickle.dumps(inputs))]
    if "<function" not in repr(inputs):
        copies.append(eval(repr(inputs), {name: getattr(cr, name) for name in cr.__all__}))
    for copy in copies:
        farthest = copy.to_physical(copy.extreme(toward))
        assert farthest == pytest.approx(inputs.to_physical(inputs.extreme(toward)), abs=1e-6)
