"""The one place where a design becomes a result, and the words for what has been shown."""

import math
from dataclasses import replace

import numpy as np

from convexrel._design import settings
from convexrel._design.problem.space import Design
from convexrel._design.problem.targets import Requirement
from convexrel._design.verification import Verification
from convexrel._design.worst_cases.candidate import Candidate, SingleChanges
from convexrel._design.worst_cases.work import Work
from convexrel._results.base import Claim, Status
from convexrel._results.design import DesignResult
from convexrel._results.index import IndexResult
from convexrel._text import listed

_STALLED = (
    "The design meets the target, but a cheaper one may meet it too: the search stalled. If g is "
    "the least of several checks, return them all. Otherwise start again from this design."
)
_BLOCKED = (
    "The design meets the target, but a cheaper one may meet it too: the model gave no value at "
    "the cheaper designs that were tried. If that means collapse, set "
    "failed_call_is_failure=True."
)


def unchecked(
    work: Work, design: Design, required: list[Requirement], status: Status, message: str
) -> DesignResult:
    """A design with no index."""
    space, x = work.space, design.x
    bounds = {"lower": space.lower, "upper": space.upper}
    at = {side: np.isclose(x, bound, rtol=work.tol, atol=0) for side, bound in bounds.items()}
    varies = space.lower < space.upper
    slacks = work.brief.slacks(x[None])[0]
    return DesignResult(
        design=space.named(x),
        sections=space.sections(design),
        cost=work.brief.cost(x),
        target=max(each.target for each in required),
        targets={each.key: each.target for each in required if each.key is not None},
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
    work: Work, candidate: Candidate, checked: list[Verification], optimizer: str | None
) -> DesignResult:
    """The result, which is converged only if the search, and any proof, show each target met."""
    required, active = [each.requirement for each in checked], _active(candidate)
    result = replace(
        unchecked(work, candidate.design, required, Status.NOT_CONVERGED, ""),
        active=tuple(dict.fromkeys(map(work.checks.terms_in_words, active))),
        active_checks=tuple(dict.fromkeys(n for check in active for n in work.checks.names(check))),
        optimizer=optimizer,
    )
    parts = {each.requirement.key: _judged(result, candidate, each, work.tol) for each in checked}
    result = _joined(parts, candidate)
    if not result.converged:
        return result
    if not work.brief.inputs.dimension:
        result = replace(result, message="Nothing is uncertain, and every check is met.")
    return _with_optimality(result, candidate, work)


def _active(candidate: Candidate) -> list[int]:
    """The checks that are as near to failing as the most critical one, within a small margin."""
    near = candidate.near
    rooms = (near.values - near.margins) / (near.size * near.rates + 0.1)
    order = rooms.argsort(kind="stable")
    checks = near.conditions.check[order[rooms[order] <= min(rooms.min(), 0) + settings.ACTIVE]]
    return list(dict.fromkeys(checks.tolist()))


def _judged(
    result: DesignResult, candidate: Candidate, checked: Verification, tol: float
) -> DesignResult:
    """The result for the checks of one target. So far, converged means only that it is met."""
    requirement, found, proof, no_value_at, _ = checked
    least = requirement.target * (1 - tol)
    is_proved = proof is not None and proof.lower >= least
    result = replace(
        result,
        target=requirement.target,
        index=min(found.index, proof.upper) if proof and proof.upper < least else found.index,
        claim=Claim.PROVED if is_proved else found.claim,
        governing=found.governing,
        reliability=found,
        certificate=proof,
    )
    is_sure = found.status in (Status.CONVERGED, Status.NO_FAILURE_FOUND)
    met = "A full search confirms that the design meets the target."
    if found.status is Status.FAILED_CALLS and no_value_at > requirement.target:
        # Even if that is collapse, it is beyond the target.
        is_sure, result = True, replace(result, index=float(np.fmin(result.index, no_value_at)))
        met += f" The model gave no value at size {no_value_at:.6g}, which is taken as failure."
    if not is_sure and not is_proved and not candidate.violation:
        message = f"The search that checks the design is in doubt. {found.message}"
        return replace(result, status=found.status, message=message)
    if not result.index >= least or (candidate.violation and not is_sure):
        return replace(result, message=_shortfall(result, candidate))
    if proof and not is_proved:
        message = f"The search finds the target met, but the proof falls short. {proof.message}"
        return replace(result, message=message)
    return replace(result, status=Status.CONVERGED, message=met)


