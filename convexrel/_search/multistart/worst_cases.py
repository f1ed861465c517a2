"""The least value of g, or of each check, over the set at a given size.

This one search serves response bounds, fixed sets, the hybrid analysis, design and proofs.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._search.multistart.driver import MultiStart
from convexrel._search.multistart.least_value import LeastValue, tolerance_for
from convexrel._search.multistart.line_scan import are_plain
from convexrel._search.multistart.worst_points import WorstPoints, least_of, sample
from convexrel._search.problem import Problem
from convexrel._search.problem.modes import Modes, Term, cut_sets, flattened, is_one_column
from convexrel._search.problem.views import Section
from convexrel._search.settings import DEFAULT_TOL, MOST_WATCHED, ROUND_OFF, Effort


@dataclass(frozen=True, eq=False)
class WorstCases:
    """For each term that was searched, the least value found.

    Attributes:
        values: The least of sign · term.
        points: Where it is taken, one in each row.
        converged: Whether a descent ended there, or the term is clearly above the ceiling.
    """

    values: Array
    points: Array
    converged: Mask

    def or_lower(self, values: Array, points: Array) -> "WorstCases":
        """These cases, or other points where they have lower values."""
        is_lower = values < self.values
        points = np.where(is_lower[:, None], points, self.points)
        return replace(self, values=np.where(is_lower, values, self.values), points=points)


def worst_cases(
    problem: Problem,
    size: float,
    effort: Effort,
    terms: Sequence[Term] | None = None,
    *,
    sign: float = 1.0,
    ceiling: float = math.inf,
    polish: bool = True,
) -> WorstCases:
    """The least of sign · term for each term, or for g, in the units of g.

    Every call that the problem has seen serves as a start. A term that stays well above the
    ceiling is only estimated. If calls are free, a few terms get a ``polish`` to further digits.
    """
    terms = terms or [Term(problem.layout)]
    if not size and problem.norm.has_fixed:
        section = Section(problem, ~problem.norm.grows, np.zeros((1, problem.dimension)))
        found = worst_cases(section, 1.0, effort, terms, sign=sign, ceiling=ceiling, polish=polish)
        return replace(found, points=section.in_whole(found.points)[:, 0])
    found = least_seen(problem, size, terms, sign)
    if not (size and problem.dimension):
        return replace(found, converged=~found.converged)
    polish &= len(terms) <= MOST_WATCHED
    tol = tolerance_for(problem) if polish else problem.tol or DEFAULT_TOL
    if len(terms) > 1:
        found = _monotone(problem, size, effort, terms, sign, tol)
    others = np.flatnonzero(~found.converged)
    for start in range(0, len(others), MOST_WATCHED):
        rows = others[start : start + MOST_WATCHED]
        # Each group sees only its own calls, so that the time is linear in the number of terms.
        own = problem if len(others) <= MOST_WATCHED else problem.afresh()
        own.columns(np.unique(found.points[rows], axis=0))
        modes, owners = Modes.with_owners(own, [terms[row] for row in rows], sign)
        target = LeastValue(modes, size, owners, ceiling)
        target.tol = tol
        MultiStart(target, effort).run()
        found.values[rows], found.points[rows] = target.least()
        found.converged[rows] = [target.is_settled(*each) for each in enumerate(found.values[rows])]
        if own is not problem:  # the verdict must see the calls that failed
            points, columns = own.trials()
            problem.columns(points[~np.isfinite(columns).all(axis=1)])
    return replace(found, converged=found.converged | (found.values >= ceiling))


def worst_point(modes: Modes, size: float, effort: Effort, ceiling: float) -> Array:
    """Where in the set the least of some modes is least."""
    target = LeastValue(modes, size, ceiling=ceiling)
    MultiStart(target, effort).run()
    return np.asarray(target.least()[1][0])


def worst_fixed_point(problem: Problem, u: Array, effort: Effort, ceiling: float) -> Array:
    """The point u, with the fixed variables moved to where g is least."""
    fixed, margins = ~problem.norm.grows, Modes.along(problem, u)
    section = Section(problem, fixed, u[None])
    section.columns(u[None, fixed])
    if not np.isfinite(section.nominal()).all():
        return np.asarray(u * ~fixed)
    modes = Modes(section, margins.cuts, margins.units)
    return np.asarray(section.in_whole(worst_point(modes, 1.0, effort, ceiling))[0])


def least_seen(
    problem: Problem, size: float, terms: Sequence[Term], sign: Array | float
) -> WorstCases:
    """The least of sign · term among the calls within a size. None counts as converged."""
    points, columns = problem.trials()
    within = problem.norm.sizes(points) <= size * (1 + ROUND_OFF)
    values = Modes.each(problem, terms, sign).values_of(columns[within])
    lowest = np.nanargmin(values, axis=0)
    least = values[lowest, np.arange(len(terms))]
    return WorstCases(least, points[within][lowest], np.zeros(len(terms), dtype=bool))


def _monotone(
    problem: Problem, size: float, effort: Effort, terms: Sequence[Term], sign: float, tol: float
) -> WorstCases:
    """The least values so far, converged for the terms that need no descent of their own."""
    cuts = [cut_sets(term, sign) for term in terms]
    # A term that is the least of some columns is settled by those that may decide it.
    groups = [
        own if all(map(is_one_column, own)) else [(term,)]
        for term, own in zip(terms, cuts, strict=True)
    ]
    columns, owners = flattened(groups)
    modes = Modes(problem, columns, sign)
    worst = WorstPoints(modes, size, min(size, 1.0))
    sample(problem, size, effort.shared_points(problem.dimension, problem.breadth))
    is_plain = are_plain(modes, size)
    is_settled = worst.settle(tol, owners) & is_plain
    lowest = least_of(worst.values, owners)
    seen = least_seen(problem, size, terms, sign)
    seen = seen.or_lower(worst.values[lowest], worst.points[lowest])
    return replace(seen, converged=np.bincount(owners, ~is_settled) == 0)
