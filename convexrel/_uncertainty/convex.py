"""What all convex sets share: each is x = center + radii · (shape @ u), with size(u) <= 1."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from convexrel._arrays import Array, Mask, read_only
from convexrel._errors import InputError, positive_number, whole_number
from convexrel._results.index import Sensitivity
from convexrel._uncertainty.base import Points, Uncertainty
from convexrel._uncertainty.norm import Norm

_EPSILON = float(np.finfo(float).eps)


class ConvexSet(Uncertainty):
    """A bounded set that grows from its centre. A variable of radius 0 is a constant."""

    _has_sensitivities = True

    def __init__(
        self,
        names: tuple[str, ...],
        center: Array,
        radii: Array,
        shapes: Sequence[tuple[slice, Array]],
        norm: Norm,
    ) -> None:
        super().__init__(names, norm)
        for position in np.flatnonzero(radii < 0):
            raise InputError(f"The radius of {names[position]!r} is negative: {radii[position]}.")
        self._center, self._radii = center, radii
        self._free = radii > 0
        # The shape matrix is the identity but for these diagonal blocks, so intervals need none.
        self._shapes = tuple(shapes)

    @property
    def center(self) -> Array:
        """The nominal value of each variable."""
        return read_only(self._center)

    @property
    def radii(self) -> Array:
        """How far each variable can lie from its centre, on its wider side."""
        return read_only(self._radii)

    @property
    def lower(self) -> Array:
        """The least value of each variable."""
        return self._center - self._half_widths(self._norm.below)

    @property
    def upper(self) -> Array:
        """The greatest value of each variable."""
        return self._center + self._half_widths(self._norm.above)

    @property
    def volume(self) -> float:
        """The volume over the variables that are no constants, in the product of their units."""
        balls = sum(
            width / 2 * math.log(math.pi) - math.lgamma(width / 2 + 1)
            for width in self._norm.widths
        )
        shear = sum(np.linalg.slogdet(matrix).logabsdet for _, matrix in self._shapes)
        widths = self._radii[self._free] * (self._norm.below + self._norm.above) / 2
        with np.errstate(over="ignore"):
            return float(np.exp(balls + shear + np.log(widths).sum()))

    def contains(self, x: Points, *, scale: float = 1.0) -> bool | Mask:
        """Whether a point, or each row of points, lies in the set scaled about its centre."""
        scale = positive_number("scale", scale, allow_zero=True)
        points = self._read_points(x)
        # A point on the boundary may have been rounded to just outside it.
        rounding = 1e-12 + 4 * _EPSILON * self._norm.block_lengths(self._leverage).max(initial=0)
        with np.errstate(invalid="ignore", over="ignore"):
            u = self._standard(points)
            excess = self._norm.block_lengths(u - self._norm.project(u, scale * (1 + 1e-12)))
            inside = excess.max(axis=-1, initial=0) <= rounding
        constant = ~self._free
        inside &= np.isclose(points[..., constant], self._center[constant], 1e-12, 0).all(-1)
        return np.asarray(inside) if inside.ndim else bool(inside)

    def sample(self, count: int, *, seed: int = 0) -> Array:
        """Points drawn uniformly from the set, one in each row."""
        rng = np.random.default_rng(whole_number("seed", seed, least=0))
        return self._physical(self._norm.sample(whole_number("count", count, least=0), rng))

    def _section(self, moving: Mask, u: Array) -> "ConvexSet":
        """The set of some whole blocks, with the other variables as constants at u."""
        radii, before = self._half_widths(moving.astype(float)), np.cumsum(moving) - 1
        shapes = [
            (slice(before[span.start], before[span.start] + len(matrix)), matrix)
            for span, matrix in self._shapes
            if moving[span.start]
        ]
        norm, blocks = self._norm, moving[self._norm.starts]
        norm = Norm(norm.widths[blocks].tolist(), norm.below[moving], norm.above[moving])
        return ConvexSet(self.names, self._physical(u * ~moving), radii, shapes, norm)

    def _half_widths(self, reach: Array) -> Array:
        widths = self._radii.copy()
        widths[self._free] *= reach
        return widths

    def _physical(self, u: Array) -> Array:
        spread = _times(u, self._shapes, transposed=True)
        if self.dimension == len(self.names):
            return self._center + self._radii * spread
        x = np.tile(self._center, (*u.shape[:-1], 1))
        x[..., self._free] += self._radii[self._free] * spread
        return x

    def _standard(self, x: Array) -> Array:
        spread = (x - self._center)[..., self._free] / self._radii[self._free]
        return _times(spread, self._inverse_shapes, transposed=True)

    def _jacobian(self, u: Array) -> Array:
        return self._matrix

    def _pulled_back(self, u: Array, gradients: Array) -> Array:
        return _times(gradients[..., self._free] * self._radii[self._free], self._shapes)

    def _sensitivities(self, u: Array, slope: Array) -> dict[str, Sensitivity]:
        """The index's derivatives, from the design point u and dg/du there, at any scale.

        Moving the bounds changes g at the design point, and the index makes up for it at the
        rate dual(dg/du); the design point's own movement has no effect to first order.
        """
        grows = self._norm.grows
        rate = self._norm.dual(slope if slope[grows] @ u[grows] > 0 else -slope)
        if not 0 < rate < np.inf:
            return {}
        radii = self._radii[self._free]
        per_spread = _times(slope, self._inverse_shapes) / rate
        per_radius = per_spread * _times(u, self._shapes, transposed=True)
        total = per_radius[grows].sum()
        columns = per_spread / radii, per_radius / radii, per_radius / (total or np.nan)
        names = [name for name, free in zip(self.names, self._free, strict=True) if free]
        rows = (np.column_stack(columns) + 0.0).tolist()  # adding 0 turns -0.0 into 0.0
        named = zip(names, rows, (~grows).tolist(), strict=True)
        return {name: Sensitivity(a, b, share, fixed) for name, (a, b, share), fixed in named}

    @cached_property
    def _matrix(self) -> Array:
        """A of shape (n, d), with x = center + A u."""
        matrix = np.zeros((len(self.names), self.dimension))
        matrix[self._free] = np.eye(self.dimension) if self._shape is None else self._shape
        return read_only(self._radii[:, None] * matrix)

    @cached_property
    def _shape(self) -> Array | None:
        """The whole shape matrix, (d, d); None is the identity."""
        return _times(np.eye(self.dimension), self._shapes) if self._shapes else None

    @cached_property
    def _inverse_shapes(self) -> list[tuple[slice, Array]]:
        return [(span, np.linalg.inv(matrix).astype(float)) for span, matrix in self._shapes]

    @cached_property
    def _leverage(self) -> Array:
        """The change of each u when every x changes by its own magnitude."""
        relative = 1 + np.abs(self._center[self._free]) / self._radii[self._free]
        magnitudes = [(span, np.abs(matrix)) for span, matrix in self._inverse_shapes]
        return _times(relative, magnitudes, transposed=True)


def _times(
    rows: Array, blocks: Sequence[tuple[slice, Array]], *, transposed: bool = False
) -> Array:
    """The rows times a matrix that is the identity but for some diagonal blocks."""
    product = rows.copy() if blocks else rows
    for span, matrix in blocks:
        product[..., span] = rows[..., span] @ (matrix.T if transposed else matrix)
    return product
