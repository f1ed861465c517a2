"""The geometry of a set in the plane of two of its variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._errors import InputError, unknown_name
from convexrel._uncertainty.base import Uncertainty
from convexrel.plot._design import fixed_names

_ANGLES = np.linspace(0, 2 * np.pi, 721)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_NEIGHBOURS = 0.7  # the correlation above which two points of a field move almost as one


@dataclass(frozen=True)
class Plane:
    """The plane, or the line, in which the variables at `pair` vary and the others are constant."""

    inputs: Uncertainty
    pair: list[int]
    through: Array

    @classmethod
    def choose(
        cls,
        inputs: Uncertainty,
        variables: Sequence[str] | None,
        point: Mapping[str, float] | None = None,
        weights: Mapping[str, float] | None = None,
    ) -> "Plane":
        """The plane of `variables`, through ``point`` or else through the nominal point.

        By default the variables are the two of greatest weight. Fixed variables come last, since
        the set does not grow along them.
        """
        origin = np.zeros(inputs.dimension)
        through = inputs._read_points(point) if point else inputs._physical(origin)
        varies = np.abs(inputs._jacobian(origin)).sum(axis=1)
        free = [name for name, flag in zip(inputs.names, varies, strict=True) if flag]
        if variables is None:
            fixed, known = fixed_names(inputs), weights or {}
            leading = sorted(free, key=lambda name: (name in fixed, -abs(known.get(name, 0))))
            variables = sorted(_first_two(inputs, leading), key=free.index)
        elif isinstance(variables, str) or len(variables) != 2 or variables[0] == variables[1]:
            raise InputError(f"variables must be two different names, not {variables!r:.200}.")
        if not variables:
            raise InputError("Every variable is a constant, so there is nothing to draw.")
        for name in variables:
            if name not in free:
                raise unknown_name("uncertain variable", name, free)
        return cls(inputs, [inputs.names.index(name) for name in variables], through)

    @property
    def names(self) -> list[str]:
        """The variables along the axes."""
        return [self.inputs.names[position] for position in self.pair]

    @property
    def labels(self) -> list[str]:
        """The labels of the axes, which mark any variable that is fixed."""
        return [name + " (fixed range)" * (name in fixed_names(self.inputs)) for name in self.names]

    @property
    def nominal(self) -> Array:
        """The nominal point, seen in this plane."""
        return self.inputs._physical(np.zeros(self.inputs.dimension))[self.pair]

    def project(self, points: Sequence[Mapping[str, float]]) -> Array:
        """Named points, seen in this plane."""
        return np.array([[point[name] for name in self.names] for point in points])

    def lift(self, points: Array) -> Array:
        """All the variables at points of the plane. A field varies smoothly with the two axes."""
        full, tied = np.tile(self.through, (*points.shape[:-1], 1)), self.inputs._is_tied
        if tied[self.pair].any():
            rows = self.inputs._jacobian(np.zeros(self.inputs.dimension))
            lengths = np.linalg.norm(rows[self.pair], axis=1)
            moves = (points - self.through[self.pair]) / lengths
            full[..., tied] += (
                moves @ (rows[tied] @ np.linalg.pinv(rows[self.pair] / lengths[:, None])).T
            )
        full[..., self.pair] = points
        return full

    def within(self, points: Array, scale: float) -> Mask:
        """Which points of the plane lie in the scaled set, within a small tolerance."""
        with np.errstate(all="ignore"):
            u = self.inputs._standard(self.lift(points))
            excess = np.abs(u - self.inputs._norm.project(u, scale)).max(axis=-1)
        return np.asarray(excess <= 1e-4 * scale)

    def shadow(self, scale: float) -> Array:
        """The outline of the projection of the scaled set onto the plane."""
        rows = self.inputs._jacobian(np.zeros(self.inputs.dimension))[self.pair]
        rows = rows / np.abs(rows).max(axis=1, keepdims=True)
        # Directions along an axis are avoided, as the extreme point of a box is not unique there.
        directions = (_CIRCLE[:-1] + _CIRCLE[1:])[:, : len(self.pair)]
        u = self.inputs._norm.extreme(np.vstack([directions, directions[:1]]) @ rows)
        return self.inputs._physical(self.inputs._norm.limits(scale) * u)[:, self.pair]

    def section(self, size: float) -> Array:
        """The outline in which the plane cuts the scaled set that has `through` on its boundary."""
        start = self.through[self.pair]
        rays = 2 * _CIRCLE[::3] * np.ptp(self.shadow(size), axis=0)
        for _ in range(2):  # the first pass finds an inner point, and the second the outline
            inner, outer = np.zeros((len(rays), 1)), np.ones((len(rays), 1))
            for _ in range(16):
                middle = (inner + outer) / 2
                inside = self.within(start + middle * rays, size)[:, None]
                inner, outer = np.where(inside, middle, inner), np.where(inside, outer, middle)
            outline = start + inner * rays
            start = outline.mean(axis=0)
        return np.asarray(outline)


def _first_two(inputs: Uncertainty, names: list[str]) -> list[str]:
    """The first two names. In a field, the second must not be a close neighbour of the first."""
    if not inputs._is_tied.any() or inputs.dimension < 2:
        return names[: min(2, inputs.dimension)]
    places = {name: at for at, name in enumerate(inputs.names)}
    rows = inputs._jacobian(np.zeros(inputs.dimension))[[places[name] for name in names]]
    likeness = np.abs(rows @ rows[0]) / np.linalg.norm(rows, axis=1) / np.linalg.norm(rows[0])
    return [names[0], names[np.maximum(likeness, _NEIGHBOURS).argmin()]]


def window(*outlines: Array) -> Array:
    """The least and the greatest coordinates, (2, axes), of a view round some outlines."""
    points = np.vstack(outlines)
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    return np.array([low - 0.2 * (high - low), high + 0.2 * (high - low)])


def lattice(view: Array, side: int) -> Array:
    """Points that fill a view, `side` along each axis, with the coordinates last."""
    return np.stack(np.meshgrid(*np.linspace(view[0], view[1], side).T), axis=-1)


def area(outline: Array) -> float:
    """The area inside a closed outline."""
    x, y = (outline - outline[0]).T
    return abs(float(x[:-1] @ y[1:] - x[1:] @ y[:-1])) / 2
