"""A Dask cluster whose workers die, fall silent or never come."""

import contextlib
import ctypes
import logging
import os
import sys
import time
import warnings
from concurrent.futures import BrokenExecutor, CancelledError

import numpy as np
import pytest

import convexrel as cr

dask, distributed = pytest.importorskip("dask"), pytest.importorskip("distributed")


@pytest.fixture
def client():
    """Starts a cluster on the loopback interface alone, with some of Dask's settings changed."""

    def start(workers=1, settings=None, **options):
        options = {
            "protocol": "tcp",
            "threads_per_worker": 1,
            "silence_logs": logging.CRITICAL,
        } | options
        stack.enter_context(
            dask.config.set({f"distributed.{k}": v for k, v in (settings or {}).items()})
        )
        scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
        return stack.enter_context(
            distributed.Client(
                n_workers=workers,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs=scheduler,
                **options,
            )
        )

    with contextlib.ExitStack() as stack:
        yield start


def crashes_at(*fatal):
    def g(x, y):
        time.sleep(0.01)
        return os._exit(1) if x in fatal else x + 1

    return g


def failed_among(evaluator, g, count, executor):
    loads = np.arange(1.0, count + 1)
    with evaluator(g, executor=executor) as calls:
        calls.nominal(np.zeros(2))
        values = calls.values(np.c_[loads, loads])
    assert ((values == loads + 1) | np.isnan(values)).all()
    return loads[np.isnan(values)].tolist()


@pytest.mark.thorough
def test_only_the_call_that_crashed_is_blamed(client, evaluator):
    """With these settings Dask condemns the whole batch at the first death."""
    settings = {"scheduler.allowed-failures": 0, "scheduler.worker-saturation": "inf"}
    assert failed_among(evaluator, crashes_at(2), 6, client(1, settings)) == [2]


@pytest.mark.slow
@pytest.mark.parametrize(("workers", "threads"), [(1, 1), (2, 1), (3, 2)])
def test_quick_calls_among_crashes_lose_their_results_but_end(client, evaluator, workers, threads):
    executor = client(workers, threads_per_worker=threads)
    assert failed_among(evaluator, crashes_at(6, 17), 20, executor) == [6, 17]


@pytest.mark.slow
def test_a_worker_that_its_cluster_drops_is_replaced(client, evaluator):
    settings = {"deploy.lost-worker-timeout": "10ms", "scheduler.allowed-failures": 0}
    assert failed_among(evaluator, crashes_at(2), 3, client(1, settings)) == [2]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="calls the C library")
def test_a_call_may_hold_the_gil_for_longer_than_dask_allows(client, evaluator):
    def g(x, y):
        with open("started", "a") as log:
            log.write("+")
        return ctypes.PyDLL(None).sleep(8) + 1.0

    executor = client(1, {"scheduler.worker-ttl": "1s"})  # of which Dask makes 5 s
    with evaluator(g, executor=executor) as calls:
        assert calls.nominal(np.zeros(2)) == 1
    assert os.path.getsize("started") == 1


def test_the_last_analysis_to_leave_puts_the_time_limit_back(client, evaluator):
    executor = client(processes=False)
    scheduler = executor.cluster.scheduler
    limit = scheduler.worker_ttl
    with evaluator(crashes_at(), executor=executor) as second:
        with evaluator(crashes_at(), executor=executor) as first:
            first.nominal(np.zeros(2))
            second.nominal(np.zeros(2))
        assert scheduler.worker_ttl == np.inf
    assert scheduler.worker_ttl == limit


@pytest.mark.thorough
def test_a_client_that_is_killed_gives_the_time_limit_back(client, evaluator, python, wait_until):
    executor = client(processes=False, threads_per_worker=2)
    scheduler = executor.cluster.scheduler
    limit = scheduler.worker_ttl
    script = """
        import sys, time, distributed, convexrel as cr
        inputs, executor = cr.Interval("x", 0, 1), distributed.Client(sys.argv[1])
        cr.reliability_index(lambda x: time.sleep(0.2) or 1, inputs, executor=executor)
    """
    doomed = python(script, scheduler.address)
    wait_until(lambda: scheduler.worker_ttl == np.inf)
    with evaluator(crashes_at(), executor=executor) as survivor:
        survivor.nominal(np.zeros(2))
        clients = len(scheduler.clients)
        doomed.kill()
        wait_until(lambda: len(scheduler.clients) < clients)
        assert scheduler.worker_ttl == np.inf
    assert scheduler.worker_ttl == limit


def test_a_scheduler_that_keeps_its_limit_is_named(client, square):
    executor = client(1, {"scheduler.blocked-handlers": ["run_function"]}, processes=False)
    with pytest.warns(UserWarning, match="worker-ttl"):
        assert cr.reliability_index(lambda x, y: 3 - x, square, executor=executor).converged


def test_an_exit_in_the_model_reaches_the_caller(client, square):
    with pytest.raises(SystemExit, match="no licence"):
        cr.reliability_index(
            lambda x: sys.exit("no licence"), square, executor=client(processes=False)
        )


def test_a_cluster_without_workers_is_reported_and_may_be_closed(client, square, monkeypatch):
    executor, shown = client(0, processes=False), []
    monkeypatch.setattr("convexrel._evaluation.cluster._SECONDS_WITHOUT_WORKERS", 0)
    monkeypatch.setattr(
        warnings, "showwarning", lambda *told: (shown.append(told), executor.close())
    )
    with pytest.raises((BrokenExecutor, CancelledError)):
        cr.reliability_index(lambda x: 1.0, square, executor=executor)
    assert "has no worker" in str(shown[0])
