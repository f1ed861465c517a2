"""Fitted sets against closed forms."""

import itertools
import math
import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import convexrel as cr

KINDS = [cr.Interval, cr.Ellipsoid, cr.Parallelepiped]
pytestmark = pytest.mark.filterwarnings("ignore:With as few as")


def named(points):
    return {f"x{position}": column for position, column in enumerate(np.transpose(points))}


def corners(dimension):
    return np.array(list(itertools.product([-1.0, 1.0], repeat=dimension)))


def ball(dimension, radius):
    return (math.sqrt(math.pi) * radius) ** dimension / math.gamma(dimension / 2 + 1)


@pytest.mark.parametrize("dimension", [1, 2, 3, 7])
@pytest.mark.parametrize("shape", ["cube", "simplex"])
@pytest.mark.filterwarnings("ignore:From the table. A gross outlier")  # the vertices lie far out
def test_least_ellipsoid_of_an_affine_image(shape, dimension):
    if shape == "cube":
        vertices, volume = corners(dimension), ball(dimension, math.sqrt(dimension))
    else:  # a regular simplex of edge √2, shrunk in volume by √(d + 1)
        vertices = np.vstack([np.zeros(dimension), np.eye(dimension)])
        volume = ball(dimension, math.sqrt(dimension / (dimension + 1))) / math.sqrt(dimension + 1)
    rng = np.random.default_rng(dimension)
    inside = rng.dirichlet(np.ones(len(vertices)), 100) @ vertices
    matrix = rng.normal(size=(dimension, dimension)) * np.logspace(-4, 11, dimension)
    shift = 10 * matrix[0]
    fitted = cr.Ellipsoid.fit(named(np.vstack([vertices, inside]) @ matrix + shift))
    assert fitted.volume == pytest.approx(volume * abs(np.linalg.det(matrix)), rel=1e-6)
    assert fitted.center == pytest.approx(vertices.mean(axis=0) @ matrix + shift, rel=1e-6)
    assert fitted.measurements.boundary == tuple(range(len(vertices)))


def test_points_that_all_lie_on_an_ellipsoid_give_it_back():
    true = cr.Ellipsoid(["x0", "x1"], [3, -1], [2, 5], 0.7)
    directions = np.random.default_rng(0).normal(size=(2000, 2))
    fitted = cr.Ellipsoid.fit(named(true.to_physical(true.extreme(directions))))
    assert fitted.radii == pytest.approx([2, 5], rel=1e-6)
    assert fitted.correlation[0, 1] == pytest.approx(0.7, rel=1e-6)


@pytest.mark.slow
def test_a_thin_shell_of_many_points_gives_no_more_than_its_ball():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(10_000, 20))
    points *= (1 - 1e-4 * rng.random((10_000, 1))) / np.linalg.norm(points, axis=1, keepdims=True)
    assert 0.998 < cr.Ellipsoid.fit(named(points)).volume / ball(20, 1) <= 1


def test_the_corners_of_a_parallelepiped_give_it_back():
    correlation = np.array([[1, 0.5, -0.2], [0.5, 1, 0.1], [-0.2, 0.1, 1]])
    true = cr.Parallelepiped(["x0", "x1", "x2"], [1, 2, 3], [0.1, 20, 3], correlation)
    fitted = cr.Parallelepiped.fit(named(true.to_physical(corners(3))))
    assert fitted.radii == pytest.approx(true.radii, rel=1e-6)
    assert fitted.correlation == pytest.approx(correlation, abs=1e-6)


def test_volumes():
    sheared = cr.Parallelepiped(["a", "b"], 0, [3, 6], 0.5)  # edges (4, 4) and (2, 8)
    assert sheared.volume == pytest.approx(24)
    cylinder = cr.Mixed(cr.Ellipsoid(["x", "y"], 0, 2), cr.Interval(["z", "fixed"], 0, [5, 0]))
    assert cylinder.volume == pytest.approx(math.pi * 4 * 10)


