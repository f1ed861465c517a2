"""The report of the range of g, or of each response."""

from collections.abc import Iterator
from functools import partial

from convexrel import plot
from convexrel._app.report.figures import Plot
from convexrel._app.report.kinds.base import Inputs, Presenter, Subject
from convexrel._app.report.ranges import on_bounds, on_responses
from convexrel._app.report.tables import Table, number, point_rows
from convexrel._app.report.wording import Verdict
from convexrel._results.bounds import BoundsResult
from convexrel._uncertainty.base import Uncertainty


class BoundsPresenter(Presenter[BoundsResult]):
    """Gives the ranges, and the points at which their ends are reached."""

    def verdict(self, inputs: Inputs, has_checks: bool) -> Verdict:
        if not has_checks:
            return on_responses(self.result)
        return on_bounds(self.result, inputs[0]._norm.has_fixed)

    def tables(self, subject: Subject) -> Iterator[Table]:
        if subject.has_checks:
            yield from _bounds(self.result, subject.inputs[0])
        yield from _outputs(self.result)

    def plots(self, subject: Subject) -> Iterator[Plot]:
        if len(self.result._levels()) > 1:
            draw = partial(plot.robustness, self.result, subject.inputs[0])
            yield Plot(draw, "The range of g as the set grows.")

    def known_points(self) -> list[dict[str, float]]:
        level = self.result._levels()[0]
        return [level.lower_point or level.upper_point]


def _bounds(result: BoundsResult, inputs: Uncertainty) -> Iterator[Table]:
    levels = result._levels()
    rows = [[number(value) for value in level[:3]] for level in levels]
    yield Table("The range of g", ["scale of the set", "least g", "greatest g"], rows)
    level = result._main_level()
    yield Table(
        f"Where g is least and greatest, at scale {level.scale:g}",
        ["variable", "nominal", "at the least g", "at the greatest g"],
        point_rows(inputs, [level.lower_point, level.upper_point]),
    )


def _outputs(result: BoundsResult) -> Iterator[Table]:
    scale = result._main_level().scale
    rows = [
        [name, *(number(result._main(x)) for x in (each.nominal, each.lower, each.upper))]
        for name, each in result.outputs.items()
    ]
    if rows:
        headings = ["output", "nominal", "least", "greatest"]
        yield Table(f"The range of each output, at scale {scale:g}", headings, rows)
