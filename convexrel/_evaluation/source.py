"""Where the values come from: the store if it has them, and otherwise the model."""

import logging
from collections.abc import Sequence

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._evaluation.dispatch import Dispatcher, ParallelDispatcher
from convexrel._evaluation.options import Options
from convexrel._evaluation.progress import Progress
from convexrel._evaluation.store import Store
from convexrel._evaluation.workers import WorkerDied
from convexrel._models.base import LimitState, Outcome
from convexrel._models.layout import Layout

_log = logging.getLogger("convexrel")


class Source:
    """Gives the same outcome with or without a store and an executor, and counts the calls.

    Attributes:
        progress: Holds the counts of fresh and reused calls.
        gradient_calls: The fresh calls of the model's own gradient.
    """

    def __init__(self, model: LimitState, names: tuple[str, ...], options: Options) -> None:
        self._model, self.progress, self.gradient_calls = model, Progress(options.progress), 0
        self._dispatcher = Dispatcher(model)
        stored = options.store is not None
        if options.executor is not None:
            self._dispatcher = ParallelDispatcher(model, options.executor, keeps_calls=stored)
        self._store = None if options.store is None else Store(options.store, model, names)
        self._is_direct = model.vectorized and not stored and options.executor is None

    def close(self) -> None:
        """End the workers and the bar, and close the store."""
        try:
            self._dispatcher.close()
        finally:
            self.progress.close()
            if self._store:
                self._store.close()

    def nominal(self, point: Array) -> Outcome:
        """The first call. A failure there stops the analysis, and is neither kept nor reused."""
        if self._store:
            found, outcome = self._store.find(point[None])
            if found.all() and not outcome.errors:
                self.progress.reused += 1
                return outcome
        outcome = self._dispatcher.evaluate(point[None], lambda *_: None)
        if not outcome.errors:
            self._finish(point[None], outcome)
        return outcome

    def batch(self, points: Array) -> Outcome:
        """The outcome at each row."""
        if self._is_direct:
            self.progress.calls += len(points)
            return self._model.evaluate(points)
        if not self._store:
            return self._fresh(points)
        found, stored = self._store.find(points)
        self.progress.reused += len(stored.values)
        if found.all():
            return stored
        outcome = Outcome.join([stored, self._fresh(points[~found])])
        return _placed(outcome, np.r_[np.flatnonzero(found), np.flatnonzero(~found)])

    def gradient(self, point: Array, columns: Sequence[int], layout: Layout) -> Array:
        """The model's own derivatives of some columns."""
        store = None if self._model.cheap else self._store
        if store and (stored := store.find_gradient(point, columns)) is not None:
            return stored
        self.gradient_calls += 1
        try:
            gradient = self._dispatcher.gradient(point, columns, layout)
        except WorkerDied:  # this is not stored, just as for a call of g
            return np.full((len(columns), len(point)), np.nan)
        if store:
            store.keep_gradient(point, columns, gradient)
        return gradient

    def stored_before(self, points: Array, limit: int) -> tuple[Array, Array] | None:
        """As `Store.earlier`, or None without a store. These calls are not counted as reused."""
        return self._store.earlier(points, limit) if self._store else None

    def _fresh(self, points: Array) -> Outcome:
        _log.debug("Running a batch of %d call(s)", len(points))
        return self._dispatcher.evaluate(points, self._finish)

    def _finish(self, points: Array, outcome: Outcome) -> None:
        if self._store:
            self._store.keep(points, outcome)
        self.progress.calls += len(points)


def _placed(outcome: Outcome, places: Indices) -> Outcome:
    """The outcome with each row moved to its place."""
    order = places.argsort()
    errors = {int(places[row]): error for row, error in outcome.errors.items()}
    noise = None if outcome.noise is None else outcome.noise[order]
    return Outcome(outcome.values[order], outcome.layout, errors, noise)
