"""A design with its worst cases, by which it is judged until a full search checks it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from convexrel._design import settings
from convexrel._design.problem.space import Design
from convexrel._design.worst_cases.approximation import Approximation, approximate
from convexrel._design.worst_cases.tracking import WorstCases
from convexrel._design.worst_cases.work import Work


@dataclass
class SingleChanges:
    """How many cheaper designs differ in one entry, and how many were not seen to fail."""

    count: int = 0
    untried: int = 0
    without_value: int = 0


@dataclass(frozen=True, eq=False)
class Candidate:
    """Where a search for the design ended. No full search has checked it yet.

    Attributes:
        is_optimal: The search met its stopping test, with or without a safe design.
        changes: What the last pass over the catalogues has shown, if there was one.
    """

    near: Approximation
    cases: WorstCases
    cost: float
    is_optimal: bool = True
    changes: SingleChanges | None = None

    @property
    def design(self) -> Design:
        """The design."""
        return self.near.design

    @property
    def violation(self) -> float:
        """The greatest violation at the known worst cases; 0 if the design is safe there."""
        return max(-float(self.near.values.min()) - settings.ON_THE_LIMIT, 0.0)

    def beats(self, other: "Candidate | None", by: float = 0.0) -> bool:
        """Whether it is nearer to safety, or safe and cheaper by more than this share."""
        if other is None:
            return True
        if self.violation or other.violation:
            return self.violation < other.violation * (1 - by)
        return self.cost < other.cost - by * abs(other.cost)


def linearised(work: Work, design: Design, cases: WorstCases, **how: Any) -> Approximation:
    """The worst cases at a design, and the conditions' approximation there."""
    conditions = cases.conditions(work.problem(design.x))
    return approximate(work, design, conditions, cases.size, **how)


def assess(work: Work, design: Design, cases: WorstCases) -> Candidate:
    """A design that is to stay as it is, with its worst cases known well enough to judge it."""
    cases = cases.copy()
    for _ in range(settings.MOST_ASSESSMENTS):
        near = linearised(work, design, cases, entries=True)
        critical = near.critical(work.space.dimension, near.values)
        falls = near.conditions.fall / near.scales
        seen_to_fail = (near.values + falls < -near.margins).any()
        # A check needs no search yet if it would still have a margin after falling twice as far as
        # expected.
        is_clear = near.conditions.settled | (near.values > np.maximum(falls, settings.CRITICAL))
        is_decided = seen_to_fail or is_clear[critical].all()
        if near.conditions.settled[critical].all() or (is_decided and cases.cases):
            break
        cases.follow(near.conditions, critical)
    else:
        near = linearised(work, design, cases, entries=True)
    return Candidate(near, cases, work.brief.cost(design.x))
