"""The warning filters and numpy's generator belong to the user."""

import pickle
import threading
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import optimizers
from optimizers._stdlib import silenced


@pytest.mark.parametrize(("variables", "population"), [(3, 5), (301, 6)])
def test_cmaes_leaves_numpys_generator_alone(variables, population):
    pytest.importorskip("cma")
    cmaes = optimizers.get("cmaes", population=population, iterations=6)
    before = pickle.dumps(np.random.get_state())  # noqa: NPY002
    optimizers.minimize(lambda x: x @ x, [(-1, 2)] * variables, cmaes, seed=1)
    assert pickle.dumps(np.random.get_state()) == before  # noqa: NPY002


def test_threads_that_leave_out_of_turn_silence_only_themselves(recwarn):
    entered, may_leave = threading.Semaphore(0), [threading.Event(), threading.Event()]

    def work(leave):
        with silenced():
            entered.release()
            assert leave.wait(60)
            warnings.warn("from a silenced thread", stacklevel=1)

    before, jobs = list(warnings.filters), []
    with ThreadPoolExecutor(2) as pool:
        for leave in may_leave:
            jobs.append(pool.submit(work, leave))
            assert entered.acquire(timeout=60)
        warnings.warn("meanwhile", stacklevel=1)
        for leave, job in zip(may_leave, jobs, strict=True):
            leave.set()
            job.result()
    warnings.warn("afterwards", stacklevel=1)
    assert [str(each.message) for each in recwarn] == ["meanwhile", "afterwards"]
    assert warnings.filters == before


def test_a_copy_of_the_filters_that_another_library_restores_silences_nothing(recwarn):
    with silenced():
        copied = list(warnings.filters)
    warnings.filters[:] = copied
    warnings.warn("afterwards", stacklevel=1)
    assert len(recwarn) == 1


def test_cmaes_on_threads_leaves_the_filters_as_they_were():
    pytest.importorskip("cma")
    cmaes = optimizers.get("cmaes", iterations=15)

    def run(seed):
        return optimizers.minimize(lambda x: 1.0, [(-1, 2)] * 2, cmaes, seed=seed)

    run(0)  # cma adds filters of its own when it is imported
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(run, range(4)))
    # cma looks for its own filter at each start, and on a thread may move it to the front.
    assert Counter(warnings.filters) == Counter(before)


def test_a_library_that_hands_the_filters_to_its_workers_can_do_so():
    parallel = pytest.importorskip("sklearn.utils.parallel")
    with silenced():
        assert parallel.Parallel()([parallel.delayed(abs)(-1)]) == [1]
        copied = pickle.loads(pickle.dumps(warnings.filters[0]))
    assert not copied[1].match("any message")
