"""Names and options."""

import dataclasses
import pickle
import subprocess
import sys

import numpy as np
import pytest

import optimizers
from optimizers import OptimizerError

BUILT_IN = ["de", "ga", "goa", "pso"]


def test_the_built_in_names_are_listed():
    assert set(BUILT_IN) <= set(optimizers.available())


def test_nothing_heavy_is_imported_until_it_is_used():
    script = """
import sys, optimizers
for name in ("de", "ga", "goa", "pso"):
    assert name in optimizers.available()
    optimizers.get(name, population=10)
optimizers.minimize(sum, [(0, 1)], "goa", max_calls=100)
print(sorted({"mealpy", "opfunu", "scipy", "convexrel"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


@pytest.mark.parametrize("name", BUILT_IN)
def test_population_and_iterations_set_the_number_of_calls(name):
    method = optimizers.get(name, population=12, iterations=3)
    assert optimizers.minimize(np.sum, [(0, 1)] * 2, method).nfev == 12 * (1 + 3)


@pytest.mark.parametrize(
    ("name", "option"),
    [
        ("goa", "c_max"),
        ("goa", "c_min"),
        ("goa", "attraction"),
        ("goa", "length_scale"),
        ("ga", "crossover_rate"),
        ("ga", "mutation_rate"),
        ("de", "crossover_rate"),
        ("mealpy:OriginalPSO", "c2"),
    ],
)
def test_each_option_reaches_the_search(name, option, recorded):
    plain, changed = recorded(), recorded()
    method = optimizers.get(name, population=10, iterations=3)
    optimizers.minimize(plain, [(0, 1)] * 3, method)
    optimizers.minimize(changed, [(0, 1)] * 3, optimizers.get(method, **{option: 0.1}))
    assert not np.array_equal(plain.points, changed.points)


def test_an_optimizer_is_immutable_and_get_copies_it():
    goa = optimizers.get("goa", population=60)
    longer = optimizers.get(goa, iterations=5000)
    assert optimizers.get(goa) is goa
    assert longer == optimizers.get("goa", population=60, iterations=5000) != goa
    with pytest.raises(dataclasses.FrozenInstanceError):
        goa.population = 10


@pytest.mark.parametrize("name", [*BUILT_IN, "mealpy:OriginalGWO"])
def test_an_optimizer_knows_its_name_and_can_be_pickled(name):
    method = optimizers.get(name, population=11)
    assert method.name == name
    assert pickle.loads(pickle.dumps(method)) == method


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("GOA", {}, "Did you mean 'goa'"),
        ("simplex", {}, "Choose from .*goa"),
        (None, {}, "must be a name or an Optimizer"),
        ("goa", {"populaton": 5}, "no option 'populaton'. Did you mean 'population'"),
        ("goa", {"population": 1}, "population must be a whole number of at least 2"),
        ("goa", {"iterations": 10.5}, "iterations must be a whole number"),
        ("goa", {"iterations": True}, "iterations must be a whole number"),
        ("goa", {"c_min": 2}, "must not exceed c_max"),
        ("goa", {"attraction": np.nan}, "attraction must be a finite number"),
        ("pso", {"iterations": 100_001}, "from 1 to 100000"),
        ("ga", {"population": 4}, "from 5 to 10000"),
        ("ga", {"mutation_rate": 0}, "mutation_rate"),
        ("de", {"crossover_rate": "0.5"}, "crossover_rate"),
        ("mealpy:OriginalGW0", {}, "Did you mean 'OriginalGWO'"),
        ("mealpy:OriginalGWO", {"epochs": 5}, "no option 'epochs'. Did you mean 'epoch'"),
        ("mealpy:OriginalGWO", {"epoch": 5, "iterations": 6}, "the same option"),
        ("mealpy:OriginalPSO", {"c1": 99}, "refuses its options: 'c1'"),
    ],
)
def test_a_bad_name_or_option_is_refused_with_the_cause(name, options, cause):
    with pytest.raises(OptimizerError, match=cause):
        optimizers.get(name, **options)


def test_a_mistyped_option_of_an_instance_is_refused():
    with pytest.raises(OptimizerError, match="Did you mean 'iterations'"):
        optimizers.get(optimizers.get("de"), iteration=5)
