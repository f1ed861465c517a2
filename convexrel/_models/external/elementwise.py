"""g of outputs that hold many values: a formula is applied to each label in turn."""

import functools
import re
from collections.abc import Mapping
from itertools import groupby
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._errors import FailedCall
from convexrel._models.base import LimitState, Outcome
from convexrel._models.external.outputs.reading import Reading
from convexrel._models.formula.limit_state import FormulaLimitState
from convexrel._models.layout import Combine, Layout
from convexrel._models.leaves import leaves
from convexrel._models.systems import SystemLimitState


def evaluate(g: LimitState, readings: Mapping[str, Reading], point: Array) -> Outcome:
    """One call of a g that is bound to the outputs' names, followed by the variables'."""
    if not any(each.labels for each in readings.values()):
        return g.evaluate(
            np.concatenate([*(each.values for each in readings.values()), point])[None]
        )
    # A function takes its arguments by name, so each may be of any type.
    has_function = not all(isinstance(leaf, FormulaLimitState) for leaf in leaves(g))
    outputs = [r.argument() if has_function or not r.labels else None for r in readings.values()]
    arguments = np.empty((1, len(readings) + len(point)), dtype=object)
    for column, value in enumerate([*outputs, *point.tolist()]):
        arguments[0, column] = value
    return _by_label(g, list(readings.items()), "min").evaluate(arguments)


def _by_label(g: LimitState, readings: list[tuple[str, Reading]], combine: Combine) -> LimitState:
    if isinstance(g, SystemLimitState):
        # In Parallel("fy - S"), the labels are the parallel components. If the system has several
        # members, each member fails as soon as one of its labels does.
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
        first, leading = next(iter(many.values()))
        checks = _checks(leading.labels, leading.has_points, self._combine)
        rows = np.tile(row, (len(leading.labels), 1))
        for column, (name, reading) in many.items():
            order = checks.order
            if reading.labels != leading.labels:
                if odd := set(reading.labels) ^ set(leading.labels):
                    message = f"g uses {first} with {name}, but only one has the label {min(odd)!r}"
                    return Outcome.failure(FailedCall(message))
                order = _checks(reading.labels, leading.has_points, self._combine).order
            rows[:, column] = reading.values[order]
        return Outcome.of(self._formula.tape.values(rows).T, checks.layout)


class _Checks(NamedTuple):
    """The layout of the checks, and for each of its columns the position of that label."""

    layout: Layout
    order: Indices


@functools.lru_cache(maxsize=32)  # every run gives the same labels
def _checks(labels: tuple[str, ...], has_points: bool, combine: Combine) -> _Checks:
    # A program may print them in any order.
    order = sorted(range(len(labels)), key=lambda at: _natural(labels[at]))
    names = [labels[at] for at in order]
    layout = _by_element(names, combine) if has_points else Layout.flat(combine, names)
    return _Checks(layout, np.array(order))


def _by_element(labels: list[str], combine: Combine) -> Layout:
    """Each element is one check, which fails with any of its points."""
    parts = []
    for element, own in groupby(labels, lambda label: label.rpartition("/")[0]):
        points = tuple(Layout(label.rpartition("/")[2]) for label in own)
        parts.append(Layout(element, "min", points, has_points=True))
    return Layout(combine=combine, parts=tuple(parts))


def _natural(label: str) -> tuple[list[str | int], str]:
    """The key by which "bar 2" comes before "bar 10"."""
    pieces = re.split(r"(\d{1,18})", label)
    return [int(piece) if at % 2 else piece for at, piece in enumerate(pieces)], label
