"""From a problem to its certificate, with the words for what was and was not proved."""

import math
import time
from typing import Any

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate import terms
from convexrel._certificate.arithmetic import ival
from convexrel._certificate.program import Program, Term
from convexrel._certificate.prover import NEAREST, Prover
from convexrel._certificate.region import Region
from convexrel._certificate.translation import term_of
from convexrel._certificate.witnesses import Witnesses
from convexrel._results.base import Claim, Status, describe_point
from convexrel._results.certificate import Certificate, rounded_down
from convexrel._search.problem import Problem
from convexrel._uncertainty.convex import ConvexSet

_DIRECTIONS = 16


def certificate(problem: Problem, tol: float, deadline: float) -> Certificate:
    """Bracket the index of a formula, or a system of formulas, on a convex set."""
    assert isinstance(problem.inputs, ConvexSet)
    with np.errstate(all="ignore"):
        region = Region(problem.inputs)
        g = term_of(problem.evaluator.model, region.variables)
        nominal, defined = Program([g]).enclose(ival.Interval(np.zeros((region.dimension, 1))))
        sign = 1.0 if nominal.lo[0] > 0 else -1.0 if nominal.hi[0] < 0 else 0.0
        if sign and defined[0]:
            prover = Prover(problem, region, _signed(g, sign), sign, tol, deadline)
            prover.run()
            fields = _away_from_zero(problem, prover, sign, tol, deadline)
        else:
            fields = _around_zero(problem, region, g, tol, deadline)
    return Certificate(**fields, **problem.evaluator.tally())


def _signed(g: Term, sign: float) -> Term:
    return g if sign > 0 else terms.negative(g)


def _away_from_zero(
    problem: Problem, prover: Prover, sign: float, tol: float, deadline: float
) -> dict[str, Any]:
    near, far, u = prover.proved, prover.witnesses.failure.size, prover.witnesses.failure.u
    status, message = _verdict(problem, prover, sign, tol)
    searched = Claim.GLOBAL if prover.searched_globally else Claim.LOCAL
    return {
        "lower": near if sign > 0 else -far,
        "upper": far if sign > 0 else 0.0 - near,
        "index": sign * far,
        "claim": Claim.PROVED if status is Status.CONVERGED else searched,
        "design_point": {} if u is None else problem.inputs._named(u),
        "boxes": prover.boxes,
        "status": status,
        "message": message,
    }


def _verdict(problem: Problem, prover: Prover, sign: float, tol: float) -> tuple[Status, str]:
    near, far, obstacle = prover.proved, prover.witnesses.failure.size, prover.witnesses.obstacle
    state, sought = ("is safe", "failure") if sign > 0 else ("fails", "safe point")
    if near == math.inf:
        return Status.CONVERGED, f"Every point {state}, however far the set is scaled."
    proved = f"Every point of the set scaled by {rounded_down(near)} {state}."
    if far * (1 + tol) < prover.searched_size and prover.searched_globally:
        proved += f" The proof found a {sought} at size {far:.6g} that the search had missed."
    if far - near <= max(tol * near, 2 * NEAREST):
        return Status.CONVERGED, proved
    timed_out = near < prover.goal
    if timed_out:
        proved += " Time ran out before the bracket closed: raise max_seconds, or tol."
    if obstacle.u is not None and obstacle.size < far / (1 + tol / 2):
        where = f"size {obstacle.size:.6g} ({describe_point(problem.inputs._named(obstacle.u))})"
        if obstacle.without_value:
            return Status.FAILED_CALLS, (
                f"{proved} g has, or may have, no value at {where}, nearer than any {sought} "
                "that was verified, and nothing is proved beyond that. Look for a pole, or for a "
                "root or logarithm of a negative number, and guard it with where or max."
            )
        return Status.NOT_CONVERGED, (
            f"{proved} At {where} the sign of g is lost in rounding or at a jump, and nothing is "
            "proved beyond that. g may touch 0 there."
        )
    if far == math.inf and (prover.searched_globally or not timed_out):
        return Status.NO_FAILURE_FOUND, f"{proved} No {sought} was found beyond that either."
    if timed_out:
        return Status.BUDGET_SPENT, proved
    return Status.NOT_CONVERGED, f"{proved} The proof goes no farther: widen the set."


def _around_zero(
    problem: Problem, region: Region, g: Term, tol: float, deadline: float
) -> dict[str, Any]:
    """With the sign of g in doubt at 0, η lies between a point with g >= 0 and one with g <= 0."""
    sides = [Witnesses(problem, region, _signed(g, sign), sign, deadline) for sign in (-1.0, 1.0)]
    for side in sides:
        side.verify(np.zeros((1, region.dimension)))
        for direction in _directions(problem):
            if side.failure.size <= NEAREST or time.monotonic() > deadline:
                break
            side.verify(np.geomspace(1e-18, 1, 61)[:, None] * direction)
    lower, upper = 0.0 - sides[0].failure.size, sides[1].failure.size
    closed = upper - lower <= tol
    message = "g is 0 at the nominal point, as far as rounding can tell."
    if not closed:
        message = (
            "Rounding hides the sign of g at the nominal point, or whether it has a value there, "
            "and no points close to it were verified on both sides of the limit state."
        )
    return {
        "lower": lower,
        "upper": upper,
        "index": 0.0 if closed else math.nan,
        "claim": Claim.PROVED if closed else Claim.LOCAL,
        "design_point": problem.inputs._named(np.zeros(region.dimension)),
        "status": Status.CONVERGED if closed else Status.NOT_CONVERGED,
        "message": message,
    }


def _directions(problem: Problem) -> Array:
    if not problem.dimension:
        return np.empty((0, 0))
    directions = problem.norm.extreme(problem.rng.normal(size=(_DIRECTIONS, problem.dimension)))
    return np.stack([directions, -directions], axis=1).reshape(-1, problem.dimension)
