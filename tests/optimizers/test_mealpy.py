"""The optimisers that come from mealpy."""

import numpy as np
import pytest

import optimizers
from optimizers import OptimizerError


@pytest.mark.parametrize("population", [5, 8, 11])
@pytest.mark.parametrize("variables", [1, 2, 3])
def test_ga_evolves_with_any_population_and_few_variables(population, variables, recorded):
    f = recorded()
    ga = optimizers.get("ga", population=population, iterations=30)
    result = optimizers.minimize(f, [(-1, 1)] * variables, ga)
    assert result.fun < f.f(f.points[:population]).min()


@pytest.mark.parametrize("name", ["pso", "ga", "mealpy:OriginalGWO"])
def test_the_first_population_is_not_on_the_diagonal(name, recorded):
    f = recorded()
    optimizers.minimize(f, [(0, 1)] * 2, name, max_calls=30)
    assert abs(np.corrcoef(f.points.T)[0, 1]) < 0.6


def test_ga_evaluates_a_generation_at_once(recorded):
    f = recorded()
    ga = optimizers.get("ga", population=10, iterations=3)
    optimizers.minimize(f, [(0, 1)] * 2, ga, vectorized=True)
    # mealpy creates the first population one member at a time.
    assert [len(batch) for batch in f.batches] == [1] * 10 + [10] * 3


@pytest.mark.parametrize("class_name", ["OriginalWOA", "OriginalCA", "OriginalSSpiderA"])
def test_a_named_class_searches_as_it_does_in_mealpy(class_name, recorded):
    import mealpy

    ours, theirs = recorded(), recorded()
    method = optimizers.get(f"mealpy:{class_name}", pop_size=20, epoch=3)
    optimizers.minimize(ours, [(-1, 1)] * 3, method, seed=5)

    seeds = np.random.default_rng(5).integers(2**32, size=2)  # the global state's, the model's
    problem = {"obj_func": theirs, "bounds": mealpy.FloatVar([-1] * 3, [1] * 3), "log_to": None}
    model = mealpy.get_all_optimizers(verbose=False)[class_name](pop_size=20, epoch=3)
    model.solve(problem, seed=int(seeds[1]))
    assert np.array_equal(ours.points, theirs.points)


def test_either_spelling_of_an_option_replaces_the_other():
    method = optimizers.get("mealpy:OriginalGWO", population=10, epoch=50)
    method = optimizers.get(method, iterations=2)
    assert optimizers.minimize(np.sum, [(0, 1)], method).nfev == 10 * (1 + 2)


def test_a_crash_inside_mealpy_names_the_class():
    with pytest.raises(OptimizerError, match="mealpy:SingleGA failed inside mealpy on 1 variable"):
        optimizers.minimize(np.sum, [(0, 1)], "mealpy:SingleGA")


def test_the_function_keeps_the_callers_floating_point_settings():
    with np.errstate(divide="raise"), pytest.raises(FloatingPointError):
        optimizers.minimize(lambda x: np.log(0 * x[0]), [(0, 1)], "pso")


@pytest.mark.slow
def test_every_class_of_mealpy_keeps_to_the_bounds_the_budget_and_the_seed(recorded):
    import mealpy

    for class_name in mealpy.get_all_optimizers(verbose=False):
        first, second = recorded(), recorded()
        for f in (first, second):
            optimizers.minimize(f, [(-1, 1)] * 5, f"mealpy:{class_name}", max_calls=400)
        assert len(first.points) <= 400, class_name
        assert np.abs(first.points).max() <= 1, class_name
        assert np.array_equal(first.points, second.points), class_name
