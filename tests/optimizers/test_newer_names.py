"""`cmaes` and `goa-greedy`."""

import sys

import numpy as np
import pytest

import optimizers


def test_cmaes_follows_a_narrow_rotated_valley():
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))[0]

    def valley(x):
        return ((x - 0.3) @ rotation) ** 2 @ np.geomspace(1, 1e6, 4)

    result = optimizers.minimize(valley, [(-1, 1)] * 4, "cmaes", vectorized=True, max_calls=3000)
    assert result.x == pytest.approx([0.3] * 4, abs=1e-4)


def test_cmaes_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "cma", None)
    with pytest.raises(optimizers.OptimizerError, match=r"convexrel\[cma\]"):
        optimizers.get("cmaes")


def test_the_greedy_swarm_ends_on_a_better_vertex_in_fewer_calls():
    slopes = np.geomspace(1, 0.01, 15) * (-1) ** np.arange(15)

    def every_vertex_is_a_minimum(x):
        return x @ slopes - (x**2).sum(axis=1)

    box = [(-1, 1)] * 15
    greedy, published = (
        optimizers.minimize(every_vertex_is_a_minimum, box, name, vectorized=True)
        for name in ("goa-greedy", "goa")
    )
    least = -15 - np.abs(slopes).sum()
    assert greedy.fun - least < (published.fun - least) / 5
    assert greedy.nfev < published.nfev / 4


def test_a_plugin_may_bear_one_of_these_names():
    optimizers.register("cmaes")(lambda objective, bounds, rng: objective(bounds[:, 0]))
    assert optimizers.minimize(np.sum, [(0, 1)], "cmaes").nfev == 1
