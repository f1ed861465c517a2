"""Which calls are worth a descent: those that are low, and lead to no minimum that is known."""

from collections import Counter, defaultdict

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._search.multistart.target import Target, Trials
from convexrel._search.problem.tangents import Plane, Tangents
from convexrel._search.settings import (
    DESCENT_FACTOR,
    NEARLY_CRITICAL,
    ROUND_OFF,
    SAFETY_FACTOR,
    SAME_POINT,
    Effort,
)

# After this many descents, their actual gains are used to judge how far another may fall.
ENOUGH_DESCENTS = 6


class Starts:
    """What the descents so far say of each call, which is known by its row, for each mode.

    Attributes:
        centre: The tangent planes there, once they are known.
        used: By mode, the calls that have already served as starts.
        paths: By mode, the calls that its descents have made.
        allowances: By mode and call, how much lower than there the mode may turn out to be.
        ends: By mode, the tangent planes where its descents ended.
        falls: For each descent, the most that it gained or was promised, relative to the span.
        fruitless: By mode, the descents in a row that brought nothing.
    """

    def __init__(self, target: Target, effort: Effort) -> None:
        self._target, self._effort = target, effort
        self.used: defaultdict[int, set[int]] = defaultdict(set)
        self.paths: defaultdict[int, set[int]] = defaultdict(set)
        self.allowances: dict[tuple[int, int], float] = {}
        self.ends: dict[int, list[Plane]] = {}
        self.falls: list[float] = []
        self.fruitless: Counter[int] = Counter()
        self.centre: Tangents | None = None
        self._misfits, self._compared = np.zeros(len(target.modes)), 0
        self._leasts: dict[tuple[Plane, float], float] = {}

    def best(self, trials: Trials) -> tuple[int, int] | None:
        """The row and the mode of the lowest start, if there is one."""
        relative = trials.relative(trials.values)
        doubts = self._doubts(trials)
        is_low = relative < doubts * self._effort.tests_checks
        for (number, row), allowance in self.allowances.items():
            is_low[row, number] |= relative[row, number] < doubts[number] + allowance
        if len(self.falls) >= ENOUGH_DESCENTS:  # they show how far below its start one may end
            reach = DESCENT_FACTOR * max(self.falls) + ROUND_OFF
            is_low &= (relative < reach) | (doubts > NEARLY_CRITICAL)
        lowest = relative.min(axis=0, where=is_low, initial=np.inf)
        best, start = np.inf, None
        for number in lowest.argsort(kind="stable").tolist():
            if lowest[number] >= best:
                break
            is_low[list(self.used[number]), number] = False
            rows = np.flatnonzero(is_low[:, number])
            values = trials.values[rows, number]
            wanted = ~self.are_explained(number, trials.points[rows], values, trials)
            if self.fruitless[number] >= max(self._effort.most_patience, 2):
                wanted &= values < self.floor(number, trials)
            self.used[number].update(rows[~wanted].tolist())
            if wanted.any():
                row = int(rows[wanted][values[wanted].argmin()])
                if relative[row, number] < best:
                    best, start = relative[row, number], (row, number)
        return start

    def add_end(self, number: int, end: Plane, trials: Trials, first_row: int) -> None:
        """Keep where a descent ended. Its calls, from ``first_row`` on, are no new starts."""
        self.ends.setdefault(number, []).append(end)
        path = np.arange(first_row, len(trials.points))
        self.paths[number].update(path.tolist())
        is_lower = trials.values[path, number] < self.floor(number, trials)
        self.used[number].update(path[~(is_lower & trials.is_exact[path])].tolist())

    def are_explained(self, number: int, points: Array, values: Array, trials: Trials) -> Mask:
        """Which points lie on the way to a known minimum, with about the value that its plane
        predicts.
        """
        # To the global search, a point far above the plane may have a basin of its own.
        return self._are_alike(number, points, values, trials, self._effort.is_global)

    def is_another_mode(self, number: int, end: Plane, trials: Trials) -> bool:
        """Whether a descent has ended where none of the mode's earlier ones explains it."""
        alike = self._are_alike(number, end.point[None], np.array([end.value]), trials, False)
        return number in self.ends and not alike[0]

    def _are_alike(
        self, number: int, points: Array, values: Array, trials: Trials, is_two_sided: bool
    ) -> Mask:
        explained = np.zeros(len(points), dtype=bool)
        rounding = self._rounding(number, trials)
        for end in self.ends.get(number, ()) if len(points) else ():
            if (least := self._least(end)) == -np.inf:
                return ~np.zeros_like(explained)  # nothing is lower
            height, expected = values - least + rounding, end.at(points) - least
            is_beside = np.linalg.norm(points - end.point, axis=1) <= SAME_POINT * self._target.size
            is_alike = height >= expected / 2
            if is_two_sided:
                is_alike &= height <= 2 * (expected + rounding)
            explained |= (height >= 0) & (is_beside | is_alike)
        return explained

    def _doubts(self, trials: Trials) -> Array:
        """By how much each mode may be lower than at any call, relative to its span.

        That is little if its plane from the centre has predicted all the calls so far.
        """
        if self.centre is None:
            return np.full(len(self._target.modes), NEARLY_CRITICAL)
        is_open = self._target.may_turn
        is_open[list(self.ends)] = False
        most = np.where(is_open, np.inf, NEARLY_CRITICAL)
        return np.asarray(np.clip(self.plane_errors(trials), ROUND_OFF, most))

    def plane_errors(self, trials: Trials) -> Array:
        """How wrong each mode's plane from the centre may be, relative to its span."""
        assert self.centre is not None
        modes, (points, columns) = self._target.modes, self._target.problem.trials()
        new, self._compared = slice(self._compared, None), len(points)
        errors = modes.values_of(columns[new]) - self.centre.planes(points[new], slice(None))
        self._misfits = np.fmax(self._misfits, np.fmax.reduce(np.abs(errors), axis=0, initial=0))
        return np.asarray(SAFETY_FACTOR * self._misfits / trials.span)

    def floor(self, number: int, trials: Trials) -> float:
        """The value below which a mode is clearly lower than at any of its minima."""
        return min(map(self._least, self.ends[number])) - self._rounding(number, trials)

    def _least(self, end: Plane) -> float:
        """The value of a minimum, in the set at its present size."""
        size = self._target.size
        if (end, size) not in self._leasts:
            shrink = size / max(self._target.problem.norm.size(end.point), size)
            self._leasts[end, size] = float(end.at(shrink * end.point))
        return self._leasts[end, size]

    def _rounding(self, number: int, trials: Trials) -> float:
        target = self._target
        return float(2 * (target.tol * trials.span[number] + target.modes[number].noise))
