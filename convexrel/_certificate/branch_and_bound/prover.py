"""Brackets the distance to the limit state: by proofs from below, by failing points from above."""

import contextlib
import math
import time
from typing import NamedTuple

import numpy as np

from convexrel._certificate.arithmetic.clock import OutOfTime, share_of_time
from convexrel._certificate.arithmetic.ranges import ival
from convexrel._certificate.branch_and_bound.margin import Margin
from convexrel._certificate.branch_and_bound.proof import Proof, StepOutcome
from convexrel._certificate.branch_and_bound.region import Region
from convexrel._certificate.branch_and_bound.searches import (
    GLOBAL,
    LOCAL,
    search,
    search_from,
)
from convexrel._certificate.branch_and_bound.witnesses import Obstacle, Witnesses
from convexrel._search.method import Method
from convexrel._search.problem import Nearest, Problem

FARTHEST = 1e12  # if no failure is found, the proof stops at this size
NEAREST = 1e-13  # a size below this counts as 0
_SEARCH_SHARE = 0.3  # the share of the remaining time that a search may take
_INTERIM_SHARE = 0.15  # the work on smaller sizes, as a share of that on the main proof
_STEPS_OF_AN_EASY_PROOF = 300
_STEP_IN_BOXES = 1000  # the fixed cost of a step, counted in boxes


class Aim(NamedTuple):
    """When to stop: at a relative width, at a time, or once a size is proved or refuted."""

    tol: float
    deadline: float
    at_least: float | None = None


class Bracket(NamedTuple):
    """What is known of the least size at which h is <= 0.

    Attributes:
        proved: h has a positive value throughout the set scaled by this.
        witness: The nearest point at which h is verified to be <= 0.
        obstacle: The nearest point that can be shown neither to fail nor to be safe.
        timed_out: Whether the time limit stopped the work, so that more time might narrow the gap.
        boxes: The boxes examined.
        searched: The size of the nearest witness after the global search; None if that search was
            not run to its end.
    """

    proved: float
    witness: Nearest
    obstacle: Obstacle
    timed_out: bool
    boxes: int
    searched: float | None


