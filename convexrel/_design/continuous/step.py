"""The design step: the least cost under the approximated conditions. It costs no call of g."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from convexrel._arrays import Array, Mask
from convexrel._design.continuous.memory import Bundle
from convexrel._design.problem.brief import Brief
from convexrel._design.worst_cases.approximation import Approximation, reciprocal
from convexrel._slsqp import slsqp

_BINDS = 1e-7


@dataclass(frozen=True, eq=False)
class Step:
    """A step t of the free variables.

    Attributes:
        saving: The fall of the cost with its correction for curvature, relative to the cost.
        violation: The greatest violation that is left, if no step can remove it.
        multipliers: The Lagrange multipliers of the conditions.
    """

    t: Array
    saving: float
    violation: float
    binding: Mask
    multipliers: Array


class Subproblem:
    """The true cost and constraints, with the approximated conditions, within move limits.

    Attributes:
        unit: The scale of the cost.
        weights: The factor on each condition's violation, before they are compared.
    """

    def __init__(
        self, brief: Brief, near: Approximation, weights: Array, curvature: Array, bundle: Bundle
    ) -> None:
        self._brief, self._x, self._curvature = brief, near.design.x, curvature
        self._margins, self.weights = near.margins, weights
        self._cost, gradient = brief.linearised_cost(self._x)
        self.unit = max(abs(self._cost), np.abs(gradient).sum()) or 1.0
        twins, values, slopes = bundle.beside(near)
        self._rows = np.append(np.arange(len(weights)), twins)  # the condition of each row
        self._values = np.append(near.values, values)
        slopes = np.vstack([near.slopes, slopes])[:, brief.space.free]
        self._slopes = slopes * weights[self._rows, None]

    def violation(self, values: Array) -> float:
        """The greatest amount by which these values of the conditions miss their margins."""
        return max(float(((self._margins - values) * self.weights).max()), 0.0)

    def solve(self, limit: float, errors: Array | float = 0.0) -> Step:
        """Minimise the violation of the conditions, with any errors added, and then the cost."""
        slacks = (self._values + (errors - self._margins)[self._rows]) * self.weights[self._rows]
        count = self._slopes.shape[1]
        down, up = self._brief.space.room(self._x)
        box = np.column_stack([np.maximum(down, -limit), np.minimum(up, limit)])
        t, violation = np.zeros(count), max(-float(slacks.min()), 0.0)
        if violation:
            last, bounds = np.eye(count + 1)[-1], np.vstack([box, [0, violation]])
            z = self._least(lambda z: (z[-1], last), np.append(t, violation), bounds, slacks)
            left = max(-float(self._after(slacks, z[:-1]).min()), 0.0)
            if left < violation and self._is_admissible(z[:-1]):
                t, violation = z[:-1], left * (left > 1e-10)
        slacks = slacks + violation * (1 + 1e-6)
        cheaper = self._least(self._objective, t, box, slacks)
        is_sound = self._after(slacks, cheaper).min() > -_BINDS and self._is_admissible(cheaper)
        if is_sound and self._objective(cheaper)[0] <= self._objective(t)[0] + 1e-9:
            t = cheaper
        binding = self._after(slacks, t) < _BINDS + 1e-5 * violation
        multipliers = self._multipliers(t, box, binding & (not violation))
        binds, sums = (np.bincount(self._rows, each) for each in (binding, multipliers))
        return Step(t, -self._objective(t)[0], violation, binds > 0, sums.astype(float))

    def _objective(self, t: Array) -> tuple[float, Array]:
        cost, gradient = self._brief.linearised_cost(self._brief.space.moved(self._x, t))
        bend = self._curvature @ t
        value = (cost - self._cost + t @ bend / 2) / self.unit
        return min(float(value), 1e30), (gradient + bend) / self.unit

    def _after(self, slacks: Array, t: Array) -> Array:
        return np.asarray(slacks + self._slopes @ reciprocal(t))

    def _is_admissible(self, t: Array) -> bool:
        return not self._brief.shortfalls(self._brief.space.moved(self._x, t[None])).any()

    def _least(
        self,
        objective: Callable[[Array], tuple[float, Array]],
        start: Array,
        bounds: Array,
        slacks: Array,
    ) -> Array:
        """SLSQP over t, and over the violation if `start` has one more number.

        Of thousands of conditions few matter, so each is added only once it has been violated.
        """
        brief, count = self._brief, self._slopes.shape[1]
        extra, used = len(start) - count, np.zeros(len(slacks), dtype=bool)

        def values(z: Array) -> Array:
            own = slacks[used] + self._slopes[used] @ reciprocal(z[:count]) + z[count:].sum()
            if not brief.constraints.names:
                return np.asarray(own)
            return np.append(own, brief.slacks(brief.space.moved(self._x, z[None, :count])))

        def jacobian(z: Array) -> Array:
            own = np.hstack([self._slopes[used] * np.exp(-z[:count]), np.ones((used.sum(), extra))])
            if not brief.constraints.names:
                return own
            others = brief.slack_slopes(brief.space.moved(self._x, z[:count]))
            return np.vstack([own, np.pad(others, [(0, 0), (0, extra)])])

        z, left = start, slacks
        while True:
            used[np.where(used, np.inf, left).argsort(kind="stable")[: 3 * count + 10]] = True
            z = slsqp(
                objective,
                z,
                jac=True,
                bounds=bounds,
                constraints={"type": "ineq", "fun": values, "jac": jacobian},
                options={"maxiter": 100 + 2 * count, "ftol": 1e-10},
            ).x
            z = np.where(np.isfinite(z), z, start).clip(*bounds.T)
            left = self._after(slacks, z[:count]) + z[count:].sum()
            if not (left[~used] < -1e-10).any():
                return np.asarray(z)

    def _multipliers(self, t: Array, box: Array, binding: Mask) -> Array:
        x, axes = self._brief.space.moved(self._x, t), np.eye(len(t))
        normals = [
            self._slopes[binding] * np.exp(-t),
            self._brief.slack_slopes(x)[self._brief.slacks(x[None])[0] < _BINDS],
            axes[t < box[:, 0] + 1e-8],
            -axes[t > box[:, 1] - 1e-8],
        ]
        multipliers = np.zeros(len(binding))
        if binding.any():
            fit = scipy.optimize.lsq_linear(
                np.vstack(normals).T, self._objective(t)[1], (0, np.inf), method="bvls"
            )
            multipliers[binding] = fit.x[: binding.sum()]
        return multipliers
