"""What every optimiser promises, whoever wrote its search."""

import pickle
import random

import numpy as np
import pytest

import optimizers

REGISTERED = optimizers.available()
# JADE draws from numpy's global generator, and OriginalPSS from a sampler of its own.
NAMES = [*REGISTERED, "mealpy:OriginalGWO", "mealpy:JADE", "mealpy:OriginalPSS"]
NAMES += ["scipy:dual_annealing", "scipy:direct", "scipy:shgo"]
FURTHER = {
    "thorough": "scipy:differential_evolution scipy:basinhopping scipy:Nelder-Mead "
    "pymoo:PSO pymoo:DE nevergrad:TwoPointsDE nevergrad:OnePlusOne",
    "slow": "scipy:Powell scipy:L-BFGS-B scipy:TNC scipy:SLSQP scipy:COBYQA pymoo:BRKGA "
    "pymoo:CMAES pymoo:SimpleCMAES pymoo:BIPOPCMAES pymoo:DIRECT pymoo:ES pymoo:G3PCX pymoo:GA "
    "pymoo:NicheGA pymoo:ISRES pymoo:SRES pymoo:NelderMead pymoo:NRBO pymoo:EPPSO "
    "pymoo:RandomSearch nevergrad:PSO nevergrad:CMA nevergrad:TBPSA nevergrad:Powell",
}
for mark, names in FURTHER.items():
    NAMES += [pytest.param(name, marks=getattr(pytest.mark, mark)) for name in names.split()]
CUBE = [(-1, 1)] * 3

every_name = pytest.mark.parametrize("name", NAMES)
every_registered_name = pytest.mark.parametrize("name", REGISTERED)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def short(name, iterations=5):
    return optimizers.get(name, population=20, iterations=iterations)


@every_name
def test_no_call_is_outside_the_bounds(name, recorded):
    f = recorded(np.sum)
    optimizers.minimize(f, [(0, 10), (0, 10)], short(name))
    assert f.points.min() >= 0
    assert f.points.max() <= 10


@every_name
@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("budget", [1, 20, 50])
def test_the_budget_is_spent_and_never_exceeded(name, vectorized, budget, recorded):
    f = recorded()
    result = optimizers.minimize(f, CUBE, short(name), vectorized=vectorized, max_calls=budget)
    assert result.nfev == len(f.points) == budget


@every_name
def test_the_result_is_the_best_point_evaluated(name, recorded):
    f = recorded()
    result = optimizers.minimize(f, CUBE, short(name))
    values = f.f(f.points)
    assert result.nfev == len(values)
    assert result.fun == values.min() == f.f(result.x)
    assert result.history[-1] == (values.argmin() + 1, result.fun)
    assert all(value == values[:calls].min() for calls, value in result.history)


@every_name
def test_the_seed_alone_decides_the_search(name, recorded):
    def points(seed, vectorized=False):
        np.random.random()  # noqa: NPY002 - the global state must not matter
        f = recorded()
        optimizers.minimize(f, CUBE, short(name, 2), seed=seed, vectorized=vectorized)
        return f.points

    assert np.array_equal(points(1), points(np.int64(1), vectorized=True))
    assert not np.array_equal(points(1), points(2))


@every_name
@pytest.mark.parametrize("budget", [None, 30])
def test_global_random_state_is_untouched(name, budget):
    def state():
        return pickle.dumps((np.random.get_state(), random.getstate()))  # noqa: NPY002

    before = state()
    optimizers.minimize(np.sum, CUBE, short(name, 2), max_calls=budget)
    assert state() == before


@every_name
def test_nothing_is_printed_logged_or_written(name, capfd, caplog, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with caplog.at_level("INFO"):
        optimizers.minimize(lambda x: 0.0, CUBE, short(name))
    assert capfd.readouterr() == ("", "")
    assert not caplog.records
    assert not list(tmp_path.iterdir())


@every_name
def test_nan_is_worse_than_any_number(name):
    def f(x):
        return np.nan if x[0] < 0 else 1e6 + x[0]

    result = optimizers.minimize(f, CUBE, short(name, 15))
    assert 0 <= result.x[0] < 0.05
    assert result.fun == f(result.x)


@every_name
def test_nothing_but_nan_gives_inf(name):
    result = optimizers.minimize(lambda x: np.nan, CUBE, short(name))
    assert result.fun == np.inf
    assert np.abs(result.x).max() <= 1


@every_registered_name
@pytest.mark.parametrize("seed", range(3))
def test_a_start_in_nan_does_not_end_the_search(name, seed):
    def defined_on_a_hundredth(x):
        return np.where((np.abs(x - 0.7) < 0.05).all(axis=1), 1.0, np.nan)

    method = short(name, 50)
    result = optimizers.minimize(
        defined_on_a_hundredth, [(0, 1)] * 2, method, seed=seed, vectorized=True
    )
    assert result.fun == 1


@every_name
def test_one_variable(name):
    result = optimizers.minimize(lambda x: (x[0] - 2) ** 2, [(-5, 5)], short(name, 20))
    assert result.x == pytest.approx([2], abs=0.1)


@every_registered_name
def test_the_defaults_land_exactly_on_a_vertex(name):
    slopes = np.array([1, -2, 3, -0.5])
    bounds = [(0.1, 0.7), (-3, 2.2), (0, 10), (5, 6)]
    result = optimizers.minimize(lambda x: x @ slopes, bounds, name, vectorized=True)
    assert result.x.tolist() == [0.1, 2.2, 0, 6]


@every_registered_name
def test_units_do_not_matter(name):
    def best(units):
        def f(x):
            return ((x / units - 1.3) ** 2).sum()

        return optimizers.minimize(f, np.outer(units, [1, 2]), short(name)).x / units

    assert best(np.array([1e-12, 2e11])) == pytest.approx(best(np.ones(2)), rel=1e-6)


@every_name
def test_equal_bounds_make_a_constant(name, recorded):
    f = recorded()
    optimizers.minimize(f, [(0, 1), (7, 7), (0, 1)], short(name, 2))
    assert set(f.points[:, 1]) == {7}
    assert len(set(f.points[:, 2])) > 1


@every_name
def test_an_error_of_the_function_propagates_unchanged(name, recorded):
    error = ValueError("the solver is not licensed")

    def fails_on_the_25th_call(x):
        if len(f.batches) == 25:
            raise error
        return x.sum()

    f = recorded(fails_on_the_25th_call)
    with pytest.raises(ValueError, match="not licensed") as caught:
        optimizers.minimize(f, CUBE, short(name))
    assert caught.value is error
    assert len(f.points) == 25


@every_name
def test_a_starting_point_is_put_to_use(name, recorded):
    bounds, start = [(0, 1000), (7, 7), (-1000, 0)], [0.3, 7, -0.3]
    f = recorded(lambda x: np.abs(x - start).sum(axis=-1))
    if name == "mealpy:OriginalPSS":
        pytest.skip("it draws its own first population")
    if name == "cmaes":  # it samples round its mean, and never at it
        name = optimizers.get(name, sigma=1e-9)
    assert optimizers.minimize(f, bounds, short(name, 1), start=start).fun < 0.1


@pytest.mark.parametrize("start", [[0, 0], [0, 0, np.nan], "centre"])
def test_a_bad_starting_point_is_refused(start):
    with pytest.raises(optimizers.OptimizerError, match="start must be 3 finite"):
        optimizers.minimize(np.sum, CUBE, start=start)
