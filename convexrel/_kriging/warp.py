"""The maps of a check's values and of its variables, under which it may be easier to learn."""

import math
from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array
from convexrel._uncertainty.base import Uncertainty

_LARGEST_EXPONENT = 200
_FARTHEST = 1e3  # a heavy tail must not overflow the kernel


@dataclass(frozen=True, eq=False)
class Warp:
    """The map asinh(value / knee) / unit, which keeps the sign and compresses large values."""

    knee: float
    unit: float

    @classmethod
    def of(cls, values: Array, *, compress: bool) -> "Warp":
        """The map that takes these values into [-1, 1].

        With `compress`, the knee is the size of the first value. Otherwise the map is linear.
        """
        knee = float(abs(values[0]) or np.abs(values).max() or 1.0) if compress else math.inf
        return cls(knee, float(np.abs(cls(knee, 1.0).forward(values)).max()) or 1.0)

    def forward(self, values: Array) -> Array:
        """The numbers that the process models."""
        return (values if math.isinf(self.knee) else np.arcsinh(values / self.knee)) / self.unit

    def back(self, warped: Array) -> Array:
        """The values of the check."""
        if math.isinf(self.knee):
            return warped * self.unit
        exponents = (warped * self.unit).clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT)
        return np.asarray(self.knee * np.sinh(exponents))

    def slope(self, values: Array) -> Array:
        """The derivative of `forward`."""
        steepness = np.ones(len(values)) if math.isinf(self.knee) else np.hypot(values, self.knee)
        return np.asarray(1 / (steepness * self.unit))


class Physical:
    """From standard coordinates to the variables themselves, centred and free of their units.

    A sum of lognormal loads is curved in standard coordinates, but linear in the variables.
    """

    def __init__(self, inputs: Uncertainty) -> None:
        origin = np.zeros(inputs.dimension)
        scales = np.linalg.norm(inputs._jacobian(origin), axis=1)
        self._inputs, self._nominal = inputs, inputs._physical(origin)
        self._varies = (scales > 0) & np.isfinite(scales)
        self._scales = scales[self._varies]

    def __call__(self, points: Array) -> Array:
        offsets = (self._inputs._physical(points) - self._nominal)[:, self._varies]
        return np.asarray((offsets / self._scales).clip(-_FARTHEST, _FARTHEST))
