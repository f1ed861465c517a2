"""A user's own convex set, known by one function that gives its extreme points."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from convexrel._arrays import Array, real_array
from convexrel._errors import InputError
from convexrel._names import read_names
from convexrel._results.base import describe_point
from convexrel._uncertainty.checks import in_order, is_by_name, per_variable
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.description import Description
from convexrel._uncertainty.sets.irregular import check_thickness, factor_of, surrounds_origin
from convexrel._uncertainty.shapes.base import Shape

# The random directions in which `extreme` is tested. As many again are added for each variable.
TRIALS = 24
SLIP = 1e-7  # the error that an extreme point may have, as a share of the radius

Extreme = Callable[[Array], ArrayLike]


class CustomSet(ConvexSet):
    """Any bounded convex set, from a function that finds its farthest point in a direction.

    The function is tried at once in a few dozen directions. It is called often, so it should be
    quick.

    Args:
        names: One name, or several.
        nominal: The point from which the set grows. It must lie strictly inside.
        extreme: For a direction, which is an array with a number for each variable and has the
            length 1, it returns the x of the set with the greatest `direction @ x`.

    Raises:
        InputError: The trials show that the function is not that of a bounded convex set round
            the nominal point.
    """

    def __init__(self, names: str | Iterable[str], nominal: ArrayLike, extreme: Extreme) -> None:
        names = read_names(names)
        center = per_variable("nominal", nominal, names)
        if not callable(extreme):
            raise InputError(f"extreme must be a function of a direction, not {extreme!r:.200}.")
        self._function, axes = extreme, np.eye(len(names))
        ends = _ByExtremePoints(extreme, names, center, np.ones(len(names)))
        radii = np.maximum(*(np.diag(sign * ends.extreme(sign * axes)) for sign in (-1, 1)))
        shape = _ByExtremePoints(extreme, names, center, np.where(radii > 0, radii, 1.0))
        points = shape.tried()
        super().__init__(names, center, radii, [factor_of(shape, np.atleast_2d(np.cov(points.T)))])

    def _description(self) -> Description:
        return Description(
            "Custom set, known by its extreme points",
            f"They come from the function {getattr(self._function, '__name__', 'given')}.",
        )

    def __repr__(self) -> str:
        given = f"nominal={self.center.tolist()}, extreme={self._function!r}"
        return f"CustomSet({list(self.names)}, {given})"


class _ByExtremePoints(Shape):
    def __init__(
        self, function: Extreme, names: tuple[str, ...], center: Array, radii: Array
    ) -> None:
        super().__init__(len(names))
        self._function, self._names, self._center, self._radii = function, names, center, radii

    def extreme(self, direction: Array) -> Array:
        rows = direction.reshape(-1, self.dimension) / self._radii
        lengths, points = np.sqrt(np.vecdot(rows, rows)), np.tile(self._center, (len(rows), 1))
        for row in np.flatnonzero((lengths > 0) & (lengths < np.inf)).tolist():
            points[row] = self._call(rows[row] / lengths[row])
        for row in np.flatnonzero(~np.isfinite(points).all(axis=1)).tolist():
            raise InputError(
                f"extreme returned {points[row].tolist()} for the direction "
                f"{self._words(rows[row] / lengths[row])}. The set must be bounded, and have a "
                "point for every direction, even one with zeros in it."
            )
        return ((points - self._center) / self._radii).reshape(direction.shape)

    def tried(self) -> Array:
        """Test the function in many directions, and return its extreme points.

        It is refused unless they are those of a convex set with the origin strictly inside.
        """
        axes, rng = np.eye(self.dimension), np.random.default_rng(0)
        random = rng.normal(size=(TRIALS * (1 + min(self.dimension, TRIALS)) // 2, self.dimension))
        directions = np.vstack([axes, random, -axes, -random])
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        # Nearby directions expose a function that is only nearly right: its answer for one
        # direction then lies farther out in the other.
        directions = np.vstack([directions, directions + 0.03 * rng.normal(size=directions.shape)])
        points = self.extreme(directions)
        reached = directions @ points.T
        shortfalls = reached.max(axis=1) - np.diag(reached)
        slip = SLIP + 1e-14 * np.linalg.norm(self._center / self._radii)
        if shortfalls.max() > slip * max(np.abs(points).max(), 1):
            at = shortfalls.argmax()
            own, other = self._center + self._radii * points[[at, reached[at].argmax()]]
            raise InputError(
                "extreme does not give the extreme points of a convex set. For the direction "
                f"{self._words(directions[at] / self._radii)} it returned {self._words(own)}, but "
                f"its own point {self._words(other)} lies farther that way. It must return the x "
                "with the greatest direction @ x, in the variables' own units."
            )
        check_thickness("The custom set", self._names, points)
        if np.diag(reached).min() <= 0 or not surrounds_origin(self):
            raise InputError(
                "nominal is outside the custom set, or on its boundary. It must lie strictly "
                "inside, and extreme must return points x, not their offsets from nominal."
            )
        return points

    def _call(self, direction: Array) -> Array:
        try:
            x: object = self._function(direction)
        except Exception as error:
            raise InputError(
                f"extreme raised {error!r} for the direction {self._words(direction)}."
            ) from error
        if type(x) is not np.ndarray or x.dtype != float:
            given = in_order("extreme", x, self._names) if is_by_name(x, self._names) else x
            x = real_array("What extreme returns", given)
        if x.size != self.dimension or x.ndim > 1:
            raise InputError(
                f"extreme must return a point of {self.dimension} numbers, not the shape {x.shape}."
            )
        return x

    def _words(self, vector: Array) -> str:
        return f"({describe_point(dict(zip(self._names, vector.tolist(), strict=True)))})"
