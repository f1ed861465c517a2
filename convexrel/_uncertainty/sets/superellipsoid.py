"""The shapes between a diamond, an ellipsoid and a box."""

import math
from collections.abc import Iterable
from typing import Self

from numpy.typing import ArrayLike

from convexrel._arrays import Array, real_array
from convexrel._errors import InputError
from convexrel._names import read_names
from convexrel._uncertainty.checks import per_variable
from convexrel._uncertainty.description import Description
from convexrel._uncertainty.factor import Factor
from convexrel._uncertainty.fitting.fittable import FittableSet
from convexrel._uncertainty.fitting.spread import standardised
from convexrel._uncertainty.fitting.superellipsoid import least_superellipsoid
from convexrel._uncertainty.shapes.ball import ball
from convexrel._uncertainty.shapes.base import Shape
from convexrel._uncertainty.shapes.box import Box
from convexrel._uncertainty.shapes.p_ball import PBall


class Superellipsoid(FittableSet):
    """The set Σ |(x − center) / radii| ^ exponent <= 1.

    `fit` chooses the exponent too, from 1 to 64, for the least volume.

    Args:
        names: One name, or several.
        center: The centre. One number serves all the variables.
        radii: How far each variable can lie from its centre.
        exponent: 1 gives a diamond, 2 an ellipsoid, and a larger one comes ever nearer to a box.
    """

    _correlated = False

    def __init__(
        self, names: str | Iterable[str], center: ArrayLike, radii: ArrayLike, exponent: float = 4
    ) -> None:
        names = read_names(names)
        middle, reach = per_variable("center", center, names), per_variable("radii", radii, names)
        given = real_array("exponent", exponent)
        if given.ndim or not given >= 1:
            raise InputError(
                f"exponent must be one number of at least 1, not {exponent!r:.200}. Below 1 the "
                "set would not be convex."
            )
        self._exponent = float(given)
        super().__init__(names, middle, reach, [Factor(self._shape_of(int((reach > 0).sum())))])

    @property
    def exponent(self) -> float:
        """The exponent."""
        return self._exponent

    @classmethod
    def _estimate(cls, names: tuple[str, ...], points: Array) -> Self:
        scaled, origin, unit = standardised(points)
        center, radii, exponent = least_superellipsoid(scaled)
        return cls(names, origin + unit * center, unit * radii, exponent)

    def _with_radii(self, radii: Array) -> Self:
        return type(self)(self.names, self.center, radii, self._exponent)

    def _description(self) -> Description:
        return Description(
            f"Superellipsoid with the exponent {self._exponent:.4g}",
            "Each deviation is divided by its greatest value and raised to that power. The "
            "results add up to at most 1.",
        )

    def _shape_of(self, dimension: int) -> Shape:
        if self._exponent == math.inf or dimension < 2:
            return Box.unit(dimension)
        return ball(dimension) if self._exponent == 2 else PBall.unit(dimension, self._exponent)

    def __repr__(self) -> str:
        bounds = f"center={self.center.tolist()}, radii={self.radii.tolist()}"
        return f"Superellipsoid({list(self.names)}, {bounds}, exponent={self._exponent})"
