"""An evaluator that shows the calls of another in a different form."""

from collections.abc import Collection, Sequence
from typing import Any

from convexrel._arrays import Array
from convexrel._evaluation.evaluator import Evaluator
from convexrel._models.part import Part


class View(Evaluator):
    """An evaluator that shares the counts, the cache, the budget and the store of another."""

    def __init__(self, whole: Evaluator) -> None:
        self._whole = whole

    def __getattr__(self, name: str) -> Any:
        return getattr(self._whole, name)


class SomeChecks(View):
    """Some checks of a series system, by their names."""

    def __init__(self, whole: Evaluator, names: Collection[str]) -> None:
        super().__init__(whole)
        self.model = Part(whole.model, names)
        self.layout, self._columns = self.model.within(whole.layout)

    def column_noise(self) -> Array:
        return self._whole.column_noise()[self._columns]

    def columns(self, points: Array, *, remember: bool = True) -> Array:
        return self._whole.columns(points, remember=remember)[:, self._columns]

    def gradient(self, point: Array, columns: Sequence[int], moves: Array | None = None) -> Array:
        return self._whole.gradient(point, self._columns[list(columns)].tolist(), moves)
