"""Run the calls of a batch, here or on an executor, and hand each over as it finishes."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any

import numpy as np

from convexrel._arrays import Array
from convexrel._evaluation.jobs import Jobs, answer
from convexrel._evaluation.workers import WorkerDied
from convexrel._models.base import LimitState, Outcome
from convexrel._models.layout import Layout

Deliver = Callable[[Array, Outcome], None]

# The parts of a batch do not depend on the workers, so neither do the last bits of the values.
_ROWS_OF_VECTORIZED_CALL = 4096


class Dispatcher:
    """Runs the model in this process."""

    def __init__(self, model: LimitState) -> None:
        self._model = model

    def evaluate(self, points: Array, deliver: Deliver) -> Outcome:
        """The outcome of a batch, each part of which is delivered as soon as it is known."""
        size = _ROWS_OF_VECTORIZED_CALL if self._model.vectorized else 1
        parts = [points[start : start + size] for start in range(0, len(points), size)]
        return Outcome.join(self._evaluate_parts(parts, deliver))

    def gradient(self, point: Array, columns: Sequence[int], layout: Layout) -> Array:
        """The model's own derivatives."""
        return self._model.gradient(point, columns, layout)

    def close(self) -> None:
        """End whatever was started."""

    def _evaluate_parts(self, parts: list[Array], deliver: Deliver) -> list[Outcome]:
        outcomes = []
        for part in parts:
            outcomes.append(self._model.evaluate(part))
            deliver(part, outcomes[-1])
        return outcomes


class ParallelDispatcher(Dispatcher):
    """Runs the model on an executor.

    Single calls go there too, since the solver may be installed only on the workers.
    """

    def __init__(self, model: LimitState, executor: Any, *, keeps_calls: bool) -> None:
        super().__init__(model)
        self._keeps_calls = keeps_calls
        # With a store, a worker gets a new call only when its last one is saved. If the process is
        # killed, at most one call for each worker is lost.
        self._jobs = Jobs(model, executor, paced=keeps_calls)

    def gradient(self, point: Array, columns: Sequence[int], layout: Layout) -> Array:
        if self._model.cheap:
            return super().gradient(point, columns, layout)
        [(_, future)] = self._jobs.run("gradient", [(point, list(columns), layout)])
        return np.asarray(answer(future))

    def close(self) -> None:
        self._jobs.close()

    def _evaluate_parts(self, parts: list[Array], deliver: Deliver) -> list[Outcome]:
        if self._model.cheap and len(parts) == 1:  # sending it would take longer
            return super()._evaluate_parts(parts, deliver)
        outcomes: dict[int, Outcome] = {}
        raised: Exception | None = None
        for number, future in self._jobs.run("evaluate", [(part,) for part in parts]):
            try:
                outcomes[number] = _outcome(future, len(parts[number]))
            except Exception as error:
                if not self._keeps_calls:
                    raise
                # Let the running calls finish and be stored before the error is raised.
                raised = raised or error
                self._jobs.cancel()
            else:
                deliver(parts[number], outcomes[number])
        if raised:
            raise raised
        return [outcomes[number] for number in range(len(parts))]


def _outcome(future: Future[Any], count: int) -> Outcome:
    try:
        outcome: Outcome = answer(future)
    except WorkerDied as error:
        return Outcome.join([Outcome.failure(error)] * count)
    return outcome
