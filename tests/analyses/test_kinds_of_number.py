"""Numbers and flags as numpy, sympy and the standard library write them."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

import convexrel as cr
import optimizers


@pytest.mark.parametrize("two", [np.float32(2), np.array(2), Fraction(2), Decimal(2), sympy.S(2)])
def test_any_real_number_will_do(two):
    assert cr.Lognormal(two, std=two).std == 2
    method = cr.methods.Bucher(offset=two, max_passes=two, polish=np.True_)
    assert repr(method) == repr(cr.methods.Bucher(offset=2.0, max_passes=2))


@pytest.mark.parametrize("value", [np.True_, np.array([2]), np.complex128(2), np.ma.masked, "2"])
def test_what_only_resembles_one_is_refused(value):
    with pytest.raises(cr.InputError, match="offset must be a positive number"):
        cr.methods.Bucher(offset=value)


def test_an_optimizer_takes_a_count_written_as_a_float():
    de = optimizers.get("de", population=1e1, crossover_rate=1)
    assert optimizers.minimize(sum, zip([0, 0], [1, 1], strict=True), de, max_calls=1e2).nfev == 100


@pytest.mark.parametrize("kind", [cr.Lognormal, cr.Gamma, cr.Weibull])
@pytest.mark.parametrize("cov", [1e-200, 1e200])
def test_an_absurd_cov_is_refused(kind, cov):
    with pytest.raises(cr.InputError, match="The cov of a"):
        kind(1, cov=cov)


def test_a_point_at_infinity_lies_in_no_set():
    assert not cr.Ellipsoid(["a", "b"], 0, 1, correlation=0.5).contains([math.inf, math.inf])


def test_a_method_that_was_not_called_is_named():
    with pytest.raises(cr.InputError, match=r"cr\.methods\.Bucher\(\)"):
        cr.reliability_index("a", cr.Interval("a", 1, 1), method=cr.methods.Bucher)
