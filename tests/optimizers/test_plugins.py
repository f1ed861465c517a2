"""Plugins by decorator, and the guarantees that hold however they behave."""

import contextlib
import sys
from dataclasses import dataclass

import numpy as np
import pytest

import optimizers
from optimizers import OptimizerError

SQUARE = [(0, 1), (0, 1)]


def scatter(objective, bounds, rng, points=10):
    objective(rng.uniform(*bounds.T, (points, len(bounds))))


def run(search, f=np.sum, bounds=SQUARE, **arguments):
    optimizers.register("mine")(search)
    return optimizers.minimize(f, bounds, "mine", **arguments)


def test_a_function_becomes_an_optimizer_and_its_parameters_options():
    assert optimizers.register("scatter")(scatter) is scatter
    assert "scatter" in optimizers.available()
    assert optimizers.minimize(np.sum, SQUARE, "scatter").nfev == 10
    assert optimizers.minimize(np.sum, SQUARE, optimizers.get("scatter", points=7)).nfev == 7
    with pytest.raises(OptimizerError, match=r"no option 'point'\. Did you mean 'points'"):
        optimizers.get("scatter", point=7)


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are evaluated at once")
def test_an_annotation_may_name_what_only_a_type_checker_imports():
    def annotated(objective: Objective, bounds, rng):  # noqa: F821
        scatter(objective, bounds, rng)

    assert run(annotated).nfev == 10


def test_a_class_becomes_an_optimizer_and_its_fields_options():
    @dataclass(frozen=True, kw_only=True)
    class Diagonal(optimizers.Optimizer):
        share: float

        def search(self, objective, bounds, rng):
            objective(bounds @ [1 - self.share, self.share])

    assert optimizers.minimize(np.sum, SQUARE, Diagonal(share=0.5)).fun == 1
    assert Diagonal(share=0.5).name == "Diagonal"

    optimizers.register("diagonal")(Diagonal)
    method = optimizers.get("diagonal", share=0.25)
    assert method.name == "diagonal"
    assert optimizers.minimize(np.sum, SQUARE, method).fun == 0.5
    with pytest.raises(OptimizerError, match=r"cannot be built.*share"):
        optimizers.get("diagonal")


def test_registering_again_replaces_the_plugin():
    run(scatter)
    assert run(lambda objective, bounds, rng: objective(bounds[:, 1])).fun == 2


@pytest.mark.parametrize(
    ("name", "plugin", "cause"),
    [
        ("goa", scatter, "reserved"),
        ("mealpy:Mine", scatter, "reserved"),
        (scatter, scatter, "register takes a name"),
        ("mine", lambda objective: None, r"must take \(objective, bounds, rng\)"),
        ("mine", lambda objective, bounds, rng, size: None, "options that have defaults"),
        ("mine", dict, "a function or a subclass of Optimizer"),
    ],
)
def test_a_bad_registration_is_refused(name, plugin, cause):
    before = optimizers.available()
    with pytest.raises(OptimizerError, match=cause):
        optimizers.register(name)(plugin)
    assert optimizers.available() == before


@pytest.mark.parametrize(
    ("search", "cause"),
    [
        (lambda objective, bounds, rng: bounds[:, 0], "ended without calling the objective"),
        (lambda objective, bounds, rng: objective([1, 2, 3]), r"shape \(2,\)"),
        (lambda objective, bounds, rng: objective.best_point, "no best point before"),
    ],
)
def test_a_plugins_mistake_is_named(search, cause):
    with pytest.raises(OptimizerError, match=cause):
        run(search)


def test_stray_points_are_moved_into_the_box(recorded):
    f = recorded()
    run(lambda objective, bounds, rng: objective([[-5, 5], [np.nan, np.inf]]), f)
    assert f.points.tolist() == [[0, 1], [0, 1]]


def test_the_budget_ends_an_endless_search_that_catches_errors():
    def endless(objective, bounds, rng):
        while True:
            with contextlib.suppress(Exception):
                scatter(objective, bounds, rng)

    assert run(endless, max_calls=25).nfev == 25


def test_a_bare_except_cannot_hide_an_error_of_the_function(recorded):
    def careless(objective, bounds, rng):
        for x in ([1, 1], [0, 0], [0.5, 0.5]):
            with contextlib.suppress(BaseException):
                objective(x)

    f = recorded(lambda x: 1 / float(x[0]))
    with pytest.raises(ZeroDivisionError):
        run(careless, f)
    assert len(f.points) == 2


def test_the_objective_reports_progress_without_the_constants():
    seen = []

    def search(objective, bounds, rng):
        seen.extend([bounds.tolist(), objective([0.5]), objective([[np.nan], [0.75]]).tolist()])
        seen.extend([objective.best_point.tolist(), objective.best_value, objective.calls_left])

    result = run(search, bounds=[(3, 3), (0, 1)], max_calls=10)
    assert seen == [[[0, 1]], 3.5, [3, 3.75], [0], 3, 7]
    assert result.x.tolist() == [3, 0]


def test_a_plugin_may_run_other_optimizers_within_the_one_budget(recorded):
    def restarts(objective, bounds, rng):
        while True:
            seed = rng.integers(1000)
            optimizers.minimize(objective, bounds, seed=seed, vectorized=True, max_calls=60)

    f = recorded()
    assert run(restarts, f, max_calls=150).nfev == len(f.points) == 150
