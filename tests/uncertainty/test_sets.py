"""The convex sets against closed forms."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
import scipy
import sympy

import convexrel as cr

XY = ["x", "y"]
CLASSES = {name: getattr(cr, name) for name in ("Interval", "Ellipsoid", "Parallelepiped", "Mixed")}


def test_an_interval_by_its_bounds_or_by_its_centre():
    by_bounds = cr.Interval(XY, lower=[2, -1], upper=[3, 7])
    assert (by_bounds.center.tolist(), by_bounds.radius.tolist()) == ([2.5, 3], [0.5, 4])
    by_centre = cr.Interval(XY, center=[2.5, 3], radius=[0.5, 4])
    assert (by_centre.lower.tolist(), by_centre.upper.tolist()) == ([2, -1], [3, 7])


def test_one_number_serves_all_the_names():
    assert cr.Interval(["P1", "P2"], center=49e3, radius=[1, 2]).center.tolist() == [49e3, 49e3]


@pytest.mark.parametrize("names", [XY, tuple(XY), np.array(XY), iter(XY), sympy.symbols("x y")])
def test_forms_of_names(names):
    assert cr.Interval(names, 0, 1).names == ("x", "y")


@pytest.mark.parametrize(
    ("inputs", "size"),
    [
        (cr.Interval(XY, [1, 2], [2, 8]), 1.5),
        (cr.Ellipsoid(XY, [1, 2], [2, 8]), math.hypot(1.5, 0.5)),
        # (a² − 2ρab + b²) / (1 − ρ²) with a = 1.5 and b = −0.5
        (cr.Ellipsoid(XY, [1, 2], [2, 8], 0.6), math.sqrt(3.4 / 0.64)),
        # S = [[2, 1], [1, 2]] / 3, whose inverse is [[2, −1], [−1, 2]]
        (cr.Parallelepiped(XY, [1, 2], [2, 8], 0.5), 3.5),
    ],
)
def test_the_size_of_a_point(inputs, size):
    assert inputs.size(inputs.to_standard([4, -2])) == pytest.approx(size)
    assert inputs.contains([4, -2], scale=size)
    assert not inputs.contains([4, -2], scale=size * (1 - 1e-9))


def test_a_mixed_set_is_as_large_as_its_largest_block():
    inputs = cr.Mixed(cr.Interval("a", 0, 1), cr.Mixed(cr.Ellipsoid(XY, 0, 1)))
    assert inputs.names == ("a", "x", "y")
    assert [type(part) for part in inputs.sets] == [cr.Interval, cr.Ellipsoid]
    assert inputs.size([[4, 3, 4], [-6, 3, 4]]).tolist() == [5, 6]
    assert inputs.extreme([-2, 3, 4]) == pytest.approx([-1, 0.6, 0.8])
    assert inputs.extreme([0, 3, 4]) == pytest.approx([0, 0.6, 0.8])


@pytest.mark.parametrize(
    ("inputs", "volume"),
    [
        (cr.Interval(XY, 0, [2, 3]), 24),
        (cr.Ellipsoid(XY, 0, [2, 3], 0.6), math.pi * 6 * 0.8),
        (cr.Ellipsoid([*XY, "z"], 0, 2), 4 / 3 * math.pi * 8),
        (cr.Parallelepiped(XY, 0, [2, 3], 0.5), 24 / 3),
        (cr.Mixed(cr.Interval(["a", "b"], 0, [5, 0]), cr.Ellipsoid(XY, 0, 1)), 10 * math.pi),
    ],
)
def test_volume(inputs, volume):
    assert inputs.volume == pytest.approx(volume)


def test_contains_takes_rows_and_names():
    inputs = cr.Interval(XY, [0, 10], 1)
    assert inputs.contains([[1, 9], [1, 8], [np.nan, 10]]).tolist() == [True, False, False]
    assert inputs.contains({"y": 10.5, "x": 0}) is True
    assert inputs.contains({"y": [10, 12], "x": 0}).tolist() == [True, False]


def test_a_bound_is_inside_however_narrow_the_interval():
    lower, upper = 1e9 + 0.1, 1e9 + 0.3
    inputs = cr.Interval("x", lower=lower, upper=upper)
    assert inputs.contains([[lower], [upper], [upper + 1e-4]]).tolist() == [True, True, False]


def test_labels_are_obeyed_in_any_order():
    names = ["a", "b", "c"]
    matrix = np.array([[1, 0.5, 0], [0.5, 1, 0.2], [0, 0.2, 1]])
    table = pd.DataFrame(matrix, names, names).iloc[::-1, [1, 2, 0]]
    center = pd.Series({"c": 30, "a": 10, "b": 20})
    inputs = cr.Ellipsoid(names, center, {"b": 2, "c": 3, "a": 1}, table)
    assert (inputs.center.tolist(), inputs.radii.tolist()) == ([10, 20, 30], [1, 2, 3])
    assert inputs.correlation.tolist() == matrix.tolist()
    assert inputs.contains(center.to_frame().T).tolist() == [True]
    assert cr.Interval(names, pd.Series([3, 2, 1]), 1).center.tolist() == [3, 2, 1]


@pytest.mark.parametrize("kind", [cr.Interval, cr.Ellipsoid, cr.Parallelepiped])
def test_a_radius_of_zero_makes_a_constant(kind):
    inputs = kind(XY, [1, 7], [2, 0], *([] if kind is cr.Interval else [0.5]))
    assert inputs.dimension == 1
    assert inputs.to_physical([-1]).tolist() == [-1, 7]
    assert set(inputs.sample(5)[:, 1]) == {7}
    assert not inputs.contains([1, 7.001], scale=100)


def test_samples_are_uniform():
    ellipse = cr.Ellipsoid(XY, [1, 2], [2, 8], 0.6)
    inputs = cr.Mixed(cr.Interval("a", lower=3, upper=5), ellipse)
    points = inputs.sample(20_000, seed=1)
    assert scipy.stats.kstest(points[:, 0], "uniform", (3, 2)).pvalue > 0.01
    # The set scaled by s holds s³ of the volume, and a disc has a variance of r²/4.
    assert scipy.stats.kstest(inputs.size(inputs.to_standard(points)) ** 3, "uniform").pvalue > 0.01
    assert np.cov(points[:, 1:].T) == pytest.approx(np.array([[1, 2.4], [2.4, 16]]), rel=0.04)


def test_samples_follow_their_seed():
    inputs = cr.Ellipsoid(XY, 0, 1)
    assert np.array_equal(inputs.sample(3, seed=4), inputs.sample(3, seed=4))
    assert not np.array_equal(inputs.sample(3, seed=4), inputs.sample(3, seed=5))
    assert inputs.sample(0).shape == (0, 2)


def test_a_set_cannot_be_changed():
    center = np.array([1.0, 2.0])
    inputs = cr.Ellipsoid(XY, center, 1, 0.5)
    center[0] = inputs.correlation[0, 1] = 0
    with pytest.raises(ValueError, match="read-only"):
        inputs.center[0] = 0
    assert (inputs.center[0], inputs.correlation[0, 1]) == (1, 0.5)


@pytest.mark.parametrize(
    "copy", [lambda s: pickle.loads(pickle.dumps(s)), lambda s: eval(repr(s), {}, CLASSES)]
)
def test_a_set_survives_pickle_and_repr(copy):
    inputs = cr.Mixed(
        cr.Interval("σ", 0.1, 1 / 3),
        cr.Ellipsoid(XY, [1, 2], [2, 8], 0.6),
        cr.Parallelepiped(["p", "q"], 0, 1, -0.3),
    )
    assert np.array_equal(copy(inputs).sample(4), inputs.sample(4))
