"""A convex set in the coordinates y in which the proof divides it."""

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic import ONE, ZERO, Range, ival
from convexrel._certificate.ball import Ball
from convexrel._certificate.operations import Linear
from convexrel._certificate.program import Term
from convexrel._errors import InputError
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.sets import Ellipsoid, Fixed, Mixed, Parallelepiped


class Region:
    """y is the standard u, except on an ellipsoid, where it is L u.

    Each variable of an ellipsoid thus has a coordinate of its own, and no rounded Cholesky factor
    L enters the proof.

    Attributes:
        variables: The term of each variable.
        boxed: The coordinates that belong to no ball, and so are limited only by `bounds`.
        grows: The coordinates that belong to no `Fixed` set.
    """

    def __init__(self, inputs: ConvexSet) -> None:
        self.norm, self.dimension = inputs._norm, inputs.dimension
        self.variables: list[Term] = []
        self.balls: list[Ball] = []
        self.boxed = np.ones(self.dimension, dtype=bool)
        self.grows = self.norm.grows
        start = 0
        for leaf in Mixed(inputs).sets:
            part = leaf.set if isinstance(leaf, Fixed) else leaf
            rows = slice(start, start + part.dimension)
            self.variables += _variables(part, [Term(None, row=r) for r in range(start, rows.stop)])
            if isinstance(part, Ellipsoid) and part.dimension > 1:
                self.balls.append(Ball(rows, _correlation(part), is_fixed=part is not leaf))
                self.boxed[rows] = False
            elif part._norm.in_ball.any():  # taken for a box, it would give a false proof
                raise InputError(
                    f"certify cannot enclose the {type(part).__name__} of {part.names[0]!r}. "
                    "Use reliability_index, or an Interval or Ellipsoid that holds the set."
                )
            start = rows.stop

    def bounds(self, size: float) -> tuple[Array, Array]:
        """The least box that holds the scaled set, as a batch of one."""
        scales = ival.Interval(np.zeros(self.dimension), self.norm.limits(size))
        box = scales * ival.Interval(-self.norm.below, self.norm.above)
        return box.lo[:, None], box.hi[:, None]

    def ray(self, u: Array, scales: Array) -> Array:
        """u times each scale, but for the coordinates that do not grow."""
        return np.where(self.grows, scales[:, None] * u, u)

    def standard(self, y: Array) -> Array:
        """u, with a point in each row as the searches have it."""
        u = y.copy()
        for ball in self.balls:
            u[ball.rows] = ball.inverse_factor @ y[ball.rows]
        return u.T

    def coordinates(self, u: Array) -> Array:
        """The inverse of `standard`."""
        y = u.T.copy()
        for ball in self.balls:
            y[ball.rows] = ball.factor @ y[ball.rows]
        return y

    def nearest(self, low: Array, high: Array) -> Array:
        """Roughly the point of least size in each box."""
        y: Array = np.clip(0.0, low, high)
        for ball in self.balls:
            y[ball.rows] = ball.nearest(low[ball.rows], high[ball.rows])
        return y

    def admissible(self, u: Array) -> Array:
        """The points, moved where need be into the `Fixed` sets and off any side of no width."""
        low, high = self.bounds(np.inf)
        u = np.where(self.boxed, np.clip(u, low.T, high.T), u)
        for ball in self.balls:
            if ball.is_fixed:
                _, size = ball.image(ball.inverse_factor.T @ u.T[ball.rows])
                u[:, ball.rows] /= np.fmax(size.hi + 4 * size.wid, 1.0)[:, None]
        return u

    def exact_points(self, u: Array) -> tuple[Range, Array]:
        """Enclosures of points very near to each u, and upper bounds on those points' sizes."""
        y = self.coordinates(u)
        low, high = y.copy(), y.copy()
        reach = self.norm.reach(y.T).T
        sizes = np.where(reach > 0, (ival.Interval(np.abs(y)) / reach).hi, np.where(y, np.inf, 0))
        for ball in self.balls:
            point, size = ball.image(ball.inverse_factor.T @ u.T[ball.rows])
            low[ball.rows], high[ball.rows], sizes[ball.rows] = point.lo, point.hi, size.hi
        sizes = np.where(self.grows[:, None], sizes, np.where(sizes <= 1, 0.0, np.inf))
        return ival.Interval(low, high), sizes.max(axis=0, initial=0.0)


def _correlation(part: Ellipsoid | Parallelepiped) -> Array:
    return part.correlation[np.ix_(part._free, part._free)]


def _variables(part: ConvexSet, coordinates: list[Term]) -> list[Term]:
    if isinstance(part, Parallelepiped):
        spreads = iter([_sheared(line, coordinates) for line in _correlation(part).tolist()])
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
