"""Polytopes: the convex hull of points, or all that meets some linear inequalities."""

from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from convexrel._arrays import Array, Indices, real_array
from convexrel._errors import InputError
from convexrel._names import read_names
from convexrel._uncertainty.checks import per_variable, read_rows
from convexrel._uncertainty.description import Description, Listing
from convexrel._uncertainty.fitting.fittable import FittableSet
from convexrel._uncertainty.geometry.measure import FEW_DIMENSIONS
from convexrel._uncertainty.sets import inequalities
from convexrel._uncertainty.sets.irregular import (
    check_thickness,
    factor_of,
    flat_set,
    surrounds_origin,
)
from convexrel._uncertainty.shapes.base import Shape
from convexrel._uncertainty.shapes.box import Box
from convexrel._uncertainty.shapes.enclosure import Enclosure
from convexrel._uncertainty.shapes.faces import Faces
from convexrel._uncertainty.shapes.hull import Hull

_Read = tuple[Array, Array, Shape, Array]  # the nominal point, the radii, the shape and its scatter


class Polytope(FittableSet):
    """A set with flat faces. Give its `vertices`, or `matrix` and `limits`, or `constraints`.

    `fit` gives the convex hull of the measurements, which grows from their mean.

    Args:
        names: One name, or several.
        vertices: Points, one in each row, whose convex hull it is. Some may lie inside.
        matrix: With `limits`, the inequalities matrix @ x <= limits.
        limits: One number for each row of `matrix`.
        constraints: Linear inequalities in words, such as "P1 + P2 <= 90" and "0 <= P1 <= 60".
        nominal: The point from which the set grows. It may lie on a face, which then stays where
            it is. By default it is the mean of the points; or for inequalities, their analytic
            centre, at which the product of their slacks is greatest.

    Raises:
        InputError: The polytope is empty, flat or unbounded, or `nominal` lies outside it.
    """

    _correlated = True
    _why_no_enclosure = f"A hull in more than {FEW_DIMENSIONS} variables has too many faces."

    def __init__(
        self,
        names: str | Iterable[str],
        *,
        vertices: ArrayLike | None = None,
        matrix: ArrayLike | None = None,
        limits: ArrayLike | None = None,
        constraints: str | Iterable[str] | None = None,
        nominal: ArrayLike | None = None,
    ) -> None:
        names = read_names(names)
        center = None if nominal is None else per_variable("nominal", nominal, names)
        self._points: Array | None = None
        match [value is not None for value in (vertices, matrix, limits, constraints)]:
            case [True, False, False, False]:
                self._points = _read_table("vertices", vertices, names)
                center, radii, shape, scatter = _hull(names, self._points, center)
            case [False, True, True, False] | [False, False, False, True]:
                self._rows, self._limits, labels = _read_faces(names, matrix, limits, constraints)
                read = _faces(names, self._rows, self._limits, labels, center)
                center, radii, shape, scatter = read
            case _:
                raise InputError(
                    f"Give the polytope of {names[0]!r} one of these: vertices, or matrix and "
                    "limits, or constraints."
                )
        self._shape = shape
        super().__init__(names, center, radii, [factor_of(shape, scatter)])

    @classmethod
    def _estimate(cls, names: tuple[str, ...], points: Array) -> Self:
        return cls(names, vertices=points)

    @classmethod
    def _around(cls, names: tuple[str, ...], points: Array) -> Self:
        cls._check_spread(names, points)
        return cls._estimate(names, points)  # it holds them exactly

    def _with_radii(self, radii: Array) -> Self:
        assert self._points is not None
        if np.array_equal(radii, self.radii):
            return self
        points = self.center + (self._points - self.center) * (radii / self.radii)
        return type(self)(self.names, vertices=points, nominal=self.center)

    def _most_decisive(self, boundary: Indices) -> int:
        return len(boundary)

    def _enclosure(self) -> Enclosure | None:
        return self._shape.enclosure()

    def _description(self) -> Description:
        if self._points is None:
            table = np.column_stack([self._rows, self._limits])
            rows = [(str(at + 1), row) for at, row in enumerate(table)]
            caption = (
                "Its inequalities: in each, the sum of factor times variable is at most the limit"
            )
            listing = Listing(caption, ["", *self.names, "limit"], rows)
            return Description(f"Polytope of {len(rows)} inequalities", listings=[listing])
        outermost = np.flatnonzero(self._sizes_of(self._points) > 1 - 1e-9)
        rows = [(str(at + 1), self._points[at]) for at in outermost]
        listing = Listing("The points on its boundary", ["point", *self.names], rows)
        meaning = f"Polytope: the convex hull of {len(self._points):,} points"
        return Description(meaning, listings=[listing])

    def __repr__(self) -> str:
        if self._points is None:
            given = f"matrix={self._rows.tolist()}, limits={self._limits.tolist()}"
        else:
            given = f"vertices={self._points.tolist()}"
        return f"Polytope({list(self.names)}, {given}, nominal={self.center.tolist()})"


