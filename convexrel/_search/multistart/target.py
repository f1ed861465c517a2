"""The value that a multi-start tries to improve on, and the calls so far in relation to it."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array, Indices, Mask
from convexrel._search.local.lowest_point import Abandon
from convexrel._search.problem.modes import Modes
from convexrel._search.problem.tangents import Plane
from convexrel._search.settings import DEFAULT_TOL, ROUND_OFF


class Trials(NamedTuple):
    """The calls so far, as points of the set at its present size.

    Attributes:
        points: A call outside the set is drawn back to its boundary.
        values: Each mode at each point, interpolated for those drawn back; inf if unknown.
        is_exact: For each point, whether it is the call itself.
        level: For each mode, the value to be beaten.
        span: For each mode, a typical fall.
    """

    points: Array
    values: Array
    is_exact: Mask
    level: Array
    span: Array

    def relative(self, values: Array, numbers: Indices | int | slice = slice(None)) -> Array:
        """Values of some modes on the scale that is 0 at the level and about 1 at the centre."""
        relative = np.asarray(values - self.level[numbers])
        relative /= self.span[numbers]
        return relative


class Target(ABC):
    """A point of the set at which some mode is below its level.

    Attributes:
        size: The size of the set.
        gains: How often the search has found something better.
        modes_seen: The modes that the model shows, and the hidden ones that have been found.
        is_irregular: Whether g has shown a kink, a jump or a strong bend.
        is_wavy: Whether it has shown that it may turn anywhere.
    """

    def __init__(self, modes: Modes, size: float) -> None:
        self.modes, self.problem, self.size = modes, modes.problem, size
        self.tol = self.problem.tol or DEFAULT_TOL
        self.gains, self.modes_seen, self.is_irregular, self.is_wavy = 0, len(modes), False, False

    @property
    def is_met(self) -> bool:
        """Whether the goal is reached, so that the search can stop."""
        return False

    @property
    def may_turn(self) -> Mask:
        """The modes that turn along a fixed interval, so that no call bounds their least value."""
        return np.zeros(len(self.modes), dtype=bool)

    def trials(self) -> Trials:
        """The calls so far."""
        points, columns = self.problem.trials()
        values, sizes = self.modes.values_of(columns), self.problem.norm.sizes(points)
        values[np.isnan(values)] = np.inf
        nominal = self.modes.values_of(self.problem.nominal())
        outside = sizes > self.size * (1 + ROUND_OFF)
        level, span = self._level_and_span(values, ~outside, nominal)
        shrink = (self.size / sizes[outside])[:, None]
        points = points.copy()
        points[outside] *= shrink
        with np.errstate(invalid="ignore"):
            drawn_back = nominal + shrink * (values[outside] - nominal)
        values[outside] = np.where((shrink > 0.5) & np.isfinite(drawn_back), drawn_back, np.inf)
        return Trials(points, values, ~outside, level, span)

    @abstractmethod
    def _level_and_span(self, values: Array, within: Mask, nominal: Array) -> tuple[Array, Array]:
        """Each mode's level and span, from its values at the calls and at the centre of the set."""

    @abstractmethod
    def descend(self, number: int, start: Array, trials: Trials, abandon: Abandon) -> Plane:
        """Run the local solver on one mode, and return its tangent plane where that ended."""
