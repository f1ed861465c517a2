"""The optimisers of other libraries, beyond the contract."""

import importlib.util
import pickle
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import optimizers
from optimizers import OptimizerError

CUBE = [(-1, 1)] * 3


def thorough(*values):
    return pytest.param(*values, marks=pytest.mark.thorough)


every_library = pytest.mark.parametrize(
    "name", ["scipy:dual_annealing", thorough("pymoo:PSO"), thorough("nevergrad:OnePlusOne")]
)


@every_library
def test_it_finds_a_minimum_in_any_units_within_its_evaluations(name):
    units = np.array([1e-9, 2e11])
    method = pickle.loads(pickle.dumps(optimizers.get(name, population=15, iterations=39)))
    result = optimizers.minimize(
        lambda x: ((x / units - 1.3) ** 2).sum(), np.outer(units, [1, 2]), method
    )
    assert (method.name, result.nfev) == (name, 15 * 40)
    assert result.x / units == pytest.approx([1.3, 1.3], abs=0.01)


def test_an_algorithm_that_stops_early_starts_again_elsewhere():
    def two_wells(x):
        return min((x[0] + 0.5) ** 2, 100 * (x[0] - 0.9) ** 2 - 1)

    method = optimizers.get("scipy:L-BFGS-B", iterations=8)
    assert optimizers.minimize(two_wells, [(-1, 1)], method).fun == pytest.approx(-1)


@pytest.mark.parametrize(
    ("name", "option"),
    [
        ("scipy:dual_annealing", {"visit": 2.0}),
        ("scipy:differential_evolution", {"population": 9}),
        thorough("pymoo:PSO", {"w": 0.2}),
        thorough("pymoo:GA", {"population": 9}),
        thorough("nevergrad:TwoPointsDE", {"F1": 0.2}),
        thorough("nevergrad:PSO", {"population": 9}),
    ],
)
def test_an_option_reaches_the_library(name, option, recorded):
    plain, changed = recorded(), recorded()
    optimizers.minimize(plain, CUBE, name, max_calls=120)
    optimizers.minimize(changed, CUBE, optimizers.get(name, **option), max_calls=120)
    assert plain.points.shape == changed.points.shape
    assert not np.array_equal(plain.points, changed.points)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("scipy:dual_anealing", {}, "Did you mean 'dual_annealing'"),
        ("scipy:", {}, "Choose from .*shgo"),
        ("scipy:direct", {"epsilon": 1}, "no option 'epsilon'"),
        ("scipy:direct", {"population": 0}, "population must be a whole number"),
        ("scipy:dual_annealing", {"seed": 1}, "no option 'seed'"),
        ("scipy:differential_evolution", {"population": 9, "popsize": 3}, "the same option"),
        ("optuna:TPE", {}, "libraries mealpy, scipy, pymoo, nevergrad"),
        thorough("pymoo:pso", {}, "Did you mean 'PSO'"),
        thorough("pymoo:PSO", {"inertia": 1}, "no option 'inertia'"),
        thorough("pymoo:PatternSearch", {}, "ignores its seed"),
        thorough("nevergrad:TwoPointDE", {}, "Did you mean 'TwoPointsDE'"),
        thorough("nevergrad:TwoPointsDE", {"crossover": "none"}, "refuses its options"),
    ],
)
def test_a_bad_name_or_option_is_refused_with_the_cause(name, options, cause):
    with pytest.raises(OptimizerError, match=cause):
        optimizers.get(name, **options)


@pytest.mark.parametrize("library", ["pymoo", "nevergrad"])
def test_a_missing_library_names_its_extra(library, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)  # how Python marks a module as absent
    assert importlib.util.find_spec(library) is None
    with pytest.raises(OptimizerError, match=rf"pip install 'convexrel\[{library}\]'"):
        optimizers.get(f"{library}:PSO")


def test_shgo_refuses_a_box_that_would_take_it_hours():
    with pytest.raises(OptimizerError, match="beyond 10 variables, and there are 30"):
        optimizers.minimize(np.sum, [(0, 1)] * 30, "scipy:shgo")


def test_a_plugin_may_still_bear_a_name_of_scipy():
    optimizers.register("scipy:direct")(lambda objective, bounds, rng: objective(bounds[:, 1]))
    assert optimizers.minimize(np.sum, CUBE, "scipy:direct").nfev == 1


def test_the_functions_own_warnings_show_and_the_filters_stay():
    before = list(warnings.filters)
    with pytest.warns(RuntimeWarning, match="divide by zero"):
        optimizers.minimize(lambda x: np.log(0 * x[0]), CUBE, "scipy:direct", max_calls=3)
    assert warnings.filters == before


@pytest.mark.parametrize("name", ["mealpy:JADE", thorough("nevergrad:CMA")])
def test_threads_give_the_same_points_although_it_draws_from_the_global_generator(name, recorded):
    def points(seed):
        f = recorded()
        optimizers.minimize(f, CUBE, name, seed=seed, max_calls=200)
        return f.points

    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(points, range(4))), list(map(points, range(4))))


@pytest.mark.slow
def test_python_exits_after_an_error_while_nevergrad_waits_on_a_thread():
    script = "import optimizers; optimizers.minimize(lambda x: 1 / 0, [(0, 1)], 'nevergrad:Powell')"
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60, text=True)
    assert "ZeroDivisionError" in ran.stderr
