"""The index of one check, by a search of its own."""

import math

import numpy as np

from convexrel._arrays import Array
from convexrel._results.base import Status
from convexrel._search.fixed import solve_with_fixed
from convexrel._search.method import Finding
from convexrel._search.multistart.driver import MultiStart
from convexrel._search.multistart.first_root import first_minimum
from convexrel._search.multistart.nearest_failure import NearestFailure
from convexrel._search.problem import Problem, Root
from convexrel._search.problem.modes import Modes, Term
from convexrel._search.problem.views import OneCheck
from convexrel._search.settings import ONE_CHECK, ONE_FREE_CHECK

# A check is listed with the index inf if it still holds in a set this many times the size of
# interest.
BEYOND_REACH = 5.0


def solve_check(problem: Problem, term: Term, start: Array, reach: float) -> tuple[float, bool]:
    """The index, and whether its search converged. ``start`` is the check's lowest call so far."""
    check = OneCheck(problem, term)
    check.history, check.roots = [], []  # those of the result are the system's
    check.g0 = check.g0 or float(problem.norm.has_fixed)
    effort = ONE_FREE_CHECK if problem.evaluator.model.cheap else ONE_CHECK

    def nearest(own: Problem) -> tuple[Finding, Status]:
        if not own.g0:
            return Finding([Root(np.zeros(own.dimension), 0.0)]), Status.CONVERGED
        target = NearestFailure(Modes.of(own, Term(own.layout)), effort)
        multistart = MultiStart(target, effort)
        if not first_minimum(target, multistart, BEYOND_REACH * reach):
            return Finding(no_failure=True), Status.NO_FAILURE_FOUND
        multistart.follow_checks()
        multistart.look_for_hidden_modes()
        root = target.minima[0][0]
        status = Status.CONVERGED if root.converged else Status.NOT_CONVERGED
        return Finding([root], accuracy=root.accuracy), status

    if check.g0:
        check.columns(start[None])
    has_fixed = problem.norm.has_fixed
    finding, status = solve_with_fixed(check, nearest, ONE_CHECK) if has_fixed else nearest(check)
    if finding.roots:
        return check.index_of(finding.roots[0].size), status is Status.CONVERGED
    is_safe = finding.no_failure and not check.failed_call.size < reach
    return check.index_of(math.inf) if is_safe else math.nan, is_safe
