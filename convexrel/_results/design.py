"""A design that reaches a target index."""

import math
from dataclasses import dataclass, field

from convexrel._results.base import Claim, Record, Result, describe_point
from convexrel._results.certificate import Certificate, rounded_down
from convexrel._results.index import CLAIM_IN_WORDS, IndexResult
from convexrel._text import listed


@dataclass(frozen=True, kw_only=True)
class DesignStep(Record):
    """One intermediate design of the optimisation.

    Attributes:
        calls: The calls of g so far, including those from the store.
        cost: Its cost.
        index: An estimate of its index, from the linearised checks.
        design: The values of its variables, by name.
        optimizer_evaluations: The number of designs that a named optimiser tried in this step.
        optimizer_history: That optimiser's progress, as pairs of (number of designs tried, least
            cost so far). Only designs that are safe at the worst cases known in this step count.
    """

    calls: int
    cost: float
    index: float
    design: dict[str, float] = field(repr=False)
    optimizer_evaluations: int = 0
    optimizer_history: tuple[tuple[int, float], ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True)
class DesignResult(Result):
    """The cheapest design found. It has converged only if a full search shows it to be safe.

    Attributes:
        design: The values of the design variables, by the names that g uses.
        sections: The label of the section chosen from each table.
        cost: The cost of the design.
        target: The index that was asked for. For a list of targets, it is the greatest. With a
            target for each check, it is the target of the governing check.
        index: The design's index, from an independent search. It is `inf` if nothing is uncertain
            and every check is met, and NaN if `max_calls` was reached before that search.
        targets: With a target for each check, those targets by their keys.
        indices: For each of those keys, the least index of its checks.
        locally_optimal: True if no safe, cheaper design is reached by changing one `Choice`, or by
            a small step of the continuous variables. If that was not shown, the message says why.
        claim: How far to trust the index: "local", "global" (searched globally) or "proved".
        governing: The check that decides the index, if there are several.
        active_checks: The checks that prevent a cheaper design, the most critical first, with
            the names that they have in `governing` and in `reliability.components`.
        active: The same checks, but a parallel system is named by its components, as in "anchors/x
            & anchors/y".
        active_bounds: "lower" or "upper", for each variable that is at a bound.
        active_constraints: The constraints whose value is 0 at this design.
        optimizer: The name of the optimiser that took the design steps, if one was named.
        reliability: The result of the independent search, with its design point and sensitivities.
        certificate: With `prove=True`, the proof.
        history: The designs that led to this one.
        curve: For several targets, the result for each, in ascending order of target.
    """

    _kind = "design"

    design: dict[str, float]
    sections: dict[str, str] = field(default_factory=dict)
    cost: float
    target: float
    index: float = math.nan
    targets: dict[str, float] = field(default_factory=dict)
    indices: dict[str, float] = field(default_factory=dict)
    locally_optimal: bool = False
    claim: Claim = Claim.LOCAL
    governing: str | None = None
    active: tuple[str, ...] = ()
    active_checks: tuple[str, ...] = ()
    active_bounds: dict[str, str] = field(default_factory=dict)
    active_constraints: tuple[str, ...] = ()
    optimizer: str | None = None
    reliability: IndexResult | None = field(default=None, repr=False)
    certificate: Certificate | None = field(default=None, repr=False)
    history: tuple[DesignStep, ...] = field(default=(), repr=False)
    curve: tuple["DesignResult", ...] = field(default=(), repr=False)

    def _answer_rows(self) -> list[tuple[str, str]]:
        proof = self.certificate
        return [
            ("design", describe_point(self.design)),
            ("sections", ", ".join(f"{name} = {label}" for name, label in self.sections.items())),
            ("cost", f"{self.cost:.6g}"),
            ("index", f"{self.index:.6g} ({CLAIM_IN_WORDS[self.claim]}), target {self.target:g}"),
            *(
                (f"index of {key}", f"{index:.6g}, target {self.targets[key]:g}")
                for key, index in self.indices.items()
            ),
            ("proved at least", rounded_down(proof.lower) if proof else ""),
            ("governing", self.governing or ""),
            ("active checks", listed(self.active_checks)),
            ("active constraints", listed(self.active_constraints)),
            ("at bounds", listed(tuple(f"{k} ({side})" for k, side in self.active_bounds.items()))),
            ("optimizer", self.optimizer or ""),
            *(
                (f"target {each.target:g}", f"cost {each.cost:.6g}, index {each.index:.6g}")
                for each in self.curve
            ),
        ]
