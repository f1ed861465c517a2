"""The report of a reliability index."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import compress

import scipy

from convexrel import plot
from convexrel._analyses.index import with_required
from convexrel._app.report.checks import check_table
from convexrel._app.report.figures import HEIGHT, Plot
from convexrel._app.report.kinds.base import Inputs, Subject
from convexrel._app.report.kinds.points import PointPresenter
from convexrel._app.report.tables import Table, number
from convexrel._app.report.wording import CLAIMS, UNVERIFIED, Verdict
from convexrel._results.base import Claim
from convexrel._results.index import IndexResult
from convexrel._results.surface import SurfacePass
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet
from convexrel.plot._design import growing
from convexrel.plot._style import symbol

_TOO_CLOSE = 1e-3  # a search cannot tell whether an index this close to 1 is above or below it


class IndexPresenter(PointPresenter[IndexResult]):
    """Adds the index of each check, the sensitivities and the course of the search."""

    def verdict(self, inputs: Inputs, has_checks: bool) -> Verdict:
        result = self.result
        if not result.converged or not math.isfinite(result.index):
            return _unverified_index(result, inputs[0])
        if isinstance(inputs[0], ConvexSet):
            return _convex_index(result, inputs[0]._norm.has_fixed)
        return _random_index(result)

    def tables(self, subject: Subject) -> Iterator[Table]:
        result, inputs, least = self.result, subject.inputs[0], subject.required
        if least is not None:
            result = with_required(result, subject.g, inputs, least)
        elif isinstance(inputs, ConvexSet):
            least = 1.0  # a check is still marked if it can fail within the bounds
        yield from IndexPresenter(result).tables_against(least, subject)

    def tables_against(
        self, least: float | None, subject: Subject, tol: float = 0.0
    ) -> Iterator[Table]:
        """The tables, in which the checks with an index below ``least`` are marked."""
        yield from check_table(self.result, symbol(subject.inputs[0]), least, tol)
        yield from super().tables(subject)
        yield from _sensitivities(self.result, subject.inputs[0])

    def plots(self, subject: Subject) -> Iterator[Plot]:
        yield from super().plots(subject)
        result, inputs = self.result, subject.inputs[0]
        if (bars := len(result._shares())) > 1:
            height, caption = min(HEIGHT, 1.0 + 0.2 * bars), "Each variable's share of the index."
            yield Plot(partial(plot.sensitivities, result, inputs), caption, height)
        fitted = any(isinstance(step, SurfacePass) for step in result.history)
        if fitted and growing(inputs).sum() > 1:
            caption = "The limit state of each response surface, and the point to which it led."
            yield Plot(partial(plot.surfaces, result, inputs, subject.g), caption)
        if sum(math.isfinite(step.index) for step in result.history) > 1:
            yield Plot(partial(plot.convergence, result), "Convergence of the search.", 2.8)

    def holds_despite_failed_calls(self) -> bool:
        # An index converges only if every failed call lies beyond the design point.
        return self.result.converged

    def may_have_more_points(self) -> bool:
        return self.result.design_points_cut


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


def _unverified_index(result: IndexResult, inputs: Uncertainty) -> Verdict:
    index, letter = result.index, symbol(inputs)
    if math.isnan(index):
        meaning = "The search stopped before it knew any point of the limit state."
        return Verdict("doubt", "Not converged: there is no index", meaning, UNVERIFIED)
    if index == math.inf:
        meaning = "The index is infinite only because the search found no failure where it looked."
        headline = "Not converged: no failure was found, which is no proof of safety"
        return Verdict("doubt", headline, meaning, UNVERIFIED)
    if index <= 0:
        where = "within the fixed bounds" if inputs._norm.has_fixed else "at the nominal values"
        meaning = f"g ≤ 0 {where}. The distance to the safe region is not known."
        fails = "design fails within its fixed bounds"
        fails = fails if inputs._norm.has_fixed else "nominal design fails"
        return Verdict("bad", f"Not converged, and the {fails}", meaning, UNVERIFIED)
    meaning = f"The search stopped at {letter} = {index:.5g}. The true index may be smaller."
    if isinstance(inputs, ConvexSet) and index <= 1:
        headline = "Not converged, and the limit state was met within the bounds"
        return Verdict("bad", headline, meaning, UNVERIFIED)
    return Verdict("doubt", "Not converged: the index is not established", meaning, UNVERIFIED)


def _sensitivities(result: IndexResult, inputs: Uncertainty) -> Iterator[Table]:
    ranked = {name: f"{share:z.1%}".replace("-", "−") for name, share in result._shares().items()}
    if result.importance_factors:
        yield Table("Importance factors", ["variable", "share of β²"], list(ranked.items()))
    elif result.sensitivities:
        fixed = [name for name, each in result.sensitivities.items() if each.fixed]
        order = dict.fromkeys([*ranked, *result._shares(fixed=True)] or result.sensitivities)
        rows = [
            [
                name + " (fixed)" * each.fixed,
                ranked.get(name, "–"),
                number(each.center, 4),
                number(each.radius, 4),
            ]
            for name in order
            for each in [result.sensitivities[name]]
        ]
        note = "A share of 40% means that a radius 1% narrower makes |η| 0.4% greater."
        if fixed:
            note += " A fixed variable does not grow, and so has no share."
        if not inputs._norm.is_symmetric:
            note += (
                " If the bounds are not symmetric, the radius is the larger deviation, and the "
                "smaller one changes in proportion."
            )
        if any(n not in result.sensitivities for n in compress(inputs.names, inputs._is_tied)):
            note += " The remaining share belongs to a field, whose points have no separate shares."
        if any(share < -5e-4 for share in result._shares().values()):
            note += " A share is negative where correlation takes a variable to its safer side."
        yield Table(
            "Sensitivities", ["variable", "share", "dη/d nominal", "dη/d radius"], rows, note
        )
