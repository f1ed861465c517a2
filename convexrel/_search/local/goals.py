"""The two things that a descent can seek: the nearest root, or the lowest value in a set."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from convexrel._arrays import Array
from convexrel._search.local.ray import ROOT_SHARE, ROUGH_ROOT, Crossing, Ray
from convexrel._search.local.subproblem import Quadratic
from convexrel._search.problem.modes import Mode
from convexrel._search.settings import CLEARLY_NEARER, ROUND_OFF, SAME_POINT

ABOVE_NOISE = 3.0  # the least gain that is real, as a multiple of the error of a value
# The slope along the ray is taken as at least this share of that of a linear mode. Otherwise a flat
# root would excuse any error.
LEAST_RATE = 0.1
# A value near 0 is found to the first share of itself, but no finer than the second share of tol.
NEAR_ZERO = 1e-3, 1e-2


@dataclass(frozen=True, eq=False)
class Position:
    """An evaluated point, and the merit that it stands for. Less is better."""

    u: Array
    merit: float
    crossing: Crossing | None = None

    @classmethod
    def at(cls, crossing: Crossing) -> "Position":
        """The position beside a root, whose merit is the root's size."""
        return cls(crossing.beside, crossing.size, crossing)


class Goal(ABC):
    """The merit function of a descent.

    Attributes:
        size: The size of the set within which the value is minimised; None to minimise the size.
    """

    size: float | None = None

    def __init__(self, mode: Mode) -> None:
        self.mode = mode

    @abstractmethod
    def predicted(self, model: Quadratic, u: Array) -> float:
        """The merit that the model gives to a point."""

    @abstractmethod
    def attempt(self, model: Quadratic, u: Array, gain: float, best: float) -> Position:
        """The true position that a step leads to. A merit above ``best`` may be an estimate."""

    @abstractmethod
    def accuracy(self, model: Quadratic, position: Position) -> float:
        """The least gain in merit that is worth a call."""

    def rate(self, gradient: Array) -> float:
        """The change of the mode's value that makes a unit of merit."""
        return 1.0

    def corrected(self, model: Quadratic, position: Position) -> Position:
        """The position, with its merit as the slopes just measured there give it."""
        return position

    def first_radius(self, start: Array) -> float:
        """The first radius of the trust region."""
        return math.inf


class NearestRoot(Goal):
    """The merit of a point is the size of the root on its ray."""

    def predicted(self, model: Quadratic, u: Array) -> float:
        values, rates = model.pieces(u), model.gradients(u) @ u
        falling = rates < 0
        to_root = max(values[falling] / -rates[falling], default=0.0)
        # A piece that rises along the ray cannot be brought to 0 by going on, so it is a penalty.
        penalty = max(values[~falling], default=0.0) / min(-rates[falling], default=math.inf)
        return self.mode.norm.size(u) * (1 + to_root + 2 * max(penalty, 0.0))

    def attempt(self, model: Quadratic, u: Array, gain: float, best: float) -> Position:
        ray, slope = Ray(self.mode, u), self._radial_slope(model, u)
        value = ray.at(ray.start)
        if not value <= max(-slope, 0) * (best - ray.start):
            return Position(u, ray.start - value / slope if slope < 0 else math.nan)
        rtol = max(ROOT_SHARE * self.mode.tol, min(gain / best / 2, ROUGH_ROOT))
        crossing = ray.root(rtol, slope=slope, limit=best)
        return Position.at(crossing) if crossing else Position(u, best)

    def accuracy(self, model: Quadratic, position: Position) -> float:
        slope = max(-self._radial_slope(model, position.u), LEAST_RATE / position.merit)
        return max(self.mode.tol * position.merit, ABOVE_NOISE * self.mode.noise / slope)

    def rate(self, gradient: Array) -> float:
        return self.mode.norm.dual(-gradient)

    def corrected(self, model: Quadratic, position: Position) -> Position:
        assert position.crossing is not None
        size = self.predicted(model, position.u)
        if abs(size - position.merit) > ROUGH_ROOT * position.merit:
            return position
        return Position.at(replace(position.crossing, size=size))

    def _radial_slope(self, model: Quadratic, u: Array) -> float:
        """The model's slope along the ray through u: that of the highest piece that falls."""
        rates = model.gradients(u) @ u / self.mode.norm.size(u)
        return float(rates[np.where(rates < 0, model.pieces(u), -np.inf).argmax()])


class LowestValue(Goal):
    """The merit of a point is its value, and the mode's values vary by about 1 over the set."""

    size: float

    def __init__(self, mode: Mode, size: float, accuracy: float | None = None) -> None:
        """The ``accuracy`` of the value is by default the mode's tolerance, and finer near 0."""
        super().__init__(mode)
        self.size, self._accuracy = size, accuracy

    def predicted(self, model: Quadratic, u: Array) -> float:
        return float(model.pieces(u).max())

    def attempt(self, model: Quadratic, u: Array, gain: float, best: float) -> Position:
        return Position(u, self.mode.value(u))

    def accuracy(self, model: Quadratic, position: Position) -> float:
        # Near 0 the sign of the value is at stake, however little it moves.
        tol, value = self.mode.tol, abs(position.merit)
        tol = float(np.clip(NEAR_ZERO[0] * value, NEAR_ZERO[1] * tol, tol))
        return max(self._accuracy or tol, ABOVE_NOISE * self.mode.noise, ROUND_OFF * value)

    def first_radius(self, start: Array) -> float:
        # A start inside the set may lie in a dip, which a long step would leave.
        is_inside = 0 < self.mode.norm.size(start) < CLEARLY_NEARER * self.size
        return SAME_POINT * self.size if is_inside else math.inf
