"""Shrink boxes to the part of the scaled set in which a plane lies at or below zero."""

from collections.abc import Sequence

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic.affine import Form
from convexrel._certificate.arithmetic.ranges import ZERO, Range, column_sums, ival
from convexrel._certificate.branch_and_bound.bodies.base import Body, Support
from convexrel._certificate.branch_and_bound.region import Region


def cut_to_set(region: Region, size: float, low: Array, high: Array) -> tuple[Array, Array]:
    """Smaller boxes that hold the same points of the scaled set. An empty one has low > high."""
    planes = [b.facing(low[b.rows], high[b.rows], b.size_at(size)) for b in region.bodies]
    # Cut by one body at a time. Otherwise the slack in one would hide a violation of another.
    for held in zip(region.bodies, planes, strict=True):
        low, high = _cut(size, low, high, ZERO, np.zeros_like(low), [held])
    return low, high


def cut_by_form(
    region: Region, size: float, low: Array, high: Array, form: Form, midpoint: Array
) -> tuple[Array, Array, Array]:
    """Smaller boxes that hold all points of the scaled set with form <= 0.

    Also returns a point of each box at which the form is roughly least.
    """
    slopes = form.slopes
    lowest = np.where(slopes > 0, low, np.where(slopes < 0, high, np.clip(0.0, low, high)))
    rest, held = slopes.copy(), []
    for body in region.bodies:  # in an intersection, each body takes the slopes that remain
        rows = body.rows
        y, plane = body.lowest(rest[rows], low[rows], high[rows], body.size_at(size))
        lowest[rows] = np.where((rest[rows] == slopes[rows]).all(axis=0), y, lowest[rows])
        rest[rows] -= plane.slopes.lo
        held.append((body, plane))
    constant = ival.Interval(form.center) - form.error
    constant = constant - column_sums(ival.Interval(slopes) * midpoint)
    return *_cut(size, low, high, constant, slopes, held), lowest


def _cut(
    size: float,
    low: Array,
    high: Array,
    constant: Range,
    slopes: Array,
    held: Sequence[tuple[Body, Support]],
) -> tuple[Array, Array]:
    """Shrink boxes to the points of the scaled set with constant + slopes·y <= 0.

    `held` has any supporting planes of the set. Let q be the slopes less those of the planes. Then
    constant + slopes·y is its Lagrangian lower bound plus terms that cannot be negative: q y − min
    q y for each coordinate, and the value of each plane. So none of those terms exceeds the slack,
    which is minus the bound.
    """
    least, most, bound = slopes.copy(), slopes.copy(), constant
    for body, plane in held:
        own = ival.Interval(least[body.rows], most[body.rows]) - plane.slopes
        least[body.rows], most[body.rows] = own.lo, own.hi
        bound = bound - body.size_at(size) * plane.reach
    q = ival.Interval(least, most)
    terms = q * ival.Interval(low, high)
    bound = bound + column_sums(terms)
    slack = ival.Interval(-bound.lo)
    limits = (slack + terms.lo) / q
    low = np.fmax(low, np.where(q.hi < 0, limits.lo, np.nan))
    high = np.fmin(high, np.where(q.lo > 0, limits.hi, np.nan))
    for body, plane in held:
        first, last = body.near_lowest(plane, slack, body.size_at(size))
        low[body.rows], high[body.rows] = (
            np.fmax(low[body.rows], first),
            np.fmin(high[body.rows], last),
        )
    return np.where(bound.lo > 0, np.inf, low), high
