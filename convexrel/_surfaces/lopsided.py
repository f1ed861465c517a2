"""Steps and distances where the two sides of an interval differ in width, or one has none."""

import numpy as np

from convexrel._arrays import Array
from convexrel._uncertainty.norm import Norm


def side_widths(norm: Norm, u: Array) -> Array:
    """The width of the side on which each coordinate lies, or 1 if that side has none."""
    reach = norm.reach(u)
    return np.where(reach > 0, reach, 1.0)


def evened(norm: Norm, u: Array) -> Array:
    """u with each coordinate divided by the width of its side, which makes the set symmetric."""
    return u / side_widths(norm, u)


def stepped(norm: Norm, center: Array, steps: Array) -> Array:
    """The points at these steps from the centre. The steps are in the units of `evened`."""
    points = evened(norm, center) + steps
    return np.where(steps == 0, center, points * side_widths(norm, points))


def distance(norm: Norm, first: Array, second: Array) -> float:
    """The length of the longest block of their difference, in the units of `evened`."""
    return float(norm.block_lengths(evened(norm, first) - evened(norm, second)).max())


def within_sides(norm: Norm, center: Array, points: Array) -> Array:
    """A step from the centre onto a side of no width becomes half a step the other way.

    No scaling of the set goes there, and the model may have no meaning there.
    """
    outside = (norm.reach(points) == 0) & (points != 0)
    return np.where(outside, center + (center - points) / 2, points)
