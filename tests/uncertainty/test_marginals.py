"""The map of each distribution from a standard normal variable, out to the far tails."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import convexrel as cr

Z = np.arange(-8, 8.1, 0.5)
GUMBEL_SCALE = 20 * math.sqrt(6) / math.pi

# Each built-in distribution, and the same one from scipy's own parameters.
TWINS = {
    "normal": (cr.Normal(100, 20), stats.norm(100, 20)),
    "lognormal": (cr.Lognormal(1, cov=1), stats.lognorm(math.log(2) ** 0.5, scale=0.5**0.5)),
    "gumbel": (
        cr.Gumbel(100, 20),
        stats.gumbel_r(100 - np.euler_gamma * GUMBEL_SCALE, GUMBEL_SCALE),
    ),
    "weibull": (cr.Weibull(math.pi**0.5, (4 - math.pi) ** 0.5), stats.rayleigh(scale=2**0.5)),
    "gamma": (cr.Gamma(12, 6), stats.gamma(4, scale=3)),
    "exponential": (cr.Exponential(3), stats.expon(scale=3)),
    "uniform": (cr.Uniform(0, 5), stats.uniform(0, 5)),
}


class HyperbolicSecant(stats.rv_continuous):
    """A user's own distribution, which has nothing but a density."""

    def _pdf(self, x):
        return 1 / (np.pi * np.cosh(x))


def rice_above(x):
    return mpmath.quad(
        lambda t: t * mpmath.exp(-(t * t + 4) / 2) * mpmath.besseli(0, 2 * t), [x, 30]
    )


# Distributions of scipy with their exact upper tails. Several have only 1 - cdf there.
UPPER_TAILS = {
    "student": (stats.t(2), lambda x: (1 - x / mpmath.sqrt(2 + x * x)) / 2),
    "frechet": (stats.invweibull(3), lambda x: -mpmath.expm1(-(x**-3))),
    "rice": (stats.rice(2), rice_above),
    "mielke": (stats.mielke(2, 3), lambda x: 1 - x**2 / (1 + x**3) ** (mpmath.mpf(2) / 3)),
    "density only": (HyperbolicSecant()(), lambda x: 2 * mpmath.atan(mpmath.exp(-x)) / mpmath.pi),
}


def alone(marginal):
    return cr.Random({"x": marginal})


def physical(marginal, z):
    return alone(marginal).to_physical(z[:, None])[:, 0]


@pytest.mark.parametrize("name", TWINS)
def test_built_in_quantiles_hold_in_both_tails(name):
    ours, twin = TWINS[name]
    expected = np.where(Z > 0, twin.isf(special.ndtr(-Z)), twin.ppf(special.ndtr(Z)))
    assert physical(ours, Z) == pytest.approx(expected, rel=1e-9, abs=1e-13 * (name == "normal"))
    assert (ours.mean, ours.std) == pytest.approx((twin.mean(), twin.std()))


@pytest.mark.parametrize("name", TWINS)
@pytest.mark.parametrize("which", [0, 1], ids=["built in", "scipy"])
def test_the_inverse_holds_in_both_tails(name, which):
    marginal = TWINS[name][which]
    z = Z[Z <= 5] if name == "uniform" else Z  # beside an end other than 0, x itself lacks digits
    assert alone(marginal).to_standard(physical(marginal, z)[:, None])[:, 0] == pytest.approx(z)


@pytest.mark.parametrize("name", UPPER_TAILS)
def test_a_scipy_distribution_holds_in_its_upper_tail(name):
    distribution, above = UPPER_TAILS[name]
    z = np.array([0.0, 2, 4, 6, 7, 8])
    x = physical(distribution, z)
    with mpmath.workdps(30):
        reached = [-special.ndtri(float(above(mpmath.mpf(each)))) for each in x]
    assert reached == pytest.approx(z, abs=1e-6)
    assert alone(distribution).to_standard(x[:, None])[:, 0] == pytest.approx(z, abs=1e-6)


