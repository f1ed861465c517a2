"""The report of a member schedule."""

import math
from typing import Any

from convexrel._app.report.kinds.base import Inputs, Presenter
from convexrel._app.report.load_cases import utilisation_text
from convexrel._app.report.wording import UNVERIFIED, Verdict
from convexrel._design.inputs import Certain
from convexrel._models.binding import G
from convexrel._results.schedule import MemberSchedule
from convexrel._text import scaled_bounds


class SchedulePresenter(Presenter[MemberSchedule]):
    """Gives only the verdict, since every report of a structure has the schedule's tables."""

    def verdict(self, inputs: Inputs, has_checks: bool) -> Verdict:
        result = self.result
        used = [each.utilisation for each in (*result.members.values(), *result.others.values())]
        greatest = max(each for each in used if not math.isnan(each))
        where = scaled_bounds(result.scale)
        headline = f"greatest utilisation within {where} is {utilisation_text(greatest)}"
        meaning = "Each member is at its own worst point. A check fails at a utilisation of 1."
        claim = (
            "searched. Each value occurs at a point of the set, so the true worst value is never "
            "less. It is greater if the search missed a worse point."
        )
        if greatest >= 1:
            return Verdict("bad", f"Failure is possible: the {headline}", meaning, claim)
        if not result.converged:
            return Verdict(
                "doubt", "Not converged: a utilisation may be greater", meaning, UNVERIFIED
            )
        # A smaller set says nothing about the rest of the bounds.
        return Verdict(
            "good" if result.scale >= 1 else "neutral", f"The {headline}", meaning, claim
        )

    def design_values(self, inputs: object) -> dict[str, float]:
        return self.result._besides(getattr(inputs, "names", ()))

    def completed(self, inputs: tuple[Any, ...], g: G) -> tuple[Any, ...]:
        return (Certain(),) if len(inputs) == 1 and inputs[0] is None else inputs
