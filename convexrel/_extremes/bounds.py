"""The range of g, and of each output, over a convex set."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from convexrel._evaluation.evaluator import BudgetSpent, budget_message
from convexrel._models.layout import SINGLE, Layout
from convexrel._results.base import Claim, Status, describe_point
from convexrel._results.bounds import BoundsResult, OutputRange
from convexrel._search.multistart.least_value import tolerance_for
from convexrel._search.multistart.worst_cases import WorstCases, least_seen, worst_cases
from convexrel._search.multistart.worst_points import WorstPoints, sample
from convexrel._search.problem import Problem
from convexrel._search.problem.modes import Modes, Term
from convexrel._search.problem.round_off import without_round_off
from convexrel._search.problem.views import with_branches
from convexrel._search.settings import ONE_CHECK, Effort

SMALL_OUTPUT = 1e-6  # an absolute number, which decides only when to look for round-off
ROUND_OFF_CALLS = 8, 24  # calls to look for round-off: before a search, and after a stall
_SIDES = {1.0: "lower", -1.0: "upper"}  # by the sign of the g that is minimised
_Found = dict[tuple[float, float], WorstCases]  # by scale and sign


def spent_budget(problem: Problem) -> tuple[Status, str]:
    """The status and the message of a range whose search was cut short."""
    max_calls = problem.evaluator.options.max_calls
    return Status.BUDGET_SPENT, budget_message(max_calls, "the true range may be wider")


def review(problem: Problem, scale: float, stalls: Sequence[str]) -> tuple[Status, str]:
    """The status and the message of a range, given the searches that stalled."""
    points, columns = problem.trials()
    sizes, values = problem.norm.sizes(points), problem.layout.value(columns)
    failed = np.flatnonzero(~np.isfinite(values) & (sizes <= scale * (1 + 1e-12)))
    if len(failed):
        nearest = failed[sizes[failed].argmin()]
        meaning = "Make the model work there, or narrow the set: the true range may be wider."
        if (values[failed] == -math.inf).any():
            meaning = "The model declares that to be a failure, so the lower bound is -inf."
        return Status.FAILED_CALLS, (
            f"The model gave no value at scale {sizes[nearest]:.6g}, within the set "
            f"({describe_point(problem.inputs._named(points[nearest]))}). {meaning}"
        )
    if stalls:
        return Status.NOT_CONVERGED, (
            f"The search for the {stalls[0]} stalled, so the true range may be wider. "
            "Look there for a pole or a jump; if the model's output is noisy, declare its "
            "precision."
        )
    return Status.CONVERGED, "Each bound is a value that the model takes at the point given."


def bounds_result(
    problem: Problem, scale: float | tuple[float, ...], side: str, effort: Effort
) -> BoundsResult:
    """Search a problem whose values are those of g, at one scale or several."""
    search = _Search(problem, scale, [s for s, name in _SIDES.items() if side in (name, "both")])
    claim, whole = Claim.LOCAL, {"g": Term(problem.layout)}
    outputs: dict[str, OutputRange] = {}
    try:
        branched = with_branches(problem)
        search.run(branched, {"g": Term(branched.layout)}, effort)
        claim = Claim.GLOBAL if effort.is_global else Claim.LOCAL
        outputs, note = _outputs(search, effort)
        status, message = review(problem, max(search.scales), search.stalls)
        message += note
    except BudgetSpent:
        status, message = spent_budget(problem)
    return BoundsResult(
        **search.ranges(whole, {})["g"],
        scale=scale,
        outputs=outputs,
        claim=claim,
        status=status,
        message=message,
        **problem.evaluator.tally(),
    )


def _outputs(search: "_Search", effort: Effort) -> tuple[dict[str, OutputRange], str]:
    """The range of each named output. If the budget runs out, no ranges and a note instead."""
    checks = _named_outputs(search.problem.layout)
    try:
        branched = with_branches(search.problem)
        found = search.run(branched, _named_outputs(branched.layout), effort) if checks else {}
    except BudgetSpent:
        return {}, " max_calls ran out before the outputs had their ranges, so none is given."
    ranges = search.ranges(checks, found) if checks else {}
    return {name: OutputRange(**fields) for name, fields in ranges.items()}, ""


def _named_outputs(layout: Layout) -> dict[str, Term]:
    return {name: Term(*output) for name, output in layout.outputs.items()}


def _is_affine(problem: Problem, size: float, effort: Effort) -> bool:
    """Whether a round of random points shows every output to be affine in the variables."""
    width = problem.layout.width
    modes = Modes.each(problem, [Term(SINGLE, column) for column in range(width)], 1.0)
    planes = WorstPoints(modes, size, min(size, 1.0))
    sample(problem, size, effort.shared_points(problem.dimension, problem.breadth))
    allowed = tolerance_for(problem) * planes.falls(np.arange(width))
    allowed += modes.rounding(planes.values)
    has_values = np.isfinite(problem.trials()[1]).all()
    return bool(has_values and (np.maximum(*planes.misfits()) <= allowed).all())


class _Search:
    """The searches for one or both bounds at some scales. `stalls` names those that stalled."""

    def __init__(
        self, problem: Problem, scale: float | tuple[float, ...], signs: Sequence[float]
    ) -> None:
        self.problem, self._signs, self._is_curve = problem, signs, isinstance(scale, tuple)
        self.scales = scale if isinstance(scale, tuple) else (scale,)
        self.stalls: list[str] = []

    def run(self, problem: Problem, terms: dict[str, Term], effort: Effort) -> _Found:
        """Search for the bounds of some terms."""
        own = list(terms.values())
        largest, (before, after) = max(self.scales), ROUND_OFF_CALLS
        can_move = largest > 0 and problem.dimension > 0
        # Look for round-off first if that is cheap beside the search, or is likely to be needed.
        is_due = problem.layout.width > 1 or abs(problem.nominal()[0]) < SMALL_OUTPUT
        if can_move and (problem.evaluator.model.cheap or is_due):
            problem = without_round_off(problem, largest, before)
        if can_move and problem.evaluator.model.cheap and _is_affine(problem, largest, effort):
            effort = ONE_CHECK  # an affine output has no second local extreme
        found: _Found = {}
        # The largest set first, since its calls show where to start in the smaller ones.
        for scale in sorted(set(self.scales), reverse=True):
            for sign in self._signs:
                cases = worst_cases(problem, scale, effort, own, sign=sign)
                if not cases.converged.all() and after:
                    flat, after = without_round_off(problem, largest, after), 0
                    if flat is not problem:
                        cases = worst_cases(problem := flat, scale, effort, own, sign=sign)
                found[scale, sign] = cases
                for name in itertools.compress(terms, ~cases.converged):
                    self.stalls.append(f"{_SIDES[sign]} bound of {name} at scale {scale:g}")
        return found

    def ranges(self, terms: dict[str, Term], found: _Found) -> dict[str, dict[str, Any]]:
        """The range of all the calls within each scale, so no larger set has a narrower one."""
        nominal = self.problem.nominal()
        fields: dict[str, dict[str, Any]] = {
            name: {"nominal": float(term.value(nominal))} for name, term in terms.items()
        }
        for sign, side in _SIDES.items():
            ends = [self._ends(terms, found, scale, sign) for scale in self.scales]
            for name, own in zip(terms, zip(*ends, strict=True), strict=True):
                value, point = zip(*own, strict=True) if self._is_curve else own[0]
                fields[name] |= {side: value, f"{side}_point": point}
        return fields

    def _ends(
        self, terms: dict[str, Term], found: _Found, scale: float, sign: float
    ) -> list[tuple[float, dict[str, float]]]:
        if sign not in self._signs:
            return [(math.nan, {})] * len(terms)
        seen = least_seen(self.problem, scale, list(terms.values()), sign)
        # The problem does not keep every call of a search for very many outputs.
        for cases in (found[key] for key in found if key[0] <= scale and key[1] == sign):
            seen = seen.or_lower(cases.values, cases.points)
        pairs = zip(seen.values.tolist(), seen.points, strict=True)
        return [(sign * value + 0.0, self.problem.inputs._named(u)) for value, u in pairs]
