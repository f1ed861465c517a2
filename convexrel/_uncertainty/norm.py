"""The product of shapes, which is all that a search knows of its inputs' geometry."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from convexrel._arrays import Array, Indices, Mask
from convexrel._uncertainty.geometry.decomposition import Part
from convexrel._uncertainty.shapes.base import Shape

_ROUNDING = 1e-9
AT_BOUND = 0.99  # a block beyond this share of its size counts as being on its boundary


class Norm:
    """The least factor by which the set must be scaled to hold a point: its gauge.

    The coordinates fall into consecutive blocks that vary independently. An interval is a block
    of one coordinate, and any other shape is one block. The size of a point is that of its largest
    block. Methods take one point (d,) or many (..., d).

    Attributes:
        below: How far each coordinate reaches below 0 at size 1. It is at most 1, and may be 0.
        above: The same above 0.
        fixed: For each block, whether it keeps size 1 however the others are scaled.
        grows: For each coordinate, whether its block is not fixed.
        is_interval: For each coordinate, whether it is a block by itself.
        has_exact_lowest: Whether `lowest_of_squares` is a closed form.
        is_round: Whether a rotation leaves the whole as it is.
    """

    def __init__(self, shapes: Sequence[Shape], fixed: Sequence[bool] | None = None) -> None:
        """``fixed`` has an entry for each shape."""
        pairs = zip(shapes, fixed or [False] * len(shapes), strict=True)
        self._shapes = [(shape, is_fixed) for shape, is_fixed in pairs if shape.dimension]
        self.widths = np.concatenate([np.empty(0, np.intp), *(s.widths for s, _ in self._shapes)])
        self.starts = np.cumsum(self.widths) - self.widths
        self.dimension = int(self.widths.sum())
        self.block_of = np.repeat(np.arange(len(self.widths)), self.widths)
        self.is_interval = self.widths[self.block_of] == 1
        self._groups = self._grouped()
        self.below, self.above = np.ones((2, self.dimension))
        self.fixed = np.zeros(len(self.widths), dtype=bool)
        for shape, is_fixed, columns, blocks in self._groups:
            self.below[columns], self.above[columns] = shape.below, shape.above
            self.fixed[blocks] = is_fixed
        self.is_symmetric = bool((self.below == self.above).all())
        self.has_fixed = bool(self.fixed.any())
        self.grows = ~self.fixed[self.block_of]
        self.has_exact_lowest = all(shape.has_exact_lowest for shape, *_ in self._groups)
        self.is_round = len(self._groups) == 1 and self._groups[0][0].is_round

    @classmethod
    def join(cls, norms: Sequence["Norm"]) -> "Norm":
        """The norm of independent sets side by side."""
        pairs = [pair for norm in norms for pair in norm._shapes]
        return cls([shape for shape, _ in pairs], [is_fixed for _, is_fixed in pairs])

    def with_fixed(self, fixed: bool) -> "Norm":
        """The same blocks, all fixed or all growing."""
        return Norm([shape for shape, _ in self._shapes], [fixed] * len(self._shapes))

    def parts(self, size: float) -> list[Part]:
        """The shapes, each with its coordinates and its own size when the set has this one."""
        return [Part(own, shape, 1.0 if fixed else size) for shape, fixed, own, _ in self._groups]

    def block_sums(self, values: Array) -> Array:
        """The sum over each block."""
        return np.add.reduceat(values, self.starts, axis=-1)

    def block_lengths(self, vector: Array) -> Array:
        """The Euclidean length of each block."""
        if len(self.widths) == self.dimension:
            return np.abs(vector)
        return np.sqrt(self.block_sums(vector * vector))

    def block_sizes(self, u: Array) -> Array:
        """The size of each block; infinite beyond a face through the centre."""
        return self._by_block(u, lambda shape, own: shape.block_sizes(own))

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
        return np.asarray(is_inside & self.is_interval & (u != 0))

    def block_supports(self, direction: Array) -> Array:
        """The greatest `direction @ u` of each block at size 1."""
        return self._by_block(direction, lambda shape, own: shape.block_supports(own))

    def dual(self, direction: Array) -> float:
        """The rate at which the greatest `direction @ u` grows with the size."""
        return float(self.block_supports(direction)[~self.fixed].sum())

    def extreme(self, direction: Array) -> Array:
        """The point of size 1 that lies farthest in a direction. Blocks with no slope are 0."""
        return self._by_part(direction, 1.0, lambda part, own: part.shape.extreme(own))

    def to_boundary(self, u: Array) -> Array:
        """The point with each block moved along its ray to size 1."""
        return self._by_part(u, 1.0, lambda part, own: part.shape.to_boundary(own))

    def lowest(self, slope: Array, size: float) -> Array:
        """The point of the scaled set at which a plane with this slope is least."""
        return self.limits(size) * self.extreme(-slope)

    def lowest_of_squares(
        self, linear: Array, squares: Array, size: float, start: Array | None = None
    ) -> Array:
        """The point of the scaled set at which linear @ u + squares @ u² is least."""
        if not squares.any():
            return self.lowest(linear, size)

        def lowest(part: Part, own: Array) -> Array:
            near = None if start is None else start[part.columns]
            return part.shape.lowest(own, squares[part.columns], part.size, near)

        return self._by_part(linear, size, lowest)

    def project(self, u: Array, size: float) -> Array:
        """The point with each block drawn back into the scaled set."""
        return self._by_part(u, size, lambda part, own: part.shape.project(own, part.size))

    def stencil(self, u: Array, steps: Array) -> tuple[Array, Array]:
        """A point beside u, and steps along the axes, whose differences stay within u's size."""
        base, steps = u.copy(), steps.copy()
        for own, shape, _ in self.parts(1.0):
            if shape.stencil is not None and (step := np.abs(steps[own]).max()):
                inner, shares = shape.stencil
                size = float(shape.sizes(u[own]))
                base[own] = u[own] * (1 - step / max(size, step)) + step * inner
                steps[own] *= shares
        return base, steps

    def scatter(self, count: int, rng: np.random.Generator) -> Array:
        """Points of size at most 1, with random directions and the sizes of uniform points."""
        lengths = rng.random((count, len(self.widths))) ** (1 / self.widths)
        directions = rng.normal(size=(count, self.dimension))
        if not self.is_symmetric:  # each side of an interval in proportion to its width
            upward = rng.random(directions.shape) * (self.below + self.above) < self.above
            directions = np.where(upward, 1, -1) * np.abs(directions)
        return np.asarray(self.to_boundary(directions) * lengths[:, self.block_of])

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Points drawn uniformly from those of size at most 1."""
        scattered = self.scatter(count, rng)
        return self._by_part(scattered, 1.0, lambda part, own: part.shape.sample(own, rng))

    def _by_part(self, u: Array, size: float, function: Callable[[Part, Array], Array]) -> Array:
        result = np.empty(u.shape)
        for part in self.parts(size):
            result[..., part.columns] = function(part, u[..., part.columns])
        return result

    def _by_block(self, u: Array, function: Callable[[Shape, Array], Array]) -> Array:
        if len(self._groups) == 1:
            return function(self._groups[0][0], u)
        result = np.empty((*u.shape[:-1], len(self.widths)))
        for shape, _, columns, blocks in self._groups:
            result[..., blocks] = function(shape, u[..., columns])
        return result

    def _grouped(self) -> list[tuple[Shape, bool, slice | Indices, slice | Indices]]:
        """The shapes with their coordinates and blocks, joined where they are of one class."""
        if len(self._shapes) == 1:  # as it is for each of thousands of intervals
            return [(*self._shapes[0], slice(None), slice(None))]
        ends = [0, *itertools.accumulate(shape.dimension for shape, _ in self._shapes)]
        alike: dict[tuple[type[Shape], bool], list[int]] = {}
        for at, (shape, is_fixed) in enumerate(self._shapes):
            alike.setdefault((type(shape), is_fixed), []).append(at)
        groups = []
        for (kind, is_fixed), places in alike.items():
            shapes = [self._shapes[at][0] for at in places]
            spans = [np.arange(ends[at], ends[at + 1]) for at in places]
            if len(places) > 1 and (joined := kind.side_by_side(shapes)):
                shapes, spans = [joined], [np.concatenate(spans)]
            for shape, span in zip(shapes, spans, strict=True):
                blocks = np.unique(self.block_of[span])
                groups.append((shape, is_fixed, _as_slice(span), _as_slice(blocks)))
        return groups


def _as_slice(positions: Indices) -> slice | Indices:
    """A slice where they are consecutive, since that copies nothing."""
    first, last = positions[[0, -1]].tolist()
    return slice(first, last + 1) if last - first + 1 == len(positions) else positions
