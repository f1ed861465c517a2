"""The ball of a p-norm: a diamond for p = 1, and nearly a box for a large p."""

import math
from functools import cached_property

import numpy as np

from convexrel._arrays import Array
from convexrel._uncertainty.geometry.constraints import Constraints, p_norm_gradient, p_norms
from convexrel._uncertainty.geometry.transport import GammaTransport, Transport
from convexrel._uncertainty.shapes.base import Shape
from convexrel._uncertainty.shapes.box import Box
from convexrel._uncertainty.shapes.enclosure import Enclosure, PowerSum


class PBall(Shape):
    """Σ (|u| / the width of u's side) ^ exponent <= 1. Only a diamond may be lopsided."""

    def __init__(self, below: Array, above: Array, exponent: float) -> None:
        super().__init__(len(below))
        self.below, self.above, self.exponent = below, above, exponent
        self._box = Box(below, above)

    @classmethod
    def unit(cls, dimension: int, exponent: float) -> "PBall":
        """The one that reaches 1 along each axis."""
        return cls(np.ones(dimension), np.ones(dimension), exponent)

    def sizes(self, u: Array) -> Array:
        return p_norms(self._box.block_sizes(u), self.exponent)

    def extreme(self, direction: Array) -> Array:
        """The extreme point, at which Hölder's inequality holds with equality."""
        if self.exponent == 1:
            return self.extreme_within(direction, self.below, self.above)
        ends, dual = self._box.extreme(direction), self.exponent / (self.exponent - 1)
        return ends * p_norm_gradient(ends * direction, dual)

    def extreme_within(self, direction: Array, below: Array, above: Array) -> Array:
        """The coordinates that gain most go to their bounds, and the others share what is left."""
        ends, p = self._box.extreme(direction), self.exponent
        gains, bounds = ends * direction, np.where(direction < 0, below, above)
        caps = np.minimum(bounds / np.where(ends == 0, np.inf, np.abs(ends)), 1.0)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            # Without caps, the shares would be in proportion to exp(logs).
            logs = np.log(gains) / (p - 1 or 1.0)
            keys = np.where(caps > 0, (p > 1) * np.log(caps) - logs, np.inf)
            order = np.argsort(keys, axis=-1, kind="stable")
            caps, logs = (np.take_along_axis(each, order, -1) for each in (caps, logs))
            left = (1 - np.cumsum(caps**p, axis=-1) + caps**p).clip(min=0)
            if p > 1:
                logs = np.where(caps > 0, logs, -np.inf)
                rest = np.flip(np.logaddexp.accumulate(np.flip(p * logs, -1), -1), -1)
                # The level that spends what is left rises as long as coordinates reach their caps.
                levels = np.nan_to_num((np.log(left) - rest) / p, nan=-np.inf, posinf=-np.inf)
                left = np.exp(levels.max(axis=-1, keepdims=True) + logs)
        shares = np.empty(caps.shape)
        np.put_along_axis(shares, order, np.minimum(caps, left), -1)
        return ends * shares

    @property
    def origin_faces(self) -> Array:
        return self._box.origin_faces

    def within_cone(self, u: Array) -> Array:
        return self._box.within_cone(u)

    @cached_property
    def stencil(self) -> tuple[Array, Array]:
        """Half of the way to the middle of each axis is inside, for all the axes at once."""
        inner = (self.above - self.below) / 2
        inner = inner * (np.minimum(self.below, self.above) == 0)
        steps = np.where(inner == 0, np.minimum(self.below, self.above), np.abs(inner))
        share = 1 / (1 + float(self.sizes(inner)))
        return share * inner, share * steps

    def constraints(self) -> Constraints:
        if self.exponent > 1:
            return Constraints.of(self.dimension, balls=((np.diag(1 / self.above), self.exponent),))
        # Each weight is at least the share of its side that a coordinate uses.
        axes, reaches = np.eye(self.dimension), np.append(np.zeros(2 * self.dimension), 1.0)
        faces = np.vstack([axes, -axes, np.zeros(self.dimension)])
        weights = np.vstack([-axes * self.above, -axes * self.below, np.ones(self.dimension)])
        return Constraints.of(self.dimension, faces=faces, weights=weights, reaches=reaches)

    def enclosure(self) -> Enclosure:
        body = np.arange(self.dimension), PowerSum(self.below, self.above, self.exponent)
        return Enclosure(self.below, self.above, (body,))

    @cached_property
    def log_volume(self) -> float:
        share = self.dimension * math.lgamma(1 + 1 / self.exponent)
        return self._box.log_volume + share - math.lgamma(1 + self.dimension / self.exponent)

    def sample(self, scattered: Array, rng: np.random.Generator) -> Array:
        return self.transport().forward(rng.normal(size=scattered.shape))

    def transport(self) -> Transport:
        return GammaTransport(self.above, self.exponent)

    def stretched(self, factors: Array) -> "PBall":
        return PBall(self.below * factors, self.above * factors, self.exponent)
