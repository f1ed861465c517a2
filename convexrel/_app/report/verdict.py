"""What a result means, in words that never claim more than it shows."""

import math
from collections.abc import Iterator

import scipy

from convexrel._app.report.design import on_design
from convexrel._app.report.inputs import fitted_sets
from convexrel._app.report.load_cases import utilisation_text
from convexrel._app.report.ranges import on_bounds, on_hybrid, on_responses
from convexrel._app.report.wording import CLAIMS, UNVERIFIED, Verdict
from convexrel._app.study.requirement import judge
from convexrel._results.base import Claim, Result
from convexrel._results.bounds import BoundsResult
from convexrel._results.certificate import Certificate, rounded_down, rounded_up
from convexrel._results.comparison import Comparison
from convexrel._results.design import DesignResult
from convexrel._results.hybrid import HybridResult
from convexrel._results.index import IndexResult
from convexrel._results.probability import ProbabilityResult
from convexrel._results.schedule import MemberSchedule
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet
from convexrel.plot._style import symbol

_TOO_CLOSE = 1e-3  # a search does not tell an index this near to 1 from 1


def verdict_on(
    result: Result,
    inputs: tuple[Uncertainty, ...],
    required: float | None = None,
    *,
    failed_call_is_failure: bool = False,
    has_checks: bool = True,
) -> Verdict:
    """The verdict on any kind of result, with that of any design check."""
    match result:
        case Certificate():
            verdict = _certificate(result)
        case IndexResult() if not result.converged or not math.isfinite(result.index):
            verdict = _unverified_index(result, isinstance(inputs[0], ConvexSet))
        case IndexResult() if isinstance(inputs[0], ConvexSet):
            verdict = _convex_index(result, inputs[0]._norm.has_fixed)
        case IndexResult():
            verdict = _random_index(result)
        case ProbabilityResult():
            verdict = _probability(result)
        case BoundsResult():
            verdict = on_bounds(result) if has_checks else on_responses(result)
        case MemberSchedule():
            verdict = _schedule(result)
        case HybridResult():
            verdict = on_hybrid(result)
        case DesignResult():
            verdict = on_design(result, symbol(inputs[0]))
        case Comparison():
            verdict = _comparison(result)
        case _:
            raise TypeError(f"There is no report of a {type(result).__name__}.")
    if required is not None:
        passed, check = judge(result, required)
        verdict = verdict._replace(check=check)
        if not passed:
            verdict = verdict._replace(
                tone="bad", headline=f"Requirement not met. {verdict.headline}"
            )
    return verdict._replace(cautions=tuple(_cautions(result, inputs, failed_call_is_failure)))


def _cautions(
    result: Result, inputs: tuple[Uncertainty, ...], failed_call_is_failure: bool
) -> Iterator[str]:
    if not result.converged:
        yield result.message
    # An index converges only if every failed call lies beyond it, and a proof holds regardless.
    harmless = isinstance(result, Certificate) or (
        isinstance(result, IndexResult) and result.converged
    )
    if result.failed_calls and (failed_call_is_failure or not harmless):
        meaning = (
            "They were counted as failure" if failed_call_is_failure else "That may mean collapse"
        )
        yield (
            f"the model gave no value in {result.failed_calls:,} of its calls. {meaning}; the "
            "first such message is in the record below."
        )
    for block, data in (fitted for part in inputs for fitted in fitted_sets(part)):
        yield (
            f"the bounds of {', '.join(block.names)} rest on {len(data.rows):,} measurements. "
            f"{data._outlook()}"
        )


def _convex_index(result: IndexResult, has_fixed: bool) -> Verdict:
    index, claim = result.index, CLAIMS[result.claim]
    value = f"η = {index:.5g}"
    if index <= 0 and has_fixed:
        meaning = "g ≤ 0 within the fixed bounds, with every other variable at its nominal value."
        return Verdict("bad", f"The design fails within its fixed bounds: {value}", meaning, claim)
    if index <= 0:
        meaning = "g ≤ 0 with every variable at its nominal value."
        return Verdict("bad", f"The nominal design fails: {value}", meaning, claim)
    if abs(index - 1) < _TOO_CLOSE:
        meaning = "The limit state touches the bounds, as nearly as a search can tell."
        return Verdict("doubt", f"No margin: {value}", meaning, claim)
    meaning = (
        f"The limit state is reached when the bounds are scaled by {index:.4g} about the nominal "
        f"values{', with the fixed variables at their worst' * has_fixed}. The structure is safe "
        "throughout the bounds only if the non-probabilistic reliability index η is above 1."
    )
    if index < 1:
        return Verdict("bad", f"Failure is possible within the bounds: {value}", meaning, claim)
    found = f"search found no failure within the bounds: {value}"
    if result.claim is Claim.LOCAL:
        return Verdict("neutral", f"A local {found}", meaning, claim)
    return Verdict("good", f"A global {found}", meaning, claim)


