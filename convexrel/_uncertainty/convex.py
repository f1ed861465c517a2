"""What all convex sets share: each is a product of shapes, mapped linearly onto its variables."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from convexrel._arrays import Array, Mask, read_only
from convexrel._errors import InputError, positive_number, whole_number
from convexrel._results.index import Sensitivity
from convexrel._uncertainty.base import Points, Uncertainty
from convexrel._uncertainty.block_diagonal import BlockDiagonal
from convexrel._uncertainty.description import Description
from convexrel._uncertainty.factor import Factor
from convexrel._uncertainty.norm import Norm
from convexrel._uncertainty.shapes.enclosure import Enclosure

if TYPE_CHECKING:
    from convexrel._uncertainty.random import Random

_EPSILON = float(np.finfo(float).eps)
_SAME_SLOPE = 0.01  # a greater difference means a kink, where one check's gradient is not enough


class ConvexSet(Uncertainty):
    """A bounded set that grows from its centre. A variable of radius 0 is a constant."""

    _has_sensitivities = True
    _why_no_enclosure = "Its shape is not known exactly."

    def __init__(
        self, names: tuple[str, ...], center: Array, radii: Array, factors: Sequence[Factor]
    ) -> None:
        fixed = [factor.is_fixed for factor in factors]
        super().__init__(names, Norm([factor.shape for factor in factors], fixed))
        for position in np.flatnonzero(radii < 0):
            raise InputError(f"The radius of {names[position]!r} is negative: {radii[position]}.")
        self._center, self._radii, self._factors = center, radii, tuple(factors)
        self._free = radii > 0
        self._map = BlockDiagonal([f.variables if f.matrix is None else f.matrix for f in factors])
        self._transposed = self._map.each(np.transpose)

    def __init_subclass__(cls) -> None:
        for method in {"size", "extreme", "contains"} & vars(cls).keys():
            warnings.warn(
                f"{cls.__name__} overrides {method}, which no analysis calls, so it will be "
                "searched as the set that it derives from. Define a shape of your own with "
                "CustomSet.",
                stacklevel=3,
            )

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
        return self._center - self._half_widths(0)

    @property
    def upper(self) -> Array:
        """The greatest value of each variable."""
        return self._center + self._half_widths(1)

    @property
    def volume(self) -> float:
        """The volume over the variables that are not constant, in the product of their units.

        A shape with no closed form gets an estimate, which is NaN if its standard error is above
        2%. A `Field` with fewer terms than points is flat, and has the volume 0.
        """
        logs = np.log(self._radii[self._free]).sum()
        for factor in self._factors:
            if factor.is_flat:
                return 0.0
            logs += factor.shape.log_volume
            logs += 0.0 if factor.matrix is None else np.linalg.slogdet(factor.matrix).logabsdet
        with np.errstate(over="ignore"):
            return float(np.exp(logs))

    def contains(self, x: Points, *, scale: float = 1.0) -> bool | Mask:
        """Whether a point, or each row of points, lies in the set scaled about its centre."""
        scale = positive_number("scale", scale, allow_zero=True)
        points = self._read_points(x)
        # A point on the boundary may have been rounded to just outside it.
        rounding = 1e-12 + 4 * _EPSILON * self._norm.block_lengths(self._leverage).max(initial=0)
        with np.errstate(invalid="ignore", over="ignore"):
            u = self._standard(points)
            known = np.where(np.isfinite(u), u, 0.0)
            excess = self._norm.block_lengths(u - self._norm.project(known, scale * (1 + 1e-12)))
            inside = excess.max(axis=-1, initial=0) <= rounding
            if self._is_tied.any():
                off = np.abs(points - self._physical(u))[..., self._free] / self._radii[self._free]
                slack = max(factor.slack for factor in self._factors) * max(scale, 1)
                inside &= off.max(axis=-1) <= 2 * slack + rounding
        constant = ~self._free
        inside &= np.isclose(points[..., constant], self._center[constant], 1e-12, 0).all(-1)
        return np.asarray(inside) if inside.ndim else bool(inside)

    def sample(self, count: int, *, seed: int = 0) -> Array:
        """Points drawn uniformly from the set, one in each row.

        Those of a polytope, an intersection or a custom set that fills under 1% of its bounding
        box come from a Markov chain, and are only nearly uniform.
        """
        rng = np.random.default_rng(whole_number("seed", seed, least=0))
        return self._physical(self._norm.sample(whole_number("count", count, least=0), rng))

    def uniform(self) -> "Random":
        """Random variables that are uniform over the set, as it is at size 1.

        With them, `failure_probability` gives the share of the set's volume that fails.

        Raises:
            InputError: A polytope, an intersection or a custom set has more than three variables,
                or a budget more than 100.
        """
        return self._uniform

    def _description(self) -> Description:
        """What the report says of it."""
        return Description("Set")

    def _enclosure(self) -> Enclosure | None:
        """The set as data for a proof; None if it has no such form or needs a rounded matrix."""
        (factor,) = self._factors
        return factor.shape.enclosure() if factor.matrix is None else None

    def _doubt(self, slope: Array) -> str:
        """A sentence on why the index may be too large, or an empty text.

        `slope` is dg/du, scaled so that its length is this set's share of the whole fall of g.
        """
        return ""

    def _section(self, moving: Mask, u: Array) -> "ConvexSet":
        """The set of the factors whose coordinates are `moving`, with all others held at u."""
        starts = np.cumsum([0, *(factor.shape.dimension for factor in self._factors)])
        kept = np.append(moving, False)[starts[:-1]]
        radii = self._radii.copy()
        radii[self._free] *= self._by_variable(kept)
        factors = [f for f, is_kept in zip(self._factors, kept, strict=True) if is_kept]
        factors = [replace(factor, is_fixed=False) for factor in factors]
        return ConvexSet(self.names, self._physical(u * ~moving), radii, factors)

    def _by_variable(self, flags: Sequence[bool] | Mask) -> Mask:
        """A flag of each factor, for each of the variables that are not constant."""
        return np.repeat(np.array(flags, dtype=bool), [f.variables for f in self._factors] or 0)

    def _half_widths(self, side: int) -> Array:
        widths = self._radii.copy()
        widths[self._free] *= np.concatenate([[], *(f.extents[side] for f in self._factors)])
        return widths

    def _physical(self, u: Array) -> Array:
        spread = self._transposed.after(u)
        if spread.shape[-1] == len(self.names):
            return self._center + self._radii * spread
        x = np.tile(self._center, (*u.shape[:-1], 1))
        x[..., self._free] += self._radii[self._free] * spread
        return x

    def _standard(self, x: Array) -> Array:
        spread = (x - self._center)[..., self._free] / self._radii[self._free]
        return self._inverse.each(np.transpose).after(spread)

    def _jacobian(self, u: Array) -> Array:
        return self._matrix

    def _pulled_back(self, u: Array, gradients: Array) -> Array:
        return self._map.after(gradients[..., self._free] * self._radii[self._free])

    @cached_property
    def _is_tied(self) -> Mask:
        tied = self._free.copy()
        tied[self._free] = self._by_variable([factor.is_flat for factor in self._factors])
        return tied

    def _ranges(self) -> Array:
        return np.array([self._center, self.lower, self.upper])

    def _sensitivities(self, u: Array, slope: Array, own: Array | None) -> dict[str, Sensitivity]:
        """The index's derivatives, from the design point u and dg/du there, at any scale.

        Moving the bounds changes g at the design point, and the index makes up for it at the rate
        dual(dg/du). The design point's own movement has no effect to first order. In a set with
        fewer coordinates than variables, dg/du does not give the slope of each variable. Those
        variables need ``own``, which is the model's dg/dx.
        """
        grows = self._norm.grows
        rate = self._norm.dual(slope if slope[grows] @ u[grows] > 0 else -slope)
        if not 0 < rate < np.inf:
            return {}
        radii, total = self._radii[self._free], slope[grows] @ u[grows] / rate
        per_spread, tied = self._inverse.after(slope) / rate, self._is_tied[self._free]
        per_spread[tied] = np.nan
        if own is not None and (pulled := self._pulled_back(u, own)).any():
            scale = slope @ pulled / (pulled @ pulled)
            if np.linalg.norm(slope - scale * pulled) < _SAME_SLOPE * np.linalg.norm(slope):
                per_spread[tied] = (own[self._free] * radii * scale / rate)[tied]
        per_radius = per_spread * self._transposed.after(u)
        columns = per_spread / radii, per_radius / radii, per_radius / (total or np.nan)
        names = [name for name, free in zip(self.names, self._free, strict=True) if free]
        rows = (np.column_stack(columns) + 0.0).tolist()  # adding 0 turns -0.0 into 0.0
        fixed = self._by_variable([factor.is_fixed for factor in self._factors]).tolist()
        return {
            name: Sensitivity(row[0], row[1], row[2], is_fixed)
            for name, row, is_fixed in zip(names, rows, fixed, strict=True)
            if not np.isnan(row[0])
        }

    @cached_property
    def _uniform(self) -> "Random":
        from convexrel._uncertainty.uniform import UniformOnSet

        return UniformOnSet(self)

    @cached_property
    def _matrix(self) -> Array:
        """A of shape (n, d), with x = center + A u."""
        matrix = np.zeros((len(self.names), self.dimension))
        matrix[self._free] = self._transposed.after(np.eye(self.dimension)).T
        return read_only(self._radii[:, None] * matrix)

    @cached_property
    def _inverse(self) -> BlockDiagonal:
        def inverse(matrix: Array) -> Array:
            is_square = matrix.shape[0] == matrix.shape[1]
            return np.asarray(np.linalg.inv(matrix) if is_square else np.linalg.pinv(matrix))

        return self._map.each(inverse)

    @cached_property
    def _leverage(self) -> Array:
        """The change of each u when every x changes by its own magnitude."""
        relative = 1 + np.abs(self._center[self._free]) / self._radii[self._free]
        return self._inverse.each(lambda matrix: np.abs(matrix).T).after(relative)
