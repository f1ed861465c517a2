"""Shrink boxes to the part of the scaled set in which a plane lies at or below zero."""

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.affine import Form
from convexrel._certificate.arithmetic import ZERO, Range, column_sums, ival
from convexrel._certificate.region import Region


def cut_to_set(region: Region, size: float, low: Array, high: Array) -> tuple[Array, Array]:
    """Boxes that hold the same points of the scaled set. An empty one has a low above its high."""
    if not region.balls:
        return low, high
    nearest, multipliers = region.nearest(low, high), np.zeros_like(low)
    for ball in region.balls:
        multipliers[ball.rows] = -ball.inverse @ nearest[ball.rows]
    for ball in region.balls:  # one at a time, or the room in one would hide the excess of another
        own = np.zeros_like(low)
        own[ball.rows] = multipliers[ball.rows]
        low, high = _cut(region, size, low, high, ZERO, np.zeros_like(low), own)
    return low, high


def cut_by_form(
    region: Region, size: float, low: Array, high: Array, form: Form, midpoint: Array
) -> tuple[Array, Array, Array]:
    """Boxes that hold all points of the scaled set with form <= 0, and the likeliest of those."""
    slopes = form.slopes
    lowest = np.where(slopes > 0, low, np.where(slopes < 0, high, np.clip(0.0, low, high)))
    multipliers = np.zeros_like(low)
    for ball in region.balls:
        rows = ball.rows
        lowest[rows], multipliers[rows] = ball.lowest(
            slopes[rows], low[rows], high[rows], ball.size_at(size)
        )
    constant = ival.Interval(form.center) - form.error
    constant = constant - column_sums(ival.Interval(slopes) * midpoint)
    return *_cut(region, size, low, high, constant, slopes, multipliers), lowest


def _cut(
    region: Region, size: float, low: Array, high: Array, constant: Range, slopes: Array, p: Array
) -> tuple[Array, Array]:
    """Keep the points of the scaled set with constant + slopes·y <= 0, for any multipliers p.

    With q = slopes − p and |p|² = pᵀ R p, that sum is its Lagrangian lower bound plus terms that
    cannot be negative: q y − min q y for each coordinate, and p·y + size |p| for each ball. So
    none of them exceeds the slack, which is minus the bound.
    """
    q = ival.Interval(slopes) - p
    terms = q * ival.Interval(low, high)
    bound = constant + column_sums(terms)
    images = [(ball, *ball.image(p[ball.rows])) for ball in region.balls if p[ball.rows].any()]
    for ball, _, length in images:
        bound = bound - ball.size_at(size) * length
    slack = ival.Interval(-bound.lo)
    limits = (slack + terms.lo) / q
    low = np.fmax(low, np.where(q.hi < 0, limits.lo, np.nan))
    high = np.fmin(high, np.where(q.lo > 0, limits.hi, np.nan))
    for ball, point, length in images:
        # A ball's term is at least |p| / (2 size) times the squared distance from its least point.
        rows, own_size = ball.rows, ball.size_at(size)
        least = -own_size * point / length
        reach = ival.sqrt(slack * (2 * own_size) / length)
        low[rows] = np.fmax(low[rows], np.where(length.lo > 0, (least - reach).lo, np.nan))
        high[rows] = np.fmin(high[rows], np.where(length.lo > 0, (least + reach).hi, np.nan))
    return np.where(bound.lo > 0, np.inf, low), high
