import importlib.util
import logging
import multiprocessing
import os
import re
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pytest

import convexrel as cr
from convexrel._evaluation import progress
from convexrel._evaluation.store import Store

NOTEBOOK = """
import math
LIMIT = 3
class Diverged(ValueError):
    def __init__(self, step, load):
        super().__init__(f"step {step}, load {load}")
def g(x, y):
    if x < -0.9:
        raise Diverged(4, x)
    return LIMIT - math.exp(x / 2) - y * y / 9 - y
"""


def from_notebook():
    namespace = {"__name__": "__main__"}
    exec(NOTEBOOK, namespace)
    return namespace["g"]


@pytest.mark.filterwarnings("ignore::convexrel.ConvergenceWarning")
def test_the_result_does_not_depend_on_the_executor(square):
    g, before = from_notebook(), set(psutil.Process().children())
    serial = cr.reliability_index(g, square)
    assert serial.first_failure.startswith("step 4")
    assert cr.reliability_index(g, square, executor=2).to_dict() == serial.to_dict()
    left = set(psutil.Process().children()) - before
    assert all("resource_tracker" in " ".join(each.cmdline()) for each in left)
    spawn = multiprocessing.get_context("spawn")
    for pool in ThreadPoolExecutor(5), ProcessPoolExecutor(1, spawn):
        with pool:
            assert cr.reliability_index(g, square, executor=pool).to_dict() == serial.to_dict()
            assert pool.submit(abs, -1).result() == 1  # it is still the user's


def test_a_batch_runs_side_by_side_and_keeps_its_order(evaluator):
    together = threading.Barrier(6, timeout=60)

    def g(x, y):
        if y:
            together.wait()
            time.sleep(0.01 / (1 + x))
        return x

    with ThreadPoolExecutor(6) as pool, evaluator(g, executor=pool) as calls:
        calls.nominal(np.zeros(2))
        assert calls.values(np.c_[range(6), np.ones(6)]).tolist() == list(range(6))


def batches_of(caplog, analysis, inputs, **options):
    def g(x):
        return 9 - np.exp(x / 4) @ np.linspace(0.5, 1.5, 6)

    with caplog.at_level(logging.DEBUG, "convexrel"), ThreadPoolExecutor(2) as pool:
        result = analysis(g, inputs, executor=pool, **options)
    sizes = [each.args[0] for each in caplog.records if each.msg.startswith("Running a batch")]
    assert sum(sizes) == result.calls - 1  # the nominal call goes alone
    return sizes


@pytest.mark.parametrize(("method", "design"), [("auto", 6), ("bucher", 12)])
def test_gradients_and_designs_go_out_whole(caplog, method, design):
    inputs = cr.Ellipsoid(list("abcdef"), center=0, radii=1)
    sizes = batches_of(caplog, cr.reliability_index, inputs, method=method)
    assert sizes[0] >= design
    assert sum(size for size in sizes if size >= 6) > sum(sizes) / 2


def test_samples_go_out_in_blocks(caplog):
    inputs = cr.Random({name: cr.Normal(mean=1, std=1) for name in "abcdef"})
    assert min(batches_of(caplog, cr.failure_probability, inputs, method="mc", target_cov=0.2)) > 16


def test_a_large_vectorised_batch_is_shared_out(evaluator):
    sizes = []

    def g(x):
        sizes.append(len(x))
        return x[:, 0]

    points = np.random.default_rng(0).random((10_000, 2))
    with ThreadPoolExecutor(2) as pool, evaluator(cr.Model(g, True), executor=pool) as calls:
        calls.nominal(np.zeros(2))
        assert (calls.values(points, remember=False) == points[:, 0]).all()
    assert sorted(sizes) == [1, 1808, 4096, 4096]


def test_a_call_is_committed_while_its_batch_runs_and_even_if_another_raises(evaluator, wait_until):
    second_started = threading.Event()

    def g(x, y):
        if x == 2:
            second_started.set()
            time.sleep(0.2)
        if x == 3:
            second_started.wait(60)
            wait_until(lambda: 1 in cr.read_store("runs.db").g)
            raise KeyError("a mistake")
        return x

    model = cr.Model(g, name="waits")
    with ThreadPoolExecutor(3) as pool, evaluator(model, executor=pool, store="runs.db") as calls:
        calls.nominal(np.zeros(2))
        with pytest.raises(KeyError, match="a mistake"):
            calls.values(np.array([[1.0, 0], [2, 0], [3, 0]]))
    assert sorted(cr.read_store("runs.db").g) == [0, 1, 2]


def test_workers_do_not_run_ahead_of_a_slow_disk(evaluator, monkeypatch):
    started, uncommitted, keep = [], [], Store.keep

    def slowly(store, points, outcome):
        time.sleep(0.005)
        uncommitted.append(len(started) - len(uncommitted))
        keep(store, points, outcome)

    monkeypatch.setattr(Store, "keep", slowly)
    model = cr.Model(lambda x: started.append(x) or time.sleep(0.002) or 1.0, name="quick")
    with ThreadPoolExecutor(3) as pool, evaluator(model, executor=pool, store="runs.db") as calls:
        calls.nominal(np.zeros(2))
        calls.values(np.random.default_rng(0).random((30, 2)))
    assert len(uncommitted) == 31
    assert max(uncommitted) <= 3


