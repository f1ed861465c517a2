"""The local solver: sequential quadratic programming in a trust region."""

import enum
import math
from collections.abc import Callable

from convexrel._arrays import Array
from convexrel._search.local.discontinuities import NearSide, near_side_of
from convexrel._search.local.goals import Goal, Position
from convexrel._search.local.model import LocalModel, NoGradient
from convexrel._search.local.step import Step, full_step, second_try, shortened
from convexrel._search.local.trust_region import TrustRegion
from convexrel._search.settings import CLEARLY_NEARER

MOST_ITERATIONS = 100  # a smooth problem needs under ten; kinks and poles need the rest
# A mode that needs more steps than this is curved enough to hide another minimum.
USUAL_MOVES = 4
# Each restart uses a fresh model, since the planes that describe a kink may be wrong.
RESTARTS = 3
# The most steps in a row without a real gain. Two are added for each side that a kink may have.
MOST_IDLE = 8
MOST_SIDES = 10
# The descent ends if a full step fails that promised less than this multiple of the accuracy.
SMALL_GAIN = 4.0
# With fewer variables than this, a new gradient costs little more than trying a second step.
DEAR_GRADIENT = 4
# If even a step of this share of the length is rejected, the slopes must be wrong.
TINY_STEP = 0.02

Abandon = Callable[[Position, float], bool]


class Stop(enum.Enum):
    """Why a descent ended."""

    CONVERGED = enum.auto()
    STALLED = enum.auto()
    DISCONTINUITY = enum.auto()
    FAILED_CALLS = enum.auto()
    ABANDONED = enum.auto()  # the caller stopped it, since the rest was not worth the calls


class Descent:
    """Improves a position until no step is worth its call.

    Attributes:
        position: The best so far.
        last: The latest full step, with the model that proposed it and the gain that it promised.
        accuracy: The error of the merit, if the descent has converged.
        near_side: If it ended at a discontinuity, the mode on which to go on.
    """

    def __init__(self, goal: Goal, position: Position) -> None:
        self.goal, self.mode, self.position = goal, goal.mode, position
        self.last: Step | None = None
        self.near_side: NearSide | None = None
        self.accuracy, self.fits, self._moves, self._idle = 0.0, True, 0, 0

    @property
    def gradient(self) -> Array | None:
        """The mode's gradient at the end; at a kink, the weighted mean of its sides'."""
        return None if self.last is None else self.last.weights @ self.last.model.slopes

    @property
    def is_irregular(self) -> bool:
        """Whether the descent was slow, or met a kink or a jump that is hidden inside one check."""
        has_kink = self.last is not None and len(self.last.weights) > len(self.mode.terms)
        return has_kink or self._moves > USUAL_MOVES or self.near_side is not None

    def run(self, abandon: Abandon, slope: Array | None = None) -> Stop:
        """Descend, and after a stall start again with a fresh model.

        ``abandon`` is asked before each step, with its gain, and before each gradient, with inf.
        """
        try:
            radius = self.goal.first_radius(self.position.u)
            for _ in range(RESTARTS):
                start, self._idle = self.position.u, 0
                model = LocalModel(self.mode, start, self._length, slope)
                stop, slope = self._iterate(model, TrustRegion(radius), abandon), None
                self.fits, has_stayed = model.fits_anchor, self.position.u is start
                if stop is Stop.CONVERGED and not has_stayed and self._may_be_on_a_ridge(model):
                    continue
                if stop is not Stop.STALLED or (has_stayed and self.mode.needs_central_differences):
                    break
                if has_stayed:  # in a narrow dip, forward differences and long steps both mislead
                    self.mode.needs_central_differences, radius = True, TINY_STEP * self._length
            return stop
        except NoGradient:
            return Stop.STALLED

    def _iterate(self, model: LocalModel, region: TrustRegion, abandon: Abandon) -> Stop:
        goal = self.goal
        for _ in range(MOST_ITERATIONS):
            full = self._propose(model)
            if full.gain < (SMALL_GAIN if model.is_partial else 1 / 2) * self.accuracy:
                if not model.is_stale:
                    return Stop.CONVERGED if model.fits_anchor else Stop.STALLED
                model.refresh()
                continue
            if not model.is_stale and abandon(self.position, full.gain):
                return Stop.ABANDONED
            step = shortened(goal, model, full, region.radius, 2 * self.accuracy)
            trial = goal.attempt(step.model, step.u, step.gain, self.position.merit)
            gain = self.position.merit - trial.merit
            self._idle = 0 if gain > self.accuracy / 2 else self._idle + 1
            if region.accepts(step.length, step.gain, gain):
                stop = self._move(model, self._improved(model, step, trial), abandon)
            else:
                stop = self._null_step(model, region, full, step)
            if stop := stop or self._obstacle():
                return stop
        return Stop.STALLED

    @property
    def _length(self) -> float:
        return self.goal.size or self.position.merit

    def _may_be_on_a_ridge(self, model: LocalModel) -> bool:
        """Whether the descent may have stopped on a kink with three sides, short of the minimum.

        Such a kink looks like a round valley, and the false curvature can stop the descent anywhere
        along it. A minimum inside the set needs no such test, since it gets a finer descent later.
        """
        is_inside = self.mode.norm.size(self.position.u) < CLEARLY_NEARER * self._length
        return model.has_smoothed_kink and not is_inside

    def _propose(self, model: LocalModel) -> Step:
        step = self.last = full_step(self.goal, model)
        self.accuracy = self.goal.accuracy(step.model, self.position)
        self.position = self.goal.corrected(step.model, self.position)
        return step

    def _improved(self, model: LocalModel, step: Step, trial: Position) -> Position:
        """Before a gradient is paid for, see whether one more call gives a better point."""
        if self.mode.has_gradient or self.mode.dimension < DEAR_GRADIENT:
            return trial
        actual = self.position.merit - trial.merit
        again = second_try(self.goal, model, step, actual)
        if again is None or again.gain < actual + self.accuracy:
            return trial
        other = self.goal.attempt(again.model, again.u, again.gain, trial.merit)
        return other if other.merit < trial.merit else trial

    def _move(self, model: LocalModel, trial: Position, abandon: Abandon) -> Stop | None:
        self.position, self._moves = trial, self._moves + 1
        if trial.crossing and trial.crossing.jump:
            return Stop.DISCONTINUITY
        if abandon(trial, math.inf):
            return Stop.ABANDONED
        model.move(trial.u, self._length)
        return None

    def _null_step(
        self, model: LocalModel, region: TrustRegion, full: Step, step: Step
    ) -> Stop | None:
        """Improve the model after a rejected step.

        Outdated slopes are measured again at once, and other slopes after every second rejection.
        """
        is_small = full.gain < SMALL_GAIN * self.accuracy
        if model.is_partial or (
            model.is_stale and (is_small or step.length < TINY_STEP * model.length)
        ):
            model.refresh()
            region.radius, region.refusals = math.inf, 0
        elif is_small:
            return Stop.CONVERGED if model.fits_anchor else Stop.STALLED
        elif region.refusals % 2 == 0 and math.isfinite(self.mode.value(step.u)):
            far = model.measure(step.u)
            self.near_side = near_side_of(model, far, is_root=self.goal.size is None)
            if self.near_side:
                return Stop.DISCONTINUITY
            model.learn_from(far)
        return None

    def _obstacle(self) -> Stop | None:
        if self.mode.problem.is_blocked(self._length):
            return Stop.FAILED_CALLS
        is_stuck = self._idle > MOST_IDLE + 2 * min(self.mode.dimension, MOST_SIDES)
        return Stop.STALLED if is_stuck else None
