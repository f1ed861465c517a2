"""Runs the proof of an index, and words the certificate's message."""

import contextlib
import math
from dataclasses import replace
from typing import Any

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic import clock
from convexrel._certificate.branch_and_bound.fixed_sets import WorstCase
from convexrel._certificate.branch_and_bound.index_near_zero import around_zero
from convexrel._certificate.branch_and_bound.margin import Margin
from convexrel._certificate.branch_and_bound.outer_approximation import distance_to_safety
from convexrel._certificate.branch_and_bound.proof import Proof
from convexrel._certificate.branch_and_bound.prover import FARTHEST, NEAREST, Aim, Bracket, Prover
from convexrel._certificate.branch_and_bound.region import Region
from convexrel._certificate.branch_and_bound.searches import TimedEvaluator
from convexrel._certificate.enclosures.model import ModelTerms
from convexrel._certificate.enclosures.places import with_places
from convexrel._evaluation.options import Options
from convexrel._models.base import LimitState
from convexrel._results.base import Claim, Status, describe_point
from convexrel._results.certificate import Certificate, rounded_down, rounded_up
from convexrel._search.problem import Problem
from convexrel._uncertainty.convex import ConvexSet

_SHARE_AT_SIZE_0 = 0.6  # the share of the time for proving the sign of the index
_LATE = "Time ran out before more was proved. Increase max_seconds."
_UNKNOWN: dict[str, Any] = {
    "lower": -math.inf,
    "upper": math.inf,
    "index": math.nan,
    "claim": Claim.LOCAL,
    "status": Status.BUDGET_SPENT,
    "message": "Time ran out before the sign of the index was proved. Increase max_seconds.",
}


def require_provable(model: LimitState, inputs: ConvexSet) -> None:
    """Raise an `InputError` that names whatever a proof cannot cover in this model or set."""
    model, inputs = with_places(model, inputs)
    with np.errstate(all="ignore"):
        ModelTerms(model, Region(inputs).variables).parts()


def certificate(model: LimitState, inputs: ConvexSet, aim: Aim, options: Options) -> Certificate:
    """Bracket the index of a formula, a structure or a system of those on a convex set."""
    own, fields = inputs, dict(_UNKNOWN)
    # The places along frames are a Fixed set too, but the messages speak only of the user's.
    has_fixed = own._norm.has_fixed
    model, inputs = with_places(model, inputs)
    with np.errstate(all="ignore"), TimedEvaluator(model, inputs.names, options) as evaluator:
        region = Region(inputs)
        enclosed = ModelTerms(model, region.variables)
        problem = Problem.start(evaluator, inputs)
        with clock.limited(aim.deadline), contextlib.suppress(clock.OutOfTime):
            _bracket(problem, region, Margin.of(problem, enclosed), aim, fields, has_fixed)
        result = Certificate(**fields, **evaluator.tally())
    point = {name: x for name, x in result.design_point.items() if name in own.names}
    result = replace(result, design_point=point)
    return result if aim.at_least is None else _judged(result, aim.at_least)


def _bracket(
    problem: Problem, region: Region, g: Margin, aim: Aim, fields: dict[str, Any], has_fixed: bool
) -> None:
    """Write each proved fact into `fields` at once, so that it is kept if time runs out."""
    worst = WorstCase(problem, region) if region.norm.has_fixed else None
    until = clock.share_of_time(aim.deadline, _SHARE_AT_SIZE_0)
    sign = _sign_at_size_0(problem, region, g, worst, until)
    if sign > 0:
        fields |= {"lower": 0.0, "message": "The index is positive. " + _LATE}
        bracket = Prover(problem, region, g, sign, aim).run()
        fields |= _away_from_zero(problem, bracket, sign, aim.tol, has_fixed)
    elif sign < 0:
        fields |= {"upper": 0.0, "message": "The index is negative. " + _LATE}
        if aim.at_least is not None:
            return
        if worst and region.grows.any():
            bracket = distance_to_safety(problem, region, worst, aim.tol, aim.deadline)
        else:
            bracket = Prover(problem, region, g.negative(), sign, aim).run()
        fields |= _away_from_zero(problem, bracket, sign, aim.tol, has_fixed)
    else:
        fields |= around_zero(problem, region, g, worst, aim, has_fixed)
    fields["boxes"] += worst.boxes if worst else 0


