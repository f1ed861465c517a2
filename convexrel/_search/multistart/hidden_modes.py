"""The search for hidden failure modes. A g that returns one number shows only its least mode."""

from collections.abc import Mapping, Sequence

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._search import settings
from convexrel._search.multistart import trial_points
from convexrel._search.multistart.target import Target, Trials
from convexrel._search.problem.tangents import Tangents
from convexrel._search.settings import NEGLIGIBLE, Effort

SURPRISE = 0.05  # a value this far below every tangent plane suggests another mode
# That distance is multiplied by this, since a random point shows only a part of the fall of a
# hidden mode.
SURPRISE_WEIGHT = 2.0
# While g seems smooth, such a point is followed only if it promises this share of the fall to the
# level.
SUSPECT = 0.5
PATIENCE_PER_MODE = 2  # the rounds that are added for each mode, kink or jump that has appeared
PARENTS = 6  # half the points of a later round are drawn near this many of the lowest points
NEIGHBOURS = 4  # a start of the global search must be lower than this many nearest points
# With more variables than this, a few points inside the set would show nothing.
FEW_VARIABLES_INSIDE = 3
# The most points that are examined in a round. This bounds the library's own time.
MOST_SUSPECTS = 50


class HiddenModes:
    """Draws points, and picks the one that the known tangent planes explain least."""

    def __init__(self, target: Target, effort: Effort, tangents: Sequence[Tangents]) -> None:
        self._target, self._effort, self._tangents = target, effort, tangents
        self._problem, self._rounds = target.problem, 0
        self._picked: set[tuple[int, int]] = set()

    @property
    def effort(self) -> Effort:
        """How far to look. It is farther if g oscillates and has few variables."""
        is_small = self._problem.dimension <= FEW_VARIABLES_INSIDE
        is_raised = (
            self._target.is_wavy
            and is_small
            and self._effort.samples
            and not self._effort.is_global
        )
        return settings.GLOBAL if is_raised else self._effort

    def patience(self) -> int:
        """The stopping rule: how many rounds in a row must bring nothing better.

        Each mode that has come to light makes it likelier that another is still hidden.
        """
        target, effort = self._target, self.effort
        signs = target.modes_seen - len(target.modes) + target.is_irregular
        return min(effort.patience + PATIENCE_PER_MODE * signs, effort.most_patience)

    def sample(self) -> None:
        """Call the model at one round of points."""
        problem, effort, size = self._problem, self.effort, self._target.size
        norm, trials = problem.norm, self._target.trials()
        count = effort.points(norm.dimension, problem.breadth)
        count = count // 2 + 1 if self._rounds else count
        inside = 0.5 * (effort.is_global or norm.dimension <= FEW_VARIABLES_INSIDE)
        crossed = count // 2 if self._rounds and norm.dimension > 3 else 0
        sizes = norm.sizes(trials.points)
        tried = trials.points[(sizes > size / 2) | (sizes == 0) | bool(self._rounds)]
        number, batch = int(trials.relative(trials.values.min(axis=0)).argmin()), []
        if not self._rounds:
            batch.append(trial_points.structured_points(norm, size, self.slope(number)))
        tried = np.vstack([tried, *batch])
        drawn = count - crossed - len(batch)
        batch.append(trial_points.random_points(norm, size, drawn, problem.rng, tried, inside))
        if crossed:
            lowest = self._scores(trials)[0].min(axis=1).argsort()[:PARENTS]
            parents = trials.points[lowest]
            batch.append(trial_points.crossovers(norm, size, crossed, problem.rng, parents))
        if self._rounds == 1 and 3 < norm.dimension <= settings.FEW_VARIABLES:
            model = trial_points.axial_model(self._target.modes[number], min(size, 1.0))
            batch.append(norm.lowest_of_squares(*model, size)[None])
        points = np.vstack(batch)
        failed = np.isnan(problem.values(points))
        # A failed call casts doubt on the index only if it is clearly nearer, so look for one.
        problem.values(settings.CLEARLY_NEARER * points[failed][:1])
        self._rounds += 1

    def suspect(self, trials: Trials, paths: Mapping[int, set[int]]) -> tuple[int, int] | None:
        """The row of the call and the number of the mode that are likeliest to hide another.

        The calls on the ``paths`` of a mode's descents have led to its known minima.
        """
        scores, surprises, numbers = self._scores(trials)
        limit = SUSPECT if self.patience() == self.effort.patience else 1.0
        linearised = (self._problem.row_of(each.u) for each in self._tangents)
        scores[[row for row in linearised if row is not None and len(numbers) == 1]] = np.inf
        for at, number in enumerate(numbers.tolist()):
            scores[list(paths.get(number, ())), at] = np.inf
        is_suspect = (surprises > SURPRISE) & ((scores < limit) | self.effort.is_global)
        # A call that lies on a known tangent plane shows no new mode.
        is_wanted = np.abs(surprises) > NEGLIGIBLE if self.effort.is_global else is_suspect
        scores = np.where(is_wanted, scores, np.inf)
        for flat in scores.argsort(axis=None, kind="stable")[:MOST_SUSPECTS]:
            row, at = map(int, divmod(flat, len(numbers)))
            if not np.isfinite(scores[row, at]):
                break
            pick = row, int(numbers[at])
            if pick not in self._picked and (is_suspect[row, at] or _is_lowest(trials, *pick)):
                self._picked.add(pick)
                return pick
        return None

    def is_new_mode(self, new: Tangents, known: Sequence[Tangents]) -> bool:
        """Whether the first new plane explains its own worst point, and the known ones do not.

        One smooth mode that merely bends away from its tangent planes does not pass this.
        """
        problem, first, number = self._problem, np.zeros(1, np.intp), new.numbers[:1]
        worst = new.worst_points(problem.norm, self._target.size, first)
        problem.columns(worst)
        trials, row = self._target.trials(), problem.row_of(worst[0])
        value = trials.values[row, number[0]]
        fall = _predicted(known, trials, number)[row, 0] - value
        error = abs(new.planes(worst, first)[0, 0] - value)
        return bool(np.isfinite(value) and fall > max(SURPRISE * trials.span[number[0]], 2 * error))

    def _scores(self, trials: Trials) -> tuple[Array, Array, Indices]:
        """For each call and each of the most critical modes: low if it may hide a worse one."""
        lowest = trials.relative(trials.values.min(axis=0))
        numbers = lowest.argsort(kind="stable")[: settings.MOST_WATCHED]
        relative = trials.relative(trials.values[:, numbers], numbers)
        predicted = trials.relative(_predicted(self._tangents, trials, numbers), numbers)
        with np.errstate(invalid="ignore"):
            surprises = np.clip(np.nan_to_num(predicted - relative, nan=0.0), -1, 1)
        return relative - SURPRISE_WEIGHT * surprises.clip(min=0), surprises, numbers

    def slope(self, number: int) -> Array:
        """The gradient of a mode at the lowest point at which it has been linearised."""
        own = [(each, each.numbers == number) for each in self._tangents]
        planes = [(each.values[at][0], each.slopes[at][0]) for each, at in own if at.any()]
        flat = 0.0, np.zeros(self._problem.dimension)
        return np.asarray(min(reversed(planes), key=lambda plane: plane[0], default=flat)[1])


def _predicted(tangents: Sequence[Tangents], trials: Trials, numbers: Indices) -> Array:
    """The least of the planes of some modes at each call; inf where a mode has none."""
    predicted = np.full((len(trials.points), len(numbers)), np.inf)
    values = trials.values[:, numbers]
    lowest = values.argmin(axis=0)
    for each in tangents:
        _, at, rows = np.intersect1d(numbers, each.numbers, True, return_indices=True)
        planes = each.planes(trials.points, rows)
        # A plane that passes below the mode's least value would explain points that it should not.
        with np.errstate(invalid="ignore"):
            lift = values[lowest[at], at] - planes[lowest[at], np.arange(len(at))]
        predicted[:, at] = np.fmin(predicted[:, at], planes + np.fmax(lift, 0))
    return predicted


def _is_lowest(trials: Trials, row: int, number: int) -> bool:
    """Whether a call is lower than its nearest neighbours, and so may have a basin of its own."""
    distances = np.linalg.norm(trials.points - trials.points[row], axis=1)
    neighbours = distances.argsort()[1 : NEIGHBOURS + 1]
    return bool((trials.values[neighbours, number] > trials.values[row, number]).all())
