"""Every way to give g leads to the same index."""

import functools
import math

import numpy as np
import pytest
import sympy

import convexrel as cr

# R − 2 S is 20 at the centre, and falls by 6 + 2·2 for each unit of scale.
INPUTS = cr.Interval(["R", "S"], center=[100, 40], radius=[6, 2])
INDEX = 2


def margin(S, R, factor=2):
    return R - factor * S


def overwrites(x):
    x[1] *= 2
    return x[0] - x[1]


class Beam:
    def __call__(self, R, S):
        return R - 2 * S

    def of_array(self, x):
        return x[0] - 2 * x[1]


KINDS = {
    "text": "R - 2*S",
    "sympy": sympy.Symbol("R") - 2 * sympy.Symbol("S"),
    "array": lambda x: x[0] - 2 * x[1],
    "array and a default": lambda x, factor=2: x[0] - factor * x[1],
    "array that is overwritten": overwrites,
    "names in another order": margin,
    "keywords only": lambda *, R, S: R - 2 * S,
    "positions only": lambda S, R, /: R - 2 * S,
    "any keywords": lambda **x: x["R"] - 2 * x["S"],
    "one name and the others": lambda S, **others: others["R"] - 2 * S,
    "partial": functools.partial(margin, factor=2),
    "object": Beam(),
    "method": Beam().of_array,
    "array of one value": lambda R, S: np.array([R - 2 * S]),
    "vectorised rows": cr.Model(lambda x: x[:, 0] - 2 * x[:, 1], vectorized=True),
    "vectorised names": cr.Model(margin, vectorized=True),
    "gradient in order": cr.Model(margin, gradient=lambda x: [1, -2]),
    "gradient by name": cr.Model(margin, gradient=lambda R, S: {"S": -2, "R": 1}),
    "named formula": cr.Model("R - 2*S", name="beam"),
    "series": cr.Series("R - 1.5*S", margin),
    "parallel": cr.Parallel("R - 2.2*S", margin),
}


@pytest.mark.parametrize("kind", KINDS)
def test_index_and_design_point(kind):
    result = cr.reliability_index(KINDS[kind], INPUTS)
    assert result.index == pytest.approx(INDEX, rel=1e-4)
    assert result.design_point == pytest.approx({"R": 88, "S": 44}, rel=1e-4)


@pytest.mark.parametrize("g", [lambda x: 3 - math.fabs(x), lambda point: 3 - abs(point[0])])
def test_a_single_parameter_gets_a_number_only_if_it_names_the_only_variable(g):
    assert cr.reliability_index(g, cr.Interval("x", 1, 1)).index == pytest.approx(2, rel=1e-4)


def test_a_single_parameter_gets_the_array_if_there_are_other_variables():
    inputs = cr.Interval(["x", "y"], 0, 1)
    assert cr.reliability_index(lambda x: 3 - x[1], inputs).index == pytest.approx(3, rel=1e-4)


def test_a_function_gets_the_constants_too():
    inputs = cr.Mixed(cr.Interval("factor", 2.2, 0), INPUTS)
    assert cr.reliability_index(margin, inputs).index == pytest.approx(12 / 10.4, rel=1e-4)


def test_a_gradient_has_its_own_count_and_saves_calls(spy):
    inputs = cr.Interval([f"x{i}" for i in range(10)], 0, 1)
    g, slopes = spy(), spy(lambda x: -np.ones(10))
    result = cr.reliability_index(cr.Model(g, gradient=slopes), inputs)
    assert result.index == pytest.approx(0.3, rel=1e-4)
    assert (result.calls, result.gradient_calls) == (len(g.points), len(slopes.points))
    assert result.calls < cr.reliability_index(spy(), inputs).calls
