"""The full search that checks a design, and the one place where a design becomes a result."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from convexrel._design import settings
from convexrel._design.continuous.descent import Candidate
from convexrel._design.inputs import without_constants
from convexrel._design.problem.space import Design
from convexrel._design.worst_cases.case import NoValue
from convexrel._design.worst_cases.work import Work
from convexrel._results.base import Claim, Status, listed
from convexrel._results.certificate import Certificate
from convexrel._results.design import DesignResult
from convexrel._results.index import IndexResult
from convexrel._search.conclusion import index_result
from convexrel._search.methods import Auto
from convexrel._uncertainty.base import Uncertainty

Prover = Callable[[Uncertainty], Certificate]


def full_search(work: Work, design: Design) -> IndexResult:
    """The default search for the index, which knows nothing of the worst cases."""
    nominal = work.columns(design.x[None], np.zeros((1, work.brief.inputs.dimension)))[0, 0]
    if not np.isfinite(g0 := float(work.evaluator.layout.value(nominal))):
        raise NoValue
    return without_constants(index_result(work.problem(design.x, g0), Auto()), work.brief.inputs)


def unchecked(
    work: Work, design: Design, target: float, status: Status, message: str
) -> DesignResult:
    """A design with no index."""
    space, x = work.space, design.x
    bounds = {"lower": space.lower, "upper": space.upper}
    at = {side: np.abs(space.step(x, bound)) < work.tol for side, bound in bounds.items()}
    varies = space.lower < space.upper
    slacks = work.brief.slacks(x[None])[0]
    return DesignResult(
        design=space.named(x),
        sections=space.sections(design),
        cost=work.brief.cost(x),
        target=target,
        active_bounds={
            space.names[i]: side for i in np.flatnonzero(varies) for side in at if at[side][i]
        },
        active_constraints=tuple(
            work.brief.constraints.names[i] for i in np.flatnonzero(slacks < 1e-6)
        ),
        history=tuple(work.history),
        status=status,
        message=message,
        **work.evaluator.tally(),
    )


def conclude(
    work: Work,
    candidate: Candidate,
    target: float,
    found: IndexResult,
    proof: Certificate | None,
    optimizer: str | None,
) -> DesignResult:
    """The result, which is converged only if the search, and any proof, show the target met."""
    least, active = target * (1 - work.tol), _active(candidate)
    index = min(found.index, proof.upper) if proof and proof.upper < least else found.index
    is_proved = proof is not None and proof.lower >= least
    result = replace(
        unchecked(work, candidate.design, target, Status.NOT_CONVERGED, ""),
        index=index,
        claim=Claim.PROVED if is_proved else found.claim,
        governing=found.governing,
        active=tuple(dict.fromkeys(map(work.checks.terms_in_words, active))),
        active_checks=tuple(dict.fromkeys(n for check in active for n in work.checks.names(check))),
        optimizer=optimizer,
        reliability=found,
        certificate=proof,
    )
    status, is_sure = (
        Status.NOT_CONVERGED,
        found.status in (Status.CONVERGED, Status.NO_FAILURE_FOUND),
    )
    if not is_sure and not is_proved and not candidate.violation:
        status, message = (
            found.status,
            f"The search that checks the design is in doubt. {found.message}",
        )
    elif not index >= least or (candidate.violation and not is_sure):
        message = _shortfall(result, candidate)
    elif proof and not is_proved:
        message = f"The search finds the target met, but the proof falls short. {proof.message}"
    elif not candidate.is_optimal and not candidate.violation:
        message = (
            "The design meets the target, but a cheaper one may too: the search stalled. If g is "
            "the least of several checks, return them all. Otherwise start again from this design."
        )
    else:
        status = Status.CONVERGED
        message = "A full search finds the target met."
        if not work.brief.inputs.dimension:
            message = "Nothing is uncertain, and every check is met."
        if optimizer:
            message += f" The design is that of {optimizer!r} alone, and may not be the cheapest."
    return replace(result, status=status, message=message)


def _active(candidate: Candidate) -> list[int]:
    """The checks that come as near to failing as the nearest, to within a little."""
    near, size = candidate.near, candidate.cases.size
    rooms = (near.values - near.margins) / (size * near.rates + 0.1)
    order = rooms.argsort(kind="stable")
    checks = near.conditions.check[order[rooms[order] <= min(rooms.min(), 0) + settings.ACTIVE]]
    return list(dict.fromkeys(checks.tolist()))


def _shortfall(result: DesignResult, candidate: Candidate) -> str:
    missed = f"The target {result.target:g} was not reached: the index is {result.index:.6g}."
    if np.isinf(result.index):
        missed = "No design was found that meets every check."
    if result.optimizer:
        return f"{missed} Give {result.optimizer!r} more iterations, or leave the optimizer out."
    if not (candidate.violation and candidate.is_optimal):
        return f"{missed} The worst cases did not settle. Start again from this design."
    bounds = tuple(f"the {side} bound of {name}" for name, side in result.active_bounds.items())
    limits = listed(bounds + result.active_constraints)
    return (
        f"{missed} That is the best found. It is limited by the check(s) "
        + listed(result.active_checks)
        + (
            f", and by {limits}. Relax those, or lower the target."
            if limits
            else ". Try another start."
        )
    )
