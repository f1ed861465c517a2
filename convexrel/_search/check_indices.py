"""The index of each check of a system by itself: solved if there are few, else estimated."""

import contextlib
import math
from collections.abc import Mapping

import numpy as np

from convexrel._arrays import Array
from convexrel._evaluation.evaluator import BudgetSpent
from convexrel._search import settings
from convexrel._search.local.ray import ROUGH_ROOT
from convexrel._search.multistart.driver import MultiStart
from convexrel._search.multistart.first_root import first_minimum
from convexrel._search.multistart.nearest_failure import NearestFailure
from convexrel._search.problem import Problem, Root
from convexrel._search.problem.modes import Modes, Term
from convexrel._search.problem.tangents import Tangents

BEYOND_INDEX = 5.0


def named_checks(term: Term, path: str = "") -> dict[str, Term]:
    """The checks by their full paths, such as "wind/bar 3".

    A part that combines its own parts in the other way is one check, since none of them decides
    alone. The branches of a formula have no names, and are no checks.
    """
    checks: dict[str, Term] = {}
    for part in term.parts():
        if part.layout.name:
            name = path + part.layout.name
            is_alike = part.layout.combine == term.layout.combine
            checks |= (is_alike and named_checks(part, name + "/")) or {name: part}
    return checks


def governing(problem: Problem, root: Root) -> str | None:
    """The check that gives g at the call nearest to a design point."""
    checks = named_checks(Term(problem.layout))
    if not checks or not root.size:
        return None
    points, columns = problem.trials()
    beside = columns[np.linalg.norm(points - root.u, axis=1).argmin()]
    pick = min if problem.layout.combine == "min" else max
    return pick(checks, key=lambda name: float(checks[name].value(beside)))


def check_indices(
    problem: Problem, size: float, solved: Mapping[int, float], most_solved: float
) -> tuple[dict[str, float], list[str]]:
    """The index of each check, and the checks for which that is an estimate.

    ``size`` is that of the system, and ``solved`` has those of some modes, by their first column.
    """
    checks = named_checks(Term(problem.layout))
    if not checks:
        return {}, []
    terms = list(checks.values())
    nominal = np.array([term.value(problem.nominal()) for term in terms])
    indices, is_exact = np.full(len(terms), np.nan), np.zeros(len(terms), dtype=bool)
    with contextlib.suppress(BudgetSpent):
        indices = _estimates(problem, terms, nominal, size)
    if (problem.layout.combine == "min") == (problem.g0 > 0):  # any one check decides
        indices = problem.index_of(1) * np.maximum(np.abs(indices), size)
        starts = [term.start for term in terms]
        for column, own in solved.items():
            at = int(np.searchsorted(starts, column, "right")) - 1
            if own == size or terms[at].layout.width == 1:
                indices[at], is_exact[at] = problem.index_of(own), True
    if not problem.norm.has_fixed:
        indices[nominal == 0], is_exact[nominal == 0] = 0.0, True
    with contextlib.suppress(BudgetSpent):
        for at in np.flatnonzero(~is_exact).tolist() if len(terms) <= most_solved else ():
            own, is_exact[at] = _solve(problem, terms[at], size)
            indices[at] = math.copysign(own, nominal[at])
    estimated = [name for name, exact in zip(checks, is_exact, strict=True) if not exact]
    return dict(zip(checks, indices.tolist(), strict=True)), estimated


def _estimates(problem: Problem, terms: list[Term], nominal: Array, size: float) -> Array:
    """The root of each check's plane from the centre, moved to pass through its lowest call."""
    norm, signs = problem.norm, np.where((nominal < 0) & (not problem.norm.has_fixed), -1.0, 1.0)
    modes = Modes(problem, [(term,) for term in terms], signs)
    centre, every = Tangents.at_centre(modes, 1.0), np.arange(len(terms))
    points, columns = problem.trials()
    values, sizes = modes.values_of(columns), norm.sizes(points)
    usable = np.isfinite(values).all(axis=1) & (sizes <= size * (1 + ROUGH_ROOT))
    points, values, sizes = points[usable], values[usable], sizes[usable, None]
    planes, at_zero = centre.planes(points, every), centre.least(norm, 0.0)
    shifts = (values - planes)[planes.argmin(axis=0), every]
    with np.errstate(divide="ignore", invalid="ignore"):
        by_plane = (at_zero + shifts) / np.abs(at_zero - centre.least(norm, 1.0))
        # A check that is flat at the centre shows only in the calls.
        has_fallen = (values < at_zero) & (sizes > size / 2)
        by_call = np.where(has_fallen, sizes * at_zero / (at_zero - values), np.inf)
    return np.asarray(signs * np.fmin(by_plane, by_call.min(axis=0)))


def _solve(problem: Problem, term: Term, size: float) -> tuple[float, bool]:
    """The size of one check, and whether its search converged."""
    target = NearestFailure(Modes.of(problem, term), settings.ONE_CHECK)
    multistart = MultiStart(target, settings.ONE_CHECK)
    if not first_minimum(target, multistart, BEYOND_INDEX * size):
        return math.inf, True
    multistart.follow_checks()
    return target.size, target.minima[0][0].converged
