"""The size of a point in standard coordinates."""

from collections.abc import Sequence

import numpy as np

from convexrel._arrays import Array, Mask

_ROUNDING = 1e-9
AT_BOUND = 0.99  # of its size: a block beyond it is on its boundary


class Norm:
    """The least factor by which the set must be scaled to hold a point: its gauge.

    The coordinates fall into consecutive blocks. An interval is a block of one coordinate; an
    ellipsoid, or a set of random variables, is one block whose size is its Euclidean length. The
    size of a point is that of its largest block. Methods take one point (d,) or many (..., d).

    Attributes:
        below: How far each coordinate reaches below 0 at size 1. It is 1 but in a lopsided
            interval, whose narrower side has less, and may have 0.
        above: The same above 0.
        fixed: For each block, whether it keeps size 1 however the others are scaled.
        grows: For each coordinate, whether its block is not fixed.
    """

    def __init__(
        self,
        widths: Sequence[int],
        below: Array | None = None,
        above: Array | None = None,
        fixed: Mask | None = None,
    ) -> None:
        self.widths = np.array([width for width in widths if width], dtype=np.intp)
        self.starts = np.cumsum(self.widths) - self.widths
        self.dimension = int(self.widths.sum())
        self.block_of = np.repeat(np.arange(len(self.widths)), self.widths)
        self.in_ball = self.widths[self.block_of] > 1  # the other coordinates are intervals
        self.below = np.ones(self.dimension) if below is None else below
        self.above = np.ones(self.dimension) if above is None else above
        self.fixed = np.zeros(len(self.widths), dtype=bool) if fixed is None else fixed
        self.is_symmetric = bool((self.below == self.above).all())
        self.has_fixed = bool(self.fixed.any())
        self.grows = ~self.fixed[self.block_of]

    @classmethod
    def join(cls, norms: Sequence["Norm"]) -> "Norm":
        """The norm of independent sets side by side."""
        parts = [(norm.widths, norm.below, norm.above, norm.fixed) for norm in norms]
        widths, below, above, fixed = map(np.concatenate, zip(*parts, strict=True))
        return cls(widths.tolist(), below, above, fixed)

    def with_fixed(self, fixed: bool) -> "Norm":
        """The same blocks, all fixed or all growing."""
        return Norm(self.widths.tolist(), self.below, self.above, np.full(len(self.widths), fixed))

    def block_sums(self, values: Array) -> Array:
        """The sum over each block."""
        return np.add.reduceat(values, self.starts, axis=-1)

    def block_lengths(self, vector: Array) -> Array:
        """The Euclidean length of each block."""
        if len(self.widths) == self.dimension:
            return np.abs(vector)
        return np.sqrt(self.block_sums(vector * vector))

    def block_sizes(self, u: Array) -> Array:
        """The size of each block; infinite on a side of an interval that has no width."""
        if self.is_symmetric:
            return self.block_lengths(u)
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.block_lengths(np.where(u == 0, 0.0, u / self.reach(u)))

    def reach(self, direction: Array) -> Array:
        """How far each coordinate can go, at size 1, on the side that a direction points to."""
        return np.where(direction < 0, self.below, self.above)

    def limits(self, size: float) -> Array:
        """For each coordinate, the size of its block when the set is scaled to ``size``."""
        return np.where(self.fixed, 1.0, size)[self.block_of]

    def sizes(self, u: Array) -> Array:
        """The size of each point; infinite if no scaling of the set holds it."""
        sizes = self.block_sizes(u)
        if self.has_fixed:
            sizes = np.where(self.fixed, np.where(sizes <= 1 + _ROUNDING, 0.0, np.inf), sizes)
        return np.asarray(sizes.max(axis=-1, initial=0.0))

    def size(self, u: Array) -> float:
        """The size of one point."""
        return float(self.sizes(u))

    def is_between_bounds(self, u: Array, size: float) -> Mask:
        """Which coordinates are intervals that lie neither at a bound nor at their centre."""
        is_inside = self.block_sizes(u)[self.block_of] < AT_BOUND * self.limits(size)
        return np.asarray(is_inside & ~self.in_ball & (u != 0))

    def block_supports(self, direction: Array) -> Array:
        """The greatest `direction @ u` of each block at size 1."""
        reached = direction if self.is_symmetric else direction * self.reach(direction)
        return self.block_lengths(reached)

    def dual(self, direction: Array) -> float:
        """The rate at which the greatest `direction @ u` grows with the size."""
        return float(self.block_supports(direction)[~self.fixed].sum())

    def extreme(self, direction: Array) -> Array:
        """The point of size 1 that lies farthest in a direction; blocks it ignores stay at 0."""
        lengths = self.block_lengths(direction)[..., self.block_of]
        unit = direction / np.where(lengths > 0, lengths, 1.0)
        return np.asarray(unit if self.is_symmetric else unit * self.reach(direction))

    def lowest(self, slope: Array, size: float) -> Array:
        """The point of the scaled set at which a plane with this slope is least."""
        return self.limits(size) * self.extreme(-slope)

    def project(self, u: Array, size: float) -> Array:
        """The nearest point whose size is at most ``size``."""
        limits = self.limits(size)
        outside = self.block_sizes(u)[..., self.block_of] > limits
        return np.where(outside, self.extreme(u) * limits, u)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Points drawn uniformly from those of size at most 1."""
        lengths = rng.random((count, len(self.widths))) ** (1 / self.widths)
        directions = rng.normal(size=(count, self.dimension))
        if not self.is_symmetric:  # each side of an interval in proportion to its width
            upward = rng.random(directions.shape) * (self.below + self.above) < self.above
            directions = np.where(upward, 1, -1) * np.abs(directions)
        return self.extreme(directions) * lengths[:, self.block_of]
