"""The vectorised swarm against the published update, written out in loops."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import optimizers


def published_move(swarm, target, c, attraction=0.5, length_scale=1.5):
    """One move of Saremi, Mirjalili & Lewis (2017) in the box [-1, 1]ⁿ."""
    lower, upper = -1, 1
    moved = np.empty_like(swarm)
    for i, x_i in enumerate(swarm):
        for k in range(len(x_i)):
            total = 0.0
            for x_j in swarm:
                d = math.dist(x_i, x_j)
                if d > 0:
                    r = 2 + d % 2
                    s = attraction * math.exp(-r / length_scale) - math.exp(-r)
                    total += c * (upper - lower) / 2 * s * (x_j[k] - x_i[k]) / d
            moved[i, k] = min(max(c * total + target[k], lower), upper)
    return moved


def assert_moves_as_published(f, iterations, c_max=1, c_min=1e-5, **force):
    assert len(f.batches) == iterations + 1
    for t in range(1, iterations + 1):
        target = min(np.vstack(f.batches[:t]), key=f.f)
        c = c_max - t * (c_max - c_min) / iterations
        expected = published_move(f.batches[t - 1], target, c, **force)
        # Late moves are tiny, so compare the steps from the target and not the positions.
        np.testing.assert_allclose(
            f.batches[t] - target, expected - target, rtol=1e-6, atol=1e-15 + 1e-9 * c * c
        )


@given(variables=st.integers(1, 15), population=st.integers(2, 9), seed=st.integers(0, 1000))
def test_each_move_is_the_published_one(variables, population, seed, recorded):
    f = recorded()
    goa = optimizers.get("goa", population=population, iterations=5)
    optimizers.minimize(f, [(-1, 1)] * variables, goa, seed=seed, vectorized=True)
    assert_moves_as_published(f, 5)


def test_the_options_are_those_of_the_formula(recorded):
    f = recorded()
    options = {"iterations": 6, "c_max": 2, "c_min": 0.1, "attraction": 0.7, "length_scale": 1.1}
    goa = optimizers.get("goa", population=8, **options)
    optimizers.minimize(f, [(-1, 1)] * 4, goa, vectorized=True)
    assert_moves_as_published(f, **options)


def test_agents_that_meet_on_a_vertex_exert_no_force_on_each_other(recorded):
    f = recorded(lambda x: x.sum(axis=-1))
    goa = optimizers.get("goa", population=20, iterations=10)
    optimizers.minimize(f, [(-1, 1)] * 2, goa, vectorized=True)
    assert any(len(np.unique(swarm, axis=0)) < 20 for swarm in f.batches[:-1])
    assert_moves_as_published(f, 10)


def test_a_budget_shortens_the_schedule_instead_of_cutting_it(recorded):
    f = recorded()
    goa = optimizers.get("goa", population=10, iterations=5000)
    optimizers.minimize(f, [(-1, 1)] * 3, goa, vectorized=True, max_calls=80)
    assert_moves_as_published(f, 7)


def test_the_defaults_find_an_interior_minimum(recorded):
    result = optimizers.minimize(recorded(), [(-5, 5)] * 5, vectorized=True)
    assert result.x == pytest.approx([0.3] * 5, abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_the_defaults_find_the_worst_direction_of_fifteen_intervals(seed):
    slopes = np.geomspace(1, 0.05, 15) * (-1) ** np.arange(15)

    def load_per_size(directions):
        return directions @ slopes / np.abs(directions).max(axis=1)

    result = optimizers.minimize(load_per_size, [(-1, 1)] * 15, seed=seed, vectorized=True)
    assert result.fun == pytest.approx(-np.abs(slopes).sum(), rel=0.01)
