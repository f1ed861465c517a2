"""Distributions with a gap in their density, and constants among random variables."""

import math

import numpy as np
import pytest
from scipy import special, stats

import convexrel as cr


class TwoSteps(stats.rv_continuous):
    """It has only scipy's generic quantile."""

    def _pdf(self, x):
        return np.where((x < 1) | (x > 2), 0.5, 0.0)

    def _cdf(self, x):
        return (np.clip(x, 0, 1) + np.clip(x - 2, 0, 1)) / 2


def mixture():
    return stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=2, b=3)])


def histogram():
    return stats.rv_histogram(([1, 0, 1], [0, 1, 2, 3]), density=False)


@pytest.mark.parametrize(
    "make", [mixture, histogram, pytest.param(lambda: TwoSteps(a=0, b=3)(), marks=pytest.mark.slow)]
)
@pytest.mark.slow
def test_a_median_in_a_gap(make):
    """Each is uniform on [0, 1] and [2, 3]."""
    inputs = cr.Random({"x": make()})
    z = np.array([-9, -3, -1e-6, 1e-6, 0.5, 4, 9])
    expected = 2 * special.ndtr(z) + (z > 0)
    assert inputs.to_physical(z[:, None])[:, 0] == pytest.approx(expected, rel=1e-9, abs=0)
    beta = cr.reliability_index("2.99 - x", inputs).index
    assert beta == pytest.approx(-special.ndtri(0.005), rel=2e-4)


def test_a_remote_peak_is_not_lost_by_the_table():
    class Rare(stats.rv_continuous):
        def _pdf(self, x):
            return 0.999 * stats.norm.pdf(x) + 0.001 * stats.norm.pdf(x - 300)

        def _cdf(self, x):
            return 0.999 * special.ndtr(x) + 0.001 * special.ndtr(x - 300)

    x = cr.Random({"x": Rare()()}).to_physical([-special.ndtri(0.0005)])
    assert x == pytest.approx([300])


def test_a_correlation_holds_across_a_gap():
    rare = stats.rv_histogram(([9, 0, 1], [0, 1, 20, 21]), density=False)
    points = cr.Random({"x": rare, "y": cr.Normal(0, 1)}, correlation=0.5).sample(400_000)
    assert np.corrcoef(points.T)[0, 1] == pytest.approx(0.5, abs=0.005)


CONSTANTS = [3, 3.0, np.float32(3), cr.Normal(3, 0), cr.Weibull(3, cov=0), cr.Uniform(3, 3)]


@pytest.mark.parametrize("constant", CONSTANTS, ids=repr)
def test_a_constant_has_no_coordinate(constant, model):
    inputs = cr.Random({"x": cr.Normal(0, 1), "k": constant, "c": -1, "y": cr.Normal(0, 1)})
    result = cr.reliability_index(model("k - x + c*y", inputs), inputs)
    assert inputs.dimension == 2
    assert result.index == pytest.approx(3 / math.sqrt(2), rel=2e-4)
    assert result.design_point == pytest.approx({"x": 1.5, "k": 3, "c": -1, "y": 1.5}, rel=1e-2)
    assert inputs.to_standard([1, 3, -1, 2]).tolist() == [1, 2]
    assert (inputs.sample(5)[:, 1:3] == [3, -1]).all()


@pytest.mark.parametrize(
    "correlation", [0.5, [[1, 0.5], [0.5, 1]], [[1, 0, 0.5], [0, 1, 0], [0.5, 0, 1]]]
)
def test_a_correlation_may_leave_the_constants_out(correlation):
    inputs = cr.Random({"x": cr.Normal(0, 1), "k": 3, "y": cr.Normal(0, 1)}, correlation)
    assert inputs.correlation.tolist() == [[1, 0, 0.5], [0, 1, 0], [0.5, 0, 1]]
    assert cr.reliability_index("k - x - y", inputs).index == pytest.approx(math.sqrt(3))


@pytest.mark.parametrize("method", ["auto", "mc", "importance", "subset", "form", "sorm"])
def test_a_probability_with_a_constant(method):
    inputs = cr.Random({"k": 2, "x": cr.Normal(0, 1)})
    result = cr.failure_probability("k - x", inputs, method=method)
    assert result.pf == pytest.approx(special.ndtr(-2), rel=0.2)


def test_a_hybrid_analysis_with_a_constant():
    inputs = cr.Random({"k": 3, "x": cr.Normal(0, 1)})
    result = cr.hybrid_reliability("k - x - d", inputs, cr.Interval("d", 0, 1))
    assert (result.beta_min, result.beta_max) == pytest.approx((2, 4), rel=1e-3)
