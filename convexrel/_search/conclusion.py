"""The one place where a finding becomes a result, and is checked before it counts as converged."""

import contextlib
import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from convexrel._arrays import Array
from convexrel._evaluation.evaluator import BudgetSpent, budget_message
from convexrel._results.base import Status, describe_point
from convexrel._results.index import IndexResult
from convexrel._search.checks.indices import CheckIndices, check_indices
from convexrel._search.checks.listing import with_checks
from convexrel._search.fixed import solve_with_fixed
from convexrel._search.local.ray import root_towards
from convexrel._search.method import Finding, Method
from convexrel._search.methods import effort_for
from convexrel._search.problem import Problem, Root
from convexrel._search.problem.views import with_branches
from convexrel._search.settings import DEFAULT_TOL, FIRST_REACH
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.sets.mixed import doubts

if TYPE_CHECKING:
    from optimizers import Optimizer

_TOO_FEW_DIGITS = "The deck's formats round the variables too coarsely. Give them more digits."
_NEARER_CROSSING = (
    "g was seen to have changed sign at size {:.6g}, so the index is no farther from zero than "
    "that."
)
_UNKNOWN_CHECKS = (
    "The own index of {} check(s) is not known, and may be low. "
    "Use method='global' to find the index of every check."
)
_STALLED = (
    "The search stalled at a point of the limit state that may not be the nearest. If the model's "
    "output is noisy, declare its precision; otherwise try method='global' or 'direct'."
)

BESIDE = 0.02  # g must have been called within this relative distance of a design point
# The search for the index resumes if the search of a single check meets a nearer failure, but at
# most this many times.
MOST_RESUMED = 3
# The largest relative uncertainty of a converged index. The uncertainty is taken as three times the
# error, so beyond this an accuracy of 1% is not assured.
MOST_OPEN = 0.02


def solve(
    problem: Problem, method: Method, optimizer: "Optimizer | None" = None
) -> tuple[Finding, Status]:
    """Run a method, and check its finding against all that the problem has seen."""
    if problem.g0 == 0 and not problem.norm.has_fixed:
        return Finding([_centre(problem)], True, "g is 0 at the nominal point."), Status.CONVERGED
    if not problem.dimension:
        message = "Every variable is a constant, so no failure can be found. Give one a radius."
        return Finding(message=message, no_failure=True), Status.NO_FAILURE_FOUND
    try:
        if problem.norm.has_fixed:
            effort = effort_for(problem, method.name)
            finding, status = solve_with_fixed(
                problem, lambda p: solve(p, method, optimizer), effort
            )
        else:
            finding = method._search(problem, optimizer)
            status = Status.CONVERGED if finding.converged else Status.NOT_CONVERGED
    except BudgetSpent:
        max_calls = problem.evaluator.options.max_calls
        message = budget_message(max_calls, "the true index may be nearer to zero")
        finding = Finding(sorted(problem.roots, key=lambda root: root.size)[:1], message=message)
        status = Status.BUDGET_SPENT
    # With fixed sets, each solve was reviewed, and only failed calls between them are left.
    review = _review_failed_calls if problem.norm.has_fixed else _review
    finding, status = review(problem, finding, status)
    return replace(finding, converged=status is Status.CONVERGED), status


def _centre(problem: Problem) -> Root:
    """The nominal point as a root, with the gradient of g if the model gives it for free."""
    origin = np.zeros(problem.dimension)
    if not (problem.evaluator.model.has_gradient and problem.dimension):
        return Root(origin, 0.0)
    columns = problem.evaluator.columns(problem.inputs._physical(origin[None]))[0]
    slope = problem.supplied_gradients(origin, [problem.layout.deciding_column(columns)])[0]
    slope *= math.copysign(1, problem.g0)  # a root's gradient is that of g / g0, and g0 may be -0.0
    return Root(origin, 0.0, slope if np.isfinite(slope).all() and slope.any() else None)


def _review(problem: Problem, finding: Finding, status: Status) -> tuple[Finding, Status]:
    size, nearer = _sizes(problem, finding)
    notes = [finding.message, _STALLED * finding.stalled]
    if problem.evaluator.correction:
        problem.review_crossing()
        if status is Status.CONVERGED and finding.accuracy > MOST_OPEN * size:
            status, notes = Status.NOT_CONVERGED, [*notes, _TOO_FEW_DIGITS]
    if problem.crossing.size < nearer:
        if status is Status.CONVERGED:
            status, notes = Status.NOT_CONVERGED, [f"The method stopped at size {size:.6g}."]
        notes.append(_NEARER_CROSSING.format(problem.crossing.size))
        roots = [] if status is Status.BUDGET_SPENT else _root_before_crossing(problem)
        finding = replace(finding, roots=roots, no_failure=False, effort=None)
    elif finding.no_failure and problem.failed_call.size < FIRST_REACH:
        # The failed calls may be all that kept the search from failure.
        status, finding = Status.FAILED_CALLS, replace(finding, no_failure=False)
    elif finding.no_failure:
        status = Status.NO_FAILURE_FOUND
        sought = "failure" if problem.g0 > 0 else "safe point"
        notes.append(
            f"No {sought} was found up to size {problem.searched:.6g}, which does not prove "
            "that there is none. Check the sign of g: failure is g <= 0."
        )
    elif status is Status.CONVERGED and not _was_checked(problem, finding.roots[0]):
        status, notes = Status.NOT_CONVERGED, ["The true g was not checked at the design point."]
        finding = replace(finding, roots=())
    finding = replace(finding, message=" ".join(filter(None, notes)))
    return _review_failed_calls(problem, finding, status)


