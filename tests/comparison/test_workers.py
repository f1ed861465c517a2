import os
from concurrent.futures import ThreadPoolExecutor

import pytest

import convexrel as cr
from optimizers._function import FunctionOptimizer

PROBLEMS = {"mine": (lambda x: 3 - x[0] - x[1], cr.Interval(["a", "b"], 0, 1)), "2": "convex-2"}
OPTIONS = {"optimizers": ["goa", "de"], "seeds": 2, "evaluations": 400}


@pytest.fixture(scope="module")
def serial():
    return cr.compare(PROBLEMS, **OPTIONS)


def test_several_problems_are_ranked_one_by_one_and_together(serial):
    assert [row.problem for row in serial.rows] == ["mine", "mine", "2", "2"]
    assert serial.rows[0].reference == pytest.approx(1.5, rel=1e-4)
    assert [ranking.problem for ranking in serial.rankings] == ["mine", "2", None]
    assert sum(serial.rankings[-1].ranks.values()) == 3


def test_threads_give_the_same_table_and_a_bar(serial, capsys):
    with ThreadPoolExecutor(2) as pool:
        assert cr.compare(PROBLEMS, **OPTIONS, executor=pool, progress=True) == serial
    assert "8/8" in capsys.readouterr().err


@pytest.mark.slow
def test_processes_and_dask_give_the_same_table(serial):
    assert cr.compare(PROBLEMS, **OPTIONS, executor=2) == serial
    distributed = pytest.importorskip("distributed")
    with distributed.Client(n_workers=1, threads_per_worker=2, dashboard_address=None) as client:
        assert cr.compare(PROBLEMS, **OPTIONS, executor=client) == serial


@pytest.mark.parametrize(
    ("crash", "executor", "cause"),
    [
        (lambda *_: 1 / 0, None, "ZeroDivisionError"),
        (lambda *_: None, None, "without calling the objective"),
        pytest.param(lambda *_: os._exit(1), 1, "WorkerDied", marks=pytest.mark.slow),
    ],
)
def test_a_crash_gets_a_row_and_loses_no_other_run(crash, executor, cause, serial):
    options = OPTIONS | {"optimizers": [FunctionOptimizer("broken", crash), "de"]}
    with pytest.warns(cr.ConvergenceWarning, match="2 of 4 runs.*broken.*crashed"):
        table = cr.compare("convex-2", **options, executor=executor)
    broken, sound = table.rows
    assert (broken.crashed, broken.success, broken.rank) == (2, 0, 2)
    assert cause in broken.note
    assert broken.note in str(table)
    assert sound.runs == serial.rows[-1].runs


def test_runs_share_a_store(tmp_path):
    options = OPTIONS | {"store": tmp_path / "calls.db"}
    first, second = (cr.compare(*PROBLEMS["mine"], **options) for _ in range(2))
    assert (second.calls, second.reused_calls) == (0, first.calls + first.reused_calls)
    with pytest.raises(cr.InputError, match="one problem"):
        cr.compare(PROBLEMS, **options)
