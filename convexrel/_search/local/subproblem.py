"""The next point to try, from a quadratic model of the pieces. It costs no call."""

import contextlib
from dataclasses import dataclass

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._search.local.separable import lowest, nearest_root
from convexrel._slsqp import slsqp
from convexrel._uncertainty.norm import Norm

# In SLSQP's scaled variables, where all is of order 1
_AT_REST = 1e-9  # the move, over two iterations, that ends it
_ACTIVE = 1e-7  # the slack of a constraint that holds with equality
_FEASIBLE = 1e-6  # the violation that an answer may have
_LEAST_SIZE = 0.2  # of the anchor's, since the model is not trusted any nearer to the centre
_OPTIONS = {"maxiter": 100, "ftol": 1e-13}


class _AtRest(Exception):
    """SLSQP has stopped moving, though rounding keeps it from meeting its own test."""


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
    if len(model.values) > 1 or not separable:
        return _solve_locally(model, norm, size)
    origin = np.zeros(norm.dimension)
    linear, constant = model.gradients(origin)[0], float(model.pieces(origin)[0])
    u: Array | None
    if size is not None:
        u = lowest(norm, linear, diagonal / 2, size)
    elif constant > 0:
        u = nearest_root(norm, constant, linear, diagonal / 2)
    else:
        u = None
    if u is None:
        return None
    # An interval that does nothing here stays put: the slope may be too small to be seen.
    idle = (model.slopes[0] == 0) & (diagonal == 0) & ~norm.in_ball
    return np.where(idle, norm.project(model.anchor, size or norm.size(u)), u), np.ones(1)


def _solve_locally(model: Quadratic, norm: Norm, size: float | None) -> tuple[Array, Array] | None:
    """SLSQP on z = (u / length, objective), in which all is of order 1."""
    length = size or norm.size(model.anchor)
    unit = length * float(norm.block_lengths(model.slopes).sum(axis=1).max()) or 1.0
    level = 0.0 if size is None else float(model.values.max())
    moves_size = float(size is None)  # the objective is the size, or else the greatest piece
    count, width = len(model.values), norm.dimension
    limits = norm.limits(length) / length
    balls = np.equal.outer(np.flatnonzero(norm.widths > 1), norm.block_of)
    radii = limits[norm.starts[norm.widths > 1]]
    # At a given size the intervals are mere bounds, which SLSQP handles far faster.
    moving = ~norm.in_ball & (size is None)
    faces = np.vstack([np.eye(width)[moving], -np.eye(width)[moving]])
    reaches = np.append(norm.above[moving], norm.below[moving])
    room = np.where(norm.in_ball | moving, 2, 1) * limits

    def slack(z: Array) -> Array:
        v, reach = z[:-1], z[-1] if size is None else 1.0
        pieces = (1 - moves_size) * z[-1] - (model.pieces(length * v) - level) / unit
        spheres = ((reach * radii) ** 2 - balls @ (v * v)) / 2
        return np.concatenate([pieces, reach * reaches - faces @ v, spheres])

    def slack_jacobian(z: Array) -> Array:
        rows = np.vstack([model.gradients(length * z[:-1]) * length / unit, faces, balls * z[:-1]])
        last = np.r_[np.full(count, 1 - moves_size), reaches, moves_size * z[-1] * radii]
        return np.column_stack([-rows, last])

    objective = np.eye(width + 1)[-1]
    low, high = -room * norm.below, room * norm.above
    path = [np.append(model.anchor / length, moves_size)]

    def follow(z: Array) -> None:
        path.append(z.copy())
        if len(path) > 3 and np.abs(z - path[-3]).max() < _AT_REST:
            raise _AtRest

    with contextlib.suppress(_AtRest):
        found = slsqp(
            lambda z: z[-1],
            path[0],
            jac=lambda z: objective,
            bounds=[*zip(low, high, strict=True), (_LEAST_SIZE if size is None else None, None)],
            constraints={"type": "ineq", "fun": slack, "jac": slack_jacobian},
            options=_OPTIONS,
            callback=follow,
        )
        path.append(found.x)
    if not slack(path[-1]).min() > -_FEASIBLE:
        return None
    weights = np.ones(1)
    if count > 1:
        active = slack(path[-1]) < _ACTIVE
        multipliers = np.zeros(len(active))
        if active.any():
            free = np.append(
                (low + _ACTIVE < path[-1][:-1]) & (path[-1][:-1] < high - _ACTIVE), True
            )
            normals = slack_jacobian(path[-1])[active][:, free]
            multipliers[active] = scipy.optimize.nnls(normals.T, objective[free])[0]
        weights = multipliers[:count] + 1e-12 * (model.values == model.values.max())
    u = length * np.clip(path[-1][:-1], low, high)
    return u if size is None else norm.project(u, size), weights / weights.sum()
