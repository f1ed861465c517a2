"""Close in on the distance to the limit state, with proofs from below and witnesses from above."""

import math
import time

import numpy as np

from convexrel._certificate.arithmetic import ival
from convexrel._certificate.clauses import clauses_of
from convexrel._certificate.program import Program, Term
from convexrel._certificate.proof import Leads, Proof
from convexrel._certificate.region import Region
from convexrel._certificate.scout import search_globally, search_locally
from convexrel._certificate.witnesses import Witnesses
from convexrel._search.problem import Problem

FARTHEST = 1e12  # with no failure in sight, the proof stops here
NEAREST = 1e-13  # and nearer than this, a distance counts as 0
_SEARCH_SHARE = 0.3  # of the time
_LADDER_SHARE = 0.15  # of the work of the boldest proof
_STEP_IN_BOXES = 1000  # what a step costs however few its boxes


class Prover:
    """Bracket the least size at which h = sign · g, which is positive at 0, is <= 0.

    Most steps go to one proof, at the size that would close the bracket. The others climb a ladder
    of easier proofs, so that there is something to show if time runs out.

    Attributes:
        proved: h has a positive value throughout the set scaled by this.
        boxes: The boxes examined.
        searched_globally: The global search ran to its end.
        searched_size: The size of the nearest failure that the search found.
    """

    def __init__(
        self, problem: Problem, region: Region, h: Term, sign: float, tol: float, deadline: float
    ) -> None:
        self.witnesses = Witnesses(problem, region, h, sign, deadline)
        self.proved, self.boxes = 0.0, 0
        self.searched_globally, self.searched_size = False, math.inf
        self._problem, self._region, self._h, self._sign = problem, region, h, sign
        self._tol, self._deadline = tol, deadline
        self._clauses = [Program(clause) for clause in clauses_of(h)]
        self._clearance = tol / 4  # how far to stay from an obstacle
        self._stride, self._patience = 1.0, 8 + len(self._clauses)
        self._boldest: Proof | None = None
        self._rung: Proof | None = None
        self._credit = -_STEP_IN_BOXES / 2  # the work that the ladder may still do

    @property
    def goal(self) -> float:
        """The size at which a proof would end the work."""
        failure, obstacle = self.witnesses.failure.size, self.witnesses.obstacle.size
        goal = min(failure / (1 + 0.99 * self._tol), FARTHEST)
        if obstacle < failure / (1 + self._tol / 2):
            goal = min(goal, obstacle / (1 + self._clearance))
        return goal if goal > NEAREST else 0.0

    def run(self) -> None:
        """Work until the goal is proved or the time is up."""
        values, defined = Program([self._h]).enclose(
            ival.Interval.entire((self._region.dimension, 1))
        )
        if defined[0] and values.lo[0] > 0:
            self.proved = math.inf
            return
        self._search()
        while self.proved < (goal := self.goal) and time.monotonic() < self._deadline:
            if self._credit <= 0 and (boldest := self._boldest_proof(goal)):
                self._credit += _LADDER_SHARE * self._advance(boldest)
            else:
                work = self._advance(self._next_rung(goal))
                self._credit = self._credit - work if self._boldest else 0.0

    def _search(self) -> None:
        now = time.monotonic()
        points, self.searched_globally = search_globally(
            self._problem, now + _SEARCH_SHARE * (self._deadline - now)
        )
        for u in points:
            self.witnesses.surround(u, self._tol)
        self.searched_size = self.witnesses.failure.size

    def _boldest_proof(self, goal: float) -> Proof | None:
        """The proof at the goal or, with none in sight, the first rung that was too hard."""
        if goal < FARTHEST and (self._boldest is None or self._boldest.size != goal):
            self._boldest = Proof(self._region, self._clauses, goal)
        elif self._boldest and self._boldest.size <= self.proved:
            self._boldest = None
        return self._boldest

    def _next_rung(self, goal: float) -> Proof:
        rung = self._rung
        if rung and rung.complete:
            self._stride *= 4
        elif rung and self.proved < rung.size <= goal:
            if rung.steps < self._patience:
                return rung
            self._boldest = self._boldest or rung
            self._stride, self._patience = self._stride / 3, math.ceil(1.3 * self._patience)
        if goal < FARTHEST:
            self._stride = min(self._stride, (goal - self.proved) / 2)
        self._rung = Proof(self._region, self._clauses, min(self.proved + self._stride, goal))
        return self._rung

    def _advance(self, proof: Proof) -> int:
        """Take a step, and tell its work. That is counted, not timed, so that runs repeat."""
        leads = proof.step()
        self.boxes += leads.examined
        if proof.complete:
            self.proved = max(self.proved, proof.size)
            self._problem.evaluator.show("proved", self._sign * self.proved)
        else:
            self._follow(leads, proof.size)
        return leads.examined + _STEP_IN_BOXES

    def _follow(self, leads: Leads, size: float) -> None:
        witnesses, region = self.witnesses, self._region
        failure, obstacle = witnesses.failure.size, witnesses.obstacle.size
        witnesses.screen(region.norm.project(region.standard(leads.suspects), size))
        if leads.dead_ends.size:
            points = region.standard(leads.dead_ends)
            sizes = np.minimum(region.norm.sizes(points), size)
            if sizes.min() * (1 + 2 * self._clearance) > obstacle:
                self._clearance *= 2  # the doubt reaches farther than was allowed for
            witnesses.block(points, sizes, leads.without_value)
        if witnesses.obstacle.size < min(obstacle, witnesses.failure.size / (1 + self._tol / 2)):
            assert witnesses.obstacle.u is not None
            witnesses.surround(witnesses.obstacle.u, self._tol)
        if witnesses.failure.size < failure:
            assert witnesses.failure.u is not None
            for u in search_locally(self._problem, witnesses.failure.u, self._deadline):
                witnesses.surround(u, self._tol)
