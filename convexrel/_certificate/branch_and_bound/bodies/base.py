"""What a proof needs of a convex body: its supporting planes, and bounds on the sizes of points."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._certificate.arithmetic.ranges import ONE, Range, column_sums, ival


class Support(NamedTuple):
    """A plane for each box, with slopes · y + size · reach >= 0 throughout the scaled body."""

    slopes: Range
    reach: Range


class Body(ABC):
    """A convex body on some coordinates. Points and boxes are columns, (rows, count).

    Floating-point numbers serve only to choose points and multipliers. The proof is true for any
    choice of those.

    Attributes:
        workspace: The cost of one box, as a count of numbers, if it is to limit the size of a
            batch.
    """

    workspace = 0

    def __init__(self, rows: Indices, *, is_fixed: bool) -> None:
        self.rows, self.is_fixed = rows, is_fixed

    def size_at(self, scale: float) -> float:
        """Its size when the whole set is scaled."""
        return 1.0 if self.is_fixed else scale

    @abstractmethod
    def extents(self) -> tuple[Array, Array]:
        """Bounds on how far it reaches below and above 0 along each axis."""

    @abstractmethod
    def lowest(self, slopes: Array, low: Array, high: Array, size: float) -> tuple[Array, Support]:
        """Roughly the y of each box and the scaled body with least slopes·y, and the plane there.

        The plane's slopes are the part of `slopes` that the body's constraint balances. The bounds
        of the box balance the rest.
        """

    @abstractmethod
    def facing(self, low: Array, high: Array, size: float) -> Support:
        """A plane that cuts off as much of each box as it can."""

    @abstractmethod
    def image(self, y: Array) -> tuple[Range, Array]:
        """Enclosures of points at or very near to each y, and upper bounds on their sizes."""

    def sizes(self, y: Array) -> Array:
        """Upper bounds on the sizes of these very points, by the triangle inequality."""
        point, sizes = self.image(y)
        if np.array_equal(point.lo, point.hi) and np.array_equal(point.lo, y):
            return sizes
        return np.asarray((sizes + self._steepest * _distances(point, y)).hi)

    def nearest(self, low: Array, high: Array) -> Array:
        """Roughly the point of least size in each box."""
        return np.asarray(np.clip(0.0, low, high))

    def near_lowest(self, support: Support, slack: Range, size: float) -> tuple[Array, Array]:
        """A box around the part of the scaled body within `slack` of a plane; NaN is no limit."""
        return np.full(1, np.nan), np.full(1, np.nan)

    @cached_property
    def _steepest(self) -> Range:
        """A bound K on the size of a unit step along an axis, from K <= size + K · distance."""
        axes = np.hstack([np.eye(len(self.rows)), -np.eye(len(self.rows))])
        point, sizes = self.image(axes)
        return solved_bound(sizes.max(), _distances(point, axes).hi.max())


def solved_bound(constant: float, share: float) -> Range:
    """A range from 0 up to a bound on any K with K <= constant + share · K."""
    return ival.Interval(0, float((constant / (ONE - share)).hi) if share < 1 else np.inf)


def _distances(point: Range, y: Array) -> Range:
    return column_sums(ival.Interval((point - y).mag))
