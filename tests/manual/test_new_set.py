"""The architecture's recipe for a convex set, followed from outside the package."""

import math

import numpy as np
import pytest

import convexrel as cr
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.factor import Factor
from convexrel._uncertainty.shapes.base import Shape


class RoundedSquare(Shape):
    """The points within 1/2 of a square whose half-width is 1/2."""

    def extreme(self, direction):
        lengths = np.linalg.norm(direction, axis=-1, keepdims=True)
        return (np.sign(direction) + direction / np.where(lengths > 0, lengths, 1)) / 2


class RoundedBox(ConvexSet):
    def __init__(self, names, center, radii):
        factors = [Factor(RoundedSquare(len(names)))]
        super().__init__(tuple(names), np.array(center, float), np.array(radii, float), factors)


@pytest.fixture
def rounded():
    return RoundedBox(["R", "S"], [150, 100], [15, 20])


REACH = (15 + 20) / 2 + math.hypot(15, 20) / 2  # the most by which R − S falls within the set


@pytest.mark.parametrize("method", ["auto", "bucher"])
def test_the_index_is_that_of_the_new_shape(rounded, method):
    result = cr.reliability_index(lambda R, S: R - S, rounded, method=method)
    assert result.index == pytest.approx(50 / REACH, rel=1e-3)


def test_it_can_be_mixed_and_fixed(rounded):
    load = cr.Interval("P", center=5, radius=2)
    for each, expected in (rounded, 45 / (REACH + 2)), (cr.Fixed(rounded), (45 - REACH) / 2):
        result = cr.reliability_index(lambda R, S, P: R - S - P, cr.Mixed(each, load))
        assert result.index == pytest.approx(expected, rel=1e-3)


def test_it_bounds_a_response(rounded):
    bounds = cr.response_bounds(lambda R, S: R - S, rounded)
    assert (bounds.lower, bounds.upper) == pytest.approx((50 - REACH, 50 + REACH), rel=1e-3)


def test_it_knows_its_own_points(rounded):
    assert rounded.contains([165, 110])
    assert not rounded.contains([165, 120])  # the corner of the box


def test_no_proof_takes_it_for_another_shape(rounded):
    with pytest.raises(cr.InputError, match="cannot enclose the RoundedBox"):
        cr.certify("R - S", rounded)
