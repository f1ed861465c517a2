"""A property or a load that varies smoothly along a member, over a plane or in time."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from convexrel._arrays import Array, read_only, real_array
from convexrel._errors import InputError, fraction
from convexrel._names import read_names
from convexrel._uncertainty.checks import in_order, is_by_name, per_variable
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.description import Description
from convexrel._uncertainty.factor import Factor
from convexrel._uncertainty.shapes.ball import ball

LEAST_TOL = 1e-7  # its square is the round-off of a correlation
# The kept terms below this multiple of the tolerance are used to estimate the effect of those left
# out.
LAST_TERMS = 30.0
MOST_EFFECT = 1e-3  # the greatest effect of those terms on the index that needs no warning


class Field(ConvexSet):
    """The ellipsoid whose correlation between two points is exp(−(distance / length)²).

    Its coordinates are the leading terms of its Karhunen–Loève expansion, and `dimension` counts
    them. The calls of a search follow that number, however many points there are. An index that
    the terms left out could change by 0.1% is not converged.

    Args:
        names: The name of the variable at each point.
        positions: A number for each point, or a row of two or three coordinates.
        center: The nominal values. One number serves all the points.
        radius: How far each can lie from its centre.
        correlation_length: The distance at which the correlation has fallen to 0.37. It may be
            one number for each axis.
        tol: The greatest share of any point's radius that the terms left out may reach.
    """

    _why_no_enclosure = "Its terms are rounded, and some are left out."

    def __init__(
        self,
        names: str | Iterable[str],
        positions: ArrayLike,
        center: ArrayLike,
        radius: ArrayLike,
        correlation_length: ArrayLike,
        *,
        tol: float = 1e-5,
    ) -> None:
        names = read_names(names)
        middle, radii = per_variable("center", center, names), per_variable("radius", radius, names)
        self._positions = _read_positions(positions, names)
        self._lengths = real_array("correlation_length", correlation_length)
        axes = self._positions.shape[1]
        if self._lengths.shape not in ((), (axes,)) or not (self._lengths > 0).all():
            raise InputError(
                f"correlation_length must be a positive number, or {axes} of them, not "
                f"{correlation_length!r:.200}."
            )
        self._tol = fraction("tol", tol, allow_one=False)
        if self._tol < LEAST_TOL:
            raise InputError(
                f"tol must be at least {LEAST_TOL:g}, because smaller terms are only round-off."
            )
        terms, self._tails = _expansion(self._positions[radii > 0] / self._lengths, self._tol)
        factor = Factor(ball(terms.shape[1]), terms, slack=self._tol)
        super().__init__(names, middle, radii, [factor] if len(terms) else [])

    @property
    def positions(self) -> Array:
        """The coordinates of each point, in a row."""
        return read_only(self._positions)

    @property
    def left_out(self) -> float:
        """The greatest share of any point's radius that the terms left out could reach."""
        return float(self._tails[self.dimension])

    def _doubt(self, slope: Array) -> str:
        """Why the terms that are left out may matter, if they may.

        The slopes fall smoothly from term to term, so those of the last terms kept bound the
        others.
        """
        last = slope[self._tails[: self.dimension] < LAST_TERMS * self._tol]
        if not self._factors or not self._factors[0].is_flat:
            return ""
        last = last if len(last) else slope[-1:] * self.left_out / self._tails[self.dimension - 1]
        length = np.linalg.norm(slope)
        if np.hypot(length, np.linalg.norm(last)) - length <= MOST_EFFECT:
            return ""
        return (
            f"g depends on the shortest waves that the Field of {self.names[0]!r} keeps, so those "
            "that it leaves out may lower the index by over 0.1%. Give the Field a smaller tol."
        )

    def _description(self) -> Description:
        lengths = ", ".join(f"{length:g}" for length in self._lengths.flat)
        return Description(f"Field with the correlation length {lengths}", self._kept())

    def _kept(self) -> str:
        return (
            f"It has {len(self.names):,} points, and keeps {self.dimension} terms. Those left out "
            f"reach at most {self.left_out:.1e} of the radius at any point."
        )

    def __str__(self) -> str:
        return f"{self._description().meaning}. {self._kept()}"

    def __repr__(self) -> str:
        return (
            f"Field({list(self.names)}, positions={self._positions.tolist()}, "
            f"center={self.center.tolist()}, radius={self.radii.tolist()}, "
            f"correlation_length={self._lengths.tolist()}, tol={self._tol})"
        )


def _read_positions(positions: ArrayLike, names: tuple[str, ...]) -> Array:
    given = in_order("positions", positions, names) if is_by_name(positions, names) else positions
    table = real_array("positions", given)
    table = table.reshape(-1, 1) if table.ndim < 2 else table
    if table.ndim != 2 or len(table) != len(names) or not 1 <= table.shape[1] <= 3:
        raise InputError(
            f"positions must have a number, or a row of up to three, for each of the {len(names)} "
            f"names, not the shape {table.shape}."
        )
    for at in np.flatnonzero(~np.isfinite(table).all(axis=1)):
        raise InputError(f"The position of {names[at]!r} must be finite, not {table[at].tolist()}.")
    return table


def _expansion(places: Array, tol: float) -> tuple[Array, Array]:
    """The terms kept, as columns, and for each number of terms the share that it leaves out.

    A pivoted Cholesky factor needs only some columns of the correlation matrix (Harbrecht, Peters
    & Schneider, 2012). Its singular vectors are the terms.
    """
    rest, rows, count = np.ones(len(places)), np.empty((0, len(places))), 0
    while rest.max(initial=0) > LEAST_TOL**2:
        if count == len(rows):
            rows = np.vstack([rows, np.empty((count + 16, len(places)))])
        pivot = rest.argmax()
        column = np.exp(-((places - places[pivot]) ** 2).sum(axis=1))
        rows[count] = (column - rows[:count, pivot] @ rows[:count]) / np.sqrt(rest[pivot])
        rest, count = rest - rows[count] ** 2, count + 1
        rest[pivot] = 0.0
    vectors, lengths, _ = np.linalg.svd(rows[:count].T, full_matrices=False)
    terms = vectors * lengths
    terms *= np.where(np.linspace(2, 1, len(places)) @ terms < 0, -1, 1)  # any sign would do
    squares = np.column_stack([terms**2, rest.clip(min=0)])
    tails = np.sqrt(np.cumsum(squares[:, ::-1], axis=1).max(axis=0, initial=0))[::-1]
    return np.ascontiguousarray(terms[:, : np.count_nonzero(tails[:-1] > tol)]), tails
