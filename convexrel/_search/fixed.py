"""The index when some sets are fixed: that of the least g over them.

Two steps alternate, as in semi-infinite programming (Blankenship & Falk, 1976): any method finds
the index with the fixed variables held, and a search for the least g finds a worse case for them.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from convexrel._results.base import Status
from convexrel._search.method import Finding
from convexrel._search.multistart.worst_cases import worst_fixed_point, worst_point
from convexrel._search.problem import Nearest, Problem, Root
from convexrel._search.problem.differences import gradient
from convexrel._search.problem.modes import Modes, Term
from convexrel._search.problem.views import Section, with_branches
from convexrel._search.settings import DEFAULT_TOL, FIRST_REACH, MOST_CASES, Effort

_UNSETTLED = (
    "The worst values of the fixed sets did not settle, so the true index may be smaller. If the "
    "model's output is noisy, declare its precision."
)


def solve_with_fixed(
    problem: Problem, solve: Callable[[Problem], tuple[Finding, Status]], effort: Effort
) -> tuple[Finding, Status]:
    """The finding in the coordinates of the whole set. ``problem.g0`` takes the index's sign."""
    grows, tol = problem.norm.grows, problem.tol or DEFAULT_TOL
    problem.g0 = 1.0
    branched = with_branches(problem)
    cases = worst_fixed_point(branched, np.zeros(problem.dimension), effort, math.inf)[None]
    for _ in range(MOST_CASES):
        held = Section(problem, grows, cases)
        held.g0, held.crossing = float(held.layout.value(held.nominal())), Nearest()
        if not math.isfinite(held.g0):
            message = "The model gave no value within the fixed sets, so the index is not known."
            return Finding(message=message), Status.FAILED_CALLS
        if held.g0 > 0:
            held.columns(cases[-1:, grows])  # where the last search saw failure
        problem.g0 = math.copysign(1, held.g0)
        finding, status = solve(held)
        problem.history += held.history
        roots = [_in_whole(held, root) for root in finding.roots]
        # What a search with the fixed variables held has learned of the other checks is valid only
        # for those values.
        finding, problem.roots[:] = replace(finding, roots=roots, solved={}, effort=None), roots
        if status is Status.BUDGET_SPENT or not held.g0 or (held.g0 < 0 and not roots):
            return finding, status
        size = roots[0].size if roots else FIRST_REACH
        if held.g0 > 0:
            worst = worst_point(Modes.of(branched, Term(branched.layout), 1.0), size, effort, 0.0)
        else:
            worst = worst_fixed_point(branched, roots[0].u, effort, 0.0)
        value = Modes.along(branched, worst).values_of(branched.columns(worst[None])).min()
        is_known = (np.abs(cases - worst)[:, ~grows].max(axis=1) <= tol).any()
        if value >= -tol - 2 * finding.accuracy / size or is_known:
            # That search held the fixed variables, so it has no slopes for them.
            if roots and len(cases) == 1:
                roots[0] = replace(roots[0], gradient=gradient(problem, roots[0].u))
            finding = replace(finding, modes=finding.modes if len(cases) == 1 else None)
            return replace(finding, roots=roots, effort=effort if roots else None), status
        # Failure needs only one case, but a safe point has to be safe in them all.
        cases = worst[None] if held.g0 > 0 else np.vstack([cases, worst])
    return replace(finding, converged=False, message=_UNSETTLED), Status.NOT_CONVERGED


def _in_whole(held: Section, root: Root) -> Root:
    """The root in all the coordinates, with the fixed variables at their worst case."""
    cases = held.in_whole(root.u)
    case = 0 if len(cases) == 1 else int(held.layout.part_values(held.beside(root.u)).argmin())
    return Root(cases[case], root.size)
