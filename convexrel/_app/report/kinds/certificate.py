"""The report of a proof."""

from convexrel._app.report.kinds.base import Inputs
from convexrel._app.report.kinds.points import PointPresenter
from convexrel._app.report.wording import CLAIMS, Verdict
from convexrel._results.base import Claim
from convexrel._results.certificate import Certificate, rounded_down, rounded_up


class CertificatePresenter(PointPresenter[Certificate]):
    """Says what the proved bracket of the index shows."""

    def verdict(self, inputs: Inputs, has_checks: bool) -> Verdict:
        result = self.result
        bracket = f"{rounded_down(result.lower)} ≤ η ≤ {rounded_up(result.upper)}".replace(
            "inf", "∞"
        )
        claim = CLAIMS[Claim.PROVED]
        if not result.converged:
            claim += " The two bounds of η are farther apart than the tolerance, but both hold."
        if result.lower >= 1:
            meaning = (
                "g > 0 at every point of the set, even when it is scaled by the lower bound of η."
            )
            return Verdict("good", f"Proved safe within the bounds: {bracket}", meaning, claim)
        if result.upper <= 1:
            meaning = "g ≤ 0 at a point that the bounds allow."
            return Verdict("bad", f"Proved to fail within the bounds: {bracket}", meaning, claim)
        meaning = (
            "The bracket contains 1, so it proves neither safety nor failure within the bounds."
        )
        return Verdict("doubt", f"Undecided: {bracket}", meaning, claim)

    def further_costs(self) -> dict[str, str]:
        return {"boxes enclosed": f"{self.result.boxes:,}"}

    def holds_despite_failed_calls(self) -> bool:
        return True
