"""The arguments of `minimize`, and what it accepts from the function."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import optimizers
from optimizers import OptimizerError

SQUARE = [(0, 1), (0, 1)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"bounds": []}, "one .lower, upper. pair"),
        ({"bounds": (0, 1)}, r"shape is \(2,\)"),
        ({"bounds": [(0, 1), (0,)]}, "one .lower, upper. pair"),
        ({"bounds": [(0, "high")]}, "high"),
        ({"bounds": [(0, 1), (2, 1)]}, r"bounds\[1\] has lower 2.0 above upper 1.0"),
        ({"bounds": [(0, np.inf)]}, r"bounds\[0\] must be finite"),
        ({"bounds": [(np.nan, 1)]}, r"bounds\[0\] must be finite"),
        ({"seed": -1}, "seed"),
        ({"seed": None}, "seed"),
        ({"max_calls": 0}, "max_calls"),
        ({"max_calls": 2.5}, "max_calls"),
        ({"optimizer": "gao"}, "Unknown optimizer 'gao'"),
        ({"f": "x + y"}, "f must be a function"),
    ],
)
def test_bad_input_is_refused_before_any_call(arguments, cause, recorded):
    f = recorded()
    with pytest.raises(OptimizerError, match=cause):
        optimizers.minimize(**{"f": f, "bounds": SQUARE, **arguments})
    assert not f.batches


@pytest.mark.parametrize("returned", [None, "1.5", [1.0, 2.0], 1j])
def test_a_return_value_that_is_no_number_is_refused_at_once(returned, recorded):
    f = recorded(lambda x: returned)
    with pytest.raises(OptimizerError, match="one real number for each point"):
        optimizers.minimize(f, SQUARE)
    assert len(f.points) == 1


def test_a_vectorized_function_must_return_a_number_for_each_point():
    with pytest.raises(OptimizerError, match="for 80 it returned"):
        optimizers.minimize(np.sum, SQUARE, vectorized=True)


@pytest.mark.parametrize("returned", [2, np.float32(2), Fraction(2), np.array([2.0])])
def test_any_real_number_is_accepted(returned):
    assert optimizers.minimize(lambda x: returned, SQUARE, max_calls=3).fun == 2


def test_the_function_may_overwrite_its_argument():
    def f(x):
        x -= 0.5
        return (x**2).sum(axis=1)

    result = optimizers.minimize(f, SQUARE, vectorized=True, max_calls=3000)
    assert result.x == pytest.approx([0.5, 0.5], abs=1e-3)


def test_a_box_of_one_point_takes_one_call():
    result = optimizers.minimize(np.sum, [(2, 2), (3, 3)])
    assert (result.x.tolist(), result.fun, result.nfev) == ([2, 3], 5, 1)


@given(
    sides=st.lists(st.tuples(st.floats(-1e12, 1e12), st.floats(0, 1e12)), min_size=1, max_size=5),
    name=st.sampled_from(["goa", "de"]),
    budget=st.integers(1, 200),
)
def test_any_box_and_budget_are_respected(sides, name, budget, recorded):
    lower, width = np.transpose(sides)
    upper = lower + width
    f = recorded()
    result = optimizers.minimize(f, np.c_[lower, upper], name, vectorized=True, max_calls=budget)
    assert ((lower <= f.points) & (f.points <= upper)).all()
    assert result.nfev == len(f.points) <= budget
