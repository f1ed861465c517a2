"""Every optimiser meets the same terms, and a row's columns agree with each other."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import convexrel as cr
import optimizers
from optimizers._function import FunctionOptimizer

PROBLEM = cr.published.get("convex-2")


def scatter(objective, bounds, rng, asks, offered):
    offered.append(objective.start is not None)
    points = rng.uniform(*bounds.T, (20, len(bounds)))
    objective(np.vstack([points, objective.start]) if asks and offered[-1] else points)


def with_and_without_asking(problem, **options):
    offered = []
    pair = [
        FunctionOptimizer(name, lambda *given, asks=asks: scatter(*given, asks, offered))
        for name, asks in [("deaf", False), ("asks", True)]
    ]
    return cr.compare(problem, optimizers=pair, seeds=2, **options), offered


def test_by_default_no_optimiser_is_offered_a_start():
    table, offered = with_and_without_asking("ten-bar")
    assert offered
    assert not any(offered)
    assert table.rows[0].own_results == table.rows[1].own_results
    assert list(table.to_dataframe()["start"]) == ["cold", "cold"]


def test_a_warm_start_helps_a_plugin_that_never_asks_for_it():
    warm, offered = with_and_without_asking("ten-bar", warm_start=True)
    cold, _ = with_and_without_asking("ten-bar")
    assert any(offered)
    assert warm.rows[0].own_results == pytest.approx(warm.rows[1].own_results)
    assert warm.rows[0].mean < cold.rows[0].mean
    assert list(warm.to_dataframe()["start"]) == ["warm", "warm"]


def test_a_method_that_has_no_start_to_offer_is_shown_as_cold():
    options = {"optimizers": "goa", "seeds": 1, "evaluations": 100, "warm_start": True}
    table = cr.compare("r_minus_s/interval", methods=["bucher", "direct"], **options)
    assert [row.warm_start for row in table.rows] == [True, False]


def test_a_row_says_when_the_surface_is_at_fault():
    (row,) = cr.compare("RP33/interval", optimizers="goa", seeds=1, evaluations=200).rows
    assert (row.index, row.best, row.success) == pytest.approx((3**0.5, 3, 0), rel=1e-3)
    assert row.note == "in 1 of 1 the surface itself misses the reference"


@pytest.mark.thorough
def test_a_design_is_compared_on_the_same_terms():
    design = {
        "cost": "a + b",
        "g": "a + b - 2 - a*x - b*y",
        "inputs": cr.Ellipsoid(["x", "y"], 0, 0.8),
        "design": {"a": (0.1, 4), "b": (0.1, 4)},
        "start": {"a": 4, "b": 0.1},
        "target": 1,
    }
    _, offered = with_and_without_asking([design])
    _, warm = with_and_without_asking([design], warm_start=True)
    assert (any(offered), any(warm)) == (False, True)


def test_an_analysis_keeps_its_warm_start():
    offered = []
    plugin = FunctionOptimizer("asks", lambda *given: scatter(*given, True, offered))
    cr.reliability_index(PROBLEM.g, PROBLEM.inputs, optimizer=plugin)
    assert offered == [False] + [True] * (len(offered) - 1) != [False]


@pytest.mark.parametrize("method", ["bucher", "shrinking", cr.methods.Bucher(repair=False)])
def test_all_optimisers_meet_the_same_surfaces(method):
    weak = optimizers.get("goa", population=4, iterations=1)
    table = cr.compare(
        "convex-1", methods=method, optimizers=[weak, "de"], seeds=1, evaluations=300
    )
    first, second = ([step.surface for step in row.runs[0].history] for row in table.rows)
    assert first == second
    assert table.rows[0].own_results != table.rows[1].own_results


def test_a_miss_on_an_earlier_surface_does_not_spoil_a_right_answer():
    searches = []

    def late(objective, bounds, rng):
        searches.append(objective.calls_left)
        if sum(left > 1 for left in searches) <= 1:
            objective(np.full(len(bounds), 0.1))
        else:
            optimizers.get("de").search(objective, bounds, rng)

    table = cr.compare("convex-2", optimizers=FunctionOptimizer("late", late), seeds=1)
    (row,) = table.rows
    assert row.surface_errors[0] > 0.05
    assert row.best == row.worst == pytest.approx(PROBLEM.index, rel=1e-4)
    assert (row.error, row.success) == (pytest.approx(0, abs=1e-4), 1)


def test_the_columns_of_a_row_follow_from_its_own_results():
    weak = optimizers.get("goa", population=8, iterations=3)
    (row,) = cr.compare("convex-2", optimizers=weak, seeds=5, success_tol=0.02).rows
    own = np.array(row.own_results)
    errors = abs(own / PROBLEM.index - 1)
    assert (row.best, row.worst) == (own[errors.argmin()], own[errors.argmax()])
    assert (row.mean, row.median, row.std, row.error, row.success) == pytest.approx(
        (own.mean(), np.median(own), own.std(ddof=1), np.median(errors), np.mean(errors <= 0.02))
    )
    assert 0 < row.success < 1


def test_a_run_without_an_answer_shows_in_the_worst_and_the_mean():
    runs = []

    def crashes_once(objective, bounds, rng):
        runs.append(objective.calls_left)
        if runs == [1, 800]:  # the first search, after the trial that does the imports
            raise RuntimeError("no licence")
        optimizers.get("de").search(objective, bounds, rng)

    plugin = FunctionOptimizer("once", crashes_once)
    with pytest.warns(cr.ConvergenceWarning):
        (row,) = cr.compare("convex-2", optimizers=plugin, seeds=3, evaluations=800).rows
    assert row.best == pytest.approx(PROBLEM.index, rel=1e-2)
    assert (row.worst, row.mean, row.success) == (math.inf, math.inf, pytest.approx(2 / 3))


def whole_generations(objective, bounds, rng):
    """Generations of 70 points, at the corner where R = 4 − u and S = 2 + u come together."""
    while objective.calls_left >= 70:
        objective(np.tile([bounds[0, 0], bounds[1, 1]], (70, 1)))


@pytest.mark.parametrize("method", ["bucher", "direct"])
def test_an_optimiser_may_decline_a_budget_below_its_population(method):
    plugin = FunctionOptimizer("whole", whole_generations)
    options = {"methods": method, "optimizers": plugin, "seeds": 1, "evaluations": 100}
    (row,) = cr.compare("R - S", cr.Interval(["R", "S"], [4, 2], 1), **options).rows
    assert (row.crashed, row.evaluations, row.index) == (0, 70, pytest.approx(1))


def test_a_methods_own_budget_holds_for_built_in_optimisers_and_plugins_alike():
    pair = ["goa-greedy", FunctionOptimizer("whole", whole_generations)]
    options = {"problems": "r_minus_s/interval", "seeds": 1, "evaluations": 100}
    method = cr.methods.Bucher(max_evaluations=700)
    runs = cr.compare_suite(optimizers=pair, method=method, **options).runs
    assert [run.evaluations for run in runs] == [700, 700]


def test_iterations_that_are_not_an_option_are_left_alone():
    class Plain(optimizers.Optimizer):
        population, iterations = 5, 3

        def search(self, objective, bounds, rng):
            objective(rng.uniform(*bounds.T, (self.population * self.iterations, len(bounds))))

    (run,) = cr.compare_suite(optimizers=Plain(), problems="r_minus_s/interval", seeds=1).runs
    assert (run.crash, run.evaluations) == (None, 15)


@pytest.mark.parametrize("name", ["mealpy:OriginalGWO", "scipy:direct"])
def test_another_librarys_optimiser_is_lengthened_to_the_budget(name):
    lasting = optimizers.get(name, population=5)._lasting(700)
    assert optimizers.minimize(np.sum, [(0, 1)], lasting, max_calls=700).nfev == 700


@pytest.mark.thorough
def test_a_mealpy_name_gives_the_same_table_on_threads():
    options = {"optimizers": ["mealpy:JADE", "pso"], "seeds": 3, "evaluations": 200}
    with ThreadPoolExecutor(4) as pool:
        assert cr.compare("convex-2", **options, executor=pool) == cr.compare("convex-2", **options)


def test_a_repeated_seed_gets_a_warning():
    with pytest.warns(UserWarning, match="same seed more than once"):
        cr.compare("3 - x", cr.Interval("x", 0, 1), methods="local", seeds=[1, 2, 1])
