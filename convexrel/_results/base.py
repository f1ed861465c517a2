"""What every result has: its status, its cost, and its forms as text, HTML and JSON."""

import dataclasses
import enum
import html
import math
from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np

from convexrel._errors import ConvergenceWarning, warn
from convexrel._names import acting_loads, is_switch
from convexrel._text import listed

FORMAT_VERSION = 1


class Status(enum.StrEnum):
    """Why an analysis stopped. Each member equals its text."""

    CONVERGED = "converged"
    NOT_CONVERGED = "not_converged"
    BUDGET_SPENT = "budget_spent"
    NO_FAILURE_FOUND = "no_failure_found"
    FAILED_CALLS = "failed_calls"


class Claim(enum.StrEnum):
    """How far to trust an index. Each member equals its text."""

    LOCAL = "local"
    GLOBAL = "global"
    PROVED = "proved"


class Record:
    """A base for dataclasses whose equality treats two NaN values as equal."""

    def __init_subclass__(cls) -> None:
        setattr(cls, "__eq__", _same)  # noqa: B010 (dataclass then leaves it alone)


def _same(first: Any, second: Any) -> bool:
    if type(first) is not type(second):
        return not isinstance(first, Record) and bool(first == second)
    if dataclasses.is_dataclass(first):
        names = [field.name for field in dataclasses.fields(first) if field.compare]
        return all(_same(getattr(first, name), getattr(second, name)) for name in names)
    if isinstance(first, Mapping):
        return first.keys() == second.keys() and all(_same(first[k], second[k]) for k in first)
    if isinstance(first, list | tuple):
        return len(first) == len(second) and all(map(_same, first, second))
    if isinstance(first, float | np.ndarray):
        return np.array_equal(first, second, equal_nan=True)
    return bool(first == second)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Result(Record):
    """The part that all results share.

    Attributes:
        converged: Whether the answer was verified on the true model.
        status: Why the analysis stopped: "converged", "not_converged", "budget_spent",
            "no_failure_found" or "failed_calls".
        message: The status in words, with what to try if the analysis did not converge.
        calls: The number of evaluations of g, not counting points taken from the store.
        reused_calls: The number of points taken from the store.
        gradient_calls: The number of evaluations of a gradient that the model supplies.
        failed_calls: The number of points at which g gave no value.
        first_failure: The message of the first failed call.
        seed: The seed of the analysis.
    """

    _kind: ClassVar[str]

    converged: bool = dataclasses.field(init=False)
    status: Status
    message: str
    calls: int
    reused_calls: int = 0
    gradient_calls: int = 0
    failed_calls: int = 0
    first_failure: str | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "converged", self.status is Status.CONVERGED)

    def to_dict(self) -> dict[str, Any]:
        """The result as valid JSON data, in which a number that is not finite is `None`."""
        return {"format_version": FORMAT_VERSION, "kind": self._kind, **to_json(self)}

    def __str__(self) -> str:
        rows = self._rows()
        width = max(len(label) for label, _ in rows)
        return "\n".join(f"{label:{width}}  {text}" for label, text in rows)

    def _repr_html_(self) -> str:
        cell = '<{0} style="text-align:left">{1}</{0}>'
        rows = (
            cell.format("th", html.escape(label)) + cell.format("td", html.escape(text))
            for label, text in self._rows()
        )
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"

    def _answer_rows(self) -> list[tuple[str, str]]:
        """The labelled lines of the answer, above the status. Those with no text are left out."""
        return []

    def _rows(self) -> list[tuple[str, str]]:
        others = {
            "reused": self.reused_calls,
            "of the gradient": self.gradient_calls,
            "failed": self.failed_calls,
        }
        counts = [str(self.calls), *(f"{count} {what}" for what, count in others.items() if count)]
        status = "converged" if self.converged else "NOT CONVERGED"
        rows = [("status", f"{status}. {self.message}"), ("calls", ", ".join(counts))]
        if self.first_failure:
            rows.append(("first failed call", self.first_failure))
        return [row for row in self._answer_rows() if row[1]] + rows

    def _announced(self) -> Self:
        """Warn if the analysis did not converge, and return the result."""
        if not self.converged:
            warn(self.message, ConvergenceWarning)
        return self


def to_json(value: object) -> Any:
    """Plain JSON data for dataclasses, mappings, arrays and numbers."""
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value)]
        return {name: to_json(getattr(value, name)) for name in names if name[0] != "_"}
    if isinstance(value, Mapping):
        return {str(key): to_json(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return to_json(value.tolist())
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    if isinstance(value, enum.Enum):
        return value.value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def with_optimizer(method: str, optimizer: str | None) -> str:
    """The name of a method, with that of its optimiser if it has one."""
    return f"{method} with {optimizer}" if optimizer else method


def describe_point(point: Mapping[str, float]) -> str:
    """Named values on one line, shortened if there are many, and any pattern loads that act."""
    values = [f"{name} = {value:.6g}" for name, value in point.items() if not is_switch(name)]
    if len(values) == len(point):
        return listed(values)
    pattern = f"acting pattern loads: {listed(acting_loads(point)) or 'none'}"
    return f"{listed(values)}; {pattern}" if values else pattern
