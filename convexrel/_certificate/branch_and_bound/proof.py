"""Branch and bound: the proof that no point of the set, at one size, meets any clause."""

from typing import Any, NamedTuple

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._certificate.arithmetic.affine import Boxes
from convexrel._certificate.arithmetic.program import Program, Relaxation
from convexrel._certificate.arithmetic.ranges import TINY, ZERO
from convexrel._certificate.branch_and_bound.clauses import Clause, Clauses, blend
from convexrel._certificate.branch_and_bound.logarithms import in_logarithms
from convexrel._certificate.branch_and_bound.narrowing import cut_by_form, cut_to_set
from convexrel._certificate.branch_and_bound.quadratic import is_positive_quadratic
from convexrel._certificate.branch_and_bound.region import Region
from convexrel._certificate.branch_and_bound.screening import screen

_LARGEST_BATCH = 4096
_FREE_BATCH = 128  # a smaller batch takes no less time
_NUMBERS_IN_A_SWEEP = 4_000_000
_NUMBERS_IN_THE_STACK = 8_000_000
_CLAUSES_IN_A_SCREEN = 512
_CHECKS_AS_A_BOX = 100  # this many checks, enclosed together, count as one box
_THIN = 2.0**-8
_FINEST = 2.0**-48  # the least width, relative to the size, that is worth halving
_FINEST_IN_DOUBT = 2.0**-32  # the same for a box that seems to hold a pole


class StepOutcome(NamedTuple):
    """The points that one step of a proof hands back for a closer look.

    Attributes:
        examined: The number of boxes in the step.
        suspects: Points that may fail.
        dead_ends: The nearest point of each box that can be neither cleared nor divided.
        without_value: Which of those boxes may hold a point at which g has no value.
        failing: The midpoints of boxes that meet a clause throughout.
        clause: That clause.
    """

    examined: int
    suspects: Array
    dead_ends: Array
    without_value: Mask
    failing: Array
    clause: Clause


