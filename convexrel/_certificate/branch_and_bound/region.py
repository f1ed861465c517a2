"""A convex set in the coordinates y in which the proof divides it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic.operations import Linear
from convexrel._certificate.arithmetic.program import Term
from convexrel._certificate.arithmetic.ranges import ONE, ZERO, Range, ival
from convexrel._certificate.branch_and_bound.bodies.base import Body
from convexrel._certificate.branch_and_bound.bodies.ellipsoid import Ball
from convexrel._certificate.branch_and_bound.bodies.polyhedron import ConvexHull, Polyhedron
from convexrel._certificate.branch_and_bound.bodies.power_sum import PowerBall
from convexrel._errors import InputError
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.norm import Norm
from convexrel._uncertainty.sets.mixed import leaves
from convexrel._uncertainty.shapes import enclosure
from convexrel._uncertainty.shapes.ball import ball
from convexrel._uncertainty.shapes.base import Shape
from convexrel._uncertainty.shapes.box import Box

_BODIES: dict[type, Callable[..., Body]] = {
    enclosure.Quadric: Ball,
    enclosure.PowerSum: PowerBall,
    enclosure.HalfSpaces: Polyhedron,
    enclosure.Vertices: ConvexHull,
}
_INWARD = (1e-15, 1e-13, 1e-11, 1e-9)  # the shares by which a rounded point is moved inside


class _Solid(NamedTuple):
    """One of the sets that is not a plain box.

    Attributes:
        matrix: The matrix with y = matrix @ u.
        inner: A point u strictly inside any faces that pass through the centre; 0 if none does.
        is_one_body: Whether it is a single body, with no bounds besides.
    """

    rows: slice
    bodies: list[Body]
    matrix: Array
    inner: Array
    is_one_body: bool


class Region:
    """The set in the coordinates y. Each y is one variable less its centre, over its radius.

    So no rounded matrix enters the proof. Only a parallelepiped keeps its own coordinates, in which
    it is a box.

    Attributes:
        variables: The term of each variable.
        boxed: The coordinates that belong to no body, and so are limited only by `bounds`.
        grows: The coordinates that belong to no `Fixed` set.
        balls: The ellipsoids that have coordinates of their own.
        outer: A norm whose blocks are those ellipsoids, and an interval for every other coordinate.
    """

    def __init__(self, inputs: ConvexSet) -> None:
        self.norm, self.dimension, self.grows = inputs._norm, inputs.dimension, inputs._norm.grows
        self.variables: list[Term] = []
        self._solids: list[_Solid] = []
        self._limits = np.empty((2, self.dimension))  # the bounds that are given besides the bodies
        start = 0
        for leaf, is_fixed in leaves(inputs):
            rows, start = slice(start, start + leaf.dimension), start + leaf.dimension
            self._add(leaf, rows, is_fixed=is_fixed)
        self.bodies = [body for solid in self._solids for body in solid.bodies]
        self.workspace = sum(body.workspace for body in self.bodies)
        self.boxed, self._extents = np.ones(self.dimension, dtype=bool), self._limits.copy()
        for body in self.bodies:
            self.boxed[body.rows] = False
            self._extents[:, body.rows] = np.minimum(self._extents[:, body.rows], body.extents())
        self.balls, self.outer = self._outer()

    def bounds(self, size: float) -> tuple[Array, Array]:
        """A box that holds the scaled set, as a batch of one."""
        scales = ival.Interval(np.zeros(self.dimension), self.norm.limits(size))
        box = scales * ival.Interval(-self._extents[0], self._extents[1])
        return box.lo[:, None], box.hi[:, None]

    def outer_sizes(self, size: float) -> Array:
        """For each coordinate, the size of its block of `outer` that holds the scaled set."""
        low, high = self.bounds(size)
        sizes = np.maximum(-low, high)[:, 0]
        for each in self.balls:
            sizes[each.rows] = each.size_at(size)
        return np.asarray(sizes)

    def ray(self, u: Array, scales: Array) -> Array:
        """u times each scale, except for the coordinates that do not grow."""
        return np.where(self.grows, scales[:, None] * u, u)

    def standard(self, y: Array) -> Array:
        """The standard coordinates u of the points y, with a point in each row as in a search."""
        u = y.copy()
        for solid in self._solids:
            u[solid.rows] = np.linalg.solve(solid.matrix, y[solid.rows])
        return u.T

    def coordinates(self, u: Array) -> Array:
        """The inverse of `standard`."""
        y = u.T.copy()
        for solid in self._solids:
            y[solid.rows] = solid.matrix @ y[solid.rows]
        return y

    def nearest(self, low: Array, high: Array) -> Array:
        """Roughly the point of least size in each box."""
        y: Array = np.clip(0.0, low, high)
        for each in self.balls:
            y[each.rows] = each.nearest(low[each.rows], high[each.rows])
        return y

    def admissible(self, u: Array) -> Array:
        """The points, moved if necessary so that some scaling of the set holds them.

        They must lie within the `Fixed` sets, and not beyond a face that passes through the centre.
        """
        low, high = self.bounds(np.inf)
        u = self.norm.project(u, np.inf)
        u = np.where(self.boxed, np.clip(u, low.T, high.T), u)
        for solid in self._solids:
            most = np.finfo(float).max if self.grows[solid.rows.start] else 1.0
            for share in _INWARD if most == 1 or solid.inner.any() else ():
                outside = self._exact(solid, self.coordinates(u))[1] > most
                if not outside.any():
                    break
                own = u[outside, solid.rows]
                lengths = np.abs(own).max(axis=1, keepdims=True).clip(max=most)
                u[outside, solid.rows] = own + share * (lengths * solid.inner - 2 * own)
        return u

    def exact_points(self, u: Array) -> tuple[Range, Array]:
        """Enclosures of points very near to each u, and upper bounds on those points' sizes."""
        y = self.coordinates(u)
        low, high, sizes = y.copy(), y.copy(), self._shares(y, slice(None))
        for solid in self._solids:
            point, sizes[solid.rows] = self._exact(solid, y)
            low[solid.rows], high[solid.rows] = point.lo, point.hi
        sizes = np.where(self.grows[:, None], sizes, np.where(sizes <= 1, 0.0, np.inf))
        return ival.Interval(low, high), sizes.max(axis=0, initial=0.0)

    def _exact(self, solid: _Solid, y: Array) -> tuple[Range, Array]:
        own = y[solid.rows]
        if solid.is_one_body:
            point, sizes = solid.bodies[0].image(own)
        else:
            point, sizes = ival.Interval(own), self._shares(y, solid.rows).max(axis=0)
            sizes = np.max([sizes, *(body.sizes(y[body.rows]) for body in solid.bodies)], axis=0)
        moved = own.any(axis=0)  # the centre itself is exact
        return point * moved.astype(float), np.where(
            moved, np.nan_to_num(sizes, nan=np.inf, posinf=np.inf), 0.0
        )

    def _shares(self, y: Array, rows: slice) -> Array:
        """Upper bounds on the share of its limit that each coordinate uses."""
        y, (below, above) = y[rows], self._limits[:, rows, None]
        reach = np.where(y < 0, below, above)
        is_plain = (reach > 0) & (reach < np.inf)
        shares = (ival.Interval(np.abs(y)) / np.where(is_plain, reach, 1.0)).hi
        return np.where(is_plain, shares, np.where((y != 0) & (reach == 0), np.inf, 0.0))

    def _add(self, leaf: ConvexSet, rows: slice, *, is_fixed: bool) -> None:
        own = leaf._enclosure() if leaf.dimension else Box.unit(0).enclosure()
        if own is None:  # to treat the set as a box could give a false proof
            raise InputError(
                f"certify cannot enclose the {type(leaf).__name__} of {leaf.names[0]!r}. "
                f"{leaf._why_no_enclosure} Use reliability_index, or a set that holds this one."
            )
        coordinates = [Term(None, row=row) for row in range(rows.start, rows.stop)]
        self.variables += _variables(leaf, own.correlation, coordinates)
        self._limits[:, rows] = own.below, own.above
        if own.bodies:
            (factor,), first = leaf._factors, rows.start
            bodies = [_BODIES[type(b)](first + at, b, is_fixed=is_fixed) for at, b in own.bodies]
            matrix = np.eye(leaf.dimension) if factor.matrix is None else factor.matrix
            stencil = factor.shape.stencil if len(factor.shape.origin_faces) else None
            inner = np.zeros(leaf.dimension) if stencil is None else stencil[0]
            is_one_body = len(bodies) == 1 and bool(np.isinf(self._limits[:, rows]).all())
            self._solids.append(_Solid(rows, bodies, matrix, inner, is_one_body))

    def _outer(self) -> tuple[list[Ball], Norm]:
        balls: list[Ball] = []
        shapes: list[Shape] = []
        start = 0
        for body in self.bodies:
            first, count = int(body.rows[0]), len(body.rows)
            if isinstance(body, Ball) and first >= start and (np.diff(body.rows) == 1).all():
                balls.append(body)
                shapes, start = [*shapes, Box.unit(first - start), ball(count)], first + count
        return balls, Norm([*shapes, Box.unit(self.dimension - start)])


def _variables(part: ConvexSet, correlation: Array | None, coordinates: list[Term]) -> list[Term]:
    if correlation is not None:
        spreads = iter([_sheared(line, coordinates) for line in correlation.tolist()])
    else:
        spreads = iter([{coordinate: ONE} for coordinate in coordinates])
    variables = []
    for center, radius in zip(part.center.tolist(), part.radii.tolist(), strict=True):
        spread = next(spreads) if radius else {}
        factors = [radius * factor for factor in spread.values()]
        variables.append(Term(Linear(factors, ival.Interval(center)), tuple(spread)))
    return variables


def _sheared(line: list[float], coordinates: list[Term]) -> dict[Term, Range]:
    total = sum(map(abs, line), ZERO)
    return {term: entry / total for entry, term in zip(line, coordinates, strict=True) if entry}
