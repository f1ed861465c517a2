"""Random sets of every shape, each with its size worked out independently of the library."""

import itertools
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

import convexrel as cr


class Specimen(NamedTuple):
    inputs: Any
    size: Any  # of each row of offsets from the nominal point, in the variables' own units


def correlation_of(rng, count, thinness=1.0):
    factor = rng.normal(size=(count, 1)) + thinness * rng.normal(size=(count, count + 3))
    factor /= np.linalg.norm(factor, axis=1, keepdims=True)
    return factor @ factor.T


def size_in_hull(points):
    if points.shape[1] > 5:
        ones = np.ones(len(points))
        return lambda z: np.array([linprog(ones, A_eq=points.T, b_eq=row).fun for row in z])
    faces = ConvexHull(points).equations
    return lambda z: (z @ faces[:, :-1].T / -faces[:, -1]).max(axis=1)


def box(rng, names, center, radii):
    return cr.Interval(names, center, radii), lambda z: np.abs(z).max(axis=1)


def ellipsoid(rng, names, center, radii, thinness=1.0):
    matrix = correlation_of(rng, len(names), thinness)
    inputs = cr.Ellipsoid(names, center, radii, matrix)
    return inputs, lambda z: np.sqrt(np.vecdot(z, z @ np.linalg.inv(matrix)))


def parallelepiped(rng, names, center, radii):
    matrix = correlation_of(rng, len(names))
    edges = np.linalg.inv(matrix / np.abs(matrix).sum(axis=1, keepdims=True))
    return cr.Parallelepiped(names, center, radii, matrix), lambda z: abs(z @ edges.T).max(axis=1)


def power(exponent):
    def make(rng, names, center, radii):
        inputs = cr.Superellipsoid(names, center, radii, exponent)
        return inputs, lambda z: np.linalg.norm(z, exponent, axis=1)

    return make


def budget(rng, names, center, radii, least_side=0.3):
    limit, below = rng.uniform(1, len(names)), rng.uniform(0.3, 1, len(names))
    below[0] = least_side
    bounds = {"lower": center - below * radii, "upper": center + radii, "nominal": center}

    def size(z):
        shares = np.where(z < 0, -z / np.maximum(below, 1e-6), z)
        return np.maximum(shares.max(axis=1), shares.sum(axis=1) / limit)

    return cr.Interval(names, **bounds, budget=limit), size


def hull(rng, names, center, radii, thinness=1.0):
    count = 4 * len(names) + 2
    points = thinness * rng.gamma(2, 0.4, (count, len(names))) + rng.normal(size=(count, 1)) / 2
    points -= points.mean(axis=0)
    points /= np.abs(points).max(axis=0)
    return cr.Polytope(names, vertices=center + radii * points), size_in_hull(points)


def faces(rng, names, center, radii, at_origin=0):
    axes = np.eye(len(names))
    rows = np.vstack([rng.normal(size=(len(names), len(names))), axes, -axes])
    reaches = rng.uniform(0.5, 1, len(rows))
    reaches[:at_origin] = 0
    limits = reaches + rows / radii @ center
    inputs = cr.Polytope(names, matrix=rows / radii, limits=limits, nominal=center)
    return inputs, lambda z: (z @ rows.T / np.maximum(reaches, 1e-6)).max(axis=1)


def zonotope(rng, names, center, radii):
    edges = rng.normal(size=(len(names) + 2, len(names)))
    edges /= np.abs(edges).sum(axis=0)
    corners = np.array(list(itertools.product((-1, 1), repeat=len(edges)))) @ edges
    edges = edges * radii
    inputs = cr.CustomSet(names, center, lambda way: center + np.sign(edges @ way) @ edges)
    return inputs, size_in_hull(corners)


def smooth_custom(rng, names, center, radii):
    def extreme(direction):
        gains = np.sign(direction) * np.sqrt(np.abs(direction * radii))
        return center + radii * gains / np.linalg.norm(gains, 3)

    return cr.CustomSet(names, center, extreme), lambda z: np.linalg.norm(z, 3, axis=1)


