"""The failing share of a set's volume, against closed forms."""

import math

import numpy as np
import pytest
from scipy import stats
from set_zoo import specimen

import convexrel as cr

XY, XYZ = ["x", "y"], ["x", "y", "z"]
TRIANGLE = cr.Polytope(XY, vertices=[[0, 0], [1, 0], [0, 1]])


def beyond_a_chord(distance):
    return (math.acos(distance) - distance * math.sqrt(1 - distance**2)) / math.pi


COMMON = {
    "square": (cr.Interval(XY, 0, 1), "1.5 - x - y", 1 / 32),
    "disc": (cr.Ellipsoid(XY, 0, 1), "0.9 - x", beyond_a_chord(0.9)),
    "triangle": (TRIANGLE, "0.8 - x", 0.04),
}
RARE = {
    "cube": (cr.Interval(XYZ, 0, 1), "2.983 - x - y - z", 0.017**3 / 48),
    "ellipse": (cr.Ellipsoid(XY, 0, [1, 5], 0.8), "0.99997 - x", beyond_a_chord(0.99997)),
    "p-ball": (
        cr.Superellipsoid(XY, 0, 1, 4),
        "0.999995 - x",
        stats.beta(0.25, 1.25).sf(0.999995**4) / 2,
    ),
    "budget": (cr.Interval(XYZ, 0, 1, budget=2), "0.9999997 - x", 3e-7 * 2 / (8 * 5 / 6)),
    "edge": (TRIANGLE, "y - 5e-8", 1e-7),
    "corner": (TRIANGLE, "0.9996 - x", 0.0004**2),
}


def assert_right(case, method):
    inputs, g, share = case
    result = cr.failure_probability(g, inputs.uniform(), method=method, target_cov=0.1)
    assert result.pf == pytest.approx(share, rel=3 * result.cov)


@pytest.mark.parametrize("method", ["auto", "mc", "importance", "subset", "kriging"])
@pytest.mark.parametrize("name", COMMON)
@pytest.mark.thorough
def test_every_sampler(name, method):
    assert_right(COMMON[name], method)


@pytest.mark.parametrize(
    ("name", "method"),
    [
        *((name, "subset") for name in RARE if name != "budget"),
        pytest.param("budget", "subset", marks=pytest.mark.slow),
        *((name, "importance") for name in ("cube", "ellipse", "p-ball")),
        *(pytest.param(name, "auto", marks=pytest.mark.slow) for name in RARE),
    ],
)
@pytest.mark.thorough
def test_one_in_ten_million(name, method):
    assert_right(RARE[name], method)


@pytest.mark.slow
@pytest.mark.xfail(raises=cr.ConvergenceWarning, strict=True, reason="the region is a thin needle")
def test_importance_sampling_at_a_corner_of_a_polytope():
    assert_right(RARE["corner"], "importance")


@pytest.mark.parametrize(
    "shape",
    [
        "parallelepiped",
        "power 8",
        "one-sided budget",
        "thin hull",
        "a face at the origin",
        "box and ball",
    ],
)
def test_the_map_is_uniform_and_has_an_inverse(shape):
    inputs, size = specimen(shape, 3, has_units=True)
    rng, uniform = np.random.default_rng(0), inputs.uniform()
    points, others = uniform.sample(4000), inputs.to_physical(rng.uniform(-1, 1, (100_000, 3)))
    others = others[size(others - inputs.center) <= 1]
    for way in rng.normal(size=(3, 3)) / inputs.radii:
        assert stats.ks_2samp(points @ way, others @ way).pvalue > 1e-3
    z = rng.normal(size=(50, 3))
    assert uniform.to_standard(uniform.to_physical(z)) == pytest.approx(z, abs=1e-5)


def test_a_mixed_set_with_a_fixed_part_and_a_constant():
    wind = cr.Interval(["w", "k"], lower=[0, 2], upper=[4, 2], nominal=[1, 2])
    uniform = cr.Mixed(wind, cr.Fixed(TRIANGLE)).uniform()
    result = cr.failure_probability(cr.Parallel("k + 1 - w", "0.5 - x"), uniform, method="mc")
    assert result.pf == pytest.approx(1 / 16, rel=3 * result.cov)
    assert uniform.correlation[2:, 2:] == pytest.approx(np.array([[1, -0.5], [-0.5, 1]]), abs=0.02)


def test_a_large_polytope_is_refused():
    with pytest.raises(cr.InputError, match=r"at most 3 variables.*Polytope of 'x0' has 4"):
        specimen("hull", 4).inputs.uniform()
