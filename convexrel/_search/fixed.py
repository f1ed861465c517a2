"""The index when some sets are fixed: that of the least g over them.

Two steps alternate, as in semi-infinite programming (Blankenship & Falk, 1976): any method finds
the index with the fixed variables held, and a search for the least g finds a worse case for them.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from convexrel._arrays import Array
from convexrel._results.base import Status
from convexrel._search import settings
from convexrel._search.check_indices import check_indices, governing
from convexrel._search.method import Finding
from convexrel._search.multistart.driver import MultiStart
from convexrel._search.multistart.least_value import LeastValue
from convexrel._search.problem import Nearest, Problem, Root
from convexrel._search.problem.differences import gradient
from convexrel._search.problem.modes import Modes, Term
from convexrel._search.problem.views import Section
from convexrel._search.settings import DEFAULT_TOL, Effort

_UNSETTLED = (
    "The worst values of the fixed sets did not settle, so the true index may be smaller. If the "
    "model's output is noisy, declare its precision."
)


def solve_with_fixed(
    problem: Problem, solve: Callable[[Problem], tuple[Finding, Status]], effort: Effort
) -> tuple[Finding, Status]:
    """The finding in the coordinates of the whole set. ``problem.g0`` takes the index's sign."""
    fixed, tol = ~problem.norm.grows, problem.tol or DEFAULT_TOL
    problem.g0 = 1.0
    cases = _worst_beside(problem, np.zeros(problem.dimension), effort, math.inf)[0][None]
    for _ in range(settings.MOST_CASES):
        held = Section(problem, ~fixed, cases)
        held.g0, held.crossing = float(held.layout.value(held.nominal())), Nearest()
        if not math.isfinite(held.g0):
            message = "The model gave no value within the fixed sets, so the index is not known."
            return Finding(message=message), Status.FAILED_CALLS
        if held.g0 > 0:
            held.columns(cases[-1:, ~fixed])  # where the last search saw failure
        problem.g0 = math.copysign(1, held.g0)
        finding, status = solve(held)
        problem.history += held.history
        finding = replace(finding, roots=[_in_whole(held, root) for root in finding.roots])
        problem.roots[:] = finding.roots
        if status is Status.BUDGET_SPENT or not held.g0:
            return finding, status
        size = finding.roots[0].size if finding.roots else settings.FIRST_REACH
        if held.g0 > 0:
            worst, value = _worst(problem, size, effort, 0.0)
        elif finding.roots:
            worst, value = _worst_beside(problem, finding.roots[0].u, effort, 0.0)
        else:
            return finding, status
        is_known = (np.abs(cases - worst)[:, fixed].max(axis=1) <= tol).any()
        if value >= -tol - 2 * finding.accuracy / size or is_known:
            return _completed(problem, finding, len(cases) == 1), status
        # Failure needs only one case, but a safe point has to be safe in them all.
        cases = worst[None] if held.g0 > 0 else np.vstack([cases, worst])
    return replace(finding, converged=False, message=_UNSETTLED), Status.NOT_CONVERGED


def _worst(problem: Problem, size: float, effort: Effort, ceiling: float) -> tuple[Array, float]:
    """Where in the set some check is least, relative to its nominal value, and that value."""
    modes = Modes.of(problem, Term(problem.layout), sign=1.0)
    target = LeastValue(modes, size, ceiling=ceiling)
    MultiStart(target, effort).run()
    points, columns = problem.trials()
    within = problem.norm.sizes(points) <= size * (1 + 1e-12)
    values = modes.values_of(columns[within]).min(axis=1)
    return points[within][np.nanargmin(values)], float(np.nanmin(values))


def _worst_beside(
    problem: Problem, u: Array, effort: Effort, ceiling: float
) -> tuple[Array, float]:
    """The same over the fixed sets alone, with the other variables as in u."""
    fixed = ~problem.norm.grows
    section = Section(problem, fixed, u[None])
    point, _ = _worst(section, 1.0, effort, ceiling)
    modes = Modes.of(problem, Term(problem.layout), sign=1.0)
    return section.in_whole(point)[0], float(modes.values_of(section.columns(point[None])).min())


def _in_whole(held: Section, root: Root) -> Root:
    """The root, with the fixed variables of the case that decides there."""
    points, columns = held.trials()
    beside = columns[np.linalg.norm(points - root.u, axis=1).argmin()]
    cases = held.in_whole(root.u)
    case = 0 if len(cases) == 1 else int(held.layout.part_values(beside).argmin())
    return Root(cases[case], root.size)


def _completed(problem: Problem, finding: Finding, is_smooth: bool) -> Finding:
    """The slopes and the other checks, which the search with the fixed variables held lacks."""
    if not finding.roots:
        return replace(finding, components={}, estimated=())
    root = finding.roots[0]
    if is_smooth:
        root = replace(root, gradient=gradient(problem, root.u))
    indices, estimated = check_indices(problem, root.size, {}, 0)
    if name := governing(problem, root):
        indices[name] = problem.index_of(root.size)
    estimated = [each for each in estimated if each != name]
    roots = [root, *finding.roots[1:]]
    return replace(finding, roots=roots, components=indices, estimated=estimated)