def _random_index(result: IndexResult) -> Verdict:
    meaning = (
        f"The first-order probability of failure is Φ(−β) = {scipy.special.ndtr(-result.index):.3g}"
        ". It takes the limit state as a plane through one design point, so curvature or a second "
        "mode can make the true one greater. Compare β with the target of your design code."
    )
    headline, claim = f"β = {result.index:.5g}", CLAIMS[result.claim]
    if result.index <= 0:
        return Verdict("bad", f"The structure fails at the medians: {headline}", meaning, claim)
    return Verdict("neutral", f"Reliability index {headline}", meaning, claim)


def _unverified_index(result: IndexResult, convex: bool) -> Verdict:
    index, letter = result.index, "η" if convex else "β"
    if math.isnan(index):
        meaning = "The search stopped before it knew any point of the limit state."
        return Verdict("doubt", "Not converged: there is no index", meaning, UNVERIFIED)
    if index == math.inf:
        meaning = "The index is infinite only in that the search met no failure where it looked."
        headline = "Not converged: no failure was found, which is no proof of safety"
        return Verdict("doubt", headline, meaning, UNVERIFIED)
    if index <= 0:
        meaning = "g ≤ 0 at the nominal values. How far away the safe region lies was not settled."
        return Verdict("bad", "Not converged, and the nominal design fails", meaning, UNVERIFIED)
    meaning = f"The search stopped at {letter} = {index:.5g}. The true index may be smaller."
    if convex and index <= 1:
        headline = "Not converged, and the limit state was met within the bounds"
        return Verdict("bad", headline, meaning, UNVERIFIED)
    return Verdict("doubt", "Not converged: the index is not established", meaning, UNVERIFIED)


def _certificate(result: Certificate) -> Verdict:
    bracket = f"{rounded_down(result.lower)} ≤ η ≤ {rounded_up(result.upper)}".replace("inf", "∞")
    claim = CLAIMS[Claim.PROVED]
    if not result.converged:
        claim += " The bracket did not close to its tolerance, but both its ends hold."
    if result.lower >= 1:
        meaning = "g > 0 at every point of the set, even when it is scaled by the lower bound of η."
        return Verdict("good", f"Proved safe within the bounds: {bracket}", meaning, claim)
    if result.upper <= 1:
        meaning = "g ≤ 0 at a point that the bounds allow."
        return Verdict("bad", f"Proved to fail within the bounds: {bracket}", meaning, claim)
    meaning = "The bracket contains 1, so it proves neither safety nor failure within the bounds."
    return Verdict("doubt", f"Undecided: {bracket}", meaning, claim)


def _probability(result: ProbabilityResult) -> Verdict:
    low, high = result.interval
    if math.isnan(high):
        meaning = "Compare it with the target of your design code."
        claim = (
            f"an approximation ({result.method.upper()}) from the shape of the limit state at its "
            "design points. Its error is unknown; sampling would measure it."
        )
    else:
        meaning = f"With 95% confidence it lies between {low:.3g} and {high:.3g}."
        claim = (
            f'a statistical estimate, by the method "{result.method}". The interval covers the '
            "scatter of the samples, and not a region of failure that none of them reached."
        )
    if result.converged and result.pf > 0:
        headline = f"Probability of failure {result.pf:.3g}, or β = {result.beta:.4g}"
        return Verdict("neutral", headline, meaning, claim)
    if result.pf > 0:
        meaning = f"The analysis stopped at a probability of failure of {result.pf:.3g}."
        headline = "Not converged: the probability is not established"
    elif result.pf == 0:
        meaning = "The probability of failure may be small, but is not shown to be zero."
        headline = "No probability: no failure was seen, which is no proof of safety"
    else:
        headline, meaning = "Not converged: there is no probability", "It gave no estimate."
    return Verdict("doubt", headline, meaning, claim if result.converged else UNVERIFIED)


def _schedule(result: MemberSchedule) -> Verdict:
    used = [each.utilisation for each in (*result.members.values(), *result.others.values())]
    greatest = max(each for each in used if not math.isnan(each))
    where = "the bounds" + f" scaled by {result.scale:g}" * (result.scale != 1)
    headline = f"greatest utilisation within {where} is {utilisation_text(greatest)}"
    meaning = "Each member is at its own worst point. A check fails at a utilisation of 1."
    claim = "searched. Each value is taken at some point, so the true one is never less."
    if greatest >= 1:
        return Verdict("bad", f"Failure is possible: the {headline}", meaning, claim)
    if not result.converged:
        return Verdict("doubt", "Not converged: a utilisation may be greater", meaning, UNVERIFIED)
    return Verdict("good", f"The {headline}", meaning, claim)


def _comparison(result: Comparison) -> Verdict:
    runs = [run for row in result.rows for run in row.runs]
    indices = [run.index for run in runs if run.converged]
    headline = f"Methods compared: {len(indices)} of {len(runs)} runs converged"
    meaning = "No run established an index."
    if indices:
        meaning = (
            f"Their indices range from {min(indices):.6g} to {max(indices):.6g}. Where they "
            "differ, assume the one nearest to zero: the others may have missed its design point."
        )
    claim = "none on the structure. Methods that agree may all have missed the same point."
    return Verdict("neutral" if result.converged else "doubt", headline, meaning, claim)
