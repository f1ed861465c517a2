"""The full search, and any proof, by which a design is checked."""

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from convexrel._design import settings
from convexrel._design.inputs import without_constants
from convexrel._design.problem.targets import Requirement
from convexrel._design.worst_cases.candidate import Candidate
from convexrel._design.worst_cases.case import NoValue
from convexrel._design.worst_cases.work import Work
from convexrel._evaluation.evaluator import BudgetSpent
from convexrel._evaluation.view import SomeChecks
from convexrel._results.certificate import Certificate
from convexrel._results.index import IndexResult
from convexrel._search.conclusion import index_result
from convexrel._search.methods import Auto
from convexrel._search.problem import Problem
from convexrel._uncertainty.base import Uncertainty

Prover = Callable[[Uncertainty, Collection[str] | None, float], Certificate]


class Verification(NamedTuple):
    """What was found for the checks of one target.

    Attributes:
        no_value_at: The least size at which the model gave no value.
        missed: The design points that are nearer than the worst cases had foreseen.
    """

    requirement: Requirement
    found: IndexResult
    proof: Certificate | None
    no_value_at: float
    missed: list[dict[str, float]]


def verify(
    work: Work, candidate: Candidate, requirement: Requirement, prover: Prover | None
) -> Verification:
    """Search with the default method, which knows nothing of the worst cases."""
    evaluator, inputs = work.plain_evaluator, work.brief.inputs_at(candidate.design.x)
    if requirement.checks is not None:
        evaluator = SomeChecks(evaluator, requirement.checks)
    g0 = float(evaluator.values(inputs._physical(np.zeros((1, inputs.dimension))))[0])
    if not np.isfinite(g0):
        raise NoValue
    problem = Problem(evaluator, inputs, g0, work.tol)
    found, proof = without_constants(index_result(problem, Auto()), work.brief.inputs), None
    if evaluator.has_refused:  # even if only the look for hidden modes was cut
        raise BudgetSpent
    expected = requirement.target * (1 - work.tol * (not len(work.space.free)))
    if candidate.violation:
        expected = requirement.share * candidate.near.index * (1 - 2 * settings.ACTIVE)
    pairs = zip(found.design_points, found.local_indices, strict=True)
    missed = [point for point, index in pairs if index < expected]
    if prover and not missed and not candidate.violation:
        # An entry of a catalogue may lie exactly on the limit state, where no proof can reach.
        target = requirement.target
        at_least = target if found.index > target * (1 + work.tol / 2) else target * (1 - work.tol)
        proof = without_constants(prover(inputs, requirement.checks, at_least), work.brief.inputs)
        missed = [proof.design_point] * (proof.upper < expected)
    return Verification(requirement, found, proof, problem.failed_call.size, missed)
