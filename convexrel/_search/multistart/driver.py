"""Where to look next: one rule for the index, for bounds and for the hybrid analysis.

1. Each linearisation gives every mode a worst point. One call tests those that may be critical.
2. Any call at which a mode is nearly critical starts a descent, unless a known minimum explains it.
3. Random points look for hidden modes. The one that lies farthest below all the known tangent
   planes is linearised, which leads back to step 1.
4. Where variables compete, as in a budget, the corners beside the lowest calls are tried too.
"""

from collections import defaultdict

import numpy as np

from convexrel._arrays import Array, Indices, Mask
from convexrel._search import settings
from convexrel._search.multistart.hidden_modes import HiddenModes
from convexrel._search.multistart.neighbours import neighbours
from convexrel._search.multistart.starts import Starts
from convexrel._search.multistart.target import Target, Trials
from convexrel._search.multistart.worst_points import affordable
from convexrel._search.problem.tangents import Plane, Tangents
from convexrel._search.settings import NEARLY_CRITICAL, NEGLIGIBLE, ROUND_OFF, SAFETY_FACTOR, Effort

MOST_RIVALS = 4  # the most modes whose neighbouring corners are tried
# A mode is irregular if the trapezoidal rule is wrong by more than this, which a gentle bend cannot
# cause.
IRREGULAR = 0.15


