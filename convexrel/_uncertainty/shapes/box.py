"""Intervals side by side."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
import scipy

from convexrel._arrays import Array, Indices
from convexrel._uncertainty.geometry.constraints import Constraints
from convexrel._uncertainty.geometry.transport import Transport
from convexrel._uncertainty.shapes.base import Shape
from convexrel._uncertainty.shapes.enclosure import Enclosure


class Box(Shape):
    """−below <= u <= above. Each coordinate is a block, and a side may have no width."""

    has_exact_lowest = True
    stencil = None

    def __init__(self, below: Array, above: Array) -> None:
        super().__init__(len(below))
        self.below, self.above = below, above
        self._is_unit = bool((below == 1).all() and (above == 1).all())

    @classmethod
    def unit(cls, dimension: int) -> "Box":
        """The box from −1 to 1."""
        return cls(np.ones(dimension), np.ones(dimension))

    @classmethod
    def side_by_side(cls, shapes: Sequence[Self]) -> Self:
        sides = ([shape.below for shape in shapes], [shape.above for shape in shapes])
        return cls(*map(np.concatenate, sides))

    @cached_property
    def widths(self) -> Indices:
        return np.ones(self.dimension, np.intp)

    def extreme(self, direction: Array) -> Array:
        signs = np.sign(direction)
        return np.asarray(signs if self._is_unit else signs * self._reach(direction))

    def block_sizes(self, u: Array) -> Array:
        if self._is_unit:
            return np.abs(u)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(u == 0, 0.0, np.abs(u) / self._reach(u))

    def sizes(self, u: Array) -> Array:
        return np.asarray(self.block_sizes(u).max(axis=-1, initial=0.0))

    def block_supports(self, direction: Array) -> Array:
        return np.abs(direction if self._is_unit else direction * self._reach(direction))

    @property
    def origin_faces(self) -> Array:
        down, up = (np.flatnonzero(side == 0) for side in (self.below, self.above))
        axes = np.arange(self.dimension)
        return np.vstack([-1.0 * np.equal.outer(down, axes), np.equal.outer(up, axes)])

    def within_cone(self, u: Array) -> Array:
        return u if self._is_unit else np.where(self._reach(u) > 0, u, 0.0)

    def to_boundary(self, u: Array) -> Array:
        return self.extreme(u)

    def constraints(self) -> Constraints:
        return Constraints.of(self.dimension, low=-self.below, high=self.above)

    def enclosure(self) -> Enclosure:
        return Enclosure(self.below, self.above)

    def lowest(self, linear: Array, squares: Array, size: float, start: Array | None) -> Array:
        low, high = -size * self.below, size * self.above
        with np.errstate(divide="ignore", invalid="ignore"):
            inside = np.clip(np.nan_to_num(-linear / (2 * squares)), low, high)
        ends = np.where(linear + squares * (low + high) > 0, low, high)
        return np.where(squares < 0, ends, inside)

    @cached_property
    def log_volume(self) -> float:
        return float(np.log(self.below + self.above).sum())

    def sample(self, scattered: Array, rng: np.random.Generator) -> Array:
        return scattered

    def transport(self) -> Transport:
        return _Quantiles(self.below, self.above)

    def stretched(self, factors: Array) -> "Box":
        return Box(self.below * factors, self.above * factors)

    def _reach(self, direction: Array) -> Array:
        return np.where(direction < 0, self.below, self.above)


class _Quantiles(Transport):
    def __init__(self, below: Array, above: Array) -> None:
        self._middle, self._half = (above - below) / 2, (above + below) / 2

    def forward(self, z: Array) -> Array:
        return np.asarray(self._middle + self._half * scipy.special.erf(z / np.sqrt(2)))

    def back(self, u: Array) -> Array:
        return np.asarray(np.sqrt(2) * scipy.special.erfinv((u - self._middle) / self._half))
