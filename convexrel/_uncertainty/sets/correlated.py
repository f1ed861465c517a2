"""Ellipsoids and parallelepipeds, which a correlation matrix shapes."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._names import read_names
from convexrel._uncertainty.checks import (
    cholesky,
    per_variable,
    read_characteristic_matrix,
    read_correlation,
)
from convexrel._uncertainty.description import Description, Listing
from convexrel._uncertainty.factor import Factor
from convexrel._uncertainty.fitting.ellipsoid import least_ellipsoid
from convexrel._uncertainty.fitting.fittable import FittableSet
from convexrel._uncertainty.fitting.parallelepiped import tight_parallelepiped
from convexrel._uncertainty.fitting.spread import standardised
from convexrel._uncertainty.shapes.ball import ball
from convexrel._uncertainty.shapes.base import Shape
from convexrel._uncertainty.shapes.box import Box
from convexrel._uncertainty.shapes.enclosure import Enclosure, Quadric, shear

_WIDEST_MATRIX = 10


class _CorrelatedSet(FittableSet):
    _correlated = True
    _meaning: str

    def __init__(
        self,
        names: str | Iterable[str],
        center: ArrayLike,
        radii: ArrayLike,
        correlation: ArrayLike | None = None,
    ) -> None:
        names = read_names(names)
        middle, reach = per_variable("center", center, names), per_variable("radii", radii, names)
        self._correlation = read_correlation(correlation, names)
        free = np.flatnonzero(reach > 0)
        matrix = None
        if self._correlation is not None and len(free):
            matrix = self._matrix_of(self._correlation[np.ix_(free, free)], names)
        super().__init__(names, middle, reach, [Factor(self._shape_of(len(free)), matrix)])

    @property
    def correlation(self) -> Array:
        """The correlation matrix."""
        return np.eye(len(self.names)) if self._correlation is None else self._correlation.copy()

    @property
    def _free_correlation(self) -> Array:
        return self.correlation[np.ix_(self._free, self._free)]

    def _description(self) -> Description:
        return Description(self._meaning, listings=[*correlations(self.names, self.correlation)])

    @classmethod
    def _estimate(cls, names: tuple[str, ...], points: Array) -> Self:
        scaled, origin, unit = standardised(points)
        center, radii, correlation = cls._enclose(scaled)
        return cls(names, origin + unit * center, unit * radii, correlation)

    def _with_radii(self, radii: Array) -> Self:
        return type(self)(self.names, self.center, radii, self._correlation)

    @staticmethod
    @abstractmethod
    def _enclose(points: Array) -> tuple[Array, Array, Array]:
        """The centre, radii and correlation of the set around points of about unit spread."""

    @abstractmethod
    def _matrix_of(self, correlation: Array, names: tuple[str, ...]) -> Array: ...

    @abstractmethod
    def _shape_of(self, dimension: int) -> Shape: ...

    def __repr__(self) -> str:
        text = f"{list(self.names)}, center={self.center.tolist()}, radii={self.radii.tolist()}"
        if self._correlation is not None:
            text += f", correlation={self._correlation.tolist()}"
        return f"{type(self).__name__}({text})"


class Ellipsoid(_CorrelatedSet):
    """Variables that do not reach their extremes together.

    The set is x = center + radii · (L u) with |u| <= 1, where L Lᵀ is the correlation.

    Args:
        names: One name, or several.
        center: The centre. One number serves all the variables.
        radii: How far each variable can lie from its centre.
        correlation: A positive definite matrix, or one number for two variables.
        matrix: The characteristic matrix W of (x − center)ᵀ W (x − center) <= 1, in place of
            `radii` and `correlation`. If a paper has θ² on the right, divide its matrix by that.
    """

    _enclose = staticmethod(least_ellipsoid)
    _meaning = "Ellipsoid: the variables do not reach their bounds together"

    def __init__(
        self,
        names: str | Iterable[str],
        center: ArrayLike,
        radii: ArrayLike | None = None,
        correlation: ArrayLike | None = None,
        *,
        matrix: ArrayLike | None = None,
    ) -> None:
        names = read_names(names)
        if matrix is not None and radii is None and correlation is None:
            radii, correlation = read_characteristic_matrix(matrix, names)
        elif matrix is not None or radii is None:
            raise InputError(
                f"Give the ellipsoid of {names[0]!r} either radii, with any correlation, or matrix."
            )
        super().__init__(names, center, radii, correlation)

    def _enclosure(self) -> Enclosure | None:
        if self.dimension < 2:
            return self._factors[0].shape.enclosure()
        return Enclosure.of(self.dimension, Quadric(self._free_correlation))

    def _matrix_of(self, correlation: Array, names: tuple[str, ...]) -> Array:
        return cholesky(correlation, names)

    def _shape_of(self, dimension: int) -> Shape:
        return ball(dimension)


class Parallelepiped(_CorrelatedSet):
    """A sheared box, for correlated variables that may reach their extremes together.

    The set is x = center + radii · (S u) with each |u_i| <= 1, where S is the correlation with
    each row divided by the sum of its absolute values. The arguments are the first four of
    `Ellipsoid`.
    """

    _enclose = staticmethod(tight_parallelepiped)
    _meaning = "Parallelepiped: a box sheared by the correlations"

    def _enclosure(self) -> Enclosure:
        return replace(Box.unit(self.dimension).enclosure(), correlation=self._free_correlation)

    def _matrix_of(self, correlation: Array, names: tuple[str, ...]) -> Array:
        return shear(correlation)

    def _shape_of(self, dimension: int) -> Shape:
        return Box.unit(dimension)


def correlations(names: tuple[str, ...], matrix: Array) -> Iterator[Listing]:
    """A table of them, unless all are 0."""
    pairs = np.argwhere(np.triu(matrix, 1))
    if len(pairs) and len(names) <= _WIDEST_MATRIX:
        yield Listing("Their correlations", ["", *names], list(zip(names, matrix, strict=True)), 4)
    elif len(pairs):
        rows = [(f"{names[i]} with {names[j]}", [matrix[i, j]]) for i, j in pairs]
        yield Listing("Their correlations, where not 0", ["variables", "correlation"], rows, 4)