def test_interval_with_a_margin():
    fitted = cr.Interval.fit({"a": [2.0, 1.5, 3.5, 2.5], "b": [0, 1.5, 1, 4]}, margin=0.5)
    assert (fitted.lower.tolist(), fitted.upper.tolist()) == ([1, -1], [4, 5])
    assert fitted.measurements.boundary == (0, 1, 2, 3)
    assert "Interval of volume 18" in str(fitted)
    assert "rows 1, 2, 3, 4 on the boundary, before a margin of 50%" in str(fitted)


@pytest.mark.parametrize("kind", KINDS)
@given(
    seed=st.integers(0, 10**6),
    dimension=st.integers(1, 3),
    offset=st.sampled_from([0, 1, 1e8]),
    unit=st.sampled_from([1e-12, 1, 2.1e11]),
)
@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore:From the table. A gross outlier")  # the tails are heavy
def test_every_measurement_is_inside_and_some_touch(kind, seed, dimension, offset, unit):
    rng = np.random.default_rng(seed)
    points = unit * (offset + rng.standard_t(3, (150, dimension)) @ np.tri(dimension))
    fitted = kind.fit(named(points))
    assert fitted.contains(points).all()
    assert 1 - 1e-6 < fitted.size(fitted.to_standard(points)).max() <= 1
    if kind is cr.Interval:
        assert ((fitted.lower <= points) & (points <= fitted.upper)).all()
    if kind is cr.Parallelepiped:
        assert fitted.volume <= np.ptp(points, axis=0).prod() * (1 + 1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_a_fitted_set_is_an_ordinary_set(kind):
    fitted = pickle.loads(pickle.dumps(kind.fit(named(corners(2) * [6, 8] + [150.5, 100.5]))))
    index = 50 / math.sqrt(2 * (6**2 + 8**2)) if kind is cr.Ellipsoid else 50 / 14
    assert type(fitted) is kind
    assert cr.reliability_index("x0 - x1", fitted).index == pytest.approx(index, rel=1e-4)


@pytest.mark.parametrize("kind", KINDS)
def test_few_measurements_warn_and_many_do_not(kind):
    points = np.random.default_rng(1).normal(size=(300, 2))
    with pytest.warns(UserWarning, match="8 measurements, the next one may well fall") as caught:
        kind.fit(named(points[:8]))
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        kind.fit(named(points))
        kind.fit(named(points[:20]), margin=2)


def test_the_chance_of_falling_outside_is_no_underestimate():
    # The next of n + 1 values is the least or the greatest with chance 2 / (n + 1).
    fitted = cr.Interval.fit({"a": np.random.default_rng(0).normal(size=19)})
    assert 2 / 20 <= fitted.measurements.outside_chance <= 3 / 20


def test_ties_from_a_coarse_gauge_do_not_look_like_too_few_points():
    rng = np.random.default_rng(0)
    fitted = cr.Interval.fit({"t": rng.choice([3.9, 4.0, 4.1], 200), "E": rng.normal(size=200)})
    assert fitted.measurements.outside_chance < 0.05


def test_a_numbered_column_warns():
    with pytest.warns(UserWarning, match="'specimen' was left out"):
        fitted = cr.Interval.fit({"specimen": range(40), "a": np.sin(range(40))})
    assert fitted.names == ("a",)


@pytest.mark.parametrize("kind", KINDS)
def test_too_few_or_constant(kind):
    with pytest.raises(cr.InputError, match="Too few measurements of 'a', 'b'"):
        kind.fit({"a": [1.5], "b": [2.5]})
    with pytest.raises(cr.InputError, match="of 'b' are constant"):
        kind.fit({"a": [1.5, 2.5, 0.5], "b": [0.1, 0.1, 0.1]})


@pytest.mark.parametrize("kind", KINDS[1:])
def test_collinear_columns_alone_are_named(kind):
    a, b, c = np.random.default_rng(0).normal(size=(3, 30))
    with pytest.raises(cr.InputError, match="of 'a', 'c', 'd' are collinear"):
        kind.fit({"a": a, "b": b, "c": c, "d": 1e9 * (a - 2 * c) + 5})
