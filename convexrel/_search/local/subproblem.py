"""The next point to try, from a quadratic model of the pieces. It costs no call."""

from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array
from convexrel._search.local.curvature import MOST_DENSE
from convexrel._search.local.separable import nearest_root
from convexrel._uncertainty.geometry.decomposition import minimise
from convexrel._uncertainty.norm import Norm

# The model is trusted only between these multiples of the size of its anchor point.
GROWTH = 0.2, 2.0


@dataclass(frozen=True, eq=False)
class Quadratic:
    """Pieces values + slopes @ s + s @ curvature @ s / 2, with s = u - anchor.

    The curvature is a matrix, or a vector if it is diagonal.
    """

    anchor: Array
    values: Array
    slopes: Array
    curvature: Array

    def bend(self, step: Array) -> Array:
        """The change of every slope over a step, or over each row."""
        return step @ self.curvature if self.curvature.ndim == 2 else self.curvature * step

    def pieces(self, u: Array) -> Array:
        """The value of each piece at a point, (k,), or at each row, (m, k)."""
        step = u - self.anchor
        bent = np.vecdot(step, self.bend(step))[..., None] / 2
        return np.asarray(self.values + step @ self.slopes.T + bent)

    def gradients(self, u: Array) -> Array:
        """The gradient of each piece."""
        return self.slopes + self.bend(u - self.anchor)


def solve(model: Quadratic, norm: Norm, size: float | None) -> tuple[Array, Array] | None:
    """The model's nearest root, or its lowest point within ``size``, and the pieces' weights."""
    diagonal = np.diag(model.curvature) if model.curvature.ndim == 2 else model.curvature
    separable = model.curvature.ndim == 1 or np.array_equal(np.diag(diagonal), model.curvature)
    # Without closed forms, solving the shapes one by one pays only if they are large.
    is_quicker = norm.has_exact_lowest or norm.dimension > MOST_DENSE or not diagonal.any()
    if len(model.values) > 1 or not (separable and is_quicker):
        length, growth = size or norm.size(model.anchor), GROWTH if size is None else None
        return minimise(norm.parts(length), model, model.anchor, length, growth)
    origin = np.zeros(norm.dimension)
    linear, constant = model.gradients(origin)[0], float(model.pieces(origin)[0])
    u: Array | None
    if size is not None:
        u = norm.lowest_of_squares(linear, diagonal / 2, size, model.anchor)
    elif constant > 0:
        u = nearest_root(norm, constant, linear, diagonal / 2, model.anchor)
    else:
        u = None
    if u is None:
        return None
    # An interval that does nothing here stays put: the slope may be too small to be seen.
    idle = (model.slopes[0] == 0) & (diagonal == 0) & norm.is_interval
    return np.where(idle, norm.project(model.anchor, size or norm.size(u)), u), np.ones(1)
