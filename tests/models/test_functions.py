import functools

import numpy as np
import pytest

import convexrel as cr

INPUTS = cr.Interval(["R", "S"], center=[30, 40], radius=1)


@pytest.mark.parametrize(
    "wrap", [cr.Model, cr.Series, lambda g: cr.Series(cr.Model(g, vectorized=True))]
)
def test_a_parameter_that_has_one_variables_name_but_gets_them_all_is_explained(wrap):
    with pytest.raises(cr.InputError, match=r"only parameter, S, gets all 2.*\(S, \*\*others\)"):
        cr.reliability_index(wrap(lambda S: 43 - S), INPUTS)


@pytest.mark.parametrize(
    "g",
    [
        lambda S, **others: 43 - S,
        lambda S: 43 - S[1],
        cr.Series(lambda S: [43 - S[1], S[0]]),
        cr.Series(lambda x: np.array([43, 43]) - x),
    ],
)
def test_each_way_to_mean_it_works(g):
    assert cr.reliability_index(g, INPUTS).index == pytest.approx(3, rel=1e-4)


def test_a_partial_that_wears_its_functions_name_keeps_its_arguments(square):
    def margin(x, y, limit):
        return limit - x - y

    g = functools.update_wrapper(functools.partial(margin, limit=3), margin)
    assert cr.reliability_index(g, square).index == pytest.approx(1.5)
