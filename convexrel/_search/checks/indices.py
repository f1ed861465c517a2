"""Which checks are solved, which are estimated, and which are not known."""

import contextlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._evaluation.evaluator import BudgetSpent
from convexrel._search.checks.estimates import Estimates
from convexrel._search.checks.one_check import BEYOND_REACH, solve_check
from convexrel._search.checks.together import solve_together
from convexrel._search.multistart.worst_cases import least_seen
from convexrel._search.problem import Problem
from convexrel._search.problem.modes import Term, named_checks
from convexrel._search.settings import TIE, Effort
from convexrel._text import LISTED


@dataclass(frozen=True)
class CheckIndices:
    """The index of each check by its name, NaN if it is not known, and those that are estimates."""

    indices: dict[str, float] = field(default_factory=dict)
    estimated: frozenset[str] = frozenset()


def check_indices(
    problem: Problem, index: float, solved: Mapping[str, float], effort: Effort, required: float
) -> CheckIndices:
    """The index of each check of a system. The search for the system's own index has already
    ``solved`` some of them.

    A check that may fail in the set of the ``required`` size never gets an index above that size.
    """
    checks = named_checks(problem.layout)
    if not checks:
        return CheckIndices()
    terms = list(checks.values())
    is_exact = np.array([name in solved for name in checks])
    # No check of a series system fails before the system does.
    floor = index if problem.layout.combine == "min" else -math.inf
    size = abs(index) if math.isfinite(index) else 1.0
    reach = max(required, min(floor, size)) or size  # the set in which the checks are tested
    indices, is_unknown = np.full(len(terms), np.nan), ~is_exact
    solves_all = len(terms) <= effort.solved
    with contextlib.suppress(BudgetSpent):
        indices, is_unknown = _estimated(
            problem, terms, reach, floor, effort, ~is_exact, solves_all
        )
    indices[is_exact] = [solved[name] for name in checks if name in solved]
    starts, far = least_seen(problem, reach, terms, 1.0).points, max(abs(index), required)
    is_tried, is_free = is_exact.copy(), problem.evaluator.model.cheap and effort.tests_checks
    with contextlib.suppress(BudgetSpent):
        while (due := _due(indices, is_unknown, required, solves_all, is_free) & ~is_tried).any():
            if is_free and problem.evaluator.model.has_gradient and due.sum() > 1:
                rows = np.flatnonzero(due)
                found = solve_together(problem, [terms[at] for at in rows], BEYOND_REACH * far)
                rows = rows[~np.isnan(found)]
                indices[rows], is_unknown[rows] = found[~np.isnan(found)], False
                is_exact[rows] = is_tried[rows] = True
            for at in np.flatnonzero(due & ~is_tried).tolist():
                start = _nearest_failure(problem, terms[at], starts[at])
                indices[at], is_exact[at] = solve_check(problem, terms[at], start, far)
                is_tried[at], is_unknown[at] = True, False
    indices[is_unknown & ~is_exact] = np.nan
    estimated = frozenset(name for name, exact in zip(checks, is_exact, strict=True) if not exact)
    return CheckIndices(dict(zip(checks, indices.tolist(), strict=True)), estimated)


def _estimated(
    problem: Problem,
    terms: list[Term],
    reach: float,
    floor: float,
    effort: Effort,
    wanted: Mask,
    solves_all: bool,
) -> tuple[Array, Mask]:
    """An estimate for each check, and which of the estimates look safe without enough evidence."""
    estimates = Estimates(problem, terms, reach)
    is_searched = effort.tests_checks and reach <= floor  # by the search for the index itself
    if effort.tests_checks and not solves_all and (problem.norm.has_fixed or not is_searched):
        estimates.test(wanted)
    indices = np.maximum(estimates.indices(), floor)
    is_unknown = estimates.is_untested | (estimates.in_doubt & (not is_searched))
    return indices, is_unknown & ~(indices <= reach * (1 + TIE))


def _nearest_failure(problem: Problem, term: Term, otherwise: Array) -> Array:
    """The nearest call at which a check fails, if it holds at the other point."""
    points, columns = problem.trials()
    sizes = np.where(term.value(columns) <= 0, problem.norm.sizes(points), np.inf)
    return (
        points[sizes.argmin()] if problem.norm.size(otherwise) < sizes.min() < np.inf else otherwise
    )


def _due(indices: Array, is_unknown: Mask, required: float, is_all: bool, is_free: bool) -> Mask:
    """The checks that get a search of their own.

    If calls are free, these are all that the result prints, and all that may be below the required
    index.
    """
    if is_all or not is_free:
        return np.full(len(indices), is_all)
    due = is_unknown | (indices <= required * (1 + TIE))
    due[np.argsort(indices, kind="stable")[:LISTED]] = True
    return np.asarray(due)
