"""The index as a target: a failing point of the set at the least size found so far."""

import math
from collections.abc import Callable

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._search import settings
from convexrel._search.local.descent import Descent
from convexrel._search.local.design_point import Minimum, minimise
from convexrel._search.local.goals import LowestValue, Position
from convexrel._search.local.lowest_point import Abandon
from convexrel._search.local.ray import ROUGH_ROOT, Crossing, Ray
from convexrel._search.multistart.saddles import probe_for_saddle
from convexrel._search.multistart.target import Target, Trials
from convexrel._search.problem.modes import Mode, Modes
from convexrel._search.problem.tangents import Plane
from convexrel._search.settings import Effort

IN_DOUBT = 1.1  # a descent that stalled within this multiple of the index may end nearer


class NearestFailure(Target):
    """Each failing point leads to a nearer root, from which the local solver goes on.

    Attributes:
        minima: The distinct local minima of the size, nearest first, with their modes' numbers.
        on_root: Is told each root that a descent reaches.
    """

    def __init__(self, modes: Modes, effort: Effort, margin: float = 0.0, wanted: int = 0) -> None:
        """Up to ``wanted`` other minima are sought within a margin, if the modes are few enough."""
        super().__init__(modes, math.inf)
        self.minima: list[tuple[Minimum, int]] = []
        self.on_root: Callable[[Crossing], None] = lambda crossing: None
        self._effort, self._margin, self._wanted = effort, margin, wanted

    def is_in_doubt(self) -> bool:
        """Whether the best descent on some mode stalled so near that it may in truth be nearer."""
        best = {number: minimum for minimum, number in reversed(self.minima)}
        return any(not m.converged and m.size < IN_DOUBT * self.size for m in best.values())

    def solve(
        self,
        number: int,
        crossing: Crossing,
        slope: Array | None = None,
        abandon: Abandon = lambda u, above, gain: False,
    ) -> Plane | None:
        """Descend from a root of one mode, and keep the minimum."""

        def is_known(position: Position, gain: float) -> bool:
            assert position.crossing is not None
            self.on_root(position.crossing)
            shrink = self.size / position.merit
            above = 1 - shrink - self._level()
            return gain == math.inf and shrink < 1 and abandon(shrink * position.u, above, gain)

        self.on_root(crossing)
        minimum = minimise(self.modes[number], crossing, is_known, slope)
        if minimum is None:
            return None
        self.on_root(minimum.crossing)
        return self.add(number, minimum)

    def add(self, number: int, minimum: Minimum) -> Plane:
        """Keep a minimum, unless a better one is known at the same point."""
        twins = [pair for pair in self.minima if is_near(minimum.u, pair[0].u)]
        is_nearer = minimum.size < self.size - 2 * minimum.accuracy
        if all(minimum.beats(twin) for twin, _ in twins):
            others = [pair for pair in self.minima if pair not in twins]
            self.minima = sorted([*others, (minimum, number)], key=lambda pair: pair[0].size)
            self.size = self.minima[0][0].size
            is_wanted = not twins and minimum.size < self._reach() * self.size
            self.gains += is_nearer or (is_wanted and self._effort.is_global)
        mode = self.modes[number]
        self.is_irregular |= minimum.is_irregular or minimum.crossing.jump or mode.is_wavy
        self.is_wavy |= mode.is_wavy
        slope = -minimum.u / (minimum.u @ minimum.u)
        plane = Plane(minimum.u, 0.0, slope if minimum.gradient is None else minimum.gradient)
        if is_nearer and minimum.converged and not minimum.crossing.jump:
            probe_for_saddle(mode, plane, minimum.size, is_sampled=self._effort.samples > 0)
        return plane

    def descend(self, number: int, start: Array, trials: Trials, abandon: Abandon) -> Plane:
        mode, level = self.modes[number], float(trials.level[number])
        descent = Descent(LowestValue(mode, self.size), Position(start, mode.value(start)))

        def ends(position: Position, gain: float) -> bool:
            return position.merit < level or abandon(position.u, position.merit - level, gain)

        if level <= descent.position.merit < math.inf:
            descent.run(ends)
        self.is_irregular |= descent.is_irregular
        u, value = descent.position.u, descent.position.merit
        slope = 0 * u if descent.gradient is None else descent.gradient
        # A hidden mode may be steeper than the level supposes.
        is_within_reach = value < max(level, (1 - self._reach()) * float(slope @ u))
        crossing = self._root(mode, u) if is_within_reach and u.any() else None
        if crossing and (plane := self.solve(number, crossing, descent.gradient, abandon)):
            return plane
        return Plane(u, value, slope)

    def _root(self, mode: Mode, u: Array) -> Crossing | None:
        return Ray(mode, u).root(ROUGH_ROOT, limit=2 * self._reach() * self.size)

    def _reach(self) -> float:
        """The multiple of the index up to which a local minimum is worth solving."""
        if self.modes_seen > self._effort.solved and not self._effort.is_global:
            return 1.0
        reach = 1 + self._margin * (self.modes_seen <= self._effort.solved) + settings.TIE
        found = sum(minimum.size <= reach * self.size for minimum, _ in self.minima)
        return reach if found <= self._wanted else 1.0

    def _level(self) -> float:
        """The value, on the boundary of the set, of a linear mode whose root is at that reach."""
        return 1 - 1 / self._reach()

    def _level_and_span(self, values: Array, within: Mask, nominal: Array) -> tuple[Array, Array]:
        return np.full(len(nominal), self._level()), np.ones(len(nominal))


def is_near(u: Array, other: Array) -> bool:
    """Whether two minima are the same, to the precision of a search."""
    return bool(np.linalg.norm(u - other) <= settings.SAME_POINT * np.linalg.norm(other))
