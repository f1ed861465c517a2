"""A negative index with `Fixed` sets, by outer approximation (Blankenship & Falk 1976).

G is the least g over the `Fixed` sets, and a scenario is one point of those. G is negative wherever
g fails in some scenario, so a proof for a few scenarios holds for G. The nearest point that is safe
in all of them is then either proved safe throughout the `Fixed` sets, or gives a new scenario.
"""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.clock import share_of_time
from convexrel._certificate.arithmetic.program import Term
from convexrel._certificate.branch_and_bound.fixed_sets import SomeSets, WorstCase
from convexrel._certificate.branch_and_bound.margin import Margin
from convexrel._certificate.branch_and_bound.prover import Aim, Bracket, Prover
from convexrel._certificate.branch_and_bound.region import Region
from convexrel._certificate.branch_and_bound.searches import TimedEvaluator
from convexrel._certificate.enclosures.model import least
from convexrel._evaluation.evaluator import Evaluator
from convexrel._models.base import LimitState, Outcome
from convexrel._models.layout import Layout
from convexrel._models.systems import SystemLimitState
from convexrel._search.problem import Problem

_WIDENING = 8.0  # the step past the limit state grows by this if its end cannot be proved safe


class _Scenario(LimitState):
    """g with some variables held. Its calls count as those of the whole problem."""

    cheap = vectorized = has_gradient = has_components = True

    def __init__(self, evaluator: Evaluator, x: Array, own: Mask) -> None:
        self._evaluator, self._x, self._own = evaluator, x, own

    def evaluate(self, points: Array) -> Outcome:
        columns = self._evaluator.columns(self._whole(points), remember=False)
        return Outcome.of(columns, self._evaluator.layout)

    def gradient(self, point: Array, columns: Sequence[int], layout: Layout) -> Array:
        return self._evaluator.gradient(self._whole(point[None])[0], columns)[:, self._own]

    def identity(self) -> str:
        return f"{self._evaluator.model.identity()} at {self._x.tolist()}"

    def _whole(self, points: Array) -> Array:
        whole = np.tile(self._x, (len(points), 1))
        whole[:, self._own] = points
        return whole


def distance_to_safety(
    problem: Problem, region: Region, worst: WorstCase, tol: float, deadline: float
) -> Bracket:
    """Bracket the least size at which G >= 0. The first scenario is verified to fail at size 0."""
    part, evaluator = SomeSets(problem, region, fixed=False), problem.evaluator
    last_round = share_of_time(deadline, 0.5)
    options = replace(evaluator.options, progress=False)
    margins: list[Term] = []
    members: dict[str, LimitState] = {}
    proved, boxes = 0.0, 0
    while True:
        for u in worst.scenarios[len(margins) :]:
            margins.append(least(part.g(u)))
            x = problem.inputs._physical(u)
            members[str(len(members))] = _Scenario(evaluator, x, part.columns)
        h = Margin(terms.negative(terms.extremum(margins, greatest=False)))
        model = SystemLimitState("min", dict(members))
        with TimedEvaluator(model, part.inputs.names, options) as own:
            prover = Prover(
                Problem.start(own, part.inputs), part.region, h, -1.0, Aim(tol / 2, deadline)
            )
            prover.search()
            is_refuted = _refute(prover, part, worst, tol, last_round, deadline)
            if not is_refuted:
                found = prover.witnesses.failure.size
                prover.prove()
                if prover.witnesses.failure.size < found:
                    is_refuted = _refute(prover, part, worst, tol, last_round, deadline)
        bracket = prover.bracket
        proved, boxes = max(proved, bracket.proved), boxes + bracket.boxes
        if not is_refuted:
            break
    obstacle, met = worst.obstacle, bracket.obstacle
    if met.u is not None and met.size < bracket.witness.size / (1 + tol / 2):
        obstacle = replace(met, u=part.joined(met.u[None], worst.scenarios[-1])[0])
    is_unconfirmed = worst.safe.size > (1 + tol) * bracket.witness.size
    is_late = worst.timed_out or time.monotonic() > last_round
    return bracket._replace(
        proved=proved,
        witness=worst.safe,
        obstacle=obstacle,
        boxes=boxes,
        timed_out=bracket.timed_out or (is_unconfirmed and is_late),
    )


def _refute(
    prover: Prover, part: SomeSets, worst: WorstCase, tol: float, last_round: float, deadline: float
) -> bool:
    """Try to prove G positive just beyond the prover's witness.

    Returns True if a new scenario turned up instead, so that another round is needed.
    """
    nearest, step = prover.witnesses.failure, tol / 3
    if nearest.u is None:
        return False
    u = part.joined(nearest.u[None], worst.scenarios[-1])[0]
    while step < _WIDENING and (size := nearest.size * (1 + step)) < worst.safe.size:
        known = len(worst.scenarios)
        if worst.prove_safe_near(u, size, share_of_time(deadline, 1 / 3)):
            break
        if len(worst.scenarios) > known and time.monotonic() < last_round:
            return True
        if time.monotonic() > deadline:
            break
        step *= _WIDENING
    return False
