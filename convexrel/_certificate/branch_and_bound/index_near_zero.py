"""The case in which the sign of g at size 0 cannot be proved.

η is then bracketed by one point nearby that is verified to be safe, and one that fails.
"""

import math
import time
from typing import Any

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic.clock import share_of_time
from convexrel._certificate.branch_and_bound.fixed_sets import WorstCase
from convexrel._certificate.branch_and_bound.margin import Margin
from convexrel._certificate.branch_and_bound.prover import NEAREST, Aim
from convexrel._certificate.branch_and_bound.region import Region
from convexrel._certificate.branch_and_bound.searches import GLOBAL, search
from convexrel._certificate.branch_and_bound.witnesses import Witnesses
from convexrel._results.base import Claim, Status, describe_point
from convexrel._search.problem import Problem

_DIRECTIONS = 16
_SCALES = np.geomspace(1e-18, 1, 61)


def around_zero(
    problem: Problem,
    region: Region,
    g: Margin,
    worst: WorstCase | None,
    aim: Aim,
    has_fixed: bool,
) -> dict[str, Any]:
    """The fields of the certificate. Here the tolerance is an absolute one.

    `has_fixed` says whether the user gave `Fixed` sets, which the message then mentions.
    """
    tol, deadline, _ = aim
    start = worst.scenarios[0] if worst and worst.scenarios else np.zeros(region.dimension)
    failing = _look_around(problem, Witnesses(problem, region, g, 1.0, deadline), start, deadline)
    if worst is None:
        safe = Witnesses(problem, region, g.negative(), -1.0, deadline)
        lower = 0.0 - _look_around(problem, safe, start, deadline).failure.size
    else:
        if failing.failure.size > tol:
            for u in search(problem, share_of_time(deadline, 0.5), GLOBAL)[0]:
                failing.surround(u, tol)
        worst.prove_safe_near(start, tol / 2, deadline)
        lower = 0.0 - worst.safe.size
    upper = failing.failure.size
    closed = upper - lower <= tol
    status, message = _verdict(problem, worst, has_fixed, closed=closed)
    return {
        "lower": lower,
        "upper": upper,
        "index": 0.0 if closed else math.nan,
        "claim": Claim.PROVED if closed else Claim.LOCAL,
        "design_point": problem.inputs._named(start),
        "boxes": 0,
        "status": status,
        "message": message,
    }


def _look_around(problem: Problem, side: Witnesses, start: Array, deadline: float) -> Witnesses:
    side.verify(start[None])
    grows = problem.norm.grows
    for direction in problem.rng.normal(size=(_DIRECTIONS * grows.any(), problem.dimension)):
        for way in direction, -direction:
            if side.failure.size <= NEAREST or time.monotonic() > deadline:
                return side
            side.verify(start + _SCALES[:, None] * grows * problem.norm.extreme(way))
    return side


def _verdict(
    problem: Problem, worst: WorstCase | None, has_fixed: bool, *, closed: bool
) -> tuple[Status, str]:
    place = "at the worst point of the Fixed sets" if has_fixed else "at the nominal point"
    if closed:
        return Status.CONVERGED, f"g is 0 {place}, or so near to 0 that its sign is not proved."
    if worst and worst.obstacle.u is not None:
        return Status.FAILED_CALLS, (
            "g has no value at a point of the Fixed sets "
            f"({describe_point(problem.inputs._named(worst.obstacle.u))}). Narrow those sets, "
            "or change g so that it has a value there."
        )
    if worst and worst.timed_out:
        return Status.BUDGET_SPENT, (
            f"Time ran out before the sign of g {place} was proved. Increase max_seconds."
        )
    return Status.NOT_CONVERGED, (
        f"Rounding errors hide the sign of g {place}, or whether g has a value there. The index "
        "may be near 0, but the proof could not verify both a safe and a failing point close by."
    )