def _shortfall(result: DesignResult, candidate: Candidate) -> str:
    missed = f"The target {result.target:g} was not reached: the index is {result.index:.6g}."
    if result.indices:
        pairs = (f"{k!r} has {i:.6g} for {result.targets[k]:g}" for k, i in result.indices.items())
        missed = (
            f"The targets were not reached, and were all lowered in proportion: {', '.join(pairs)}."
        )
    if np.isinf(result.index):
        missed = "No design was found that meets every check."
    if result.optimizer:
        return f"{missed} Give {result.optimizer!r} more iterations, or leave the optimizer out."
    if not (candidate.violation and candidate.is_optimal):
        return f"{missed} The worst cases did not settle. Start again from this design."
    bounds = tuple(f"the {side} bound of {name}" for name, side in result.active_bounds.items())
    limited = f"{missed} That is the best found. It is limited by the check(s) "
    limited += listed(result.active_checks)
    if limits := listed(bounds + result.active_constraints):
        return f"{limited}, and by {limits}. Relax those, or lower the target."
    return f"{limited}. Try another start."


def _joined(parts: dict[str | None, DesignResult], candidate: Candidate) -> DesignResult:
    """Combine the results for each target into the result for the whole model."""
    if None in parts:
        return parts[None]
    results = list(parts.values())
    whole = min(results, key=lambda each: np.nan_to_num(each.index, nan=-math.inf))
    proofs = [each.certificate for each in results if each.certificate]
    is_certified = len(proofs) == len(results)
    whole = replace(
        whole,
        indices={str(key): each.index for key, each in parts.items()},
        claim=min((each.claim for each in results), key=list(Claim).index),
        reliability=_with_all_checks(whole, results),
        certificate=min(proofs, key=lambda proof: proof.lower) if is_certified else None,
    )
    unmet = {key: each for key, each in parts.items() if not each.converged}
    if not unmet:
        return replace(whole, message="A full search confirms that the design meets each target.")
    key, first = next(iter(unmet.items()))
    message = (
        _shortfall(whole, candidate) if candidate.violation else f"For {key!r}: {first.message}"
    )
    return replace(whole, status=first.status, message=message)


def _with_all_checks(least: DesignResult, results: list[DesignResult]) -> IndexResult | None:
    searches = [each.reliability for each in (least, *results) if each.reliability]
    indices = {name: index for each in searches for name, index in each.components.items()}
    estimated = {name for each in searches for name in each.estimated_components}
    order = sorted(indices, key=lambda name: (math.isnan(indices[name]), indices[name]))
    return replace(
        searches[0],
        components={name: indices[name] for name in order},
        estimated_components=tuple(name for name in order if name in estimated),
    )


def _with_optimality(result: DesignResult, candidate: Candidate, work: Work) -> DesignResult:
    """The result of a safe design, with a statement of whether a cheaper one was ruled out."""
    if result.optimizer:
        note = f"The design is that of {result.optimizer!r} alone, and may not be the cheapest."
        return replace(result, message=f"{result.message} {note}")
    if candidate.violation:  # by less than the full search can tell
        return result
    if not candidate.is_optimal:
        message = _BLOCKED if work.is_blocked else _STALLED
        return replace(result, status=Status.NOT_CONVERGED, message=message)
    changes, notes = candidate.changes, [result.message]
    is_shown = changes is None or not (changes.untried or changes.without_value)
    if changes is not None:
        notes.append(_on_single_changes(changes))
    is_far_above = candidate.near.index > settings.FAR_ABOVE * candidate.near.size
    if is_far_above and not result.active_checks and work.space.dimension:
        if not is_shown:
            notes.append(
                "The design is also well above its target, so it may cost far more than it needs "
                "to."
            )
            return replace(result, status=Status.NOT_CONVERGED, message=" ".join(notes))
        notes.append(
            f"The design is well above its target, since {_what_decides(result, changes)}."
        )
    return replace(result, message=" ".join(notes), locally_optimal=is_shown)


def _on_single_changes(changes: SingleChanges) -> str:
    if not changes.count:
        return "No other entry of a catalogue would make the design cheaper."
    reasons = {
        "were not tried, to save calls": changes.untried,
        "gave no value in the model": changes.without_value,
    }
    if unknown := " and ".join(f"{count} {why}" for why, count in reasons.items() if count):
        return (
            f"A single change of entry may still be cheaper and safe: of the {changes.count} that "
            f"are cheaper, {unknown}."
        )
    return f"No single change of entry is cheaper and safe: all {changes.count} were seen to fail."


def _what_decides(result: DesignResult, changes: SingleChanges | None) -> str:
    if changes is not None and changes.count:
        return "the steps between the entries are coarse"
    if changes is not None or result.active_bounds or result.active_constraints:
        return "the bounds or the constraints decide the design"
    return "the cost itself is least at this design"
