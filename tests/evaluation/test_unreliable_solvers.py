import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import convexrel as cr

CURVED = """awk '{printf "D = %.6E\\n", $1 + $2 + $1 * $2}' deck > out\n"""  # 3 at (1, 1)


@pytest.mark.slow
def test_retries_overcome_one_run_in_ten_that_crashes_or_hangs(program, square):
    faults = np.random.default_rng(8).choice(["crash", "hang", "ok"], 200, p=[0.05, 0.05, 0.9])
    Path("faults").write_text("\n".join(faults) + "\n")
    script = f"""
        echo >> {Path.cwd()}/runs
        case $(sed -n "$(wc -l < {Path.cwd()}/runs | tr -d ' ')p" {Path.cwd()}/faults) in
            crash) kill -s SEGV $$ ;;
            hang) sleep 600 ;;
        esac
        {CURVED}"""
    result = cr.reliability_index(program(script, timeout=0.5, retries=3), square, method="global")
    met = faults[: len(Path("runs").read_text())].tolist()
    assert {"crash", "hang"} <= set(met)
    assert result.index == pytest.approx(1, rel=1e-4)
    assert result.failed_calls == 0
    assert len(list(Path("temp").iterdir())) == len(met) - result.calls


def test_a_region_that_always_crashes_withdraws_converged(program, square):
    script = "awk '$1 > 0.4 && $1 < 0.99 || $1 == 1 {exit 1}' deck || exit 7\n" + CURVED
    with pytest.warns(cr.ConvergenceWarning, match="no value at size"):
        result = cr.reliability_index(program(script, g="8 - D", retries=1), square)
    assert not result.converged
    assert "status 7" in result.first_failure


def test_crashes_may_be_declared_to_be_failures(program, square):
    script = "awk '$1 + $2 > 1 {exit 1}' deck || exit 7\n" + CURVED
    result = cr.reliability_index(program(script, failed_call_is_failure=True), square)
    assert result.index == pytest.approx(0.5, rel=1e-2)


# One child stays in the solver's process group, and one leaves it.
FAMILY = """
    sleep 600 & child=$!
    perl -e 'setpgrp; sleep 600' &
    echo $$ $child $! > pids.new; mv pids.new {}/pids
    wait
"""


def test_a_timeout_ends_the_solver_with_its_children(program, square, wait_until, has_ended):
    with pytest.raises(cr.FailedCall, match=r"timeout of 0\.7 s"):
        cr.reliability_index(program(FAMILY.format(Path.cwd()), timeout=0.7), square)
    pids = Path("pids").read_text().split()
    assert len(pids) == 3
    wait_until(lambda: all(map(has_ended, pids)))


@pytest.mark.parametrize("threaded", [False, True])
def test_ctrl_c_may_come_while_the_solver_is_being_started(
    program, square, monkeypatch, wait_until, has_ended, threaded
):
    owner, name = (ThreadPoolExecutor, "submit") if threaded else (subprocess, "Popen")
    start, started = getattr(owner, name), []

    def interrupted(*arguments, **options):
        started.append(start(*arguments, **options))
        if threaded or "cwd" in options:
            wait_until(Path("pids").exists)
            raise KeyboardInterrupt
        return started[-1]

    model = program(FAMILY.format(Path.cwd()), timeout=90)
    monkeypatch.setattr(owner, name, interrupted)
    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(KeyboardInterrupt):
            cr.reliability_index(model, square, executor=pool if threaded else None)
        wait_until(lambda: all(map(has_ended, Path("pids").read_text().split())))
    assert threaded or started[-1].wait() == -signal.SIGKILL


SCRIPT = """
    import os, signal, sys
    from concurrent.futures import ThreadPoolExecutor
    import convexrel as cr

    signal.signal(signal.SIGINT, signal.default_int_handler)
    executor = {"none": None, "threads": ThreadPoolExecutor(2), "workers": 1}.get(sys.argv[1])
    if sys.argv[1].startswith("tcp://"):
        import distributed
        executor = distributed.Client(sys.argv[1])
    model = cr.ExternalModel(
        ["sh", os.path.abspath("solver.sh"), "{{x}}"],
        outputs={"D": ("out", "(.+)")}, g="D", retries=5,
    )
    cr.reliability_index(model, cr.Interval("x", center=0, radius=1), executor=executor)
"""


@pytest.mark.parametrize(
    ("executor", "how"),
    [
        ("none", "SIGINT"),
        pytest.param("threads", "SIGINT", marks=pytest.mark.slow),
        pytest.param("workers", "SIGKILL", marks=pytest.mark.slow),
        pytest.param("workers", "SIGINT", marks=pytest.mark.slow),
        pytest.param("dask", "SIGINT", marks=pytest.mark.slow),
    ],
)
def test_the_solver_ends_with_the_analysis(
    request, program, python, wait_until, has_ended, executor, how
):
    program(FAMILY.format(Path.cwd()))
    if executor == "dask":  # the cluster outlives the script, so only being told ends its solver
        executor = request.getfixturevalue("cluster").scheduler_address
    process = python(SCRIPT, executor)
    wait_until(lambda: Path("pids").exists() or process.poll() is not None)
    pids = Path("pids").read_text().split()
    process.send_signal(getattr(signal, how))
    _, errors = process.communicate(timeout=60)
    assert how == "SIGKILL" or errors.rstrip().endswith("KeyboardInterrupt")
    wait_until(lambda: all(map(has_ended, pids)))
    assert Path("pids").read_text().split() == pids  # it was not retried


@pytest.mark.thorough
def test_the_solver_ends_even_if_python_is_killed(program, python, wait_until, has_ended):
    program(f"sleep 600 & echo $$ $! > new; mv new {Path.cwd()}/pids; wait")
    process = python(SCRIPT, "none")
    wait_until(lambda: Path("pids").exists() or process.poll() is not None)
    process.kill()
    wait_until(lambda: all(map(has_ended, Path("pids").read_text().split())))
