"""The form of a verdict, and the words that all verdicts share."""

from typing import Literal, NamedTuple

from convexrel._results.base import Claim

CLAIMS = {
    Claim.LOCAL: "local. The search found the nearest point of the limit state in one region. "
    "A nearer one may lie elsewhere.",
    Claim.GLOBAL: "searched globally. Searches from many starts found no nearer point of the "
    "limit state. That is evidence, but not a proof.",
    Claim.PROVED: "proved, by interval arithmetic with outward rounding. The proof holds for the "
    "model and the bounds as given. It does not show that they describe the real structure.",
}
UNVERIFIED = "none. The analysis did not converge, so no figure here shows safety."


class Verdict(NamedTuple):
    """The box at the top of a report. `tone` sets its colour; `claim` says how far to trust it."""

    tone: Literal["good", "bad", "doubt", "neutral"]
    headline: str
    meaning: str
    claim: str
    governing: str = ""
    check: str = ""
    cautions: tuple[str, ...] = ()
