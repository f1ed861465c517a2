"""Neighbouring corners of a polytope, each of which may be a local minimum of a concave check.

Intervals need no such look, since each goes to its own worse end. In a budget or a hull the
variables compete, and the slopes at one corner favour those that have already moved.
"""

import numpy as np

from convexrel._arrays import Array
from convexrel._uncertainty.norm import Norm

# The number of randomly disturbed slopes for each coordinate, and the most in all. They cost no
# call.
POOL, MOST_POOL = 16, 192
DISTURBANCES = 0.05, 0.8  # the least and the greatest disturbance, relative to the slopes
# Even a slope of 0 is disturbed, as if it were this share of the slopes' root mean square.
FLOOR = 0.3
# A point nearer than this share of the shape's size is left to the descent.
APART = 0.1


def neighbours(norm: Norm, size: float, u: Array, slope: Array, rng: np.random.Generator) -> Array:
    """Copies of u in which one shape is moved to its lowest point for a slightly changed slope."""
    found = [np.empty((0, len(u)))]
    for own, shape, limit in norm.parts(size):
        if shape.has_exact_lowest or not slope[own].any():
            continue
        spreads = np.abs(slope[own]) + FLOOR * np.sqrt(np.mean(slope[own] ** 2))
        changes = rng.normal(size=(min(POOL * shape.dimension, MOST_POOL), shape.dimension))
        changes *= np.geomspace(*DISTURBANCES, len(changes))[:, None]
        kept = [u[own]]
        for corner in limit * shape.extreme(-slope[own] - spreads * changes):
            if np.abs(corner - kept).max(axis=1).min() > APART * limit:
                kept.append(corner)
        found.append(np.tile(u, (len(kept) - 1, 1)))
        found[-1][:, own] = np.reshape(kept[1:], (-1, shape.dimension))
    return np.vstack(found)
