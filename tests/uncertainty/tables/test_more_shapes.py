"""Hulls and superellipsoids round measurements, and all the shapes side by side."""

import json

import numpy as np
import pytest
from scipy.spatial import ConvexHull

import convexrel as cr

pytestmark = pytest.mark.filterwarnings("ignore:With as few")


def table(points):
    return dict(zip("abcdefgh", np.transpose(points), strict=False))


@pytest.mark.parametrize("kind", [cr.Polytope, cr.Superellipsoid])
@pytest.mark.parametrize("count", [1, 3, pytest.param(8, marks=pytest.mark.slow)])
def test_every_measurement_is_inside_and_a_margin_widens_the_set(kind, count):
    points = np.random.default_rng(count).uniform(size=(120, count)) * 10.0 ** np.arange(count) + 9
    tight, wide = kind.fit(table(points)), kind.fit(table(points), margin=0.25)
    assert tight.contains(points).all()
    assert not tight.contains(points, scale=0.9999).all()
    assert wide.size(wide.to_standard(points)).max() == pytest.approx(0.8)


@pytest.mark.parametrize("exponent", [1, 2, 5])
def test_a_superellipse_is_recovered_from_its_outline(exponent):
    angles = np.linspace(0, 2 * np.pi, 161)[:-1]
    outline = np.column_stack([np.cos(angles), np.sin(angles)])
    outline /= np.linalg.norm(outline, exponent, axis=1, keepdims=True)
    fitted = cr.Superellipsoid.fit(table([200, 3] + [40, 0.1] * outline))
    assert fitted.exponent == pytest.approx(exponent, rel=0.02)
    assert [*fitted.center, *fitted.radii] == pytest.approx([200, 3, 40, 0.1], rel=3e-3)


def test_the_next_point_is_outside_a_hull_as_often_as_one_is_a_vertex():
    points = np.random.default_rng(0).normal(size=(60, 3))
    fitted, hull = cr.Polytope.fit(table(points)), ConvexHull(points)
    assert fitted.measurements.boundary == tuple(sorted(hull.vertices))
    assert fitted.measurements.outside_chance == pytest.approx((len(hull.vertices) + 1) / 61)
    assert fitted.center == pytest.approx(points.mean(axis=0))
    assert " / +" in str(fitted)


def test_all_the_shapes_side_by_side(ax):
    points = np.random.default_rng(0).normal(size=(40, 2)) @ [[1, 0.6], [0, 0.8]]
    found = cr.compare_sets("9 - a - b - P", table(points), others=cr.Interval("P", 1, 0.5), seed=2)
    box, *between, hull = found.rows
    middle, half = (points.max(0) + points.min(0)) / 2, np.ptp(points, axis=0) / 2
    assert box.result.index == pytest.approx((8 - middle.sum()) / (half.sum() + 0.5))
    sums = points.sum(axis=1)
    assert hull.result.index == pytest.approx((8 - sums.mean()) / (sums.max() - sums.mean() + 0.5))
    assert (box.volume, hull.volume) == pytest.approx((4 * half.prod(), ConvexHull(points).volume))
    assert all(row.volume > hull.volume for row in between)
    assert hull.outside_chance > box.outside_chance
    assert (hull.inputs.names, hull.result.seed) == (("a", "b", "P"), 2)
    assert f"{hull.result.index:.4f}" in str(found).splitlines()[-1]
    assert json.loads(json.dumps(found.to_dict()))["rows"][0]["result"]["index"] == box.result.index
    labels = cr.plot.sets(found, "9 - a - b - P", ax=ax).get_legend_handles_labels()[1]
    assert f"Polytope, η = {hull.result.index:.3f}" in labels
    assert "measurements" in labels


def test_a_table_that_some_shape_cannot_take_costs_no_call():
    with pytest.raises(cr.InputError, match="collinear"):
        cr.compare_sets(lambda x: pytest.fail("g was called"), {"a": [2.5, 1, 4], "b": [5, 2, 8]})
