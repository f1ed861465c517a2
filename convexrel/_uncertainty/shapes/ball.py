"""Euclidean balls: those of ellipsoids, fields and random variables."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._uncertainty.geometry.constraints import Constraints
from convexrel._uncertainty.geometry.transport import Transport
from convexrel._uncertainty.shapes.base import Shape
from convexrel._uncertainty.shapes.box import Box
from convexrel._uncertainty.shapes.enclosure import Enclosure, Quadric
from convexrel._uncertainty.shapes.p_ball import PBall


class Ball(Shape):
    """|u| <= 1, for each block of coordinates."""

    has_exact_lowest = True
    stencil = None  # a step along the boundary leaves it only to second order

    def __init__(self, *widths: int) -> None:
        super().__init__(sum(widths))
        self._widths = np.array(widths, dtype=np.intp)
        self._starts = np.cumsum(self._widths) - self._widths
        self._spans = list(map(slice, self._starts, self._starts + self._widths))
        self.below = self.above = np.ones(self.dimension)
        self.is_round = len(widths) == 1

    @classmethod
    def side_by_side(cls, shapes: Sequence[Self]) -> Self:
        return cls(*(width for shape in shapes for width in shape.widths.tolist()))

    @cached_property
    def widths(self) -> Indices:
        return self._widths

    def extreme(self, direction: Array) -> Array:
        lengths = np.repeat(self.block_sizes(direction), self._widths, axis=-1)
        return direction / np.where(lengths > 0, lengths, 1.0)

    def block_sizes(self, u: Array) -> Array:
        return np.asarray(np.sqrt(np.add.reduceat(u * u, self._starts, axis=-1)))

    def sizes(self, u: Array) -> Array:
        return np.asarray(self.block_sizes(u).max(axis=-1))

    def block_supports(self, direction: Array) -> Array:
        return self.block_sizes(direction)

    def to_boundary(self, u: Array) -> Array:
        return self.extreme(u)

    def constraints(self) -> Constraints:
        axes = np.eye(self.dimension)
        return Constraints.of(self.dimension, balls=tuple((axes[own], 2.0) for own in self._spans))

    def enclosure(self) -> Enclosure:
        return Enclosure.of(self.dimension, Quadric(np.eye(self.dimension)))

    def lowest(self, linear: Array, squares: Array, size: float, start: Array | None) -> Array:
        return np.concatenate([_lowest(linear[own], squares[own], size) for own in self._spans])

    @cached_property
    def log_volume(self) -> float:
        return sum(PBall.unit(width, 2.0).log_volume for width in self._widths)

    def sample(self, scattered: Array, rng: np.random.Generator) -> Array:
        return scattered

    def transport(self) -> Transport:
        return PBall.unit(self.dimension, 2.0).transport()

    def stretched(self, factors: Array) -> PBall:
        return PBall(factors, factors, 2.0)


def ball(dimension: int) -> Shape:
    """The unit ball, which in one dimension is an interval."""
    return Ball(dimension) if dimension > 1 else Box.unit(dimension)


def _lowest(linear: Array, squares: Array, radius: float) -> Array:
    """The trust-region subproblem: u = -linear / (2 (squares + shift)), with the least shift."""
    least = min(squares.min(), 0.0)
    gaps = squares - least
    shift = max((np.abs(linear) / (2 * radius) - gaps).max(), 0.0)
    for _ in range(50):
        curvature = np.where(gaps + shift == 0, np.inf, gaps + shift)
        u = -linear / (2 * curvature)
        length = float(np.linalg.norm(u))
        if length <= radius * (1 + 1e-13):
            break
        # Newton's method on 1/length, which is concave in the shift, never overshoots.
        shift += (length / radius - 1) * length**2 / (u * u / curvature).sum()
    if least < 0 and length < radius * (1 - 1e-12):
        # With no slope along the most concave axis, the rest of the length goes there.
        axis = gaps.argmin()
        u[axis] = np.sqrt(radius**2 - length**2 + u[axis] ** 2)
    return np.asarray(u)