def both(first, second, factor):
    def make(rng, names, center, radii):
        one, size = first(rng, names, center, radii)
        other, other_size = second(rng, names, one.center, factor * radii)
        return cr.Intersection(one, other), lambda z: np.maximum(size(z), other_size(z / factor))

    return make


SHAPES = {
    "box": box,
    "ellipsoid": ellipsoid,
    "parallelepiped": parallelepiped,
    "diamond": power(1),
    "power 1.3": power(1.3),
    "power 8": power(8),
    "budget": budget,
    "one-sided budget": lambda *given: budget(*given, least_side=0),
    "hull": hull,
    "thin hull": lambda *given: hull(*given, thinness=0.02),
    "faces": faces,
    "a face at the origin": lambda *given: faces(*given, at_origin=1),
    "zonotope": zonotope,
    "smooth custom": smooth_custom,
    "box and ball": both(box, power(2), 1.2),
    "box and ellipsoid": both(box, ellipsoid, 1.3),
    "box and thin ellipsoid": both(box, lambda *given: ellipsoid(*given, thinness=0.1), 1.3),
    "hull and power 4": both(hull, power(4), 0.8),
    "budget and ellipsoid": both(budget, ellipsoid, 1.1),
    "parallelepiped and faces": both(parallelepiped, faces, 1.0),
    "zonotope and box": both(zonotope, box, 0.8),
}
UNPROVABLE = {"zonotope", "smooth custom", "zonotope and box"}


def specimen(shape, count, seed=0, letter="x", *, has_units=False):
    """A set of so many variables, with centres of 0 and radii near 1 unless it has units."""
    rng = np.random.default_rng(seed)
    units = 10.0 ** rng.integers(-6, 10, count) if has_units else np.ones(count)
    center, radii = has_units * units * rng.normal(size=count), units * rng.uniform(0.5, 1, count)
    inputs, size = SHAPES[shape](rng, [f"{letter}{at}" for at in range(count)], center, radii)
    return Specimen(inputs, lambda offsets: size(np.atleast_2d(offsets) / radii))


class Quadric:
    """g = 1 + slope · x + x · bend · x, whose index follows from its roots along rays."""

    def __init__(self, count, seed=0, curvature=0.08):
        rng = np.random.default_rng(seed)
        self.slope = rng.normal(size=count) / np.sqrt(count)
        self.bend = curvature * rng.normal(size=(count, count)) / count

    def __call__(self, x):
        return 1 + x @ self.slope + np.vecdot(x, x @ self.bend)

    def text(self, names):
        linear = [f"{a}*{name}" for a, name in zip(self.slope, names, strict=True)]
        square = [f"{b}*{names[i]}*{names[j]}" for (i, j), b in np.ndenumerate(self.bend)]
        return " + ".join(["1", *linear, *square])

    def index(self, size):
        def of_rays(rays):
            slope, bend = rays @ self.slope, np.vecdot(rays, rays @ self.bend)
            with np.errstate(invalid="ignore"):
                lengths = 2 / (np.sqrt(slope**2 - 4 * bend) - slope)
            return np.where(lengths > 0, lengths * size(rays), np.inf)

        return least_by_sampling(of_rays, len(self.slope))

    def least(self, size):
        def at(points):
            return self(points / np.maximum(size(points), 1)[:, None])

        return least_by_sampling(at, len(self.slope))


def least_by_sampling(function, count):
    """The cross-entropy method, which is slow but sure in a few variables."""
    rng = np.random.default_rng(0)
    points = 2 * rng.normal(size=(4000, count))
    for _ in range(45):
        best = points[np.argsort(function(points))[:60]]
        spread = best[rng.integers(60, size=(2, 1000))]
        points = np.vstack([best, best[rng.integers(20, size=1000)] + 0.6 * np.subtract(*spread)])
    return float(function(points).min())