class MultiStart:
    """Starts the local solver wherever the target may be beaten."""

    def __init__(self, target: Target, effort: Effort) -> None:
        self.target, self.effort = target, effort
        self._modes, self._problem = target.modes, target.problem
        self._starts = Starts(target, effort)
        self._tangents: list[Tangents] = []
        self._surrounded: defaultdict[int, set[int]] = defaultdict(set)  # modes, by the gains
        self._untested: list[tuple[Tangents, int | None]] = []  # with the mode it was made for

    def run(self) -> None:
        """Search from the centre."""
        self.linearise_centre(min(self.target.size, 1.0))
        self.follow_checks()
        self.look_for_hidden_modes()

    def linearise_centre(self, step: float) -> Tangents:
        """The first tangent plane of every mode."""
        centre = self._starts.centre = Tangents.at_centre(self._modes, step)
        self._keep(centre, None)
        return centre

    def linearise(self, u: Array, number: int) -> Tangents:
        """The tangent planes at a call, for the sake of one mode."""
        numbers = self._most_critical(self.target.trials(), number)
        tangents = Tangents.at(self._modes, u, numbers, self.target.size)
        self._keep(tangents, number)
        return tangents

    def keep_end(self, number: int, end: Plane, first_row: int) -> None:
        """Take in where a descent ended, whose calls began at a row."""
        problem, trials = self._problem, self.target.trials()
        if (centre := self._starts.centre) and number not in self._starts.ends:
            # On a smooth mode, the trapezoidal rule holds from the centre.
            rise = (centre.slopes[number] + end.slope) @ end.point / 2
            misfit = abs(centre.values[number] + rise - end.value) / trials.span[number]
            self.target.is_irregular |= bool(misfit > IRREGULAR)
        self._starts.add_end(number, end, trials, first_row)
        if len(self._modes) > 1 and np.isfinite(end.value) and self.effort.tests_checks:
            numbers = self._most_critical(trials)  # its last Jacobian serves the other modes too
            if problem.evaluator.model.has_gradient:
                self._keep(Tangents.at(self._modes, end.point, numbers, self.target.size), number)
            elif problem.linearisations:
                latest = next(reversed(problem.linearisations.values()))
                if all(known.u is not latest.u for known in self._tangents):
                    self._keep(Tangents.of(self._modes, latest, numbers), number)
        if end.slope.any():
            own = np.array([number]), np.array([end.value]), end.slope[None]
            self._tangents.append(Tangents(end.point, *own))

    def follow_checks(self) -> None:
        """Steps 1 and 2, until no start is left."""
        starts = self._starts
        while not self._is_over():
            while self._untested and self.effort.tests_checks:
                self._test_worst_points(*self._untested.pop())
            trials = self.target.trials()
            if (start := starts.best(trials)) is None:
                return
            row, number = start
            starts.used[number].add(row)
            self._problem.columns(trials.points[[row]])
            exact = self._problem.row_of(trials.points[row])
            if exact == row:
                self._descend(row, number, trials)
            elif exact is not None and (number, row) in starts.allowances:
                starts.allowances[number, exact] = starts.allowances[number, row]

    def look_for_hidden_modes(self) -> None:
        """Repeat step 3, until as many rounds in a row as the stopping rule asks have found
        nothing.
        """
        target, hidden = self.target, HiddenModes(self.target, self.effort, self._tangents)
        fruitless = 0
        while fruitless < hidden.patience() and not self._is_over():
            gains = target.gains
            hidden.sample()
            self.follow_checks()
            self._test_neighbours(hidden)
            if not self._is_over():
                self._linearise_suspect(hidden)
            fruitless = 0 if target.gains > gains else fruitless + 1

    def _is_over(self) -> bool:
        return self.target.is_met or self._problem.is_blocked(self.target.size)

    def _keep(self, tangents: Tangents, owner: int | None) -> None:
        self._tangents.append(tangents)
        self._untested.append((tangents, owner))

    def _test_neighbours(self, hidden: HiddenModes) -> None:
        """Call the corners beside the lowest calls, if the planes are too poor to rule them out."""
        problem, centre = self._problem, self._starts.centre
        while centre and not (problem.norm.has_exact_lowest or self._is_over()):
            trials, gains = self.target.trials(), self.target.gains
            doubts, rows = self._starts.plane_errors(trials), trials.values.argmin(axis=0)
            lowest = trials.relative(trials.values.min(axis=0))
            points, hopes = [np.empty((0, problem.dimension))], [np.empty(0)]
            for number in lowest.argsort(kind="stable")[:MOST_RIVALS].tolist():
                if lowest[number] < doubts[number] and number not in self._surrounded[gains]:
                    self._surrounded[gains].add(number)
                    u, slope = trials.points[rows[number]], hidden.slope(number)
                    slope = (slope + centre.slopes[number]) / 2
                    points.append(neighbours(problem.norm, self.target.size, u, slope, problem.rng))
                    rises = (points[-1] - u) @ slope / trials.span[number]
                    hopes.append(lowest[number] + rises - doubts[number])
            order = np.concatenate(hopes).argsort(kind="stable")
            count = min(np.count_nonzero(np.concatenate(hopes) < 0), problem.dimension + 1)
            problem.columns(np.vstack(points)[order[:count]])
            self.follow_checks()
            if self.target.gains == gains:
                return

    def _linearise_suspect(self, hidden: HiddenModes) -> None:
        target, trials = self.target, self.target.trials()
        if (suspect := hidden.suspect(trials, self._starts.paths)) is None:
            return
        row, number = suspect
        known, u = list(self._tangents), trials.points[row]
        descents = len(self._starts.ends.get(number, ()))
        if not np.isfinite(self._modes[number].value(u)):
            return
        tangents = self.linearise(u, number)
        if hidden.effort.is_global:
            self._descend(row, number, trials)
        gains = target.gains
        self.follow_checks()
        if target.gains == gains:
            # The plane did not hold as far as its worst point. It may hold as far as the level.
            level = min(trials.level[number], trials.values[:, number].min())
            level -= NEGLIGIBLE * trials.span[number]
            self._problem.columns(tangents.first_below(self._problem.norm, target.size, level))
            self.follow_checks()
        # A descent from there has already shown whether it is another mode.
        if len(self._starts.ends.get(number, ())) == descents:
            target.modes_seen += hidden.is_new_mode(tangents, known)

    def _test_worst_points(self, tangents: Tangents, owner: int | None) -> None:
        norm, size, trials = self._problem.norm, self.target.size, self.target.trials()
        numbers = tangents.numbers
        here = trials.relative(tangents.values, numbers)
        predicted = trials.relative(tangents.least(norm, size), numbers)
        # At the centre, the other modes were given a wide allowance for error.
        is_own = np.full(len(numbers), True) if owner is None else numbers == owner
        factor = np.where(is_own, SAFETY_FACTOR, 1.0)
        may_win = here + factor * (predicted - here) < NEARLY_CRITICAL
        if owner is None:
            may_win &= ~np.isin(numbers, list(self._starts.ends))
        rows = np.flatnonzero(may_win)
        rows = rows[predicted[rows].argsort(kind="stable")]
        while len(rows):
            worst = tangents.worst_points(norm, size, rows)
            wanted = self._are_worth_a_call(tangents, rows, worst, factor[rows])
            rows, worst = rows[wanted], worst[wanted]
            now = np.arange(len(rows)) < affordable(self._problem, worst)
            tested, rows = rows[now], rows[~now]
            found = trials.relative(
                self._modes.each_at(worst[now], numbers[tested]), numbers[tested]
            )
            for u, row, value in zip(worst[now], tested, found, strict=True):
                # A mode may still fall by as much as its tangent plane was wrong.
                start = u if value < here[row] or owner is None else tangents.u
                error = (value if start is u else here[row]) - predicted[row]
                at = self._problem.row_of(start) if abs(error) > ROUND_OFF else None
                if at is not None and np.isfinite(error) and (is_own[row] or error < 0):
                    self._starts.allowances[int(numbers[row]), at] = abs(error)
            if len(rows):  # so many tests show by how much the planes of the others may be wrong
                errors = np.nan_to_num(predicted[tested] - found, nan=0, posinf=0, neginf=0)
                rows = rows[predicted[rows] < SAFETY_FACTOR * errors.max(initial=0)]

    def _are_worth_a_call(
        self, tangents: Tangents, rows: Indices, worst: Array, factor: Array
    ) -> Mask:
        """Which worst points need a call.

        None is needed if the best call so far shows that the plane is wrong, or is already at the
        plane's worst point.
        """
        trials, numbers = self.target.trials(), tangents.numbers[rows]
        lowest = trials.values.argmin(axis=0)[numbers]
        best = trials.relative(trials.values[lowest, numbers], numbers)
        gain = (
            np.vecdot(trials.points[lowest] - worst, tangents.slopes[rows]) / trials.span[numbers]
        )
        return np.asarray((gain > NEGLIGIBLE) & (best - factor * gain < NEARLY_CRITICAL))

    def _descend(self, row: int, number: int, trials: Trials) -> None:
        starts, level, span = self._starts, trials.level[number], trials.span[number]
        leads_back, falls = False, [0.0]

        def abandon(u: Array, above: float, gain: float) -> bool:
            nonlocal leads_back
            if gain < np.inf:
                falls.append(gain)
                return above - settings.DESCENT_FACTOR * gain > 0
            value = np.array([level + above * span])  # before the next gradient
            leads_back = bool(starts.are_explained(number, u[None], value, trials)[0])
            return leads_back

        gains = self.target.gains
        end = self.target.descend(number, trials.points[row], trials, abandon)
        starts.falls.append(
            max(*falls, (float(trials.values[row, number]) - float(end.value)) / span)
        )
        starts.fruitless[number] = 0 if self.target.gains > gains else starts.fruitless[number] + 1
        if not leads_back and starts.is_another_mode(number, end, trials):
            self.target.modes_seen += 1
        self.keep_end(number, end, len(trials.points))

    def _most_critical(self, trials: Trials, first: int | None = None) -> Indices:
        """The modes whose slopes are worth keeping."""
        lowest = trials.relative(trials.values.min(axis=0))
        if first is not None:
            lowest[first] = -np.inf
        count = max(self.effort.numbers // self._problem.dimension, 1)
        return lowest.argsort(kind="stable")[:count]
