"""The public cases: right answers, in few calls."""

import statistics

import numpy as np
import pytest
from reference_cases import Counted, convex_cases, random_cases

import convexrel as cr
from convexrel._models.binding import bind

CASES = {case.name: case for case in convex_cases() + random_cases()}


@pytest.mark.parametrize("name", CASES)
def test_index(index_of, name):
    case = CASES[name]
    assert index_of(case.formula, case.inputs).index == pytest.approx(case.index, rel=1e-3)


@pytest.mark.parametrize(("cases", "most"), [(convex_cases, 35), (random_cases, 39)])
@pytest.mark.thorough
def test_the_mean_number_of_calls(cases, most):
    calls = [cr.reliability_index(case.opaque(), case.inputs).calls for case in cases()]
    assert statistics.geometric_mean(calls) <= most


@pytest.mark.parametrize(
    ("name", "index", "most"),
    [
        ("convex-1", 2.58418786, 16),
        ("convex-2", 3.27752586, 29),
        ("ten-bar", 1.38904923, 51),
        ("girder", 2.60390712, 40),
    ],
)
def test_the_papers_examples_take_no_more_calls_than_the_paper(name, index, most):
    problem = cr.published.get(name)
    model = bind(problem.g, problem.inputs.names)
    g = Counted(lambda x: model.evaluate(x[None]).values.min())
    result = cr.reliability_index(g, problem.inputs, method="local")
    assert result.index == pytest.approx(index, rel=1e-4)
    assert result.calls == g.calls == len(np.unique(g.points, axis=0)) <= most


@pytest.mark.parametrize(("method", "gradients"), [("local", 4), ("auto", 6)])
@pytest.mark.parametrize("kind", [cr.Interval, cr.Ellipsoid])
def test_many_variables_take_a_few_gradients(kind, method, gradients):
    count = 300
    inputs = kind([f"k{i}" for i in range(count)], 1, 0.1)
    result = cr.reliability_index(lambda k: 1.25 - np.mean(1 / k), inputs, method=method)
    assert result.index == pytest.approx(2 * (1 if kind is cr.Interval else count**0.5), rel=1e-4)
    assert result.calls <= gradients * count
