"""A set as data that a proof can read: bounds, and the bodies that it is the common part of.

Each coordinate y is a variable less its nominal value, divided by its radius. A set that gives no
enclosure is refused by `certify`, and is never treated as some other set.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array, Indices


class Quadric(NamedTuple):
    """yᵀ matrix⁻¹ y <= 1."""

    matrix: Array

    def stretched(self, factors: Array) -> "Quadric":
        return Quadric(self.matrix * np.outer(factors, factors))


class PowerSum(NamedTuple):
    """Σ (|y| / the width of y's side) ^ exponent <= 1."""

    below: Array
    above: Array
    exponent: float

    def stretched(self, factors: Array) -> "PowerSum":
        return PowerSum(self.below * factors, self.above * factors, self.exponent)


class HalfSpaces(NamedTuple):
    """normals @ y <= reaches."""

    normals: Array
    reaches: Array

    def stretched(self, factors: Array) -> "HalfSpaces":
        return HalfSpaces(self.normals / factors, self.reaches)


class Vertices(NamedTuple):
    """The hull of some points, with the rounded normals of its faces."""

    points: Array
    normals: Array

    def stretched(self, factors: Array) -> "Vertices":
        return Vertices(self.points * factors, self.normals / factors)


Body = Quadric | PowerSum | HalfSpaces | Vertices


@dataclass(frozen=True, eq=False)
class Enclosure:
    """The y within some bounds that lie in every body.

    Attributes:
        below: How far each y may lie below 0, whatever the bodies allow; it may be infinite.
        above: The same above 0.
        bodies: Each with the positions of the coordinates that it limits.
        correlation: That of a parallelepiped, whose y are instead the coordinates along its edges.
    """

    below: Array
    above: Array
    bodies: tuple[tuple[Indices, Body], ...] = ()
    correlation: Array | None = None

    @classmethod
    def of(cls, dimension: int, body: Body) -> "Enclosure":
        """The enclosure of one body alone."""
        unbounded = np.full(dimension, np.inf)
        return cls(unbounded, unbounded, ((np.arange(dimension), body),))

    @classmethod
    def all_of(cls, parts: Sequence["Enclosure"]) -> "Enclosure":
        """The enclosure of the intersection."""
        below, above = np.min([(part.below, part.above) for part in parts], axis=0)
        return cls(below, above, tuple(body for part in parts for body in part.bodies))

    def placed(self, columns: Indices, factors: Array, dimension: int) -> "Enclosure":
        """The same limits on some of many coordinates, each of which is y times a factor."""
        own = self._without_shear()
        below, above = np.full((2, dimension), np.inf)
        below[columns], above[columns] = own.below * factors, own.above * factors
        bodies = tuple((columns[at], body.stretched(factors[at])) for at, body in own.bodies)
        return Enclosure(below, above, bodies)

    def _without_shear(self) -> "Enclosure":
        if self.correlation is None:
            return self
        edges = np.linalg.inv(shear(self.correlation)).astype(float)
        faces = HalfSpaces(np.vstack([edges, -edges]), np.append(self.above, self.below))
        return self.of(len(edges), faces)


def shear(correlation: Array) -> Array:
    """The edges of a parallelepiped: the correlation, each row over the sum of its magnitudes."""
    return np.asarray(correlation / np.abs(correlation).sum(axis=1, keepdims=True))
