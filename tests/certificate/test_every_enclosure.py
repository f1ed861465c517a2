"""No cut loses a point of any shape, and no witness is nearer than it is said to be."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from set_zoo import SHAPES, UNPROVABLE, specimen

import convexrel as cr
from convexrel._certificate.arithmetic.affine import Form
from convexrel._certificate.branch_and_bound.narrowing import cut_by_form, cut_to_set
from convexrel._certificate.branch_and_bound.region import Region

pytestmark = [
    pytest.mark.usefixtures("quiet"),
    pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape not in UNPROVABLE]),
]


@settings(max_examples=3)
@given(count=st.integers(2, 5), seed=st.integers(0, 10**6))
def test_cuts_keep_the_points_of_the_boundary(shape, count, seed):
    (inputs, size), rng = specimen(shape, count, seed), np.random.default_rng(seed)
    region, toward = Region(inputs), rng.normal(size=(12, count))
    u = 2 * np.vstack([inputs.extreme(toward), inputs._norm.to_boundary(toward)])
    u = region.admissible(u * (1 - 1e-9))
    sizes = region.exact_points(u)[1]
    assert sizes == pytest.approx(size(inputs.to_physical(u)), abs=1e-7)
    y, (least, most) = region.coordinates(u), region.bounds(2)
    assert ((least <= y) & (y <= most)).all()

    # Each point gets a box round it, and a plane on which it only just fails.
    widths = 10.0 ** rng.uniform(-6, 1, len(u)) * rng.uniform(size=(2, *y.shape))
    low, high = np.maximum(y - widths[0], least), np.minimum(y + widths[1], most)
    slopes = np.vstack([-toward, rng.normal(size=toward.shape)]).T
    form = Form(np.full(len(u), -1e-12), slopes, np.zeros(len(u)), None, None)
    for first, last, *_ in (
        cut_to_set(region, 2, low, high),
        cut_by_form(region, 2, low, high, form, y),
    ):
        assert ((first <= y) & (y <= last)).all()

    # The cuts are not idle: they empty the small boxes if the set is half as large.
    outside, (least, most) = (sizes > 1.9) & (widths.max(axis=(0, 1)) < 1e-3), region.bounds(1)
    first, last = cut_to_set(region, 1, np.maximum(low, least), np.minimum(high, most))
    assert (first > last).any(axis=0)[outside].all()


@pytest.mark.slow
def test_a_spike_on_the_boundary_is_found(shape):
    inputs, size = specimen(shape, 2, seed=5)
    a, b = 0.7 * inputs.to_physical(inputs.extreme([-1, 0.3]))
    proof = cr.certify(f"3 - x0 - 5*exp(-1e10*((x0 - {a})^2 + (x1 - {b})^2))", inputs, tol=1e-2)
    assert proof.lower <= size([a, b])[0] <= 1.01 * proof.upper
