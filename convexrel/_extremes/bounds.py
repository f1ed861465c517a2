"""The range of g, and of each output, over a convex set."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from convexrel._evaluation.evaluator import BudgetSpent
from convexrel._results.base import Claim, Status, describe_point
from convexrel._results.bounds import BoundsResult, OutputRange
from convexrel._search.check_indices import named_checks
from convexrel._search.multistart.least_value import least_seen, worst_cases
from convexrel._search.problem import Problem
from convexrel._search.problem.modes import Term
from convexrel._search.problem.views import with_branches
from convexrel._search.settings import MOST_WATCHED, Effort

_SIDES = {1.0: "lower", -1.0: "upper"}  # by the sign of the g that is minimised


def spent_budget(problem: Problem) -> tuple[Status, str]:
    """The status and the message of a range whose search was cut short."""
    return Status.BUDGET_SPENT, (
        f"max_calls = {problem.evaluator.options.max_calls} ended the search, so the true range "
        "may be wider. Raise it; with a store, no call is repeated."
    )


def bounds_result(
    problem: Problem, scale: float | tuple[float, ...], side: str, effort: Effort
) -> BoundsResult:
    """Search a problem whose values are those of g, at one scale or several."""
    search = _Search(problem, scale, [s for s, name in _SIDES.items() if side in (name, "both")])
    claim, whole = Claim.LOCAL, {"g": Term(problem.layout)}
    outputs: dict[str, OutputRange] = {}
    try:
        search.run(with_branches(problem), None, effort)
        claim = Claim.GLOBAL if effort.is_global else Claim.LOCAL
        outputs, note = _outputs(search, effort)
        status, message = search.review()
        message += note
    except BudgetSpent:
        status, message = spent_budget(problem)
    return BoundsResult(
        **search.ranges(problem, whole)["g"],
        scale=scale,
        outputs=outputs,
        claim=claim,
        status=status,
        message=message,
        **problem.evaluator.tally(),
    )


def _outputs(search: "_Search", effort: Effort) -> tuple[dict[str, OutputRange], str]:
    """The range of each named output; none, and a note, if the budget does not reach."""
    problem, outputs = search.problem, {}
    checks = list(named_checks(Term(problem.layout)).items())
    try:
        # In groups, so that the library's own time is linear in their number.
        for start in range(0, len(checks), MOST_WATCHED):
            terms = dict(checks[start : start + MOST_WATCHED])
            group = problem if len(checks) <= MOST_WATCHED else problem.afresh()
            search.run(group, terms, effort)
            for name, fields in search.ranges(group, terms).items():
                outputs[name] = OutputRange(**fields)
    except BudgetSpent:
        return {}, " max_calls did not reach to the range of each output, so there are none."
    return outputs, ""


class _Search:
    """Some sides at some scales, and the doubts that they leave."""

    def __init__(
        self, problem: Problem, scale: float | tuple[float, ...], signs: Sequence[float]
    ) -> None:
        self.problem, self._signs, self._is_curve = problem, signs, isinstance(scale, tuple)
        self._scales = scale if isinstance(scale, tuple) else (scale,)
        self._stalls: list[str] = []

    def run(self, problem: Problem, terms: dict[str, Term] | None, effort: Effort) -> None:
        # The largest set first, since its calls show where to start in the smaller ones.
        for scale in sorted(set(self._scales), reverse=True):
            for sign in self._signs:
                found = worst_cases(problem, scale, effort, list((terms or {}).values()), sign=sign)
                for name, converged in zip(terms or ["g"], found.converged, strict=True):
                    if not converged:
                        self._stalls.append(f"{_SIDES[sign]} bound of {name} at scale {scale:g}")
        if problem is not self.problem and terms:  # so that g's own range and review see them
            points, columns = problem.trials()
            self.problem.columns(points[~np.isfinite(columns).all(axis=1)])

    def ranges(self, problem: Problem, terms: dict[str, Term]) -> dict[str, dict[str, Any]]:
        """The range of all the calls within each scale, which so cannot narrow as that grows."""
        nominal = problem.nominal()
        fields: dict[str, dict[str, Any]] = {name: {} for name in terms}
        for sign, side in _SIDES.items():
            found = [least_seen(problem, s, list(terms.values()), sign) for s in self._scales]
            for at, name in enumerate(terms):
                ends = [
                    (sign * float(values[at]) + 0.0, problem.inputs._named(points[at]))
                    if sign in self._signs
                    else (math.nan, {})
                    for values, points in found
                ]
                value, point = zip(*ends, strict=True) if self._is_curve else ends[0]
                fields[name] |= {side: value, f"{side}_point": point}
        return {
            name: fields[name] | {"nominal": float(terms[name].value(nominal))} for name in terms
        }

    def review(self) -> tuple[Status, str]:
        problem = self.problem
        points, columns = problem.trials()
        sizes, values = problem.norm.sizes(points), problem.layout.value(columns)
        failed = np.flatnonzero(~np.isfinite(values) & (sizes <= max(self._scales) * (1 + 1e-12)))
        if len(failed):
            nearest = failed[sizes[failed].argmin()]
            meaning = "Make the model work there, or narrow the set: the true range may be wider."
            if (values[failed] == -math.inf).any():
                meaning = "The model declares that to be a failure, so the lower bound is -inf."
            return Status.FAILED_CALLS, (
                f"The model gave no value at scale {sizes[nearest]:.6g}, within the set "
                f"({describe_point(problem.inputs._named(points[nearest]))}). {meaning}"
            )
        if self._stalls:
            return Status.NOT_CONVERGED, (
                f"The search for the {self._stalls[0]} stalled, so the true range may be wider. "
                "Look there for a pole or a jump; if the model's output is noisy, declare its "
                "precision."
            )
        return Status.CONVERGED, "Each bound is a value that the model takes at the point given."
