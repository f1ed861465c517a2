import json
import os
import random
import shutil
import tempfile
import time
from pathlib import Path

import pytest

import convexrel as cr

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")

STUDY = """
    import json, math, resource, sys, time
    import convexrel as cr

    store, workers, method = sys.argv[1:4]

    def g(x):
        with open("started", "a") as log:
            log.write("\\n")
        time.sleep(0.002)
        return round(30 - sum((1 + i / 9) * math.exp(v / 4) for i, v in enumerate(x)), 6)

    inputs = cr.Ellipsoid([f"x{i}" for i in range(12)], center=0, radii=1)
    if sys.argv[4:]:
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[4]),) * 2)
    executor = int(workers) or None
    result = cr.reliability_index(g, inputs, method=method, store=store, executor=executor)
    print(json.dumps(result.to_dict()))
"""


def started():
    return Path("started").stat().st_size if Path("started").exists() else 0


def finish(process):
    printed, errors = process.communicate()
    assert process.returncode == 0, errors
    result = json.loads(printed)
    return result.pop("calls"), result.pop("reused_calls"), result


@pytest.mark.parametrize(
    ("kills", "workers"),
    [
        (2, "0"),
        pytest.param(20, "0", marks=pytest.mark.slow),
        pytest.param(20, "3", marks=pytest.mark.slow),
    ],
)
@pytest.mark.thorough
def test_killed_at_random_moments_it_repeats_only_the_calls_in_flight(
    python, wait_until, kills, workers
):
    method = "global" if kills == 20 else "auto"
    total, _, unbroken = finish(python(STUDY, "unbroken.db", "0", method))
    Path("started").unlink()
    moments, stored = random.Random(0), 0
    for _ in range(kills):
        before = started()
        target = before + moments.randint(1, total // (kills + 1) - 3)
        process = python(STUDY, "runs.db", workers, method)
        wait_until(lambda: started() >= target or process.poll() is not None)  # noqa: B023
        time.sleep(moments.uniform(0, 0.003))
        process.kill()
        process.communicate()  # the pipes close when its workers have gone too
        gained = len(cr.read_store("runs.db")) - stored
        assert 0 <= started() - before - gained <= max(int(workers), 1)
        stored += gained
    calls, reused, resumed = finish(python(STUDY, "runs.db", workers, method))
    assert resumed == unbroken
    assert (calls, reused) == (total - stored, stored)


@pytest.mark.slow
def test_two_processes_share_a_store_that_neither_has_made_yet(python):
    results = [finish(each) for each in [python(STUDY, "runs.db", "0", "auto") for _ in range(2)]]
    assert results[0][2] == results[1][2]
    assert len(cr.read_store("runs.db")) == sum(results[0][:2])


def test_a_full_disk_is_a_clear_error_and_loses_nothing(python):
    _, errors = python(STUDY, "runs.db", "0", "auto", 200_000).communicate()
    assert "InputError: The store" in errors
    assert "The disk may be full" in errors
    assert len(cr.read_store("runs.db")) == started() - 1 > 0


def test_a_read_only_store_is_refused_before_any_call_but_can_be_read(square):
    calls = []

    def g(x):
        calls.append(x)
        return 3 - x[0]

    folder = Path(tempfile.mkdtemp(dir="/tmp"))  # the test's own is closed to other users
    store, user = folder / "runs.db", os.geteuid()
    try:
        count = cr.reliability_index(g, square, store=store).calls
        cr.read_store(store)
        store.chmod(0o444)
        folder.chmod(0o555)
        os.seteuid(user or 65534)  # file modes do not bind root
        with pytest.raises(cr.InputError, match="read-only"):
            cr.reliability_index(g, cr.Interval(["x", "y"], center=1, radius=1), store=store)
        assert len(cr.read_store(store)) == len(calls) == count
    finally:
        os.seteuid(user)
        folder.chmod(0o755)
        shutil.rmtree(folder)


CROWD = """
    import os, random, signal, time
    import numpy as np
    import convexrel as cr
    from convexrel._analyses.setup import evaluator_for
    from convexrel._evaluation.options import Options

    def write(store, writer):
        with evaluator_for(cr.Model(sum, name="sum"), ("x", "y"), Options(store=store)) as calls:
            calls.nominal(np.zeros(2))
            calls.values(np.c_[range(20), [writer] * 20])

    write("warm.db", 0)
    moments = random.Random(0)
    for trial in range(100):
        writers = []
        for writer in range(1, 5):
            writers.append(os.fork())
            if not writers[-1]:
                write(f"{trial}.db", writer)
                os._exit(0)
        time.sleep(moments.uniform(0, 0.03))
        os.kill(writers[0], signal.SIGKILL)
        assert [os.waitpid(pid, 0)[1] for pid in writers][1:] == [0, 0, 0]
        write(f"{trial}.db", 1)
        runs = cr.read_store(f"{trial}.db")
        assert len(runs) == 81 and (runs.g == runs.points.sum(axis=1)).all()
"""


@pytest.mark.slow
def test_a_writer_may_die_while_several_create_the_store(python):
    process = python(CROWD)
    assert process.communicate() == ("", "")
    assert process.returncode == 0
