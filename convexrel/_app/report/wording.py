"""The form of a verdict, and the words that all verdicts share."""

from typing import Literal, NamedTuple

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
