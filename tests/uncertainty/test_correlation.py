"""Nataf's model, and the importance factors."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import convexrel as cr

MARGINALS = [
    cr.Normal(5, 2),
    cr.Lognormal(1, 0.5),
    cr.Gumbel(10, 3),
    cr.Weibull(4, 1),
    cr.Gamma(2, 1),
    cr.Uniform(-1, 3),
    cr.Exponential(2),
    stats.beta(2, 5),
]


def normal_correlation(first, second, pearson):
    """That of the underlying normal pair, read from where u = (1, 0) puts the second variable."""
    x = cr.Random({"a": first, "b": second}, pearson).to_physical([1, 0])
    return cr.Random({"b": second}).to_standard(x[1])[0]


@pytest.mark.parametrize("pearson", [-0.6, 0.3, 0.9])
def test_the_normal_correlation_has_its_closed_forms(pearson):
    uniform, narrow, wide = cr.Uniform(0, 1), cr.Lognormal(3, cov=0.3), cr.Lognormal(7, cov=0.6)
    logs = math.sqrt(math.log(1.09) * math.log(1.36))
    for first, second, expected in [
        (uniform, uniform, 2 * math.sin(math.pi * pearson / 6)),
        (cr.Normal(0, 1), uniform, pearson * math.sqrt(math.pi / 3)),
        (narrow, wide, math.log1p(pearson * 0.3 * 0.6) / logs),
    ]:
        assert normal_correlation(first, second, pearson) == pytest.approx(expected, rel=1e-9)


@given(st.sampled_from(MARGINALS), st.sampled_from(MARGINALS), st.floats(-0.6, 0.8))
def test_the_physical_variables_have_the_correlation_asked_for(first, second, pearson):
    nodes, weights = np.polynomial.hermite_e.hermegauss(32)
    grid = np.stack(np.meshgrid(nodes, nodes), axis=-1).reshape(-1, 2)
    x = cr.Random({"a": first, "b": second}, pearson).to_physical(grid)
    moments = np.cov(x.T, aweights=np.outer(weights, weights).ravel())
    assert moments[0, 1] / np.sqrt(np.diag(moments).prod()) == pytest.approx(pearson, abs=1e-6)


def test_correlated_samples_and_the_inverse_map():
    matrix = 0.4 + 0.6 * np.eye(len(MARGINALS))
    inputs = cr.Random({f"x{i}": each for i, each in enumerate(MARGINALS)}, matrix)
    x = inputs.sample(20_000, seed=3)
    assert np.corrcoef(x.T) == pytest.approx(matrix, abs=0.025)
    assert np.cov(inputs.to_standard(x).T) == pytest.approx(np.eye(len(matrix)), abs=0.035)
    assert inputs.to_physical(inputs.to_standard(x[:50])) == pytest.approx(x[:50])


def test_a_product_of_correlated_lognormals_has_its_exact_index(model):
    inputs = cr.Random({"a": cr.Lognormal(1, 0.3), "b": cr.Lognormal(1, 0.6)}, 0.5)
    variances = math.log(1.09) + math.log(1.36)
    index = (math.log(8) + variances / 2) / math.sqrt(variances + 2 * math.log(1.09))
    result = cr.reliability_index(model("8 - a*b", inputs), inputs)
    assert result.index == pytest.approx(index, rel=1e-4)


@pytest.mark.parametrize(
    ("marginals", "correlation", "cause"),
    [
        ([cr.Normal(0, 1), cr.Exponential(1)], 0.95, "greatest attainable is 0.903"),
        ([cr.Normal(0, 1), stats.cauchy()], 0.2, "'b' has no finite variance"),
        ([cr.Normal(0, 1)] * 2, np.eye(3), "correlation"),
        ([cr.Normal(0, 1)] * 3, 1.6 * np.eye(3) - 0.6, "positive definite"),
        ([cr.Lognormal(1, 1)] * 3, 1.4 * np.eye(3) - 0.4, "Nataf's model"),
    ],
)
def test_an_impossible_correlation_is_refused(marginals, correlation, cause):
    with pytest.raises(cr.InputError, match=cause):
        cr.Random(dict(zip("abc", marginals, strict=False)), correlation)


@pytest.mark.parametrize("resistance", [150, 80], ids=["safe", "failing"])
def test_importance_factors_are_the_shares_of_the_variance(resistance, model):
    inputs = cr.Random(
        {"R": cr.Normal(resistance, 20), "S": cr.Normal(100, 15), "T": cr.Gamma(3, 1)}
    )
    result = cr.reliability_index(model("R - S", inputs), inputs)
    assert result.importance_factors == pytest.approx({"R": 0.64, "S": 0.36, "T": 0}, abs=1e-3)


@pytest.mark.parametrize("order", ["RST", "TSR"])
def test_importance_factors_ignore_the_order_and_an_unused_correlated_variable(order, model):
    marginals = {"R": cr.Normal(150, 20), "S": cr.Normal(100, 15), "T": cr.Gamma(3, 1)}
    inputs = cr.Random({name: marginals[name] for name in order}, 0.5 + 0.5 * np.eye(3))
    result = cr.reliability_index(model("R - S", inputs), inputs)
    assert result.importance_factors == pytest.approx({"R": 0.64, "S": 0.36, "T": 0}, abs=1e-3)
