"""Models of what a truss gives beside its checks: its responses, and its weight."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._errors import InputError
from convexrel._models.base import LimitState, ModelSpecification, Outcome
from convexrel._models.layout import Layout
from convexrel._models.truss.derivatives import Derivatives, mass_slopes
from convexrel._models.truss.frame import Frame
from convexrel._models.truss.limit_state import SolvedTruss, digest
from convexrel._models.truss.limits import of_case
from convexrel._models.truss.properties import Given, Jacobians, Properties
from convexrel._models.truss.statics import Statics, first_responses
from convexrel._uncertainty.checks import per_variable


def read_point(point: Mapping[str, float] | None) -> tuple[tuple[str, ...], Array]:
    """The names of a point's variables, and their values as a batch of one."""
    point = {} if point is None else point
    if not isinstance(point, Mapping):
        raise InputError(f"point must map the variables' names to values, not {point!r:.200}.")
    names = tuple(point)
    return names, np.atleast_2d(per_variable("The value", list(point.values()), names))


class Responses(ModelSpecification):
    """Some kinds of response of a truss in every load case, as a model with named outputs."""

    def __init__(self, frame: Frame, given: Given, cases: list[Any], kinds: Sequence[str]) -> None:
        self._frame, self._given, self._cases, self._kinds = frame, given, cases, kinds
        self._outputs = {
            of_case(name, label): (case, number)
            for case, name in enumerate(cases)
            for kind in kinds
            for label, number in _responses(frame, kind)
        }

    def __repr__(self) -> str:
        return f"each {' and '.join(self._kinds)} of a linear elastic truss"

    def _bind(self, names: tuple[str, ...]) -> LimitState:
        return _BoundResponses(self._frame, self._given, self._cases, names, self._outputs)


def _responses(frame: Frame, kind: str) -> Iterator[tuple[str, int]]:
    """The name and number of each response of one kind that is not zero by construction."""
    first = first_responses(frame)[kind]
    if kind in ("stress", "force"):
        yield from ((f"bar {bar} {kind}", first + at) for at, bar in enumerate(frame.bars))
        return
    for at in np.flatnonzero(frame.reacts if kind == "reaction" else frame.moves).tolist():
        node, axis = divmod(at, len(frame.axes))
        yield f"node {frame.nodes[node]} {kind} {frame.axes[axis]}", first + at


class _BoundResponses(SolvedTruss):
    def __init__(
        self,
        frame: Frame,
        given: Given,
        cases: list[Any],
        names: tuple[str, ...],
        outputs: dict[str, tuple[int, int]],
    ) -> None:
        super().__init__(frame, given, cases, [], names, outputs)
        self._cases, self._numbers = np.array(list(outputs.values())).T

    def identity(self) -> str:
        names = [part.name for part in self.layout.parts]
        return f"truss responses {digest(self.frame, self.given, [self._numbers], names)}"

    def _values(self, statics: Statics) -> Array:
        return statics.responses(self._cases, self._numbers)

    def _slopes(
        self, statics: Statics, slopes: Jacobians, derivatives: Derivatives, wanted: Indices
    ) -> Array:
        return derivatives.of(self._cases[wanted], self._numbers[wanted])


class Weight(ModelSpecification):
    """Σ density × area × length. Call it with a point, or use it as a model or a cost."""

    def __init__(self, frame: Frame, given: Given) -> None:
        self._frame, self._given = frame, given

    def __call__(self, point: Mapping[str, float] | None = None) -> float:
        """The weight at a point, which needs only the variables of those three."""
        names, values = read_point(point)
        outcome = self._bind(names).evaluate(values)
        for error in outcome.errors.values():
            raise error
        return float(outcome.values[0, 0])

    def __repr__(self) -> str:
        return "the weight of the truss"

    def _bind(self, names: tuple[str, ...]) -> LimitState:
        if "density" not in self._given:
            raise InputError("The truss has no weight until it is given a density.")
        given = {key: self._given[key] for key in ("coordinates", "area", "density")}
        return _BoundWeight(self._frame, given, names)


class _BoundWeight(LimitState):
    cheap = vectorized = has_gradient = True

    def __init__(self, frame: Frame, given: Given, names: tuple[str, ...]) -> None:
        self._frame, self._given, self._properties = frame, given, Properties(frame, given, names)

    @np.errstate(all="ignore")
    def evaluate(self, points: Array) -> Outcome:
        values = self._properties.values(points)
        masses = values["density"] * values["area"] * self._frame.measure(values["coordinates"])[0]
        return Outcome.of(masses.sum(axis=1, keepdims=True))

    def identity(self) -> str:
        return f"truss weight {digest(self._frame, self._given, [], [])}"

    @np.errstate(all="ignore")
    def gradient(self, point: Array, columns: Sequence[int], layout: Layout) -> Array:
        values = self._properties.values(point[None])
        lengths = self._frame.measure(values["coordinates"])[0][0]
        slopes = mass_slopes(values, lengths, self._properties.jacobians(point, values))
        return np.tile(slopes.sum(axis=0), (len(columns), 1))