class Prover:
    """Bracket the least size at which h = sign · g is <= 0.

    h must be known to be positive at size 0. Most steps go to the main proof, at the size that
    would close the bracket. The others go to easier, interim proofs at smaller sizes, so that there
    is a useful lower bound if time runs out.
    """

    def __init__(self, problem: Problem, region: Region, h: Margin, sign: float, aim: Aim) -> None:
        self.witnesses = Witnesses(problem, region, h, sign, aim.deadline)
        self.proved, self.boxes = 0.0, 0
        self._searched: float | None = None
        self._steps_to_search: float = _STEPS_OF_AN_EASY_PROOF
        self._problem, self._region, self._h, self._sign = problem, region, h, sign
        self._tol, self._deadline, self._at_least = aim
        self._clauses = h.clauses
        self._clearance = aim.tol / 4  # how far to stay from an obstacle
        self._stride, self._patience = 1.0, 8 + len(self._clauses)
        self._main: Proof | None = None
        self._interim: Proof | None = None
        self._credit = -_STEP_IN_BOXES / 2  # the work that the interim proofs may still do

    @property
    def goal(self) -> float:
        """The size at which a proof would end the work."""
        failure, obstacle = self.witnesses.failure.size, self.witnesses.obstacle.size
        goal = min(failure / (1 + 0.99 * self._tol), FARTHEST)
        if self._at_least is not None:
            typed = math.nextafter(self._at_least, math.inf)  # the double of 1.2 is below 1.2
            goal = min(typed, FARTHEST) if failure >= self._at_least else 0.0
        if obstacle < failure / (1 + self._tol / 2):
            goal = min(goal, obstacle / (1 + self._clearance))
        return goal if goal > NEAREST else 0.0

    @property
    def bracket(self) -> Bracket:
        """All that is known by now."""
        failure, obstacle = self.witnesses.failure, self.witnesses.obstacle
        timed_out = self.proved < self.goal
        return Bracket(self.proved, failure, obstacle, timed_out, self.boxes, self._searched)

    def run(self) -> Bracket:
        """Search, prove, and return the bracket."""
        self.search()
        self.prove()
        return self.bracket

    def prove(self) -> None:
        """Work until the goal is proved or the time is up."""
        with contextlib.suppress(OutOfTime):
            while self.proved < (goal := self.goal) and time.monotonic() < self._deadline:
                self._steps_to_search -= 1
                if self._steps_to_search < 0:
                    self._look(GLOBAL)
                elif self._credit <= 0 and (main := self._main_proof(goal)):
                    self._credit += _INTERIM_SHARE * self._advance(main)
                else:
                    work = self._advance(self._next_interim(goal))
                    self._credit = self._credit - work if self._main else 0.0

    def search(self) -> None:
        """Look for the nearest failure, unless it is plain that there is none."""
        with contextlib.suppress(OutOfTime):
            if self._never_fails():
                self.proved = math.inf
                return
            # With thousands of checks a global search takes longer than most proofs, which find
            # any nearer failure themselves. So it waits until the proof has turned out to be hard.
            if self._h.has_checks:
                self._look(LOCAL)
            if self.witnesses.failure.u is None:
                self._look(GLOBAL)

    def _look(self, method: Method) -> None:
        until = share_of_time(self._deadline, _SEARCH_SHARE)
        points, is_complete = search(self._problem, until, method)
        for u in points:
            self.witnesses.surround(u, self._tol)
        if method is GLOBAL:
            self._steps_to_search = math.inf
            self._searched = self.witnesses.failure.size if is_complete else None

    def _never_fails(self) -> bool:
        if self._h.has_checks or not self._region.grows.any():
            return not self._region.grows.any()
        values, defined = self._h.whole.enclose(ival.Interval(*self._region.bounds(math.inf)))
        return bool(defined[0] and values.lo[0] > 0)

    def _main_proof(self, goal: float) -> Proof | None:
        """The proof at the goal; with no failure known, the first interim one that was too hard."""
        if goal < FARTHEST and (self._main is None or self._main.size != goal):
            self._main = Proof(self._region, self._clauses, goal)
        elif self._main and self._main.size <= self.proved:
            self._main = None
        return self._main

    def _next_interim(self, goal: float) -> Proof:
        interim = self._interim
        if interim and interim.complete:
            self._stride *= 4
        elif interim and self.proved < interim.size <= goal:
            if interim.steps < self._patience:
                return interim
            self._main = self._main or interim
            self._stride, self._patience = self._stride / 3, math.ceil(1.3 * self._patience)
        if goal < FARTHEST:
            self._stride = min(self._stride, (goal - self.proved) / 2)
        self._interim = Proof(self._region, self._clauses, min(self.proved + self._stride, goal))
        return self._interim

    def _advance(self, proof: Proof) -> int:
        """Take a step, and return its work. It is counted in boxes, not seconds, so runs repeat."""
        outcome = proof.step()
        self.boxes += outcome.examined
        if proof.complete:
            self.proved = max(self.proved, proof.size)
            self._problem.evaluator.show("proved", self._sign * self.proved)
        else:
            self._follow(outcome, proof.size)
        return outcome.examined + _STEP_IN_BOXES

    def _follow(self, outcome: StepOutcome, size: float) -> None:
        witnesses, region = self.witnesses, self._region
        failure, obstacle = witnesses.failure.size, witnesses.obstacle.size
        witnesses.screen(region.norm.project(region.standard(outcome.suspects), size))
        if outcome.failing.size and witnesses.failure.size > size:
            witnesses.confirm(
                region.norm.project(region.standard(outcome.failing), size), outcome.clause
            )
        if outcome.dead_ends.size:
            points = region.standard(outcome.dead_ends)
            sizes = np.minimum(region.norm.sizes(points), size)
            if sizes.min() * (1 + 2 * self._clearance) > obstacle:
                self._clearance *= 2  # the undecided region is wider than was assumed
            witnesses.block(points, sizes, outcome.without_value)
        if witnesses.obstacle.size < min(obstacle, witnesses.failure.size / (1 + self._tol / 2)):
            assert witnesses.obstacle.u is not None
            witnesses.surround(witnesses.obstacle.u, self._tol)
        if witnesses.failure.size < failure:
            assert witnesses.failure.u is not None
            until = share_of_time(self._deadline, _SEARCH_SHARE)
            for u in search_from(self._problem, witnesses.failure.u, until):
                witnesses.surround(u, self._tol)
