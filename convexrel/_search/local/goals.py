"""The two things that a descent can seek: the nearest root, or the lowest value in a set."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from convexrel._arrays import Array
from convexrel._search.local.ray import Crossing, Ray
from convexrel._search.local.subproblem import Quadratic
from convexrel._search.problem.modes import Mode
from convexrel._search.settings import CLEARLY_NEARER, ROUND_OFF, SAME_POINT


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
    """Turns a model's proposal into a merit.

    Attributes:
        size: The size of the set within which the value is minimised; None to minimise the size.
    """

    size: float | None = None

    def __init__(self, mode: Mode) -> None:
        self.mode = mode

    @abstractmethod
    def expected(self, model: Quadratic, u: Array) -> float:
        """The merit that the model gives to a point."""

    @abstractmethod
    def attempt(self, model: Quadratic, u: Array, gain: float, best: float) -> Position | None:
        """The true position that a proposal leads to, unless it is no better than ``best``."""

    @abstractmethod
    def accuracy(self, model: Quadratic, position: Position) -> float:
        """The least gain in merit that is worth a call."""

    def corrected(self, model: Quadratic, position: Position) -> Position:
        """The position, with its merit as the slopes just measured there give it."""
        return position

    def first_radius(self, start: Array) -> float:
        """That of the trust region."""
        return math.inf


class NearestRoot(Goal):
    """The merit of a point is the size of the root on its ray."""

    def radial_slope(self, model: Quadratic, u: Array) -> float:
        """The model's slope along the ray through u: that of the highest piece that falls."""
        rates = model.gradients(u) @ u / self.mode.norm.size(u)
        return float(rates[np.where(rates < 0, model.pieces(u), -np.inf).argmax()])

    def expected(self, model: Quadratic, u: Array) -> float:
        values, rates = model.pieces(u), model.gradients(u) @ u
        falling = rates < 0
        to_root = max(values[falling] / -rates[falling], default=0.0)
        # A piece that rises along the ray cannot be brought to 0 by going on, so it is a penalty.
        penalty = max(values[~falling], default=0.0) / min(-rates[falling], default=math.inf)
        return self.mode.norm.size(u) * (1 + to_root + 2 * max(penalty, 0.0))

    def attempt(self, model: Quadratic, u: Array, gain: float, best: float) -> Position | None:
        ray, slope = Ray(self.mode, u), self.radial_slope(model, u)
        value = ray.at(ray.start)
        if math.isnan(value) or value > max(-slope, 0) * (best - ray.start):
            return None
        rtol = max(self.mode.tol / 5, min(0.5 * gain / best, 0.01))
        crossing = ray.root(rtol, slope=slope, limit=best)
        return Position.at(crossing) if crossing and crossing.size < best else None

    def corrected(self, model: Quadratic, position: Position) -> Position:
        assert position.crossing is not None
        size = self.expected(model, position.u)
        if abs(size - position.merit) > 0.01 * position.merit:
            return position
        return Position.at(replace(position.crossing, size=size))

    def accuracy(self, model: Quadratic, position: Position) -> float:
        slope = max(-self.radial_slope(model, position.u), 0.1 / position.merit)
        return max(self.mode.tol * position.merit, 3 * self.mode.noise / slope)


class LowestValue(Goal):
    """The merit of a point is its value, and the mode's values vary by about 1 over the set."""

    def __init__(self, mode: Mode, size: float) -> None:
        super().__init__(mode)
        self.size = self._size = size

    def first_radius(self, start: Array) -> float:
        # A start inside the set may lie in a dip, which a long step would leave.
        is_inside = 0 < self.mode.norm.size(start) < CLEARLY_NEARER * self._size
        return SAME_POINT * self._size if is_inside else math.inf

    def expected(self, model: Quadratic, u: Array) -> float:
        return float(model.pieces(u).max())

    def attempt(self, model: Quadratic, u: Array, gain: float, best: float) -> Position | None:
        value = self.mode.value(u)
        return Position(u, value) if value < best else None

    def accuracy(self, model: Quadratic, position: Position) -> float:
        # Near 0 the sign of the value is at stake, however little it moves.
        tol = float(np.clip(1e-3 * abs(position.merit), self.mode.tol / 100, self.mode.tol))
        return max(tol, 3 * self.mode.noise, ROUND_OFF * abs(position.merit))
