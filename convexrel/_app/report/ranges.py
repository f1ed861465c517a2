"""The verdicts on a range of g and on a range of β."""

import math

from convexrel._app.report.tables import number
from convexrel._app.report.wording import CLAIMS, UNVERIFIED, Verdict
from convexrel._results.base import Claim
from convexrel._results.bounds import BoundsResult
from convexrel._results.hybrid import HybridResult
from convexrel._text import scaled_bounds

_CLAIMS = {
    Claim.LOCAL: "local. Each end is the best of a few local searches. An extreme that lies far "
    "from every point tried would make the true range wider.",
    Claim.GLOBAL: "searched globally. Searches from many starts found no wider range. That is "
    "evidence, but not a proof.",
    Claim.PROVED: CLAIMS[Claim.PROVED],
}


def on_bounds(result: BoundsResult, has_fixed: bool) -> Verdict:
    """The range at one scale, and where the robustness curve crosses zero."""
    levels, level = result._levels(), result._main_level()
    where, span = scaled_bounds(level.scale), _span(level.lower, level.upper)
    fails = any(each.lower <= 0 or each.upper <= 0 for each in levels if each.scale <= 1)
    if level.lower <= 0 or level.upper <= 0:
        meaning = f"The search found a failure (g ≤ 0) within {where}."
    elif math.isnan(level.lower):
        meaning = "The least g is not known, so this says nothing of safety."
    else:
        meaning = f"The search found no failure (g ≤ 0) within {where}."
    if proved := result._proved(result):
        meaning += f" The proved bounds of g are: {proved}."
    if not result.converged:
        meaning = f"Within {where}, g was seen to take values {span}. {meaning}"
        headline = "Not converged: the range of g is not established"
        return Verdict("bad" if fails else "doubt", headline, meaning, UNVERIFIED)
    if len(levels) > 1 and (crossing := result._crossing(has_fixed)):
        meaning += (
            f" g first changes sign between the scales {crossing[0]:g} and {crossing[2]:g}, so "
            f"{'η' if result.nominal > 0 else '−η'} lies between those."
        )
    headline, claim = f"Within {where}, g lies {span}", _CLAIMS[result.claim]
    if fails:
        return Verdict("bad", headline, meaning, claim)
    least = result._main(result.proved_lower) if result.claim is Claim.PROVED else level.lower
    safe = level.scale >= 1 and least > 0 and result.claim is not Claim.LOCAL
    return Verdict("good" if safe else "neutral", headline, meaning, claim)


def on_responses(result: BoundsResult) -> Verdict:
    """The verdict on outputs that are not checks, whose signs say nothing about failure."""
    meaning = "Each response has a worst case of its own, so the extremes do not occur together."
    if not result.converged:
        return Verdict(
            "doubt", "Not converged: the ranges are not established", meaning, UNVERIFIED
        )
    headline = f"The range of each response within {scaled_bounds(result._main_level().scale)}"
    return Verdict("neutral", headline, meaning, _CLAIMS[result.claim])


def _span(lower: float, upper: float) -> str:
    low, high = number(lower, 5), number(upper, 5)
    if math.isnan(lower) == math.isnan(upper):
        return f"between {low} and {high}"
    return f"at or below {high}" if math.isnan(lower) else f"at or above {low}"


def on_hybrid(result: HybridResult) -> Verdict:
    """The range of β, whose unsafe end is the one to design for."""
    span = _span(result.beta_min, result.beta_max)
    fails = result.beta_min <= 0
    if not result.converged:
        meaning = f"The values of β that were found lie {span}. The true range may be wider."
        if math.isnan(result.beta_min):
            meaning = "The search stopped before it knew β at any point of the set."
        headline = "Not converged: the range of β is not established"
        return Verdict("bad" if fails else "doubt", headline, meaning, UNVERIFIED)
    meaning = (
        f"The first-order probability of failure is {result.pf_max:.3g} in the worst case that the "
        f"bounds allow, and {result.pf_min:.3g} in the best. Curvature or a second mode can make "
        "the true one greater. Compare the least β with the target of your design code."
    )
    headline = f"Within the bounds, β lies {span}"
    return Verdict("bad" if fails else "neutral", headline, meaning, _CLAIMS[result.claim])
