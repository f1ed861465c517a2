"""The local solver: sequential quadratic programming, with Levenberg-Marquardt damping.

It measures the slopes, solves the model, and keeps a step only if the true g is better there.
"""

import enum
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array
from convexrel._search import settings
from convexrel._search.local import subproblem
from convexrel._search.local.discontinuity import NearSide, near_side_of
from convexrel._search.local.goals import Goal, Position
from convexrel._search.local.model import LocalModel, NoGradient
from convexrel._search.local.subproblem import Quadratic
from convexrel._search.problem.differences import difference_step


class Stop(enum.Enum):
    """Why a descent ended."""

    CONVERGED = enum.auto()
    STALLED = enum.auto()
    DISCONTINUITY = enum.auto()
    FAILED_CALLS = enum.auto()
    ABANDONED = enum.auto()  # by its caller, to whom the rest was not worth the calls


@dataclass(frozen=True, eq=False)
class Proposal:
    """The model's next point, and the gain in merit that it promises."""

    model: Quadratic
    u: Array
    gain: float


class Descent:
    """Improves a position until no step is worth its call.

    Attributes:
        position: The best so far.
        accuracy: The error of its merit, if the descent has converged.
        gain_left: What its last model still promised.
        gradient: The mode's gradient there; at a kink, the weighted mean of its sides'.
        near_side: If it ended at a discontinuity, the mode on which to go on.
    """

    def __init__(self, goal: Goal, position: Position, slope: Array | None = None) -> None:
        """A ``slope`` from elsewhere tells which intervals are likely to stay at their bounds."""
        self._slope, self._has_met_ridge, self._moves = slope, False, 0
        self.goal, self.mode, self.position = goal, goal.mode, position
        self.accuracy, self.gain_left = 0.0, math.inf
        self.gradient: Array | None = None
        self.model: Quadratic | None = None
        self.near_side: NearSide | None = None

    @property
    def is_irregular(self) -> bool:
        """Whether it was slow, or met a kink, jump or ridge that is none of the model's checks."""
        has_kink = self.model is not None and len(self.model.values) > len(self.mode.terms)
        is_slow = self._moves > settings.USUAL_ITERATIONS
        return has_kink or is_slow or self._has_met_ridge or self.near_side is not None

    def run(self, abandon: Callable[[Position, float], bool]) -> Stop:
        """Descend, and after a stall start again with a fresh model.

        ``abandon`` is asked before each step, with its gain, and before each gradient, with inf.
        """
        try:
            for _ in range(settings.RESTARTS):
                stop = self._iterate(abandon)
                if stop is not Stop.STALLED or self.position.u is self._first:
                    break
            return stop
        except NoGradient:
            return Stop.STALLED

    def _iterate(self, abandon: Callable[[Position, float], bool]) -> Stop:
        self._start()
        fruitless = 0
        for _ in range(settings.MOST_ITERATIONS):
            self.accuracy = self.goal.accuracy(self._model.quadratic(), self.position)
            proposal = self._propose()
            before = self.position = self.goal.corrected(proposal.model, self.position)
            self.model = proposal.model
            self.gain_left = proposal.gain if self._model.fits_anchor() else math.inf
            self.gradient = self._model.weights @ proposal.model.slopes
            if self._model.is_partial and proposal.gain < 4 * self.accuracy:
                self._model.complete()
                continue
            if proposal.gain < self.accuracy / 2:
                is_done = self._is_minimum()
            elif self._model.is_fresh and abandon(before, proposal.gain):
                return Stop.ABANDONED
            else:
                is_done = self._advance(proposal)
            is_fruitless = before.merit - self.position.merit < self.accuracy / 2
            if is_fruitless and self._model.is_partial:
                self._model.complete()
                self.position = before
                continue
            if is_fruitless and not is_done:  # a concave model may promise what slopes do not
                is_done = self._propose(softening=math.inf).gain < self.accuracy
            if is_done and not self._model.has_far_side:
                return Stop.CONVERGED if self._model.fits_anchor() else Stop.STALLED
            if self.near_side or (self.position.crossing and self.position.crossing.jump):
                return Stop.DISCONTINUITY
            if self.mode.problem.is_blocked(self.goal.size or self.position.merit):
                return Stop.FAILED_CALLS
            fruitless = fruitless + 1 if is_fruitless else 0
            if fruitless > settings.MOST_FRUITLESS + min(self.mode.dimension, 10):
                break
            if self.position is not before and abandon(self.position, math.inf):
                return Stop.ABANDONED
            if self.position is not before or is_done:
                self._model.length = self.goal.size or self.position.merit
                self._model.move(self.position.u)
                self._moves += 1
            if self._meets_edge(self._model.beyond):
                return Stop.DISCONTINUITY
        return Stop.STALLED

    def _is_at_wall(self, refused: Proposal) -> bool:
        """Whether the last iteration had to be damped by far more than the slopes then showed."""
        flat, step = self._model.quadratic(), refused.u - refused.model.anchor
        return bool(abs(step @ flat.bend(step)) < 0.1 * self._damping * (step @ step))

    def _leaps(self, proposal: Proposal) -> bool:
        """Whether the value at a proposal is higher than any likely slope could make it."""
        model = proposal.model
        error = self.mode.value(proposal.u) - float(model.pieces(proposal.u).max())
        reach = np.linalg.norm(model.slopes) * np.linalg.norm(proposal.u - model.anchor)
        return bool(10 * reach < error < 10)

    def _meets_edge(self, beyond: Array | None) -> bool:
        model = self._model
        model.beyond = None
        if beyond is not None and len(self.mode.terms) == 1:
            true = self.mode.value(model.anchor)
            near = min(model.planes, key=lambda plane: abs(float(plane.at(model.anchor)) - true))
            self.near_side = near_side_of(self.mode, near, beyond, is_root=self.goal.size is None)
        return self.near_side is not None

    def _start(self) -> None:
        length = self.goal.size or self.position.merit
        self._model = LocalModel(self.mode, self.position.u, length, self._slope)
        self._slope, self._first = None, self.position.u
        self._damping, self._radius = 0.0, self.goal.first_radius(self.position.u)

    def _propose(self, damping: float = 0.0, softening: float = 1.0) -> Proposal:
        model = self._model.quadratic(damping=damping, softening=softening)
        solved = subproblem.solve(model, self.mode.norm, self.goal.size)
        if solved is None and (model.curvature.any() and not damping):
            self._model.forget_curvature()
            return self._propose()
        if solved is None:
            stiffness = np.abs(model.slopes).max() / self._model.length
            if damping >= 100 * stiffness:
                raise NoGradient
            return self._propose(max(4 * damping, stiffness), softening)
        u, self._model.weights = solved
        here = self.goal.expected(model, model.anchor)
        return Proposal(model, u, here - self.goal.expected(model, u))

    def _is_minimum(self) -> bool:
        """Curvature that was learnt far away may hide a gain, so try a much softer model once."""
        if not self._model.curvature.any():
            return True
        softer = self._propose(softening=settings.SOFTENING)
        if softer.gain < 2 * self.accuracy:
            return True
        target = self.position.merit - self.accuracy / 2
        better = self.goal.attempt(softer.model, softer.u, softer.gain, target)
        if better is not None:
            self.position = better
            self._model.curvature /= settings.SOFTENING
        return better is None

    def _advance(self, first: Proposal) -> bool:
        """Try a proposal, and others corrected by its value alone. Returns whether that is all."""
        start, refusals = self.position, 0
        proposal, damping = self._in_trust_region(first)
        for _ in range(settings.MOST_TRIES):
            better = self.goal.attempt(
                proposal.model, proposal.u, proposal.gain, self.position.merit
            )
            excess = self._excess_curvature(proposal)
            if better is None and self.position is not start:
                break
            length = float(np.linalg.norm(proposal.u - proposal.model.anchor))
            if better is None:
                refusals, self._radius = refusals + 1, length / 2
                if self._leaps(proposal) and self._meets_edge(proposal.u):
                    return False
                if first.gain < 4 * self.accuracy or self._model.is_partial:
                    return True
                is_finite = math.isfinite(self.mode.value(proposal.u))
                is_due = is_finite and (refusals >= 2 or self._is_at_wall(proposal))
                if is_due and not self._model.lies_beyond_ridge(proposal.u):
                    self._learn_from(proposal.u)
                    self._damping = damping
                    return False
                self._has_met_ridge |= is_due
                damping += excess
                proposal = self._propose(damping)
                continue
            self.position = better
            self._radius = max(settings.GROWTH * length, 0.0 if refusals else self._radius)
            achieved = start.merit - better.merit
            if proposal is first and self._needs_no_gradient(first, achieved):
                slopes = first.model.gradients(better.u) + excess * (better.u - first.model.anchor)
                self.gradient = self._model.weights @ slopes
                return True
            if self.mode.has_gradient or self.mode.dimension < settings.WORTH_RETRYING:
                break
            corrected = self._propose(damping + excess)
            if corrected.gain - achieved < max(0.15 * achieved, self.accuracy):
                break
            proposal, damping = corrected, damping + excess
        self._damping = max(damping, 0.0)
        return False

    def _in_trust_region(self, first: Proposal) -> tuple[Proposal, float]:
        """The proposal with about the least damping that keeps it within the radius."""
        proposal, damping, model = first, 0.0, first.model
        for _ in range(settings.MOST_TRIES):
            length = float(np.linalg.norm(proposal.u - model.anchor))
            if length <= self._radius:
                break
            more = max(
                4 * damping,
                float(np.linalg.norm(self._model.weights @ model.slopes)) / self._radius / 4**4,
            )
            if (damped := self._propose(more)).gain < 2 * self.accuracy:
                break
            proposal, damping = damped, more
        return proposal, damping

    def _needs_no_gradient(self, proposal: Proposal, achieved: float) -> bool:
        """Whether a step was so small and so well predicted that what is left cannot matter."""
        if self.mode.has_gradient or self.mode.problem.inputs._has_sensitivities:
            return False
        surprise = abs(achieved / proposal.gain - 1)
        share = max(surprise**2, settings.FASTEST_CONVERGENCE)
        if surprise >= 1 / 2 or not self._model.is_fresh or share * proposal.gain >= self.accuracy:
            return False
        # A step may be small only because the curvature is overrated.
        return share * self._propose(softening=settings.SOFTENING).gain < 2 * self.accuracy

    def _excess_curvature(self, proposal: Proposal) -> float:
        """The curvature to add along a step so that the model gives the value found there."""
        model, step = proposal.model, proposal.u - proposal.model.anchor
        error = self.mode.value(proposal.u) - float(model.pieces(proposal.u).max())
        rate = self.mode.norm.dual(-self._model.weights @ model.slopes)
        drop = proposal.gain * (rate if self.goal.size is None else 1.0)
        # A steep wall says little of the curvature near here, and a failed call nothing.
        error = min(error, settings.MOST_SHRINKAGE * drop) if math.isfinite(error) else 2 * drop
        return 2 * error / (float(step @ step) or math.inf)

    def _learn_from(self, refused: Array) -> None:
        if self._model.learn_from_refused(refused) or self._meets_edge(self._model.beyond):
            return
        # The values contradict the slopes, so the model is rougher than was known.
        relative = difference_step(self.mode, self._model.length) / self._model.length
        if relative <= 0.05:
            self.mode.roughness = max((10 * relative / 4) ** 2 / 10, 10 * self.mode.roughness)
        elif self.mode.needs_central_differences:
            raise NoGradient
        else:  # the steps are so long that the curvature spoils them
            self.mode.needs_central_differences = True
        self._start()