@pytest.mark.parametrize("name", [name for name in TWINS if name != "uniform"])
@pytest.mark.parametrize("side", [-1, 1])
def test_an_index_of_8_is_found_in_either_tail(name, side, model):
    ours, twin = TWINS[name]
    limit = float((twin.isf if side > 0 else twin.ppf)(special.ndtr(-8)))
    # A limit of 6e-16 is lost in the rounding of g at the median, so that g takes logarithms.
    margin = f"log({limit!r}/x)" if 0 < limit < 1e-12 else f"{limit!r} - x"
    g = model(f"{side}*({margin})", alone(ours))
    assert cr.reliability_index(g, alone(ours)).index == pytest.approx(8, rel=2e-4)


@pytest.mark.parametrize("name", TWINS)
def test_samples_follow_the_distribution(name):
    ours, twin = TWINS[name]
    assert stats.kstest(alone(ours).sample(20_000)[:, 0], twin.cdf).pvalue > 0.01


def test_the_newer_objects_of_scipy_are_read():
    two_humps = stats.Mixture([stats.Normal(mu=0), stats.Normal(mu=6)], weights=[0.7, 0.3])
    x = physical(two_humps, Z)
    below, above = (0.7 * special.ndtr(s * x) + 0.3 * special.ndtr(s * (x - 6)) for s in (1, -1))
    assert np.minimum(below, above) == pytest.approx(special.ndtr(-np.abs(Z)), rel=1e-6, abs=0)


@given(
    kind=st.sampled_from([cr.Normal, cr.Lognormal, cr.Gumbel, cr.Weibull, cr.Gamma]),
    mean=st.floats(1e-6, 1e12),
    cov=st.floats(0.01, 1.5),
)
def test_a_distribution_has_the_moments_asked_for(kind, mean, cov):
    nodes, weights = np.polynomial.hermite_e.hermegauss(100)
    x = physical(kind(mean, cov=cov), nodes) / mean
    assert (np.diff(x) >= 0).all()
    assert np.average(x, weights=weights) == pytest.approx(1, rel=1e-6)
    assert np.average((x - 1) ** 2, weights=weights) == pytest.approx(cov**2, rel=1e-6)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: cr.Normal(1), "either std or cov"),
        (lambda: cr.Normal(1, 1, cov=1), "either std or cov"),
        (lambda: cr.Normal(0, cov=0.1), "Give std"),
        (lambda: cr.Normal(1, -1), "std of a Normal"),
        (lambda: cr.Normal(math.nan, 1), "mean of a Normal"),
        (lambda: cr.Gumbel([1, 2], 1), "one finite number"),
        (lambda: cr.Lognormal(-1, 1), "mean of a Lognormal"),
        (lambda: cr.Weibull(1, cov=1e-9), "cov of a Weibull"),
        (lambda: cr.Exponential(0), "mean of an Exponential"),
        (lambda: cr.Uniform(2, 1), "lower below upper"),
        (lambda: cr.Random([cr.Normal(0, 1)]), "mapping"),
        (lambda: alone(5.0), "Every variable is a constant"),
        (lambda: alone(math.inf), "constant 'x' must be one finite number"),
        (lambda: alone(True), "constant 'x' must be real numbers"),
        (lambda: alone(cr.Normal), "'x' needs a continuous"),
        (lambda: alone(stats.poisson(3)), "'x' needs a continuous"),
        (lambda: alone(stats.gamma), "'x' lacks its parameters"),
        (lambda: alone(stats.norm(0, -1)), "'x' has invalid parameters"),
        (lambda: alone(stats.norm([0, 1], 1)), "'x' has arrays"),
        (lambda: alone(cr.Normal(0, 1)).sample(-1), "count"),
    ],
)
def test_a_mistake_is_named(build, cause):
    with pytest.raises(cr.InputError, match=cause):
        build()
