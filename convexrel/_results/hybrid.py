"""The range of β over a convex set."""

from dataclasses import dataclass

from convexrel._results.base import Claim, Result, describe_point
from convexrel._results.index import CLAIM_IN_WORDS


@dataclass(frozen=True, kw_only=True)
class HybridResult(Result):
    """The range of the first-order index β of the random variables, as the bounded ones vary.

    Attributes:
        beta_min: The least β: the worst case. Like `beta_max`, it is `inf` where no failure was
            found, and NaN if the search stopped before it knew any β.
        beta_max: The greatest β: the best case.
        beta_nominal: β with the bounded variables at their centres.
        pf_min: The first-order probability of failure Φ(−beta_max).
        pf_max: Φ(−beta_min).
        worst_point: The bounded variables that give `beta_min`, by name.
        best_point: The bounded variables that give `beta_max`.
        worst_design_point: The design point of the random variables at `worst_point`.
        best_design_point: The design point at `best_point`.
        claim: How far to trust the range: "local" or "global" (searched globally).
    """

    _kind = "hybrid"

    beta_min: float
    beta_max: float
    beta_nominal: float
    pf_min: float
    pf_max: float
    worst_point: dict[str, float]
    best_point: dict[str, float]
    worst_design_point: dict[str, float]
    best_design_point: dict[str, float]
    claim: Claim

    def _answer_rows(self) -> list[tuple[str, str]]:
        return [
            ("beta", f"{self.beta_min:.6g} to {self.beta_max:.6g} ({CLAIM_IN_WORDS[self.claim]})"),
            ("first-order pf", f"{self.pf_min:.4g} to {self.pf_max:.4g}"),
            ("nominal beta", f"{self.beta_nominal:.6g}"),
            ("worst point", describe_point(self.worst_point)),
            ("its design point", describe_point(self.worst_design_point)),
            ("best point", describe_point(self.best_point)),
            ("its design point", describe_point(self.best_design_point)),
        ]
