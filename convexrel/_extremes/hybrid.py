"""The range of β over a convex set, by an outer search over the set and an inner one for β."""

import math
from collections.abc import Iterator

import numpy as np
import scipy

from convexrel._evaluation.evaluator import BudgetSpent
from convexrel._extremes.bounds import spent_budget
from convexrel._extremes.inner import InnerLoop, Solution
from convexrel._extremes.outer import outer_problem
from convexrel._extremes.product import Product
from convexrel._results.base import Claim, Status, describe_point
from convexrel._results.hybrid import HybridResult
from convexrel._search import settings
from convexrel._search.multistart.worst_cases import worst_cases
from convexrel._search.problem import Problem


def hybrid_result(inner: InnerLoop) -> HybridResult:
    """Search for the range, and put it in the user's terms."""
    claim = Claim.LOCAL
    try:
        settled = _search(inner)
        status, message = _review(inner, settled)
        claim = Claim.GLOBAL if inner.effort.is_global else Claim.LOCAL
    except BudgetSpent:
        status, message = spent_budget(inner.joint)
    worst, best = _ends(inner) or (None, None)
    centre = next(iter(inner.solutions), None)
    low, high, nominal = (each.beta if each else math.nan for each in (worst, best, centre))
    random, bounded = inner.random._named, inner.bounded._named
    return HybridResult(
        beta_min=low,
        beta_max=high,
        beta_nominal=nominal,
        pf_min=float(scipy.special.ndtr(-high)),
        pf_max=float(scipy.special.ndtr(-low)),
        worst_point=bounded(worst.d) if worst else {},
        best_point=bounded(best.d) if best else {},
        worst_design_point=random(worst.roots[0]) if worst and worst.roots else {},
        best_design_point=random(best.roots[0]) if best and best.roots else {},
        claim=claim,
        status=status,
        message=message,
        **inner.evaluator.tally(),
    )


def _within(inner: InnerLoop) -> list[Solution]:
    size = inner.bounded._norm.with_fixed(False).size
    return [each for each in inner.solutions if size(each.d) <= 1 + 1e-12]


def _ends(inner: InnerLoop) -> tuple[Solution, Solution] | None:
    """The solutions with the least and the greatest β so far."""
    known = [each for each in _within(inner) if not math.isnan(each.beta)]
    if not known:
        return None
    return min(known, key=lambda each: each.beta), max(known, key=lambda each: each.beta)


def _search(inner: InnerLoop) -> bool:
    """Repeat the search as long as a full search at its ends shows a failure mode that it missed.

    Returns whether the search ended with no such mode.
    """
    centre = inner.check(np.zeros(inner.bounded.dimension), is_end=not inner.bounded.dimension)
    if not inner.bounded.dimension or math.isnan(centre.beta):
        return True
    for _ in range(settings.MOST_CASES):
        problem = outer_problem(inner)
        problem.columns(np.array([each.d for each in _within(inner) if each.checked]))
        effort = settings.GLOBAL if inner.effort.is_global else settings.AUTO
        found = {sign: worst_cases(problem, 1.0, effort, sign=sign) for sign in (1.0, -1.0)}
        before = [inner.at(each.points[0]) for each in found.values()]
        for sign, end in zip(found, before, strict=True):
            inner.check(end.d, is_end=True)
            if 0 < sign * end.beta < math.inf:
                _look_within(inner, inner.at(end.d), sign)
        if all(map(_agree, [inner] * 2, before, _checked_ends(inner))):
            return all(each.converged[0] for each in found.values())
    return False


def _look_within(inner: InnerLoop, end: Solution, sign: float) -> None:
    """Look for a mode that comes near only in some other part of the convex set.

    Every point d of the set has a β of at least b if, and only if, g keeps its sign for every d and
    for every u of size up to b. So one search for the least g, over d and u together, decides it.
    """
    reach = abs(end.beta) - min(inner.error(end), abs(end.beta) / 2)
    both = Product(inner.random, inner.bounded, reach)
    problem = Problem(inner.evaluator, both, 1.0, settings.NEGLIGIBLE)
    found = worst_cases(problem, 1.0, inner.effort, sign=sign, ceiling=0.0)
    suspects = [found.points[0]] if found.values[0] < 0 else []
    if problem.failed_call.u is not None and problem.failed_call.size <= 1:
        suspects.append(problem.failed_call.u)
    for u, d in map(both.split, suspects):
        inner.check(d, [u] if u.any() else [])


def _checked_ends(inner: InnerLoop) -> tuple[Solution, Solution]:
    while (ends := _ends(inner)) and (unchecked := [end for end in ends if not end.is_end]):
        # A mode that was found since this point was solved may give it another β. Trying those
        # modes takes fewer calls than a full search.
        if inner.at(unchecked[0].d) is unchecked[0]:
            inner.check(unchecked[0].d, is_end=True)
    assert ends is not None  # the centre is checked, and has a β
    return ends


def _agree(inner: InnerLoop, first: Solution, second: Solution) -> bool:
    return first.beta == second.beta or abs(first.beta - second.beta) <= inner.error(second)


def _review(inner: InnerLoop, settled: bool) -> tuple[Status, str]:
    solutions, ends = _within(inner), _ends(inner) or ()
    doubts = [each for each in solutions if each.status is Status.FAILED_CALLS]
    doubts += [each for each in solutions if math.isnan(each.beta)]
    doubts += [each for each in ends if each.status is not Status.CONVERGED]
    if doubts:
        where = describe_point(inner.bounded._named(doubts[0].d))
        return doubts[0].status, f"β is not established at {where}. {doubts[0].message}"
    if not settled:
        return Status.NOT_CONVERGED, (
            "The search over the set stalled, so the true range of β may be wider. If the model's "
            "output is noisy, declare its precision; otherwise try method='global'."
        )
    message = "g was checked at the design points of the worst and the best case."
    return Status.CONVERGED, " ".join([message, *_several_design_points(inner)])


def _several_design_points(inner: InnerLoop) -> Iterator[str]:
    """A note for each end of the range at which several design points make Φ(-β) misleading."""
    ends = _ends(inner)
    assert ends is not None

    def total(solution: Solution) -> float:
        return float(scipy.special.ndtr(-np.array(solution.betas)).sum()) * (solution.beta > 0)

    # Two design points at another point of the set may outweigh the nearest one of all.
    likeliest = max([ends[0], *_within(inner)], key=total) if ends[0].beta > 0 else ends[0]
    for name, solution in ("pf_max", likeliest), ("pf_min", ends[1]):
        if len(betas := solution.betas) > 1:
            where = describe_point(inner.bounded._named(solution.d))
            yield (
                f"At {where}, g has {len(betas)} design points, with β = "
                f"{', '.join(f'{beta:.4g}' for beta in betas)}. Φ(−β) counts only the nearest, so "
                f"{name} is too {'small' if solution.beta > 0 else 'large'}: use "
                "failure_probability there."
            )