def _sizes(problem: Problem, finding: Finding) -> tuple[float, float]:
    """The size that was found, and the size below which a point is clearly nearer."""
    size = finding.roots[0].size if finding.roots else math.inf
    return size, size * (1 - 2 * (problem.tol or DEFAULT_TOL)) - 2 * finding.accuracy


def _review_failed_calls(
    problem: Problem, finding: Finding, status: Status
) -> tuple[Finding, Status]:
    notes, nearer = [finding.message], _sizes(problem, finding)[1]
    if problem.norm.has_fixed:
        nearer = nearer if status is Status.CONVERGED else 0.0
    else:
        nearer = min(nearer, problem.crossing.size)
    if problem.failed_call.u is not None and problem.failed_call.size < nearer:
        if status is Status.CONVERGED or finding.stalled:
            status, notes = Status.FAILED_CALLS, []
        where = describe_point(problem.inputs._named(problem.failed_call.u))
        notes.append(
            f"The model gave no value at size {problem.failed_call.size:.6g}, nearer than any "
            f"point of the limit state ({where}). That may mean collapse: make the model work "
            "there, or set failed_call_is_failure=True."
        )
    message = " ".join(filter(None, notes)) or "g was checked at the design point."
    return replace(finding, message=message), status


def _root_before_crossing(problem: Problem) -> list[Root]:
    assert problem.crossing.u is not None
    with contextlib.suppress(BudgetSpent):
        if root := root_towards(problem, problem.crossing.u):
            return [root]
    return []


def _was_checked(problem: Problem, root: Root) -> bool:
    distances = problem.norm.block_lengths(problem.trials()[0] - root.u).max(axis=1)
    return bool(distances.min() <= BESIDE * root.size + 1e-3)


def index_result(
    problem: Problem, method: Method, optimizer: "Optimizer | None" = None
) -> IndexResult:
    """Solve a problem and put the answer in the user's terms."""
    finding, status, checks = _solved_with_checks(problem, method, optimizer)
    inputs, roots = problem.inputs, finding.roots
    if status is Status.CONVERGED and (doubt := doubts(inputs, roots[0].u, roots[0].gradient)):
        finding, status = replace(finding, message=doubt), Status.NOT_CONVERGED
    result = IndexResult(
        index=problem.index_of(math.inf) if finding.no_failure else math.nan,
        status=status,
        message=finding.message,
        claim=finding.claim,
        method=method.name,
        optimizer=optimizer.name if optimizer else None,
        modes_seen=finding.modes,
        history=tuple(problem.history),
        **problem.evaluator.tally(),
    )
    check = governing(problem, roots[0]) if roots else None
    result = with_checks(replace(result, governing=check), checks, problem.layout)
    if unknown := len(result._unknown_checks()):
        result = replace(result, message=f"{result.message} {_UNKNOWN_CHECKS.format(unknown)}")
    if not roots:
        return result
    nearest, sensitivities = roots[0], {}
    if isinstance(inputs, ConvexSet) and nearest.gradient is not None:
        slope = nearest.gradient * math.copysign(1, problem.g0)
        sensitivities = inputs._sensitivities(nearest.u, slope, _own_gradient(problem, nearest))
    return replace(
        result,
        index=problem.index_of(nearest.size),
        design_point=inputs._named(nearest.u),
        design_points=tuple(inputs._named(root.u) for root in roots),
        local_indices=tuple(problem.index_of(root.size) for root in roots),
        design_points_cut=finding.cut,
        sensitivities=sensitivities,
        importance_factors=inputs._importance(nearest.u, nearest.gradient),
    )


def _own_gradient(problem: Problem, root: Root) -> Array | None:
    """dg/dx at a design point, if the model supplies it and dg/du cannot tell it."""
    evaluator = problem.evaluator
    if not (problem.inputs._is_tied.any() and evaluator.model.has_gradient) or evaluator.correction:
        return None
    column = problem.layout.deciding_column(problem.beside(root.u))
    return np.asarray(evaluator.gradient(problem.inputs._physical(root.u), [column])[0])


def _solved_with_checks(
    problem: Problem, method: Method, optimizer: "Optimizer | None"
) -> tuple[Finding, Status, CheckIndices]:
    """Find the index and those of the checks.

    If the search of one check meets a nearer failure, the method resumes from that point.
    """
    for _ in range(MOST_RESUMED):
        finding, status = solve(problem, method, optimizer)
        if finding.effort is None or not problem.layout.checks:
            return finding, status, CheckIndices()
        size, nearer = _sizes(problem, finding)
        index, solved = problem.index_of(size), dict(finding.solved)
        if problem.norm.has_fixed and problem.layout.combine == "min" and index > 0:
            solved[str(governing(problem, finding.roots[0]))] = index
        required, seen = float(isinstance(problem.inputs, ConvexSet)), problem.crossing.size
        checks = check_indices(with_branches(problem), index, solved, finding.effort, required)
        if not problem.crossing.size < min(seen, nearer) or (problem.norm.has_fixed and index < 0):
            return finding, status, checks
    message = _NEARER_CROSSING.format(problem.crossing.size)
    return replace(finding, message=message), Status.NOT_CONVERGED, CheckIndices()


def governing(problem: Problem, root: Root) -> str | None:
    """The check that gives g at the call nearest to a design point."""
    is_named = problem.layout.checks and root.size
    return problem.layout.governing(problem.beside(root.u)) if is_named else None
