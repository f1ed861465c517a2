"""What the report asks of each kind of result."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from convexrel._app.report.figures import Plot
from convexrel._app.report.tables import Table
from convexrel._app.report.wording import Verdict
from convexrel._design.inputs import Certain
from convexrel._models.binding import G
from convexrel._results.base import Result
from convexrel._uncertainty.base import Uncertainty
from convexrel.plot._design import PointResult

Inputs = tuple[Uncertainty, ...]  # one item, or the random and the bounded variables of a hybrid
_Result = TypeVar("_Result", bound=Result)


class Subject(NamedTuple):
    """What was analysed.

    Attributes:
        required: The least index that a design check allows, if there is one.
        has_checks: False if g returns only responses, whose signs say nothing of failure.
    """

    g: G
    inputs: Inputs
    required: float | None
    has_checks: bool


class Presenter(ABC, Generic[_Result]):
    """Supplies the parts of a report that depend on the kind of result."""

    input_count: ClassVar[int] = 1
    inputs_wanted: ClassVar[str] = "the set or the Random"

    def __init__(self, result: _Result) -> None:
        self.result = result

    @abstractmethod
    def verdict(self, inputs: Inputs, has_checks: bool) -> Verdict:
        """What the result means, before any design check or caution is added."""

    def tables(self, subject: Subject) -> Iterator[Table]:
        """The tables of the findings."""
        yield from ()

    def plots(self, subject: Subject) -> Iterator[Plot]:
        """The plots for which the result has the data."""
        yield from ()

    def further_costs(self) -> dict[str, str]:
        """Rows of the record for any work other than calls of g and of its gradient."""
        return {}

    def holds_despite_failed_calls(self) -> bool:
        """Whether the result stands even if the calls that gave no value mean collapse."""
        return False

    def design_values(self, inputs: object) -> dict[str, float]:
        """The values of the variables that g takes besides the uncertain inputs."""
        return {}

    def completed(self, inputs: tuple[Any, ...], g: G) -> tuple[Any, ...]:
        """The user's inputs, with an empty set in place of any set that may be left out."""
        is_certain = len(inputs) == 1 and inputs[0] is None and self.design_values(None)
        return (Certain(),) if is_certain else inputs

    def known_points(self) -> list[dict[str, float]]:
        """A point of the result for each item of the inputs, to check that the variables agree."""
        return [self.design_point()]

    def design_point(self) -> dict[str, float]:
        """The values of all uncertain variables at the design point. Empty if there is none."""
        return {}

    def on_field(self) -> PointResult | None:
        """The result whose design point a plot of a field shows. Without one, it shows samples."""
        return None
