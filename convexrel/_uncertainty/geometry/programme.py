"""The one nonlinear programme over constraints, solved by SLSQP in variables of order 1."""

import contextlib
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._slsqp import slsqp
from convexrel._uncertainty.geometry.constraints import Constraints, p_norm_gradient, p_norms

_AT_REST = 1e-9  # the solver stops if the point moves less than this in two iterations
_ACTIVE = 1e-7  # the slack of a constraint that holds with equality
_FEASIBLE = 1e-6  # the violation that an answer may have
_OPTIONS = {"maxiter": 100, "ftol": 1e-13}


class _AtRest(Exception):
    """SLSQP has stopped moving, though rounding keeps it from meeting its own test."""


class Pieces(Protocol):
    """Smooth functions of u, of which the greatest counts."""

    def pieces(self, u: Array) -> Array:
        """The value of each, (k,)."""

    def gradients(self, u: Array) -> Array:
        """The gradient of each, (k, d)."""


class Separable(NamedTuple):
    """The one piece linear @ u + squares @ u²."""

    linear: Array
    squares: Array

    def pieces(self, u: Array) -> Array:
        return np.array([(self.linear + self.squares * u) @ u])

    def gradients(self, u: Array) -> Array:
        return np.asarray(self.linear + 2 * self.squares * u)[None]


class Solution(NamedTuple):
    """The unknowns, the factor on the constraints, and the Lagrange multipliers of the pieces."""

    v: Array
    scale: float
    multipliers: Array


@dataclass(frozen=True, eq=False)
class Programme:
    """Minimise the greatest piece at u = basis @ v, for the v that meet some constraints.

    Attributes:
        unit: A typical change of the pieces.
        room: A bound on the magnitude of the unknowns, which keeps the first steps short.
        least_scale: If given, it is the factor on the constraints that is minimised, down to
            this, with no piece above 0.
        has_signed_bounds: Whether the multipliers must also have the right sign for each unknown
            that is at a bound. At a corner many multipliers fit the free unknowns alone, and column
            generation needs those that fit all.
    """

    model: Pieces
    constraints: Constraints
    basis: Array
    unit: float
    room: float
    least_scale: float | None = None
    has_signed_bounds: bool = False

    def solve(self, start: Array) -> Solution | None:
        """A local minimum, over z = (v, auxiliary weights, objective); none if SLSQP fails."""
        grows, count = self.least_scale is not None, len(start)
        own, low, high = self._with_bounds()
        values = self.model.pieces(self.basis @ start)
        level = 0.0 if grows else float(values.max())
        linear = np.column_stack([own.faces, own.weights, -own.reaches * grows])
        limits, is_equality = own.reaches * (not grows), own.is_equality
        faces, equalities = linear[~is_equality], linear[is_equality]
        objective = np.eye(linear.shape[1])[-1]

        def slack(z: Array) -> Array:
            v, scale = z[:count], z[-1] if grows else 1.0
            pieces = (not grows) * z[-1] - (self.model.pieces(self.basis @ v) - level) / self.unit
            balls = [self._ball(matrix @ v, p, scale)[0] for matrix, p in own.balls]
            return np.concatenate([pieces, limits[~is_equality] - faces @ z, balls])

        def slack_jacobian(z: Array) -> Array:
            v, rows = z[:count], np.zeros((len(values) + len(own.balls), len(z)))
            rows[: len(values), :count] = -self.model.gradients(self.basis @ v) @ self.basis
            rows[: len(values)] /= self.unit
            rows[: len(values), -1] = not grows
            for row, (matrix, p) in zip(rows[len(values) :], own.balls, strict=True):
                _, inward, growth = self._ball(matrix @ v, p, z[-1] if grows else 1.0)
                row[:count], row[-1] = inward @ matrix, grows * growth
            return np.vstack([rows[: len(values)], -faces, rows[len(values) :]])

        def follow(z: Array) -> None:
            path.append(z.copy())
            if len(path) > 3 and np.abs(z - path[-3]).max() < _AT_REST:
                raise _AtRest

        path = [np.r_[start, own.weights_at(start), float(grows)]]
        conditions = [{"type": "ineq", "fun": slack, "jac": slack_jacobian}]
        if len(equalities):
            conditions.append({"type": "eq", "fun": equalities.dot, "jac": lambda z: equalities})
        with contextlib.suppress(_AtRest):
            found = slsqp(
                lambda z: z[-1],
                path[0],
                jac=lambda z: objective,
                bounds=[*zip(low, high, strict=True), (self.least_scale, None)],
                constraints=conditions,
                options=_OPTIONS,
                callback=follow,
            )
            path.append(found.x)
        z = path[-1]
        if not np.r_[slack(z), -np.abs(equalities @ z)].min() > -_FEASIBLE:
            return None
        multipliers = np.ones(1)
        if len(values) > 1:
            held = np.vstack([slack_jacobian(z)[slack(z) < _ACTIVE], equalities, -equalities])
            is_active = slack(z)[: len(values)] < _ACTIVE
            multipliers = 1e-12 * (values == values.max())
            multipliers[is_active] += self._multipliers(held, z[:-1], low, high)[: is_active.sum()]
        v = np.clip(z[:-1], low, high)[:count]
        return Solution(v, float(z[-1]) if grows else 1.0, multipliers / multipliers.sum())

    def _multipliers(self, normals: Array, unknowns: Array, low: Array, high: Array) -> Array:
        """The multipliers that sum the active constraints' normals to the objective's gradient."""
        axes = np.eye(len(unknowns) + 1)
        at_low, at_high = unknowns <= low + _ACTIVE, unknowns >= high - _ACTIVE
        fitted = np.append(~(at_low | at_high) | self.has_signed_bounds, True)
        if self.has_signed_bounds:
            normals = np.vstack([normals, axes[:-1][at_low], -axes[:-1][at_high]])
        if not len(normals):
            return np.empty(0)
        return np.asarray(scipy.optimize.nnls(normals[:, fitted].T, axes[-1, fitted])[0])

    def _ball(self, point: Array, exponent: float, scale: float) -> tuple[float, Array, float]:
        """The slack of a point in a ball, and its derivatives by the point and by the scale."""
        # The square is smooth at the centre too, but traps SLSQP if the scale can fall to 0.
        if exponent == 2 and self.least_scale != 0:
            return (scale**2 - float(point @ point)) / 2, -point, scale
        return scale - float(p_norms(point, exponent)), -p_norm_gradient(point, exponent), 1.0

    def _with_bounds(self) -> tuple[Constraints, Array, Array]:
        """The constraints, and bounds on the unknowns, which SLSQP handles far faster."""
        own = self.constraints
        low, high = own.low, own.high
        if self.least_scale is not None:  # a bound that grows is a face
            own = own.without_bounds()
            low, high = (end * np.where(end == 0, 0, self.room) for end in (low, high))
        weights = np.zeros(own.weights.shape[1])
        low, high = np.maximum(low, -self.room), np.minimum(high, self.room)
        return own, np.append(low, weights), np.append(high, weights + np.inf)
