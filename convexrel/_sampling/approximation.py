"""FORM and SORM, from all the design points of all the cut sets of a system."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._evaluation.evaluator import BudgetSpent
from convexrel._results.base import Status
from convexrel._sampling.estimate import Estimate
from convexrel._sampling.halfspaces import log_shares
from convexrel._sampling.local_shape import LocalShape, Unusable
from convexrel._sampling.modes import WIDE_SEARCH
from convexrel._sampling.sampler import Sampler
from convexrel._search.conclusion import solve
from convexrel._search.method import Finding
from convexrel._search.problem import Problem, Root
from convexrel._search.problem.modes import Mode, Term, cut_sets
from convexrel._uncertainty.marginal import log_normal_density

_ADVICE = 'Use method="auto", which estimates Pf by sampling.'
# Curvatures cost calls, so they are not computed at a design point whose probability is below this
# share of the largest one.
_NEGLIGIBLE = math.log(1e-4)
# A design point is sought if its density is at least this share of that at the nearest one.
_WORTH_FINDING = math.log(2e-3)
_THROUGH = 1e-3  # a cut set passes through a design point if its scaled value is this near to 0
_LEAST_TERM = 0.01  # the formulas are meaningless if a term 1 + β κ is below this


def first_order(sampler: Sampler) -> Estimate:
    """The probability beyond the tangent planes; Φ(-β) if there is one design point."""
    return _approximate(sampler.problem, "form")


def second_order(sampler: Sampler) -> Estimate:
    """The first-order estimate, with each design point's share corrected for its curvatures."""
    return _approximate(sampler.problem, "sorm")


def _approximate(problem: Problem, method: str) -> Estimate:
    finding, status = _design_points(problem)
    estimate = Estimate(method=method, roots=finding.roots)
    if status is not Status.CONVERGED:
        return estimate.doubted(status, f"{finding.message} {_ADVICE}")
    side, logs = 1.0 if problem.g0 >= 0 else -1.0, {}
    try:
        if finding.cut:
            raise Unusable("there are too many design points")
        shapes = _shapes(problem, finding.roots, side)
        shares = log_shares([shape.polyhedron() for shape in shapes])
        logs["form"] = _log_pf(shares, side)
        if method == "sorm":
            factors = np.zeros((len(shapes), 2))
            for row in np.flatnonzero(shares > shares.max() + _NEGLIGIBLE):
                factors[row] = _log_factors(shapes[row].root.size, shapes[row].curvatures())
            logs["breitung"], logs["hohenbichler"] = (_log_pf(shares + f, side) for f in factors.T)
        if not (log_pf := logs.get("hohenbichler", logs["form"])) > -math.inf:
            raise Unusable("the limit state is too strongly curved")
    except Unusable as error:
        note = f"{method.upper()} does not apply: {error}. {_ADVICE}"
        estimate = estimate.doubted(Status.NOT_CONVERGED, note)
    except BudgetSpent:
        note = (
            f"The limit max_calls = {problem.evaluator.options.max_calls} was reached before "
            f"{method.upper()} had the derivatives of g that it needs. Increase max_calls."
        )
        estimate = estimate.doubted(Status.BUDGET_SPENT, note)
    else:
        note = "This is an approximation. Only sampling can measure its error."
        estimate = replace(estimate, log_pf=log_pf).noted(note)
    return replace(estimate, approximations={name: math.exp(log) for name, log in logs.items()})


def _design_points(problem: Problem) -> tuple[Finding, Status]:
    """Search for all the design points that could add to the probability."""
    finding, status = solve(problem, WIDE_SEARCH)
    if status is Status.CONVERGED and (size := finding.roots[0].size):
        margin = math.sqrt(size**2 - 2 * _WORTH_FINDING) / size - 1
        if margin > WIDE_SEARCH.margin:  # the calls of the first search are reused
            return solve(problem, replace(WIDE_SEARCH, margin=margin))
    return finding, status


def _shapes(problem: Problem, roots: Sequence[Root], side: float) -> list[LocalShape]:
    """One local shape for each design point and each cut set that passes through that point."""
    on_the_limit = not problem.g0
    problem = Problem(problem.evaluator, problem.inputs, problem.g0 or 1.0)
    nominal = problem.columns(np.zeros((1, problem.dimension)))[0]
    modes = [
        Mode(problem, cut, side * np.array([abs(term.value(nominal)) or 1.0 for term in cut]))
        for cut in cut_sets(Term(problem.evaluator.layout), side)
    ]
    if len(modes) == 1:
        return [LocalShape(modes[0], root) for root in roots]
    shapes = []
    for root in roots:
        gaps = np.abs([mode.value(root.u) for mode in modes])
        through = np.flatnonzero(gaps <= gaps.min() + _THROUGH)
        shapes += [LocalShape(modes[at], root) for at in through]
    if on_the_limit and len(shapes) < len(modes):
        raise Unusable(
            "g is 0 at the nominal point, so the search cannot find the system's other modes"
        )
    if not shapes:
        raise Unusable("the model gave no value at a design point")
    return shapes


def _log_factors(size: float, curvatures: Array) -> Array:
    """Breitung's and Hohenbichler's corrections; NaN where the formula has no value."""
    hazard = np.exp(log_normal_density(np.asarray(size)) - scipy.special.log_ndtr(-size))
    terms = 1 + np.outer([size, hazard], curvatures)
    return np.asarray(-np.log(np.where(terms > _LEAST_TERM, terms, np.nan)).sum(axis=1) / 2)


def _log_pf(shares: Array, side: float) -> float:
    """The logarithm of Pf, from the probabilities beyond the limit state.

    If ``side`` is -1, the nominal point fails, and the region beyond the limit state is the safe
    one.
    """
    if np.isnan(shares).any() or (far := float(np.logaddexp.reduce(shares))) >= 0:
        return math.nan
    return far if side > 0 else math.log1p(-math.exp(far))
