"""Run the methods of one object on any kind of executor."""

import contextlib
import pickle
import queue
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any

from convexrel._evaluation.options import is_dask_client
from convexrel._evaluation.workers import LocalWorkers, perform
from convexrel._models.external.notices import notify
from convexrel._models.external.process import abandon

_MOST_SUBMITTED = 10_000
_WAKING_SECONDS = 0.5  # on Windows, Ctrl-C does not end a wait for a lock


class Jobs:
    """Sends ``target`` to the workers, which are started when they are first needed.

    If it is ``paced``, a worker gets no new job until the caller has dealt with its last one.
    """

    def __init__(self, target: object, executor: Any, *, paced: bool = False) -> None:
        from convexrel._evaluation.shipping import pickled

        self._given = executor
        self._shipped = target if isinstance(executor, ThreadPoolExecutor) else pickled(target)
        self._most_pending = _workers_of(executor) if paced else _MOST_SUBMITTED
        self._analysis = uuid.uuid4().hex
        self._waiting: list[int] = []
        self._pending: dict[Future[Any], int] = {}
        self._executor: Any = None

    def run(
        self, method: str, arguments: Sequence[Sequence[object]]
    ) -> Iterator[tuple[int, Future[Any]]]:
        """Call a method on each list of arguments. As a job ends, yield its number and future."""
        finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        self._waiting = list(reversed(range(len(arguments))))
        pending = self._pending = {}
        while self._waiting or pending:
            # One at a time, so that a finished job never waits long for the caller.
            if self._waiting and finished.empty() and len(pending) < self._most_pending:
                number = self._waiting.pop()
                future = self._submit(method, *arguments[number])
                pending[future] = number
                future.add_done_callback(finished.put)
            else:
                future = self._next(finished)
                yield pending.pop(future), future

    def cancel(self) -> None:
        """Start no further job. On Dask, those that are under way are given up as well."""
        self._waiting = []
        for future in self._pending:
            future.cancel()

    def close(self) -> None:
        """End whatever still runs. An executor of the user's stays open."""
        self.cancel()
        abandon(self._analysis)
        if self._executor not in (None, self._given):
            self._executor.close()
        self._executor, self._analysis = None, uuid.uuid4().hex

    def _submit(self, *call: object) -> Future[Any]:
        if self._executor is None:
            self._executor = self._opened()
        future: Future[Any] = self._executor.submit(perform, self._analysis, self._shipped, *call)
        return future

    def _opened(self) -> Any:
        if is_dask_client(self._given):
            from convexrel._evaluation.cluster import Cluster

            return Cluster(self._given, self._analysis)
        return LocalWorkers(self._given) if isinstance(self._given, int) else self._given

    def _next(self, finished: queue.SimpleQueue[Future[Any]]) -> Future[Any]:
        while True:
            with contextlib.suppress(queue.Empty):
                return finished.get(timeout=_WAKING_SECONDS)
            if is_dask_client(self._given):
                self._executor.check()


def answer(future: Future[Any]) -> Any:
    """What a job returned.

    Raises:
        WorkerDied: The job killed its worker. Any exception that the job raised is raised again.
    """
    returned = future.result()
    returned, messages = pickle.loads(returned) if isinstance(returned, bytes) else (returned, [])
    for message in messages:
        notify(message)
    if isinstance(returned, BaseException):
        raise returned
    return returned


def _workers_of(executor: Any) -> int:
    """The number of workers in a pool. A cluster gets no limit: it grows only if work waits."""
    if isinstance(executor, int):
        return executor
    is_pool = isinstance(executor, ThreadPoolExecutor | ProcessPoolExecutor)
    return getattr(executor, "_max_workers", _MOST_SUBMITTED) if is_pool else _MOST_SUBMITTED
