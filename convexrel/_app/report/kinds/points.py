"""What all results with design points have in common."""

from collections.abc import Iterator
from functools import partial
from typing import TypeVar

from convexrel import plot
from convexrel._app.report.figures import Plot
from convexrel._app.report.kinds.base import Presenter, Subject
from convexrel._app.report.tables import Table, number, point_rows
from convexrel.plot._design import PointResult, design_points
from convexrel.plot._style import symbol

_LISTED_POINTS = 5
_Result = TypeVar("_Result", bound=PointResult)


class PointPresenter(Presenter[_Result]):
    """Lists the design points, and plots the nearest one on the limit state."""

    def tables(self, subject: Subject) -> Iterator[Table]:
        points, indices = design_points(self.result)
        if not points:
            return
        inputs, listed = subject.inputs[0], points[:_LISTED_POINTS]
        letter = symbol(inputs)
        titles = [
            f"point {at + 1}, {letter} = {number(indices[at], 5)}" for at in range(len(listed))
        ]
        notes = (
            [f"The nearest {len(listed)} of {len(points)}."] if len(points) > len(listed) else []
        )
        if self.may_have_more_points():
            notes.append("The search kept no more points than these, so there may be others.")
        caption = "Design points: the nearest points of the limit state"
        if not self.result.converged:
            caption = "The nearest known points of the limit state; nearer ones may exist"
        rows = point_rows(inputs, listed)
        yield Table(caption, ["variable", "nominal", *titles], rows, " ".join(notes))

    def plots(self, subject: Subject) -> Iterator[Plot]:
        inputs = subject.inputs[0]
        if not (inputs.dimension and design_points(self.result)[0]):
            return
        caption = "The design point on the limit state."
        if inputs.dimension > 2:
            caption += (
                " The axes are the two variables of greatest sensitivity, and the others are at "
                "the design point. The dashed outline is the projection of the scaled set."
            )
        yield Plot(partial(plot.limit_state, self.result, inputs, subject.g), caption)

    def design_point(self) -> dict[str, float]:
        return getattr(self.result, "design_point", {})

    def on_field(self) -> PointResult | None:
        return self.result if design_points(self.result)[0] else None

    def may_have_more_points(self) -> bool:
        """Whether the search found more design points than it kept."""
        return False
