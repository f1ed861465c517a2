"""Calls on a Dask cluster, whose workers may die."""

import asyncio
import contextlib
import math
import time
from collections.abc import AsyncIterator, Callable, Coroutine
from concurrent.futures import BrokenExecutor, Future
from typing import Any

from distributed import KilledWorker, LocalCluster, SchedulerPlugin

from convexrel._errors import warn
from convexrel._evaluation.workers import ATTEMPTS, WorkerDied
from convexrel._models.external.process import abandon

_POLL_SECONDS = 0.2
_CLOSING_SECONDS = 5
_SECONDS_WITHOUT_WORKERS = 30


class Cluster:
    """The calls of one analysis, each a coroutine on the client's event loop.

    Dask's own `get_executor` cannot be used. Its future never ends if a result is lost with its
    worker and the repeated call then fails.
    """

    def __init__(self, client: Any, analysis: str) -> None:
        self._client, self._analysis = client, analysis
        self._sharing = 0  # the calls that Dask may place on any worker
        self._reserved: set[str] = set()  # the workers on which a call runs alone
        self._turn = asyncio.Lock()
        self._last_worker_seen = time.monotonic()
        try:
            client.run_on_scheduler(_suspend_time_limit, analysis, client.id)
        except Exception as error:
            warn(
                "Dask restarts a worker that is silent for five minutes, and a worker is silent "
                "while its solver holds Python's global interpreter lock. That limit could not "
                f"be lifted ({error}). For longer calls, start the scheduler with "
                "distributed.scheduler.worker-ttl set to None."
            )

    def submit(self, function: Callable[..., Any], /, *arguments: object) -> Future[Any]:
        """Start a call and return its future, as `Executor.submit` does."""
        self._require_open()
        return self._start(self._call(function, *arguments))

    def check(self) -> None:
        """Replace lost local workers, and warn if there is no worker. Call this while waiting."""
        self._require_open()
        # Dask drops a worker for good if it happens to be restarting 15 s after an earlier death.
        # Only a local worker is replaced here, since any other would be a new job on the user's
        # account.
        cluster = self._client.cluster
        if isinstance(cluster, LocalCluster) and len(cluster.workers) < len(cluster.worker_spec):
            cluster.scale(len(cluster.worker_spec))  # type: ignore[no-untyped-call]
        if self._client.nthreads():
            self._last_worker_seen = time.monotonic()
        elif time.monotonic() - self._last_worker_seen > _SECONDS_WITHOUT_WORKERS:
            self._last_worker_seen = math.inf  # once is enough
            warn(
                "The Dask cluster has no worker, and the analysis waits for one. If its jobs are "
                "not still queued, its workers have died and were not restarted: start new ones."
            )

    def close(self) -> None:
        """End the solvers that still run, and leave the scheduler as it was found."""

        async def leave() -> None:
            await asyncio.gather(
                self._client.run(abandon, self._analysis, on_error="ignore"),
                self._client.run_on_scheduler(_restore_time_limit, self._analysis),
            )

        with contextlib.suppress(Exception):  # a lost cluster may be why we are leaving
            self._require_open()
            self._start(leave()).result(_CLOSING_SECONDS)

    def _require_open(self) -> None:
        if self._client.status not in ("running", "connecting"):
            raise BrokenExecutor("The Dask client was closed, or has lost its scheduler.")

    def _start(self, coroutine: Coroutine[Any, Any, Any]) -> Future[Any]:
        return asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)

    async def _call(self, *call: object) -> Any:
        # When a worker dies, Dask blames every task that was queued on it. So the call is repeated
        # on a worker of its own, to see whether it is the cause.
        with contextlib.suppress(KilledWorker):
            return await self._among_others(call)
        for _ in range(ATTEMPTS):
            async with self._reserved_worker() as address:
                with contextlib.suppress(KilledWorker, WorkerDied):
                    return await self._alone(call, address)
        raise WorkerDied("Two Dask workers died in this call, each while it ran no other call")

    async def _among_others(self, call: tuple[object, ...]) -> Any:
        while self._reserved:
            await asyncio.sleep(_POLL_SECONDS)
        self._sharing += 1
        try:
            return await self._result(call)
        finally:
            self._sharing -= 1

    async def _alone(self, call: tuple[object, ...], address: str) -> Any:
        result = asyncio.ensure_future(self._result(call, workers=[address]))
        try:
            while not (await asyncio.wait([result], timeout=_POLL_SECONDS))[0]:
                if address not in await self._client.nthreads():  # Dask would wait for it for ever
                    raise WorkerDied
            return result.result()
        finally:
            result.cancel()

    @contextlib.asynccontextmanager
    async def _reserved_worker(self) -> AsyncIterator[str]:
        """The address of a worker that runs no other call, and will be given none."""
        async with self._turn:
            while True:
                free = set() if self._sharing else set(await self._client.nthreads())
                if (free := free - self._reserved) and not self._sharing:
                    break
                await asyncio.sleep(_POLL_SECONDS)
            self._reserved.add(address := free.pop())
        try:
            yield address
        finally:
            self._reserved.remove(address)

    async def _result(self, call: tuple[object, ...], **placement: object) -> Any:
        future = self._client.submit(*call, pure=False, **placement)
        try:
            return await future
        finally:
            future.release()


class _SuspendedTimeLimit(SchedulerPlugin):
    """Switches off `worker-ttl`, since a worker sends no heartbeat while a solver has the GIL.

    A machine that goes down is still noticed, by its broken connection. The limit is restored when
    the last analysis ends. The scheduler itself does that, since a client may be killed.
    """

    name = "convexrel-worker-ttl"

    def __init__(self, scheduler: Any) -> None:
        self.clients: dict[str, str] = {}  # by analysis
        self._scheduler, self._limit = scheduler, scheduler.worker_ttl
        scheduler.worker_ttl = math.inf

    def release(self, analysis: str) -> None:
        self.clients.pop(analysis, None)
        if not self.clients:
            self._scheduler.worker_ttl = self._limit
            self._scheduler.remove_plugin(self.name)

    def remove_client(self, scheduler: Any, client: str) -> None:
        for analysis in [each for each, owner in self.clients.items() if owner == client]:
            self.release(analysis)


def _suspend_time_limit(analysis: str, client: str, dask_scheduler: Any) -> None:
    if client not in dask_scheduler.clients:  # it has been killed since it asked
        return
    if _SuspendedTimeLimit.name not in dask_scheduler.plugins:
        dask_scheduler.add_plugin(_SuspendedTimeLimit(dask_scheduler))
    dask_scheduler.plugins[_SuspendedTimeLimit.name].clients[analysis] = client


def _restore_time_limit(analysis: str, dask_scheduler: Any) -> None:
    if suspension := dask_scheduler.plugins.get(_SuspendedTimeLimit.name):
        suspension.release(analysis)
