"""Tangent planes: of one mode, or of many at one point from one Jacobian."""

from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._search.problem.base import Linearisation
from convexrel._search.problem.differences import difference_step, inward_steps, linearise
from convexrel._search.problem.modes import Modes
from convexrel._search.settings import ROUND_OFF
from convexrel._uncertainty.norm import Norm

# A plane is evaluated at this many points along a path, which gives steps of about NEGLIGIBLE.
WAY_POINTS = 65


@dataclass(frozen=True, eq=False)
class Plane:
    """A value and a gradient at a point."""

    point: Array
    value: float
    slope: Array

    def at(self, u: Array) -> Array:
        """Its value at a point, or at each row."""
        return np.asarray(self.value + (u - self.point) @ self.slope)


@dataclass(frozen=True, eq=False)
class Tangents:
    """A value and a slope at u for each of the modes with these numbers."""

    u: Array
    numbers: Indices
    values: Array
    slopes: Array

    @classmethod
    def at_centre(cls, modes: Modes, step: float) -> "Tangents":
        """The planes at the centre. They use long steps, since a short one shows no slope if g is
        flat.
        """
        return cls._measure(modes, np.zeros(modes.problem.dimension), np.arange(len(modes)), step)

    @classmethod
    def at(cls, modes: Modes, u: Array, numbers: Indices, size: float) -> "Tangents":
        """The planes of some modes at a point, with difference steps that suit the first mode."""
        return cls._measure(modes, u, numbers, difference_step(modes[int(numbers[0])], size))

    @classmethod
    def of(cls, modes: Modes, known: Linearisation, numbers: Indices) -> "Tangents":
        """The planes from a Jacobian that is already known."""
        columns = modes.problem.columns(known.u[None])[0]
        rows, units = modes.deciding(columns)
        slopes = np.nan_to_num(known.jacobian[rows[numbers]] / units[numbers, None], copy=False)
        return cls(known.u, numbers, modes.values_of(columns)[numbers], slopes)

    @classmethod
    def _measure(cls, modes: Modes, u: Array, numbers: Indices, step: float) -> "Tangents":
        problem = modes.problem
        if problem.evaluator.model.has_gradient:
            columns = problem.columns(u[None])[0]
            rows, units = modes.deciding(columns)
            values = modes.values_of(columns)[numbers]
            slopes = problem.supplied_gradients(u, rows[numbers].tolist())
            if np.isfinite(slopes).all():
                slopes /= units[numbers, None]
                slopes[np.abs(slopes) < ROUND_OFF * np.abs(values)[:, None]] = 0.0
                return cls(u, numbers, values, slopes)
        return cls.of(modes, linearise(problem, u, inward_steps(problem, u, step)), numbers)

    def planes(self, points: Array, rows: Indices | slice) -> Array:
        """The values (points, rows) of some of the planes."""
        return np.asarray(self.values[rows] + (points - self.u) @ self.slopes[rows].T)

    def least(self, norm: Norm, size: float) -> Array:
        """The least value of each plane over the set."""
        falls = norm.block_supports(-self.slopes) @ norm.limits(size)[norm.starts]
        return np.asarray(self.values - self.slopes @ self.u - falls)

    def worst_points(self, norm: Norm, size: float, rows: Indices) -> Array:
        """Where in the set some of the planes are least."""
        return norm.lowest(self.slopes[rows], size)

    def first_below(self, norm: Norm, size: float, level: float) -> Array:
        """Where the first plane falls to a level, on the way to its worst point; (0 or 1, d)."""
        first = np.zeros(1, np.intp)
        way = np.linspace(self.u, self.worst_points(norm, size, first)[0], WAY_POINTS)
        if self.slopes[0] @ self.u < 0:  # otherwise it falls towards an island inside the set
            way = np.where(norm.is_interval, way, norm.limits(size) * norm.to_boundary(way))
        return np.asarray(way[self.planes(way, first)[:, 0] < level][:1])