class Proof:
    """The proof for one size of the set, taken step by step.

    It first screens all the clauses on the whole set, and then takes those that remain one by one.
    It goes depth first, a batch of boxes at a time, so that the stack stays small.

    Attributes:
        size: The scale of the set.
        steps: The batches examined so far.
    """

    def __init__(self, region: Region, clauses: Clauses, size: float) -> None:
        self.size, self.steps = size, 0
        self._region, self._clauses = region, clauses
        self._extent = region.norm.limits(size)[:, None].clip(min=TINY)  # it is a divisor
        self._blocked = self._at_a_pole = False
        self._has_checks = clauses.has_checks_open_at(size)
        self._unscreened = clauses.open_at(size)
        self._waiting: list[tuple[Clause, Clause]] = []  # each with its terms that may be positive
        self._stack: list[tuple[Program, Array, Array]] = []

    @property
    def ended(self) -> bool:
        """Whether no step is left."""
        return not (self._has_checks or self._unscreened or self._waiting)

    @property
    def complete(self) -> bool:
        """Whether every box has been cleared."""
        return self.ended and not self._blocked

    def step(self) -> StepOutcome:
        """Examine one batch."""
        self.steps += 1
        if self._has_checks:
            count = self._clauses.clear_together(self._region, self.size)
            self._has_checks, self._unscreened = False, self._clauses.open_at(self.size)
            return self._empty_outcome(count // _CHECKS_AS_A_BOX + 1)
        if self._unscreened or self.ended:
            return self._screen()
        clause, essential = self._waiting[-1]
        if self._stack:
            outcome = self._examine(*self._pop(), is_whole_set=False)
        else:
            bounds = self._region.bounds(self.size)
            outcome = self._examine(Program(essential), *bounds, is_whole_set=True)
        if not self._stack:
            self._waiting.pop()
            if not self._blocked:
                self._clauses.clear(clause, self.size)
        return outcome

    def _screen(self) -> StepOutcome:
        batch = self._unscreened[:_CLAUSES_IN_A_SCREEN]
        del self._unscreened[:_CLAUSES_IN_A_SCREEN]
        remaining, suspects = screen(self._region, self.size, batch)
        for clause in set(batch) - remaining.keys():
            self._clauses.clear(clause, self.size)
        self._waiting += remaining.items()
        return self._empty_outcome(len(batch))._replace(suspects=suspects)

    def _empty_outcome(self, examined: int) -> StepOutcome:
        none = np.empty((self._region.dimension, 0))
        return StepOutcome(examined, none, none, np.zeros(0, dtype=bool), none, ())

    def run(self) -> bool:
        """Whether the proof can be completed. It gives up at the first failure or obstacle."""
        while not (self.ended or self._blocked):
            if self.step().failing.size:
                return False
        return self.complete

    def _examine(
        self, clause: Program, low: Array, high: Array, *, is_whole_set: bool
    ) -> StepOutcome:
        boxes = Boxes(low, high)
        sweep = clause.relax(boxes)
        defined = np.logical_and.reduce([sweep.defined[term] for term in clause.outputs])
        fails = defined & np.logical_and.reduce([sweep.ranges[t].hi <= 0 for t in clause.outputs])
        least, most, lowest = self._narrow(clause, sweep, boxes)
        # A box in which a term may have no value can be neither cleared nor narrowed.
        least, most = np.where(defined, least, low), np.where(defined, most, high)
        remaining = np.asarray((least <= most).all(axis=0))
        is_whole_set &= bool((remaining & defined).all())
        if is_whole_set and any(
            is_positive_quadratic(term, self._region, self.size) for term in clause.outputs
        ):
            remaining[:] = False
        scores = self._scores(clause, sweep, boxes, defined)
        stuck = remaining & ~scores.any(axis=0)
        self._blocked |= bool(stuck.any())
        kept = remaining & ~stuck
        thin = (scores * boxes.radius / self._extent).sum(axis=0) < _THIN * scores.sum(axis=0)
        self._at_a_pole = 2 * (kept & thin & ~defined).sum() > kept.sum()
        shrinkage = np.nan_to_num((most - least) / (high - low))[:, kept]
        if is_whole_set and kept.any():
            clause = Program([in_logarithms(term, boxes, sweep) for term in clause.outputs])
        monotone = list(self._clauses.monotone_in.get(self._waiting[-1][0], ()))
        at_ends = np.zeros_like(low, dtype=bool)
        at_ends[monotone] = self._region.boxed[monotone, None] & defined
        self._push(
            clause, _Branches(*(a[:, kept] for a in (least, most, scores, at_ends))), shrinkage
        )
        suspects = np.hstack([lowest[:, remaining], boxes.midpoint[:, remaining]])
        dead_ends = self._region.nearest(low[:, stuck], high[:, stuck])
        failing = boxes.midpoint[:, fails & remaining]
        return StepOutcome(
            len(stuck), suspects, dead_ends, ~defined[stuck], failing, self._waiting[-1][0]
        )

    def _narrow(
        self, clause: Program, sweep: Relaxation, boxes: Boxes
    ) -> tuple[Array, Array, Array]:
        """Shrink the boxes, and give a point of each that is likely to meet the clause.

        If a box holds a point of the set that meets the clause, so does the smaller box.
        """
        forms = [sweep.forms[term] for term in clause.outputs]
        cleared = np.logical_or.reduce([form.range.lo > 0 for form in forms])
        low, high, lowest = boxes.range.lo, boxes.range.hi, boxes.midpoint
        if len(forms) > 1:
            weights = blend(self._region, self.size, forms, boxes.midpoint)
            forms.append(boxes.combine(weights, forms, ZERO))
        for form in forms:
            least, most, lowest = cut_by_form(
                self._region, self.size, low, high, form, boxes.midpoint
            )
            cleared |= (least > most).any(axis=0)
            low, high = np.where(cleared, low, least), np.where(cleared, high, most)
        # Where all terms that may be positive are monotone in a coordinate, one face is the worst.
        rising = falling = self._region.boxed[:, None] & ~cleared & (low < high)
        for term in clause.outputs:
            if (matters := ~(sweep.ranges[term].hi <= 0)).any() and (rising | falling).any():
                slopes = clause.gradient(sweep.ranges, term, low.shape)
                rising = rising & ((slopes.lo >= 0) | ~matters)
                falling = falling & ((slopes.hi <= 0) | ~matters)
        high = np.where(rising, low, high)
        low = np.where(falling, high, low)
        return np.where(cleared, np.inf, low), high, lowest

    def _scores(self, clause: Program, sweep: Relaxation, boxes: Boxes, defined: Mask) -> Array:
        """A score for the gain from halving each coordinate of each box; 0 if there is no gain."""
        forms = [sweep.forms[term] for term in clause.outputs]
        importance = [np.nan_to_num(1 / (form.spread + form.error), posinf=0) for form in forms]
        importance = [
            np.maximum(weight, 1e-100) * (form.range.hi >= 0 if len(forms) > 1 else 1)
            for weight, form in zip(importance, forms, strict=True)
        ]
        scores = clause.branching_scores(sweep, importance, ~defined)
        for weight, form in zip(importance, forms, strict=True):
            scores += 1e-4 * defined * weight * np.abs(form.slopes) * boxes.radius
        # The error at a jump stays however thin its box is. Without this factor, no other
        # coordinate would ever be split.
        scores *= np.sqrt(boxes.radius / self._extent)
        finest = self._extent * np.where(defined, _FINEST, _FINEST_IN_DOUBT)
        return np.where((boxes.radius > finest) & (scores > 0), scores, 0.0)

    def _batch(self, clause: Program) -> int:
        numbers_in_a_box = len(clause.terms) * (self._region.dimension + 16) + clause.workspace
        numbers_in_a_box += self._region.workspace
        batch = min(_LARGEST_BATCH, _NUMBERS_IN_A_SWEEP // numbers_in_a_box)
        if sum(2 * low.size for _, low, _ in self._stack) > _NUMBERS_IN_THE_STACK:
            batch //= 64  # the stack grows by no more than a batch at each level
        if self._at_a_pole:  # a box at a pole is never cleared, so reach the finest width soon
            batch = min(batch, _FREE_BATCH)
        return max(batch, 1)

    def _pop(self) -> tuple[Program, Array, Array]:
        clause = self._stack[-1][0]
        room, lows, highs = self._batch(clause), [], []
        while room and self._stack and self._stack[-1][0] is clause:
            _, low, high = self._stack.pop()
            if low.shape[1] > room:
                self._stack.append((clause, low[:, room:].copy(), high[:, room:].copy()))
            lows.append(low[:, :room])
            highs.append(high[:, :room])
            room -= lows[-1].shape[1]
        return clause, np.hstack(lows), np.hstack(highs)

    def _push(self, clause: Program, boxes: "_Branches", shrinkage: Array) -> None:
        """Split the boxes that narrowing has not shrunk enough, and stack them nearest on top."""
        if not boxes.low.size:
            return
        wanted: Mask = (boxes.scores * shrinkage).sum(axis=0) > 0.75 * boxes.scores.sum(axis=0)
        boxes = boxes._replace(scores=boxes.scores * shrinkage**2).split(wanted)
        while 2 * boxes.low.shape[1] <= min(_FREE_BATCH, self._batch(clause)) and wanted.any():
            wanted = np.asarray(boxes.scores.any(axis=0))
            boxes = boxes.split(wanted)
        low, high = cut_to_set(self._region, self.size, boxes.low, boxes.high)
        inside = (low <= high).all(axis=0)
        if inside.any():
            low, high = low[:, inside], high[:, inside]
            nearest = self._region.standard(self._region.nearest(low, high))
            order = np.argsort(self._region.norm.sizes(nearest), kind="stable")
            self._stack.append((clause, low[:, order], high[:, order]))


class _Branches(NamedTuple):
    """Boxes that are to be split.

    Attributes:
        at_ends: The coordinates of which only the two ends matter. The others are halved.
    """

    low: Array
    high: Array
    scores: Array
    at_ends: Any

    def split(self, wanted: Mask) -> "_Branches":
        """Split each wanted box in two, along the coordinate with its highest score."""
        columns = np.flatnonzero(wanted)
        own = self.scores[:, columns].argmax(axis=0), columns
        first, last, at_ends = self.low[own], self.high[own], self.at_ends[own]
        self.scores[own] *= np.where(at_ends, 0.0, 0.25)
        both = _Branches(*(np.hstack([each, each[:, columns]]) for each in self))
        cut, twins = first / 2 + last / 2, (own[0], self.low.shape[1] + np.arange(len(columns)))
        both.high[own], both.low[twins] = (
            np.where(at_ends, first, cut),
            np.where(at_ends, last, cut),
        )
        return both
