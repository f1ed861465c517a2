"""A convex set in the coordinates y in which the proof divides it."""

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic import ONE, ZERO, Range, ival
from convexrel._certificate.ball import Ball
from convexrel._certificate.operations import Linear
from convexrel._certificate.program import Term
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.sets import Ellipsoid, Mixed, Parallelepiped


class Region:
    """y is the standard u, except on an ellipsoid, where it is L u.

    Each variable of an ellipsoid thus has a coordinate of its own, and no rounded Cholesky factor
    L enters the proof. At size t, every |y| is at most t.

    Attributes:
        variables: The term of each variable.
        boxed: The coordinates that belong to no ball, and so are bound only by |y| <= t.
    """

    def __init__(self, inputs: ConvexSet) -> None:
        self.norm, self.dimension = inputs._norm, inputs.dimension
        self.variables: list[Term] = []
        self.balls: list[Ball] = []
        self.boxed = np.ones(self.dimension, dtype=bool)
        start = 0
        for part in inputs.sets if isinstance(inputs, Mixed) else [inputs]:
            rows = slice(start, start + part.dimension)
            self.variables += _variables(part, [Term(None, row=r) for r in range(start, rows.stop)])
            if isinstance(part, Ellipsoid) and part.dimension > 1:
                self.balls.append(Ball(rows, _correlation(part)))
                self.boxed[rows] = False
            start = rows.stop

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

    def exact_points(self, u: Array) -> tuple[Range, Array]:
        """Enclosures of points very near to each u, and upper bounds on those points' sizes."""
        y = self.coordinates(u)
        low, high = y.copy(), y.copy()
        sizes = np.abs(y[self.boxed]).max(axis=0, initial=0.0)
        for ball in self.balls:
            point, size = ball.image(ball.inverse_factor.T @ u.T[ball.rows])
            low[ball.rows], high[ball.rows] = point.lo, point.hi
            sizes = np.maximum(sizes, size.hi)
        return ival.Interval(low, high), sizes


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
