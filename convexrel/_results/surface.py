"""The steps of the methods that use an optimiser or a response surface."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from convexrel._arrays import Array, real_array
from convexrel._errors import InputError
from convexrel._results.base import Record
from convexrel._results.index import Iteration


@dataclass(frozen=True, kw_only=True)
class Surface:
    """A response surface in the units of g. Call it on standard coordinates u.

    With z = u − center, it is constant + Σ linear_i z_i + Σ quadratic_i z_i² + Σ cross_ij z_i z_j.

    Attributes:
        names: The variable of each standard coordinate.
        center: The point round which it was sampled, in standard coordinates.
        constant: Its value there.
        linear: The coefficient of each z_i.
        quadratic: The coefficient of each z_i².
        cross: (name i, name j, coefficient of z_i z_j) for each cross term that was fitted.
    """

    names: tuple[str, ...]
    center: tuple[float, ...]
    constant: float
    linear: tuple[float, ...]
    quadratic: tuple[float, ...]
    cross: tuple[tuple[str, str, float], ...] = ()

    @property
    def pairs(self) -> tuple[tuple[str, str], ...]:
        """The pairs of variables that have a cross term."""
        return tuple((first, second) for first, second, _ in self.cross)

    def __call__(self, u: ArrayLike) -> float | Array:
        """The value at one point (d,), or at each of many (..., d)."""
        z = _read_points(u, self.names) - self.center
        value = np.asarray(self.constant + z @ self.linear + z**2 @ self.quadratic)
        for first, second, coefficient in self.cross:
            value += (
                coefficient * z[..., self.names.index(first)] * z[..., self.names.index(second)]
            )
        return value if value.ndim else float(value)


@dataclass(frozen=True, kw_only=True)
class GeneralSurface:
    """A response surface that is not a quadratic, in the units of g. Call it like a `Surface`.

    Attributes:
        names: The variable of each standard coordinate.
        center: The point round which it was last sampled, in standard coordinates.
    """

    names: tuple[str, ...]
    center: tuple[float, ...]
    _function: Callable[[Array], Array] = field(repr=False, compare=False)

    def __call__(self, u: ArrayLike) -> float | Array:
        """The value at one point (d,), or at each of many (..., d)."""
        value = np.asarray(self._function(_read_points(u, self.names)))
        return value if value.ndim else float(value)


def _read_points(u: ArrayLike, names: tuple[str, ...]) -> Array:
    points = np.atleast_1d(real_array("u", u))
    if points.shape[-1] != len(names):
        raise InputError(
            f"u must have {len(names)} values for each point, but its shape is {points.shape}."
        )
    return points


@dataclass(frozen=True, kw_only=True)
class OptimizerStep(Iteration, Record):
    """A step in which an optimiser may have run.

    Attributes:
        optimizer_index: The index that the optimiser found by itself. `index` is the value after a
            local solver has refined it. NaN if no optimiser ran, or if it did not reach the limit
            state.
        optimizer_history: Its progress, as pairs of (number of evaluations, least value of the
            penalty objective so far).
        optimizer_evaluations: How often it evaluated its objective.
    """

    optimizer_index: float = math.nan
    optimizer_history: tuple[tuple[int, float], ...] = field(default=(), repr=False)
    optimizer_evaluations: int = 0


@dataclass(frozen=True, kw_only=True)
class SurfacePass(OptimizerStep):
    """One iteration of a response-surface scheme: sample, fit, and solve the surface.

    Attributes:
        surface: The fitted surface.
        surface_index: The index of the surface, found without the optimiser. It is the reference
            for `optimizer_index`.
        offset: The distance from the centre of the sample to its nearest points, in standard
            coordinates.
        safeguard: What was used in place of the surface's own design point, if anything. "tangent"
            is the design point of its tangent plane. "local" is the one that a local solver reaches
            from the centre. "shortened" is a point on the way to the design point; `index` is then
            still that of the surface. "flat" is a trial point, taken because the surface gave no
            direction; `index` is then NaN.
    """

    surface: Surface | GeneralSurface
    surface_index: float = math.nan
    offset: float
    safeguard: str | None = None