def test_a_local_worker_survives_what_a_model_can_do_to_it(evaluator):
    Path("model.py").write_text(
        "import os\ndef g(x, y):\n    if x == 1: os._exit(1)\n    return {0: 5.0, 2: 7.0}[x]\n"
    )
    spec = importlib.util.spec_from_file_location("loaded_by_path", "model.py")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    model = cr.Model(module.g, gradient=lambda x, y: [os.getpid(), 0])
    with evaluator(model, executor=1, store="runs.db") as calls:
        assert calls.nominal(np.zeros(2)) == 5
        np.testing.assert_array_equal(calls.values(np.array([[1.0, 0], [2, 0]])), [np.nan, 7])
        assert "died" in calls.tally()["first_failure"]
        assert calls.gradient(np.zeros(2), [0])[0, 0] != os.getpid()
        with pytest.raises(KeyError) as caught:
            calls.values(np.array([[3.0, 0]]))
    assert "line 4, in g" in caught.value.__notes__[0]
    assert cr.read_store("runs.db").g.tolist() == [5, 7]


def test_a_death_in_a_gradient_is_not_stored(evaluator):
    fault = Path("fault").absolute()
    model = cr.Model(
        lambda x, y: x, gradient=lambda x, y: os._exit(1) if fault.exists() else [1, 0]
    )
    fault.touch()
    with evaluator(model, executor=1, store="runs.db") as calls:
        calls.nominal(np.zeros(2))
        assert np.isnan(calls.gradient(np.zeros(2), [0])).all()
    fault.unlink()
    with evaluator(model, store="runs.db") as calls:
        assert calls.gradient(np.zeros(2), [0]).tolist() == [[1, 0]]


@pytest.mark.thorough
def test_dask_loses_nothing_when_a_worker_is_killed_in_mid_batch(cluster, evaluator, square):
    marker = Path("killed").absolute()

    def g(x, y):
        if x == 13 and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return 3 - x - y - x * y

    with cluster.get_client() as client:
        result = cr.reliability_index(g, square, executor=client)
        assert result.to_dict() == cr.reliability_index(g, square).to_dict()
        with evaluator(g, executor=client, store="runs.db") as calls:
            calls.nominal(np.zeros(2))
            loads = np.arange(1.0, 31)
            assert calls.values(np.c_[loads, 0 * loads]).tolist() == (3 - loads).tolist()
    assert marker.exists()
    assert sorted(cr.read_store("runs.db").points[:, 0]) == list(range(31))
    with pytest.raises(cr.InputError, match="Client that is open"):
        cr.reliability_index(g, square, executor=client)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"executor": 0}, "number of workers"),
        ({"executor": True}, "number of workers"),
        ({"executor": 2.5}, "number of workers"),
        ({"executor": "dask"}, "Dask Client"),
        ({"executor": ThreadPoolExecutor}, "Dask Client"),
        ({"executor": 2}, "cannot be sent.*lock"),
        ({"store": True}, "path of a file"),
        ({"store": ""}, "path of a file"),
        ({"store": "."}, "is not a store"),
        ({"store": "absent/runs.db"}, "folder that does not exist"),
        ({"progress": "yes"}, "True, False or None"),
    ],
)
def test_a_bad_option_is_refused_before_any_call(square, options, message):
    lock = threading.Lock()
    with pytest.raises(cr.InputError, match=message):
        cr.reliability_index(lambda x: lock.acquire(), square, **options)
    assert not lock.locked()


def test_the_bar_shows_calls_index_and_time(square, capsys):
    result = cr.reliability_index(lambda x, y: 3 - x - y, square, progress=True)
    printed = capsys.readouterr()
    assert re.search(rf"\r{result.calls} calls, index 1\.5 \[\d\d:\d\d\] *\n$", printed.err)
    assert not printed.out


@pytest.mark.parametrize(
    ("terminal", "wanted", "quiet_seconds", "drawn"),
    [
        (True, None, 0, True),
        (False, None, 0, False),
        (True, False, 0, False),
        (True, None, 600, False),
    ],
)
def test_by_default_only_long_work_on_a_terminal_has_a_bar(
    evaluator, capsys, monkeypatch, terminal, wanted, quiet_seconds, drawn
):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setattr(progress, "_QUIET_SECONDS", quiet_seconds)
    with evaluator(lambda x: time.sleep(0.1) or 1.0, progress=wanted) as calls:
        calls.nominal(np.zeros(2))
    assert ("1 call " in capsys.readouterr().err) == drawn


def test_the_log_tells_the_index_and_the_failed_calls(caplog):
    with caplog.at_level(logging.INFO, "convexrel"):
        cr.reliability_index(lambda x: x**0.5 - 0.5, cr.Interval("x", center=4, radius=1))
    assert "index 3.7" in caplog.text
    failures = [each.levelname for each in caplog.records if "a batch failed" in each.message]
    assert failures[0] == "WARNING"
