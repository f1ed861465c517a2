"""Proves lower bounds of some quantities, and raises them towards the least values found."""

import contextlib
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.clock import OutOfTime
from convexrel._certificate.arithmetic.program import Term
from convexrel._certificate.arithmetic.ranges import ONE, ival
from convexrel._certificate.branch_and_bound.clauses import Clauses
from convexrel._certificate.branch_and_bound.proof import Proof
from convexrel._certificate.branch_and_bound.region import Region

# Each proof divides the gap by this. Small steps leave a useful bound if time runs out.
_NARROWING = 8
_FIRST_STEPS = 64  # after this many steps, a proof starts again with an easier target


class Piece(NamedTuple):
    """One of the functions whose least value is sought.

    `bound` is a known lower bound. `build` makes the function's term, and also returns the
    coordinates in which that is monotone.
    """

    bound: float
    build: Callable[[], tuple[Term, frozenset[int]]]


@dataclass(eq=False)
class LeastValue:
    """The least value of some pieces over the set, with a proved lower bound of it.

    Attributes:
        found: The least value so far. If the proof found it, and not the search, `u` is its point.
        unit: The width in which the gap between `found` and `proved` is measured.
        values: Computes the quantity at some points u, in floating-point arithmetic.
        proved: No point of the set has a lower value.
    """

    pieces: Sequence[Piece]
    found: float
    unit: float
    values: Callable[[Array], Array]
    u: Array | None = None
    proved: float = field(init=False)
    is_stuck: bool = False
    _attempt: tuple[Proof, float] | None = None
    _narrowing: float = _NARROWING
    _patience: int = _FIRST_STEPS

    def __post_init__(self) -> None:
        self.proved = min(piece.bound for piece in self.pieces)

    @property
    def excess(self) -> float:
        """The gap between the value found and the proved bound, as a share of the unit."""
        gap = self.found - self.proved
        return gap / self.unit if gap > 0 else 0.0

    @property
    def urgency(self) -> float:
        """The priority of this goal. It is high for a wide gap, and falls while a proof lasts."""
        return min(self.excess, 1.0) / (1 + (self._attempt[0].steps if self._attempt else 0))

    def step(self, region: Region, size: float, tol: float) -> None:
        """One step of the proof of a higher bound."""
        proof, target = self._attempt = self._attempt or self._next_attempt(region, size, tol)
        outcome = proof.step()
        points = region.standard(np.hstack([outcome.suspects, outcome.failing, outcome.dead_ends]))
        if len(points):
            points = region.admissible(region.norm.project(points, size))
            values = np.nan_to_num(self.values(points), nan=math.inf, posinf=math.inf)
            if values.min() < self.found - tol * self.unit / 10:
                self.found, self.u = float(values.min()), points[values.argmin()]
        if proof.complete:
            self.proved, self._attempt = target, None
        elif self.found <= target:  # the search had missed a lower value
            self._attempt = None
        elif outcome.failing.size or outcome.dead_ends.size or proof.steps > self._patience:
            self.is_stuck = self._narrowing <= 2 and proof.steps <= self._patience
            self._narrowing, self._attempt = max(self._narrowing / 2, 2), None
            self._patience *= 2

    def _next_attempt(self, region: Region, size: float, tol: float) -> tuple[Proof, float]:
        excess = self.excess if self.excess < math.inf else _NARROWING**2 / self._narrowing
        target = self.found - self.unit * max(excess / self._narrowing, 0.99 * tol)
        clauses = Clauses()
        for term, monotone_in in (piece.build() for piece in self.pieces if piece.bound < target):
            clauses.add(terms.linear([(ONE, term)], ival.Interval(-target)), monotone_in)
        return Proof(region, clauses, size), target


def tighten(
    goals: Sequence[tuple[LeastValue, float]], region: Region, tol: float, deadline: float
) -> None:
    """Work on each quantity, at its own size of the set, until all are within the tolerance."""
    with contextlib.suppress(OutOfTime):
        while time.monotonic() < deadline:
            goals = [
                (each, size) for each, size in goals if each.excess > tol and not each.is_stuck
            ]
            if not goals:
                return
            goal, size = max(goals, key=lambda pair: pair[0].urgency)
            goal.step(region, size, tol)
