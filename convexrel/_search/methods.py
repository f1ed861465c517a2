"""The library's own methods, which differ only in how far they look."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from convexrel._errors import positive_number, read_fields, whole_number
from convexrel._search import settings
from convexrel._search.method import Finding, Method
from convexrel._search.problem import Problem
from convexrel._search.settings import Effort

if TYPE_CHECKING:
    from optimizers import Optimizer


def effort_for(problem: Problem, method: str = "auto") -> Effort:
    """How far "auto" or "global" looks on this model."""
    if problem.evaluator.model.cheap:
        return settings.FREE
    return settings.GLOBAL if method == "global" else settings.AUTO


@dataclass(frozen=True, kw_only=True)
class Local(Method):
    """The fewest calls: one descent, on the mode that is nearest by the slopes at the centre."""

    name = "local"

    def _search(self, problem: Problem, optimizer: "Optimizer | None") -> Finding:
        from convexrel._search.index import search

        return search(problem, settings.LOCAL, 0.0, 1)


@dataclass(frozen=True, kw_only=True)
class _DesignPointSearch(Method):
    margin: float = 0.1
    max_points: int = 16

    def __post_init__(self) -> None:
        read_fields(self, positive_number, "margin", allow_zero=True)
        read_fields(self, whole_number, "max_points")

    def _effort(self, problem: Problem) -> Effort:
        return effort_for(problem, self.name)

    def _search(self, problem: Problem, optimizer: "Optimizer | None") -> Finding:
        from convexrel._search.index import search

        return search(problem, self._effort(problem), self.margin, self.max_points)


@dataclass(frozen=True, kw_only=True)
class Auto(_DesignPointSearch):
    """Tests every check and looks for hidden modes; the global search if calls are free.

    Attributes:
        margin: Report the design points found whose index is within this fraction of the least.
        max_points: The most design points to report.
    """

    name = "auto"


@dataclass(frozen=True, kw_only=True)
class Global(_DesignPointSearch):
    """Many starts, for all the design points. On an opaque model it takes many more calls.

    Attributes:
        margin: Look for design points whose index is within this fraction of the least.
        max_points: The most design points to report.
    """

    name = "global"
