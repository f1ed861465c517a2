"""From a problem to its certificate, with the words for what was and was not proved."""

import math
from typing import Any

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.program import Program, Term
from convexrel._certificate.branch_and_bound.fixed_sets import WorstCase
from convexrel._certificate.branch_and_bound.index_near_zero import around_zero
from convexrel._certificate.branch_and_bound.outer_approximation import distance_to_safety
from convexrel._certificate.branch_and_bound.prover import FARTHEST, NEAREST, Bracket, Prover
from convexrel._certificate.branch_and_bound.region import Region
from convexrel._certificate.branch_and_bound.searches import share_of_time
from convexrel._certificate.enclosures.model import term_of
from convexrel._evaluation.evaluator import Evaluator
from convexrel._results.base import Claim, Status, describe_point
from convexrel._results.certificate import Certificate, rounded_down
from convexrel._search.problem import Problem
from convexrel._uncertainty.convex import ConvexSet

_SHARE_AT_SIZE_0 = 0.6  # of the time


def certificate(
    evaluator: Evaluator, inputs: ConvexSet, tol: float, deadline: float
) -> Certificate:
    """Bracket the index of a formula, a truss or a system of those on a convex set."""
    with np.errstate(all="ignore"):
        region = Region(inputs)
        g = term_of(evaluator.model, region.variables)
        problem = Problem.start(evaluator, inputs)
        worst = WorstCase(problem, region) if region.norm.has_fixed else None
        sign = _sign_at_size_0(region, g, worst, share_of_time(deadline, _SHARE_AT_SIZE_0))
        if not sign:
            fields = around_zero(problem, region, g, worst, tol, deadline)
        else:
            if sign < 0 and worst and region.grows.any():
                bracket = distance_to_safety(problem, region, worst, tol, deadline)
            else:
                prover = Prover(problem, region, _signed(g, sign), sign, tol, deadline)
                prover.search()
                prover.prove()
                bracket = prover.bracket
            fields = _away_from_zero(problem, bracket, sign, tol)
    fields["boxes"] += worst.boxes if worst else 0
    return Certificate(**fields, **evaluator.tally())


def _sign_at_size_0(region: Region, g: Term, worst: WorstCase | None, deadline: float) -> float:
    """The proved sign of the least g over the set scaled by 0; or 0, if there is none."""
    u = np.zeros(region.dimension)
    if worst:
        if worst.prove_safe(u, deadline):
            return 1.0
        u = worst.scenarios[0] if worst.scenarios else u
    point, size = region.exact_points(u[None])
    value, defined = Program([g]).enclose(point)
    if not defined[0] or size[0] > 0:
        return 0.0
    return -1.0 if value.hi[0] < 0 else 1.0 if value.lo[0] > 0 and not worst else 0.0


def _signed(g: Term, sign: float) -> Term:
    return g if sign > 0 else terms.negative(g)


def _away_from_zero(problem: Problem, bracket: Bracket, sign: float, tol: float) -> dict[str, Any]:
    near, far, u = bracket.proved, bracket.witness.size, bracket.witness.u
    status, message = _verdict(problem, bracket, sign, tol)
    searched = Claim.LOCAL if bracket.searched is None else Claim.GLOBAL
    return {
        "lower": near if sign > 0 else -far,
        "upper": far if sign > 0 else 0.0 - near,
        "index": sign * far,
        "claim": Claim.PROVED if status is Status.CONVERGED else searched,
        "design_point": {} if u is None else problem.inputs._named(u),
        "governing": None if u is None else _governing(problem, u),
        "boxes": bracket.boxes,
        "status": status,
        "message": message,
    }


def _governing(problem: Problem, u: Array) -> str | None:
    layout = problem.evaluator.layout
    columns = problem.evaluator.columns(problem.inputs._physical(u[None]))[0]
    column = layout.deciding_column(columns)
    return next((part.name for part, span in layout.spans() if column < span.stop), None)


def _verdict(problem: Problem, bracket: Bracket, sign: float, tol: float) -> tuple[Status, str]:
    near, far, obstacle = bracket.proved, bracket.witness.size, bracket.obstacle
    state, sought = ("is safe", "failure") if sign > 0 else ("fails", "safe point")
    if problem.norm.has_fixed:
        state += " with the Fixed sets at their worst"
    if near == math.inf:
        return Status.CONVERGED, f"Every point {state}, however far the set is scaled."
    proved = f"Every point of the set scaled by {rounded_down(near)} {state}."
    if bracket.searched is not None and far * (1 + tol) < bracket.searched:
        proved += f" The proof found a {sought} at size {far:.6g} that the search had missed."
    if far - near <= max(tol * near, 2 * NEAREST):
        return Status.CONVERGED, proved
    if bracket.timed_out:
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
    if far == math.inf and (bracket.searched is not None or not bracket.timed_out):
        return Status.NO_FAILURE_FOUND, f"{proved} No {sought} was found beyond that either."
    if bracket.timed_out:
        return Status.BUDGET_SPENT, proved
    if near < FARTHEST:
        return Status.NOT_CONVERGED, f"{proved} No nearer {sought} could be verified: raise tol."
    return Status.NOT_CONVERGED, f"{proved} The proof goes no farther: widen the set."
