"""What runs in a worker, and the library's own local workers."""

import contextlib
import functools
import io
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor
from typing import Any

from convexrel._errors import FailedCall
from convexrel._models.base import Outcome
from convexrel._models.external import notices
from convexrel._models.external.process import ANALYSIS, kill_family

ATTEMPTS = 2  # the first death of a worker may have had nothing to do with its call


class WorkerDied(FailedCall):
    """The process that ran the model died, as it does when a compiled solver crashes."""


def perform(analysis: str, model: object, method: str, *arguments: object) -> Any:
    """Call a method of the model.

    If the model was sent as bytes, the answer or the exception is sent back as bytes too, with the
    warnings of the runs.
    """
    token = ANALYSIS.set(analysis)
    try:
        if not isinstance(model, bytes):
            return getattr(model, method)(*arguments)
        try:
            with notices.held() as messages:
                answer = getattr(_unpickled(analysis, model), method)(*arguments)
        except (Exception, SystemExit) as error:  # SystemExit would close a Dask worker
            answer = _portable(error, RuntimeError)
            answer.add_note("In the worker:\n" + "".join(traceback.format_exception(error)))
        if isinstance(answer, Outcome):
            answer.errors.update({k: _portable(v, FailedCall) for k, v in answer.errors.items()})
        return _dumps((answer, messages))
    finally:
        ANALYSIS.reset(token)


@functools.lru_cache(maxsize=2)
def _unpickled(analysis: str, model: bytes) -> Any:
    return pickle.loads(model)


def _dumps(value: object) -> bytes:
    import cloudpickle

    return bytes(cloudpickle.dumps(value))


def _portable(error: BaseException, substitute: type[Exception]) -> Any:
    """The exception in a form that can be pickled. Many with their own ``__init__`` cannot be."""
    with contextlib.suppress(Exception):
        if str(pickle.loads(_dumps(error))) == str(error):
            return error
    return substitute(
        str(error) if substitute is FailedCall else f"{type(error).__name__}: {error}"
    )


class LocalWorkers:
    """Processes on this machine. Each is a pool of its own, so that a crash harms no other call.

    They are new for each analysis, and so never hold an older version of the user's code.
    """

    def __init__(self, count: int) -> None:
        self._lock, self._is_closed = threading.Lock(), False
        self._pools: set[Any] = set()
        self._idle: queue.LifoQueue[Any] = queue.LifoQueue()
        self._threads = ThreadPoolExecutor(count, "convexrel-worker")
        for _ in range(count):
            self._idle.put(self._start())

    def submit(self, function: Callable[..., Any], /, *arguments: object) -> Future[Any]:
        """Start a call and return its future, as `Executor.submit` does."""
        return self._threads.submit(self._call, function, *arguments)

    def close(self) -> None:
        """End the workers at once, with whatever they are running."""
        with self._lock:
            self._is_closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        with ThreadPoolExecutor(len(self._pools) or 1) as threads:
            list(threads.map(lambda pool: pool.shutdown(kill_workers=True), list(self._pools)))
        self._threads.shutdown()

    def _start(self) -> Any:
        import loky

        with self._lock:
            if self._is_closed:
                raise CancelledError
            pool = loky.ProcessPoolExecutor(1, initializer=_settle, initargs=(os.getpid(),))
            self._pools.add(pool)
            pool.submit(int)  # a pool starts its process only when it has work
            return pool

    def _call(self, function: Callable[..., Any], *arguments: object) -> Any:
        pool = self._idle.get()
        try:
            for _ in range(ATTEMPTS):
                try:
                    return pool.submit(function, *arguments).result()
                except BrokenExecutor:
                    pool = self._start()
            raise WorkerDied("The worker process died twice in this call")
        finally:
            self._idle.put(pool)


def _settle(parent: int) -> None:
    """Set up a worker so that it ignores Ctrl-C, and ends when its parent does."""

    def watch() -> None:
        if os.name == "posix":
            while os.getppid() == parent:
                time.sleep(0.2)
        else:  # on Windows an orphan keeps its parent's id
            import psutil

            with contextlib.suppress(psutil.NoSuchProcess):
                psutil.Process(parent).wait()
        kill_family(os.getpid())
        os._exit(1)

    if isinstance(sys.stdout, io.TextIOWrapper):  # a killed worker would lose its buffered output
        sys.stdout.reconfigure(line_buffering=True)
    signal.signal(signal.SIGINT, lambda *_: None)  # a solver would inherit SIG_IGN
    threading.Thread(target=watch, daemon=True).start()
