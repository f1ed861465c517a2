"""The volume of any shape, and uniform points in it, from nothing but its sizes."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from convexrel._arrays import Array

if TYPE_CHECKING:
    from convexrel._uncertainty.shapes.base import Shape

FEW_DIMENSIONS = 6  # up to this dimension, Qhull can list all the faces or vertices of a polytope
# The directions from which a volume is estimated, and its greatest relative standard error.
DIRECTIONS, MOST_ERROR = 2**13, 0.02
# The least number of trial points, and the acceptance rate below which rejection sampling is slower
# than a Markov chain.
PILOT, LEAST_ACCEPTANCE = 512, 0.01
SWEEPS = 30  # the passes of the chain through all the coordinates


def hull_of(points: Array) -> Any:
    """Qhull's hull, which is allowed to merge faces that are almost in one plane."""
    return scipy.spatial.ConvexHull(points, qhull_options="Qx Q12")


def log_volume(shape: "Shape") -> float:
    """The log of the volume: that of the unit ball, times the mean of radius^dimension."""
    dimension = shape.dimension
    places = scipy.stats.qmc.Sobol(dimension, seed=0).random(DIRECTIONS)
    directions = scipy.special.ndtri(places.clip(1e-12, 1 - 1e-12))
    logs = dimension * np.log(np.linalg.norm(directions, axis=1))
    logs -= dimension * np.log(shape.sizes(directions))
    with np.errstate(invalid="ignore"):
        shares = np.exp(logs - logs.max())
    if not shares.std() < MOST_ERROR * shares.mean() * math.sqrt(DIRECTIONS):
        return math.nan
    return float(log_volume_of_ball(dimension) + logs.max() + math.log(shares.mean()))


def log_volume_of_ball(dimension: int) -> float:
    """The logarithm of the volume of the unit ball."""
    return dimension / 2 * math.log(math.pi) - math.lgamma(dimension / 2 + 1)


def sample(shape: "Shape", starts: Array, rng: np.random.Generator) -> Array:
    """By rejection from the bounding box, or else by a Markov chain from each start."""
    points, drawn = np.empty((0, shape.dimension)), 0
    while len(points) < len(starts):
        if len(points) < LEAST_ACCEPTANCE * drawn:
            return _coordinate_hit_and_run(shape, starts, rng)
        count = max(PILOT, len(starts) - len(points))
        trials = rng.uniform(-shape.below, shape.above, (count, shape.dimension))
        points, drawn = np.vstack([points, trials[shape.sizes(trials) <= 1]]), drawn + count
    return points[: len(starts)]


def _coordinate_hit_and_run(shape: "Shape", starts: Array, rng: np.random.Generator) -> Array:
    """Each coordinate is drawn from a bracket that shrinks to its chord (Neal, 2003)."""
    stencil = shape.stencil
    # The stencil's point moves the starts off any face through the origin.
    points = starts / 2 + (0 if stencil is None else stencil[0] / 2)
    for axis in list(range(shape.dimension)) * SWEEPS:
        rows = np.arange(len(points))
        low, high = np.full(len(rows), -shape.below[axis]), np.full(len(rows), shape.above[axis])
        while len(rows):
            trials = points[rows]
            trials[:, axis] = places = rng.uniform(low, high)
            inside, is_lower = shape.sizes(trials) <= 1, places < points[rows, axis]
            points[rows[inside]] = trials[inside]
            low, high = np.where(is_lower, places, low), np.where(is_lower, high, places)
            goes_on = ~inside & (high > low)
            rows, low, high = rows[goes_on], low[goes_on], high[goes_on]
    return points
