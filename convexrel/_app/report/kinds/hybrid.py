"""The report of the range of β over a convex set."""

from collections.abc import Iterator
from typing import Any

import scipy

from convexrel._app.report.kinds.base import Inputs, Presenter, Subject
from convexrel._app.report.ranges import on_hybrid
from convexrel._app.report.tables import Table, number, point_rows
from convexrel._app.report.wording import Verdict
from convexrel._design.inputs import Certain
from convexrel._models.base import switches_of
from convexrel._models.binding import G
from convexrel._results.hybrid import HybridResult


class HybridPresenter(Presenter[HybridResult]):
    """Gives β and the design point in the worst case and in the best."""

    input_count = 2
    inputs_wanted = "the pair (random, convex set)"

    def verdict(self, inputs: Inputs, has_checks: bool) -> Verdict:
        return on_hybrid(self.result)

    def tables(self, subject: Subject) -> Iterator[Table]:
        result, (random, bounded) = self.result, subject.inputs
        headings = ["nominal", "worst case", "best case"]
        betas = result.beta_nominal, result.beta_min, result.beta_max
        rows = [
            ["β", *map(number, betas)],
            ["Φ(−β)", *(number(float(scipy.special.ndtr(-beta)), 4) for beta in betas)],
        ]
        yield Table("The range of β and of its first-order probability", ["", *headings], rows)
        rows = point_rows(bounded, [result.worst_point, result.best_point])
        yield Table("The bounded variables in each case", ["variable", *headings], rows)
        rows = point_rows(random, [result.worst_design_point, result.best_design_point])
        headings = ["variable", "median", *headings[1:]]
        yield Table("The design point of the random variables in each case", headings, rows)

    def completed(self, inputs: tuple[Any, ...], g: G) -> tuple[Any, ...]:
        # Pattern loads are bounded variables, so with them no other convex set is needed.
        return (*inputs, Certain()) if len(inputs) == 1 and switches_of(g) else inputs

    def known_points(self) -> list[dict[str, float]]:
        return [self.result.worst_design_point, self.result.worst_point]

    def design_point(self) -> dict[str, float]:
        random, bounded = self.known_points()
        return random | bounded if random and bounded else {}
