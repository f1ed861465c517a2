"""The points that several sets have in common."""

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._errors import InputError
from convexrel._text import listed
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.description import Description
from convexrel._uncertainty.sets.irregular import LEAST_THICKNESS, factor_of, flat_set
from convexrel._uncertainty.sets.mixed import leaves
from convexrel._uncertainty.shapes.base import Shape
from convexrel._uncertainty.shapes.box import Box
from convexrel._uncertainty.shapes.common import Common
from convexrel._uncertainty.shapes.enclosure import Enclosure
from convexrel._uncertainty.shapes.faces import chebyshev_centre
from convexrel._uncertainty.shapes.mapped import Mapped

# Centres may differ by this share of the radius, since the midpoint of two bounds is rounded.
_SAME_CENTRE = 1e-9


class Intersection(ConvexSet):
    """The points that lie in each of several sets. Every one of them grows by η.

    Args:
        *sets: Convex sets with the same variables, in any order, and the same nominal point.

    Raises:
        InputError: Their variables, constants or centres differ, or one is `Fixed` or a `Field`.
    """

    _why_no_enclosure = "One of its sets is a CustomSet, or a hull in many variables."

    def __init__(self, *sets: ConvexSet) -> None:
        _check(sets)
        self._sets, first = sets, sets[0]
        free = {name: at for at, name in enumerate(np.array(first.names)[first._free].tolist())}
        # Each member, with the places of its variables among those that are not constant.
        self._members = [
            (leaf, np.array([free[name] for name in leaf.names if name in free]))
            for part in sets
            for leaf, _ in leaves(part)
            if leaf.dimension
        ]
        down, up = np.full((2, len(free)), np.inf)
        for leaf, places in self._members:
            np.minimum.at(down, places, leaf._half_widths(0)[leaf._free])
            np.minimum.at(up, places, leaf._half_widths(1)[leaf._free])
        radii, factors = np.zeros(len(first.names)), []
        if free:
            trial = self._common(tuple(free), down, up)
            down, up = (side * np.maximum(down, up) for side in (trial.below, trial.above))
            shape = self._common(tuple(free), down, up)
            radii[first._free] = np.maximum(down, up)
            shape.below, shape.above = down / radii[first._free], up / radii[first._free]
            factors.append(factor_of(shape, self._scatter(radii[first._free])))
        super().__init__(first.names, first._center, radii, factors)

    @property
    def sets(self) -> tuple[ConvexSet, ...]:
        """The sets of which it is the intersection."""
        return self._sets

    def _common(self, names: tuple[str, ...], down: Array, up: Array) -> Shape:
        """The shape, in units of the wider of these bounds."""
        radii = np.maximum(down, up)
        for at in np.flatnonzero(radii == 0):
            raise flat_set("The intersection", names, np.eye(len(names))[at])
        shapes = [_in_common(leaf, places, radii) for leaf, places in self._members]
        common = Common(Box(down / radii, up / radii), [each for each in shapes if each])
        if len(faces := common.origin_faces) and np.count_nonzero(faces) > len(faces):
            _, room, holding = chebyshev_centre(faces, np.zeros(len(faces)))
            if room < LEAST_THICKNESS:
                raise flat_set("The intersection", names, holding @ np.abs(faces))
        return common

    def _scatter(self, radii: Array) -> Array | None:
        """The matrix of an ellipsoid that is as thin as the thinnest member, if any is slanted."""
        if all(leaf._factors[0].matrix is None for leaf, _ in self._members):
            return None
        maps = [_map(leaf, places, radii) for leaf, places in self._members]
        return np.linalg.inv(sum(matrix.T @ matrix for matrix in maps)).astype(float)

    def _enclosure(self) -> Enclosure | None:
        radii, parts = self._radii[self._free], []
        for leaf, places in self._members:
            if (own := leaf._enclosure()) is None:
                return None
            parts.append(own.placed(places, leaf._radii[leaf._free] / radii[places], len(radii)))
        return Enclosure.all_of(parts)

    def _description(self) -> Description:
        members = [leaf for leaf, _ in self._members]
        meaning = f"Intersection: the points that lie in each of the next {len(members)} sets"
        return Description(meaning, members=members)

    def __repr__(self) -> str:
        return f"Intersection({', '.join(map(repr, self._sets))})"


def _in_common(leaf: ConvexSet, places: Indices, radii: Array) -> Shape | None:
    """A member's shape in the common coordinates; None if its bounds alone define it."""
    (factor,) = leaf._factors
    if factor.matrix is None and (factor.shape.widths == 1).all():
        return None
    if factor.matrix is None and np.array_equal(places, np.arange(len(radii))):
        return factor.shape.stretched(leaf._radii[leaf._free] / radii) or Mapped(
            factor.shape, _map(leaf, places, radii)
        )
    return Mapped(factor.shape, _map(leaf, places, radii))


def _map(leaf: ConvexSet, places: Indices, radii: Array) -> Array:
    """The matrix from the common coordinates to those of a member."""
    spreads = np.diag(radii)[:, places] / leaf._radii[leaf._free]
    return leaf._inverse.each(np.transpose).after(spreads).T


def _check(sets: tuple[ConvexSet, ...]) -> None:
    if len(sets) < 2 or not all(isinstance(part, ConvexSet) for part in sets):
        raise InputError(
            f"Intersection takes two or more convex sets as separate arguments, not {sets!r:.200}."
        )
    first = sets[0]
    for part in sets:
        if odd := sorted(set(part.names) ^ set(first.names)):
            raise InputError(
                f"The sets of an Intersection must have the same variables, but not all have "
                f"{listed(list(map(repr, odd)))}. Join sets of different variables with Mixed."
            )
        if part._norm.has_fixed:
            raise InputError(
                "The sets of an Intersection grow together, so none of them can be Fixed. Make the "
                "whole Fixed instead, as in Fixed(Intersection(a, b))."
            )
        if any(factor.slack for factor in part._factors):
            raise InputError(
                "A Field cannot be part of an Intersection, since it keeps only some terms of its "
                "expansion. Use an Ellipsoid with the same correlation instead."
            )
        places = {name: at for at, name in enumerate(part.names)}
        order = [places[name] for name in first.names]
        center, radii = part.center[order], part.radii[order]
        allowed = _SAME_CENTRE * np.minimum(radii, first.radii) + 4 * np.spacing(np.abs(center))
        for at in np.flatnonzero(np.abs(center - first.center) > allowed):
            raise InputError(
                "The sets of an Intersection must have the same centre, or nominal point, but "
                f"{first.names[at]!r} has {first.center[at]} in one and {center[at]} in another."
            )
        for at in np.flatnonzero((radii > 0) != first._free):
            raise InputError(
                f"{first.names[at]!r} is a constant in only some of the sets of the Intersection."
            )
