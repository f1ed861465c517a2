"""Points at which a descent stops, although they are not the nearest."""

import math

import numpy as np
import pytest
from scipy import optimize

import convexrel as cr

TIMES = np.linspace(0, 20, 100_001)
IN_TIME = cr.Mixed(
    cr.Interval(["R", "S"], [200, 100], [15, 20]), cr.Fixed(cr.Interval("t", lower=0, upper=20))
)


def waves(rng):
    speeds, phases = rng.uniform(0.5, 4, 3), rng.uniform(0, 6, 3)
    return lambda t: 1 + 0.1 * np.sin(np.multiply.outer(t, speeds) + phases).sum(axis=-1)


def pulses(rng):
    moments, heights = rng.uniform(2, 18, 3), rng.uniform(0.1, 0.3, 3)
    return lambda t: 1 + np.exp(-((np.subtract.outer(t, moments) / 0.8) ** 2)) @ heights


def index_on_a_grid(load, strength=1.0):
    left, loads = strength * (1 - 0.005 * TIMES), load(TIMES)
    return ((200 * left - 100 * loads) / (15 * left + 20 * loads)).min()


def test_a_peak_in_time_of_a_formula():
    history = "1 + 0.1*(sin(1.38*t + 1.08) + sin(3.81*t + 2.1) + sin(1.16*t + 1.38))"
    result = cr.reliability_index(f"R*(1 - 0.005*t) - S*({history})", IN_TIME)
    truth = index_on_a_grid(lambda t: eval(history, {"sin": np.sin, "t": t}))
    assert result.index == pytest.approx(truth, rel=1e-5)


@pytest.mark.parametrize("seed", [3, 6, 12, 30])
@pytest.mark.parametrize("kind", [waves, pulses])
def test_a_peak_in_time_of_a_function(kind, seed):
    load = kind(np.random.default_rng(seed))
    result = cr.reliability_index(lambda R, S, t: R * (1 - 0.005 * t) - S * load(t), IN_TIME)
    assert result.index == pytest.approx(index_on_a_grid(load), rel=1e-3)


def test_each_check_has_its_own_peak():
    rng = np.random.default_rng(9)
    loads = {strength: waves(rng) for strength in (0.8, 0.9, 1.0)}

    def checks(R, S, t):
        return [k * R * (1 - 0.005 * t) - S * load(t) for k, load in loads.items()]

    truth = {f"g{at + 1}": index_on_a_grid(f, k) for at, (k, f) in enumerate(loads.items())}
    assert cr.reliability_index(checks, IN_TIME).components == pytest.approx(truth, abs=2e-3)


@pytest.mark.parametrize("seed", [3, 5, 17])
def test_the_bound_of_a_history(seed):
    load = waves(np.random.default_rng(seed))
    inputs = cr.Interval(["S", "t"], [100, 10], [20, 10])
    result = cr.response_bounds(lambda S, t: S * load(t), inputs, side="upper")
    assert result.upper == pytest.approx(120 * load(TIMES).max(), rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_negative_index_whose_worst_case_lies_on_a_ridge(seed):
    rng = np.random.default_rng(seed)
    slopes, constants, rates = rng.normal(size=(2, 2)), -rng.uniform(1, 3, 2), rng.uniform(1, 2, 2)

    def least(d):
        rows, bounds = np.c_[slopes, -np.ones(2)], [(-1, 1), (-1, 1), (None, None)]
        return optimize.linprog([0, 0, 1], rows, -constants - rates * d, bounds=bounds).fun

    g = cr.Parallel(lambda x: constants + rates * x[0] + slopes @ x[1:])
    inputs = cr.Mixed(cr.Interval("d", 0, 1), cr.Fixed(cr.Interval(["a", "c"], 0, 1)))
    truth = -optimize.brentq(least, 0, 50)
    assert cr.reliability_index(g, inputs).index == pytest.approx(truth, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("method", ["auto", "local"])
def test_a_saddle_between_two_like_factors(method, seed):
    inputs = cr.Random({"f": cr.Normal(400, 60), "A": cr.Normal(20, 3)})
    result = cr.reliability_index(lambda f, A: f * A - 1280, inputs, method=method, seed=seed)
    assert result.index == pytest.approx(math.sqrt(1 - 2 * 0.16) / 0.15, rel=1e-3)


def test_a_saddle_among_variables_that_bend_the_other_way():
    inputs = cr.Ellipsoid([f"x{i}" for i in range(8)], 0, 1)

    def g(x):
        return 3 - (x[0] + x[1]) / 2**0.5 - 0.1 * (x[0] - x[1]) ** 2 + x[2:] @ x[2:]

    assert cr.reliability_index(g, inputs).index == pytest.approx(8.75**0.5, rel=1e-3)


MISSED = pytest.mark.xfail(reason="g gives no sign of it at the centre", strict=True)


@pytest.mark.parametrize(("steepness", "seed"), [(2, 0), (2, 1), pytest.param(6, 0, marks=MISSED)])
def test_an_island_of_failure_inside_the_first_index(steepness, seed):
    def g(a, b):
        return min(3.5 - a, steepness * (math.hypot(a + 1.5, b - 1.5) - 0.5))

    inputs = cr.Random({"a": cr.Normal(0, 1), "b": cr.Normal(0, 1)})
    result = cr.reliability_index(g, inputs, seed=seed)
    assert result.index == pytest.approx(1.5 * 2**0.5 - 0.5, rel=1e-3)
