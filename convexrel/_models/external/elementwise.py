"""g of outputs that hold many values: a formula is applied to each label in turn."""

import re
from collections.abc import Mapping

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import FailedCall
from convexrel._models.base import LimitState, Outcome
from convexrel._models.external.outputs import Reading
from convexrel._models.formula.limit_state import FormulaLimitState
from convexrel._models.layout import Combine, Layout
from convexrel._models.systems import SystemLimitState


def evaluate(g: LimitState, readings: Mapping[str, Reading], point: Array) -> Outcome:
    """One call of a g that is bound to the outputs' names, followed by the variables'."""
    if not any(each.labels for each in readings.values()):
        return g.evaluate(
            np.concatenate([*(each.values for each in readings.values()), point])[None]
        )
    # A function takes its arguments by name, so each may be of any type.
    arguments = np.empty((1, len(readings) + len(point)), dtype=object)
    for column, value in enumerate([*(r.argument() for r in readings.values()), *point.tolist()]):
        arguments[0, column] = value
    return _by_label(g, list(readings.items()), "min").evaluate(arguments)


def _by_label(g: LimitState, readings: list[tuple[str, Reading]], combine: Combine) -> LimitState:
    if isinstance(g, SystemLimitState):
        # Parallel("fy - S") is a system of the labels; beside others, any label fails a member.
        inner = g.combine if len(g.members) == 1 else "min"
        members = {name: _by_label(each, readings, inner) for name, each in g.members.items()}
        return SystemLimitState(g.combine, members)
    return _Elementwise(g, readings, combine) if isinstance(g, FormulaLimitState) else g


class _Elementwise(LimitState):
    """A formula at the outputs of one run, with a check for each of their labels."""

    def __init__(
        self, formula: FormulaLimitState, readings: list[tuple[str, Reading]], combine: Combine
    ) -> None:
        self._formula, self._readings, self._combine = formula, readings, combine

    def identity(self) -> str:
        return self._formula.identity()

    def evaluate(self, points: Array) -> Outcome:
        used = {int(node.value) for node in self._formula.tape.nodes if node.op == "variable"}
        many = {at: each for at, each in enumerate(self._readings) if at in used and each[1].labels}
        row = [value if isinstance(value, float) else 0.0 for value in points[0]]
        if not many:
            return self._formula.evaluate(np.array([row]))
        first, reading = next(iter(many.values()))
        labels = sorted(reading.labels, key=_natural)  # a program may print them in any order
        rows = np.tile(row, (len(labels), 1))
        for column, (name, reading) in many.items():
            values = dict(zip(reading.labels, reading.values, strict=True))
            if odd := values.keys() ^ set(labels):
                message = f"g uses {first} with {name}, but only one has the label {min(odd)!r}"
                return Outcome.failure(FailedCall(message))
            rows[:, column] = [values[label] for label in labels]
        return Outcome.of(self._formula.tape.values(rows).T, Layout.flat(self._combine, labels))


def _natural(label: str) -> tuple[list[str | int], str]:
    """The key by which "bar 2" comes before "bar 10"."""
    pieces = re.split(r"(\d{1,18})", label)
    return [int(piece) if at % 2 else piece for at, piece in enumerate(pieces)], label
