"""Counting, cache, budget and failed calls."""

import math
import re

import numpy as np
import pytest

import convexrel as cr
from convexrel._analyses.setup import evaluator_for
from convexrel._evaluation.evaluator import BudgetSpent
from convexrel._evaluation.options import Options

METHODS = list(cr.methods._BY_NAME)


def started(g, **options):
    evaluator = evaluator_for(g, ("a",), Options(**options))
    evaluator.nominal(np.zeros(1))
    return evaluator


def rows(*values):
    return np.array(values, float)[:, None]


def raising(error):
    def g(a):
        if np.any(a > 1):
            raise error
        return 3 - a

    return g


def test_no_point_is_paid_for_twice(spy):
    g = spy()
    with started(g) as evaluator:
        assert evaluator.values(rows(1, 2, 1, -0.0)).tolist() == [2, 1, 2, 3]
        assert evaluator.values(rows(2, 4)).tolist() == [1, -1]
        assert g.points == [(0,), (1,), (2,), (4,)]
        assert evaluator.tally()["calls"] == 4


def test_a_batch_beyond_the_budget_costs_nothing(spy):
    g = spy()
    with started(g, max_calls=3) as evaluator:
        with pytest.raises(BudgetSpent):
            evaluator.values(rows(1, 2, 3))
        assert len(g.points) == 1
        assert evaluator.values(rows(0, 1, 2, 2)).tolist() == [3, 2, 1, 1]
        assert evaluator.calls_left == 0


def test_a_vectorised_model_gets_a_batch_at_once(spy):
    g = spy(lambda x: 3 - x[:, 0])
    with started(cr.Model(g, vectorized=True)) as evaluator:
        evaluator.values(rows(1, 2, 3))
        assert (g.points, evaluator.tally()["calls"]) == ([(0,), (1, 2, 3)], 4)


@pytest.mark.parametrize(
    ("g", "message"),
    [
        (lambda a: math.nan if a > 1 else 3 - a, "nan"),
        (lambda a: -math.inf if a > 1 else 3 - a, "inf"),
        (lambda a: np.ma.masked if a > 1 else 3 - a, "nan"),
        (lambda a: 2 + (1 - a) ** 0.5, "j"),
        (lambda a: 2 + math.sqrt(1 - a), "domain error|nonnegative"),
        ("2 + sqrt(1 - a)", "nan"),
        (raising(ZeroDivisionError("no stiffness")), "no stiffness"),
        (raising(np.linalg.LinAlgError("singular")), "singular"),
        (raising(cr.FailedCall("diverged")), "diverged"),
        (cr.Model(raising(cr.FailedCall("diverged")), vectorized=True), "diverged"),
    ],
)
def test_a_failed_call_is_counted_once_and_spares_its_batch(g, message):
    with started(g) as evaluator:
        for _ in range(2):
            values = evaluator.values(rows(2, 1, 5))
            assert values == pytest.approx([math.nan, 2, math.nan], nan_ok=True)
        assert evaluator.tally()["failed_calls"] == 2
        assert re.search(message, evaluator.tally()["first_failure"])


def test_a_model_may_declare_its_failed_calls_to_be_failures():
    model = cr.Model(raising(cr.FailedCall("collapse")), failed_call_is_failure=True)
    result = cr.reliability_index(model, cr.Interval("a", 0, 0.5))
    assert result.index == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize("error", [KeyError, TypeError, OSError, KeyboardInterrupt])
def test_any_other_exception_propagates(error):
    with pytest.raises(error, match="a bug"):
        cr.reliability_index(raising(error("a bug")), cr.Interval("a", 0, 1))


@pytest.mark.parametrize("error", [ZeroDivisionError, ValueError, cr.FailedCall])
def test_any_exception_at_the_nominal_point_propagates(error):
    with pytest.raises(error, match="a bug") as raised:
        cr.reliability_index(raising(error("a bug")), cr.Interval("a", 2, 1))
    assert raised.type is error


@pytest.mark.filterwarnings("ignore::convexrel.ConvergenceWarning")
@pytest.mark.parametrize("max_calls", [1, 4, 60])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_reports_its_true_calls_and_keeps_its_budget(method, max_calls, spy):
    g = spy(lambda x: 3 - x[0] - 0.1 * x[1] ** 2 + 0.2 * x[1])
    inputs = cr.Random({"a": cr.Normal(mean=0, std=1), "b": cr.Normal(mean=0, std=1)})
    result = cr.reliability_index(g, inputs, method=method, max_calls=max_calls)
    assert result.calls == len(g.points) == len(set(g.points)) <= max_calls
    if max_calls <= 4:
        assert (result.converged, result.status) == (False, "budget_spent")
