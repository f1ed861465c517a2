"""A surface of any form, with what the loop needs of it: slopes, and roots along rays."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from convexrel._arrays import Array, Mask
from convexrel._errors import InputError
from convexrel._surfaces.quadratic import Quadratic

SurfaceFunction = Callable[[Array], ArrayLike]

# The step of central differences. A fitted surface is smooth, but may have few digits.
_STEP = 1e-4
_EXTRAPOLATION = 2.0
_STATIONS = np.linspace(0, 1, 7)[1:]
_MOST_SECANTS = 30
_ROOT_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class General:
    """A surface known only by its values, with the methods of a `Quadratic`.

    Attributes:
        function: The scheme's function of points (m, d).
        center: The centre of its design.
        reach: The largest coordinate at which roots are sought, since a fit means nothing far from
            its points.
        factor: The factor on its values.
    """

    function: SurfaceFunction
    center: Array
    reach: float
    factor: float = 1.0

    def __call__(self, points: Array) -> Array:
        """s at one point or at each row."""
        rows = points.reshape(-1, len(self.center))
        values = np.asarray(self.function(rows), dtype=float)
        if values.size != len(rows):
            raise InputError(
                f"A surface must return one value for each row, but for {len(rows)} rows it "
                f"returned shape {values.shape}."
            )
        return np.asarray(self.factor * values.reshape(points.shape[:-1]))

    def gradient(self, u: Array) -> Array:
        """ds/du at one point: the function's own `gradient`, if it has one."""
        if own := getattr(self.function, "gradient", None):
            return np.asarray(self.factor * np.reshape(own(u), u.shape), dtype=float)
        steps = _STEP * np.eye(len(u))
        ahead, behind = self(np.array([u + steps, u - steps]))
        return np.asarray((ahead - behind) / (2 * _STEP))

    def _tangent(self) -> Quadratic:
        """The tangent plane at the centre."""
        center, flat = self.center, np.zeros((len(self.center),) * 2)
        return Quadratic(center, float(self(center)), self.gradient(center), flat)

    def _normalised(self) -> "General":
        """The surface with the same roots that is 1 at the origin."""
        return replace(self, factor=self.factor / float(self(np.zeros_like(self.center))))

    @property
    def _used(self) -> Mask:
        """The coordinates on which it may depend."""
        return np.ones(len(self.center), dtype=bool)

    def _slide(self, directions: Array) -> tuple[Array, Array]:
        """Each ray's first root, or else its lowest point, and the normalised surface there."""
        lengths = np.abs(directions).max(axis=1, keepdims=True)
        ends = directions * (self.reach / np.where(lengths > 0, lengths, 1.0))
        s = np.nan_to_num(self(_STATIONS[:, None, None] * ends), nan=1.0)
        stations, s = np.append(0, _STATIONS), np.vstack([np.ones(len(ends)), s])
        t, values = stations[s.argmin(axis=0)], s.min(axis=0).clip(0)
        rays = np.flatnonzero(values == 0)
        first = (s[:, rays] <= 0).argmax(axis=0)
        t[rays] = self._root(
            ends[rays], stations[first - 1], s[first - 1, rays], stations[first], s[first, rays]
        )
        return ends * t[:, None], values

    def _root(self, ends: Array, a: Array, at_a: Array, b: Array, at_b: Array) -> Array:
        """The Anderson-Björck method on all rays at once, from brackets [a, b]."""
        for _ in range(_MOST_SECANTS):
            i = np.flatnonzero(np.abs(at_b) > _ROOT_TOLERANCE)
            if not len(i):
                break
            t = b[i] - at_b[i] * (b[i] - a[i]) / (at_b[i] - at_a[i])
            at_t = np.nan_to_num(self(ends[i] * t[:, None]), nan=1.0)
            crossed, damping = at_t * at_b[i] < 0, 1 - at_t / at_b[i]
            a[i] = np.where(crossed, b[i], a[i])
            at_a[i] = np.where(crossed, at_b[i], at_a[i] * np.where(damping > 0, damping, 0.5))
            b[i], at_b[i] = t, at_t
        return b


Fitted = Quadratic | General


def as_surface(function: SurfaceFunction, points: Array) -> Fitted:
    """What a scheme fitted, given the points of its design, the centre first."""
    if isinstance(function, Quadratic):
        return function
    return General(function, points[0], _EXTRAPOLATION * max(float(np.abs(points).max()), 1.0))
