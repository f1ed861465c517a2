"""Some of the checks of a model, as a model."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._models.base import LimitState, Outcome
from convexrel._models.layout import SINGLE, Layout


class Part(LimitState):
    """A series system of the checks with these names. Each call evaluates the whole model."""

    has_components = True

    def __init__(self, whole: LimitState, names: Collection[str]) -> None:
        self.whole, self.names = whole, frozenset(names)
        self.cheap, self.vectorized, self.work = whole.cheap, whole.vectorized, whole.work
        self.has_gradient = whole.has_gradient
        self.failed_call_is_failure = whole.failed_call_is_failure
        self._of_whole, self._layout, self._columns = SINGLE, SINGLE, np.zeros(1, np.intp)

    def within(self, layout: Layout) -> tuple[Layout, Indices]:
        """Its own layout, and the place of each of its columns in that of the whole."""
        if layout is not self._of_whole:
            own = [(name, *each) for name, each in layout.checks.items() if name in self.names]
            self._layout = Layout(parts=tuple(replace(check, name=n) for n, check, _ in own))
            spans = [start + np.arange(check.width) for _, check, start in own]
            self._of_whole, self._columns = layout, np.concatenate(spans)
        return self._layout, self._columns

    def evaluate(self, points: Array) -> Outcome:
        outcome = self.whole.evaluate(points)
        if not self.names <= outcome.layout.checks.keys():  # since every call failed
            return Outcome(outcome.values[:, :1] * np.nan, errors=outcome.errors)
        layout, columns = self.within(outcome.layout)
        noise = None if outcome.noise is None else outcome.noise[:, columns]
        return Outcome(outcome.values[:, columns], layout, outcome.errors, noise)

    def identity(self) -> str:
        return f"{sorted(self.names)} of {self.whole.identity()}"

    def gradient(self, point: Array, columns: Sequence[int], layout: Layout) -> Array:
        return self.whole.gradient(point, self._columns[list(columns)].tolist(), self._of_whole)

    def branched(self) -> LimitState | None:
        branches = self.whole.branched()
        return None if branches is None else Part(branches, self.names)