def _read_table(label: str, given: object, names: tuple[str, ...]) -> Array:
    table = read_rows(label, given, names)
    table = table[:, None] if table.ndim == 1 == len(names) else table
    if table.ndim != 2 or table.shape[1] != len(names) or not len(table):
        raise InputError(
            f"{label} must have rows of {len(names)} numbers, one for each variable, not the "
            f"shape {table.shape}."
        )
    for row, column in np.argwhere(~np.isfinite(table)):
        raise InputError(
            f"{label} has {table[row, column]} for {names[column]!r} in row {row + 1}."
        )
    return table


def _read_faces(
    names: tuple[str, ...], matrix: object, limits: object, constraints: str | Iterable[str] | None
) -> tuple[Array, Array, list[str]]:
    if constraints is not None:
        is_several = isinstance(constraints, Iterable) and not isinstance(constraints, str)
        texts = list(constraints) if is_several else [constraints]
        if not (texts and all(isinstance(text, str) for text in texts)):
            raise InputError(f'constraints must be texts such as "a + b <= 1", not {texts!r:.200}.')
        return inequalities.read_inequalities(texts, names)  # type: ignore[arg-type]
    rows, ends = _read_table("matrix", matrix, names), real_array("limits", limits)
    if ends.shape not in ((), (len(rows),)) or not np.isfinite(ends).all():
        raise InputError(f"limits must be {len(rows)} finite numbers, one for each row of matrix.")
    return rows, ends + np.zeros(len(rows)), [f"row {at + 1}" for at in range(len(rows))]


def _hull(names: tuple[str, ...], points: Array, nominal: Array | None) -> _Read:
    center = points.mean(axis=0) if nominal is None else nominal
    widths = np.ptp(points, axis=0)
    for at in np.flatnonzero(widths <= 1e-12 * np.abs(points).max(axis=0)):
        raise flat_set("The polytope", names, np.eye(len(names))[at])
    check_thickness("The polytope", names, points / widths)
    radii = np.abs(points - center).max(axis=0)
    u = (points - center) / radii
    shape = Hull(u) if len(names) > 1 else Box(-u.min(axis=0), u.max(axis=0))
    if isinstance(shape, Hull) and len(names) > FEW_DIMENSIONS:
        if not surrounds_origin(shape):
            raise InputError(
                f"nominal is outside the polytope, or on its boundary. With over {FEW_DIMENSIONS} "
                "variables, it must lie strictly inside the hull of the vertices."
            )
    elif not (shape.holds_origin if isinstance(shape, Hull) else u.min() <= 0 <= u.max()):
        raise InputError("nominal is outside the polytope, which is the hull of the vertices.")
    return center, radii, shape, np.atleast_2d(np.cov(u.T))


def _faces(
    names: tuple[str, ...], rows: Array, limits: Array, labels: Sequence[str], nominal: Array | None
) -> _Read:
    used = rows.any(axis=1)
    for at in np.flatnonzero(~used & (limits < 0)).tolist():
        raise InputError(f"The polytope is empty: no point meets {labels[at]}.")
    rows, limits, labels = rows[used], limits[used], np.array(labels)[used].tolist()
    low, high = inequalities.bounding_box(rows, limits, names, labels)

    def scaled(center: Array, radii: Array) -> tuple[Array, Array]:
        lengths = np.linalg.norm(rows * radii, axis=1)
        reaches = inequalities.slacks(rows, limits, center) / lengths
        return rows * radii / lengths[:, None], np.where(np.abs(reaches) > 1e-12, reaches, 0.0)

    middle, half = (low + high) / 2, (high - low) / 2
    inner, scatter = inequalities.analytic_centre(*scaled(middle, half), names)
    center = middle + half * np.where(abs(inner) > 1e-12, inner, 0) if nominal is None else nominal
    radii = np.maximum(center - low, high - center)
    normals, reaches = scaled(center, radii)
    for at in np.flatnonzero(reaches < 0).tolist():
        raise InputError(f"nominal is outside the polytope: it does not meet {labels[at]}.")
    below, above = ((side / radii).clip(min=0) for side in (center - low, high - center))
    below, above = (np.where(side > 1e-12, side, 0.0) for side in (below, above))
    shape = Faces(normals, reaches) if len(names) > 1 else Box(below, above)
    shape.below, shape.above = below, above
    return center, radii, shape, scatter
