"""The sets of the suite. Each is a rule that makes a set from names, a centre and radii."""

from collections.abc import Callable

import numpy as np

from convexrel._arrays import Array
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.sets.correlated import Ellipsoid, Parallelepiped
from convexrel._uncertainty.sets.intersection import Intersection
from convexrel._uncertainty.sets.interval import Interval
from convexrel._uncertainty.sets.mixed import Fixed, Mixed
from convexrel._uncertainty.sets.polytope import Polytope
from convexrel._uncertainty.sets.superellipsoid import Superellipsoid

Rule = Callable[[list[str], Array, Array], ConvexSet]


def _correlation(count: int) -> Array:
    places = np.arange(count)
    return np.asarray(0.4 ** abs(places[:, None] - places)).round(12)


def _halves(first: Rule, second: Rule) -> Rule:
    def joined(names: list[str], center: Array, radius: Array) -> ConvexSet:
        half = len(names) // 2
        return Mixed(
            first(names[:half], center[:half], radius[:half]),
            second(names[half:], center[half:], radius[half:]),
        )

    return joined


def _lopsided(names: list[str], center: Array, radius: Array) -> ConvexSet:
    return Interval(names, lower=center - radius / 2, upper=center + radius, nominal=center)


def _polytope(names: list[str], center: Array, radius: Array) -> ConvexSet:
    """The box, in which neighbours also differ by at most one radius."""
    axes = np.diag(1 / radius)
    faces = np.vstack([axes, np.diff(axes, axis=0)])
    faces = np.vstack([faces, -faces])
    return Polytope(names, matrix=faces, limits=1 + faces @ center, nominal=center)


def _hull(names: list[str], center: Array, radius: Array) -> ConvexSet:
    """The ends of the box's axes, and its highest corner."""
    offsets = np.vstack([np.diag(radius), -np.diag(radius), radius])
    return Polytope(names, vertices=center + offsets, nominal=center)


RULES: dict[str, Rule] = {
    "interval": Interval,
    "lopsided": _lopsided,
    "budget": lambda names, c, r: Interval(names, c, r, budget=len(names) / 2),
    "ball": Ellipsoid,
    "ellipsoid": lambda names, c, r: Ellipsoid(names, c, r, _correlation(len(names))),
    "parallelepiped": lambda names, c, r: Parallelepiped(names, c, r, _correlation(len(names))),
    "diamond": lambda names, c, r: Superellipsoid(names, c, r, exponent=1),
    "superellipsoid": lambda names, c, r: Superellipsoid(names, c, r, exponent=4),
    "polytope": _polytope,
    "hull": _hull,
    "intersection": lambda names, c, r: Intersection(
        Interval(names, c, r), Ellipsoid(names, c, 1.25 * r)
    ),
    "mixed": _halves(Interval, Ellipsoid),
    "fixed": _halves(lambda names, c, r: Fixed(Interval(names, c, r)), Ellipsoid),
}