def _sign_at_size_0(
    problem: Problem, region: Region, g: Margin, worst: WorstCase | None, deadline: float
) -> float:
    """The sign of the least g over the set scaled by 0; or 0, if no sign can be proved."""
    u = np.zeros(region.dimension)
    if worst:
        # The terms of a structure take long to build, so those that exist are used.
        if worst.prove_safe(u, deadline, g.clauses if g.has_checks else None):
            return 1.0
        u = worst.scenarios[0] if worst.scenarios else u
    point, size = region.exact_points(u[None])
    value, defined = g.near(u[None]).enclose(point)
    if not defined[0] or size[0] > 0:
        return 0.0
    if value.lo[0] > 0 and not worst:
        return float(not g.has_checks or Proof(region, g.clauses, 0.0).run())
    return -1.0 if value.hi[0] < 0 else 0.0


def _judged(result: Certificate, at_least: float) -> Certificate:
    """The result with its answer to `at_least`. It has converged if that answer is proved."""
    result = replace(result, at_least=at_least)
    if result.lower >= at_least:
        message = f"The index is proved to be at least {at_least:.7g}."
        return replace(result, meets=True, status=Status.CONVERGED, message=message)
    if result.upper < at_least:
        message = (
            f"The index is proved to be below {at_least:.7g}: it is at most "
            f"{rounded_up(result.upper)}."
        )
        return replace(result, meets=False, status=Status.CONVERGED, message=message)
    message = f"An index of at least {at_least:.7g} is neither proved nor refuted. {result.message}"
    status = Status.NOT_CONVERGED if result.converged else result.status
    return replace(result, status=status, message=message)


def _away_from_zero(
    problem: Problem, bracket: Bracket, sign: float, tol: float, has_fixed: bool
) -> dict[str, Any]:
    near, far, u = bracket.proved, bracket.witness.size, bracket.witness.u
    status, message = _verdict(problem, bracket, sign, tol, has_fixed)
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
    with clock.limited(math.inf):  # ignore the time limit, or this one call could lose the bracket
        columns = problem.evaluator.columns(problem.inputs._physical(u[None]))[0]
    column = layout.deciding_column(columns)
    return next((part.name for part, span in layout.spans() if column < span.stop), None)


def _verdict(
    problem: Problem, bracket: Bracket, sign: float, tol: float, has_fixed: bool
) -> tuple[Status, str]:
    near, far, obstacle = bracket.proved, bracket.witness.size, bracket.obstacle
    state, sought = ("is safe", "failure") if sign > 0 else ("fails", "safe point")
    if has_fixed:
        state += " with the Fixed sets at their worst"
    if near == math.inf:
        return Status.CONVERGED, f"Every point {state}, however far the set is scaled."
    proved = f"Every point of the set scaled by {rounded_down(near)} {state}."
    if bracket.searched is not None and far * (1 + tol) < bracket.searched:
        proved += f" The proof found a {sought} at size {far:.6g} that the search had missed."
    if far - near <= max(tol * near, 2 * NEAREST):
        return Status.CONVERGED, proved
    if bracket.timed_out:
        proved += " Time ran out before the bracket closed. Increase max_seconds or tol."
    if obstacle.u is not None and obstacle.size < far / (1 + tol / 2):
        where = f"size {obstacle.size:.6g} ({describe_point(problem.inputs._named(obstacle.u))})"
        if obstacle.without_value:
            return Status.FAILED_CALLS, (
                f"{proved} g may have no value at {where}. That is nearer than any verified "
                f"{sought}, so nothing is proved beyond it. In a formula, look for a division by "
                "zero or a root or logarithm of a negative number, and avoid it with where() or "
                "max(). In a structure, look for a stiffness that reaches zero, and put its "
                "variable in a Fixed set."
            )
        return Status.NOT_CONVERGED, (
            f"{proved} At {where} rounding errors or a jump hide the sign of g, so nothing is "
            "proved beyond that point. Check whether g may touch 0 there."
        )
    if far == math.inf and (bracket.searched is not None or not bracket.timed_out):
        return Status.NO_FAILURE_FOUND, f"{proved} No {sought} was found beyond that either."
    if bracket.timed_out:
        return Status.BUDGET_SPENT, proved
    if near < FARTHEST:
        return Status.NOT_CONVERGED, (
            f"{proved} No {sought} could be verified close enough to that scale to close the "
            "bracket. Increase tol."
        )
    return Status.NOT_CONVERGED, (
        f"{proved} The proof stops at the scale {FARTHEST:g}. To go farther, give the set wider "
        "bounds."
    )
