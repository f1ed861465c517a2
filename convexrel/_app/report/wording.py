"""The form of a verdict, and the words that all verdicts share."""

from typing import Literal, NamedTuple

from convexrel._results.base import Claim

CLAIMS = {
    Claim.LOCAL: "local. The search found the nearest point of the limit state in one region. "
    "A nearer one may lie elsewhere.",
    Claim.GLOBAL: "searched globally. Searches from many starts found no nearer point of the "
    "limit state. That is evidence, and no proof.",
    Claim.PROVED: "proved, by interval arithmetic with outward rounding. The proof is of the "
    "model and the bounds as given, and not that they describe the structure.",
}
UNVERIFIED = "none. The analysis did not converge, so no figure here shows safety."


class Verdict(NamedTuple):
    """`tone` sets the colour; `claim` says how far to trust the headline."""

    tone: Literal["good", "bad", "doubt", "neutral"]
    headline: str
    meaning: str
    claim: str
    governing: str = ""
    check: str = ""
    cautions: tuple[str, ...] = ()
