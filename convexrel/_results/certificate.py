"""A proved bracket of the index."""

from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from convexrel._results.base import Claim, Result, describe_point
from convexrel._results.index import CLAIM_IN_WORDS

_ANSWERS = {True: "proved", False: "refuted", None: "undecided"}


@dataclass(frozen=True, kw_only=True)
class Certificate(Result):
    """A proof that lower <= η <= upper. Both bounds hold even if the proof did not converge.

    If η is positive, g is positive throughout the set scaled by `lower`, and the set scaled by
    `upper` has a point that fails. If η is negative, every point of the set scaled by `-upper`
    fails, and the set scaled by `-lower` has a point with g >= 0. With `Fixed` sets, g here means
    its least value over those sets.

    Attributes:
        lower: A proved lower bound of η.
        upper: A proved upper bound of η; `inf` if no failure was verified.
        index: The bound that is farther from 0, which belongs to `design_point`. It is 0 if
            rounding errors hide the sign of g at the nominal point.
        claim: "proved" if the two bounds agree within the tolerance. Otherwise it is the claim of
            the search that found `index`: "global" or "local".
        design_point: The nearest point that was verified to be on or past the limit state, by
            name; empty if there is none.
        governing: For a structure or a system, the check that decides g at the design point.
        boxes: The number of boxes over which g was bounded. `calls` counts only the evaluations of
            g at single points.
        at_least: The index that was to be proved or refuted, if one was given.
        meets: True if η >= `at_least` is proved, False if that is refuted, and otherwise `None`.
    """

    _kind = "certificate"

    lower: float
    upper: float
    index: float
    claim: Claim
    design_point: dict[str, float] = field(default_factory=dict)
    governing: str | None = None
    boxes: int = 0
    at_least: float | None = None
    meets: bool | None = None

    def _answer_rows(self) -> list[tuple[str, str]]:
        return [
            ("index", f"{self.index:.6g} ({CLAIM_IN_WORDS[self.claim]})"),
            ("proved bracket", f"[{rounded_down(self.lower)}, {rounded_up(self.upper)}]"),
            (f"at least {self.at_least or 0:.7g}", _ANSWERS[self.meets] * bool(self.at_least)),
            ("design point", describe_point(self.design_point)),
            ("governing", self.governing or ""),
            ("boxes", str(self.boxes)),
        ]


def rounded_down(bound: float) -> str:
    """A lower bound as text, rounded down so that it is still a bound."""
    return _rounded(bound, ROUND_FLOOR)


def rounded_up(bound: float) -> str:
    """An upper bound as text, rounded up so that it is still a bound."""
    return _rounded(bound, ROUND_CEILING)


def _rounded(bound: float, direction: str) -> str:
    return f"{float(Context(7, direction).create_decimal_from_float(bound)):.7g}"
