"""Carry out the runs of a comparison, here or on an executor. A crash loses only its own run."""

import contextlib
import math
import time
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, replace
from typing import Any

import optimizers
from convexrel._comparison.cases import Case
from convexrel._comparison.scoring import Run
from convexrel._errors import InputError
from convexrel._evaluation.jobs import Jobs, answer
from convexrel._evaluation.options import Options
from convexrel._evaluation.progress import _QUIET_SECONDS, _is_watched
from convexrel._evaluation.workers import WorkerDied
from convexrel._results.base import Claim, Status
from convexrel._results.index import IndexResult
from convexrel._search.method import Method
from optimizers import Optimizer, minimize


@dataclass(frozen=True)
class Task:
    """One run."""

    case: Case
    method: Method | None
    optimizer: Optimizer | None
    evaluations: int | None
    options: Options

    def run(self) -> Run:
        """Its result and its time. Bad input is no crash, and is raised."""
        with self.case.evaluator(self.options) as evaluator:
            try:
                optimizer = self._lengthened()
                if optimizer is not None:  # so that no run is timed while a library loads
                    box = [(0, 1)] * max(self.case.inputs.dimension, 1)
                    minimize(lambda x: 0.0, box, optimizer, max_calls=1)
                start = time.perf_counter()
                result = self.case.solve(evaluator, self.method, optimizer, self.evaluations)
            except InputError:
                raise
            except (Exception, SystemExit) as error:
                return self.crashed(error, evaluator.tally())
        return Run(result, time.perf_counter() - start)

    def _lengthened(self) -> Optimizer | None:
        """The optimiser with the iterations to spend its budget, unless the user has set them."""
        optimizer = self.optimizer
        default = getattr(type(optimizer), "iterations", None)
        population = getattr(optimizer, "population", None)
        is_default = default and getattr(optimizer, "iterations", None) == default
        if not (optimizer and self.evaluations and is_default and population):
            return optimizer
        return optimizers.get(optimizer, iterations=math.ceil(self.evaluations / population))

    def crashed(self, error: BaseException, tally: dict[str, Any]) -> Run:
        """A run without an answer."""
        cause = f"{type(error).__name__}: {error}"
        result = IndexResult(
            index=math.nan,
            status=Status.NOT_CONVERGED,
            message=f"It crashed. {cause}",
            claim=Claim.LOCAL,
            method=self.method.name if self.method else "design",
            optimizer=self.optimizer.name if self.optimizer else None,
            **tally,
        )
        return Run(result, math.nan, cause)


def run_all(tasks: Sequence[Task], options: Options) -> list[Run]:
    """The runs, in the order of the tasks.

    Runs that share a store go one by one, each with its calls on the executor: side by side, they
    would pay for the same points.
    """
    from tqdm import tqdm

    if options.executor is None or options.store is not None:
        finished = ((number, task.run()) for number, task in enumerate(tasks))
    else:
        finished = _on_executor(tasks, options.executor)
    shown = _is_watched() if options.progress is None else options.progress
    delay = 0 if options.progress else _QUIET_SECONDS
    with contextlib.closing(finished):
        runs = dict(
            iter(tqdm(finished, total=len(tasks), unit="run", disable=not shown, delay=delay))
        )
    return [runs[number] for number in range(len(tasks))]


@dataclass(frozen=True)
class _Tasks:
    tasks: Sequence[Task]

    def run(self, number: int) -> Run:
        return self.tasks[number].run()


def _on_executor(tasks: Sequence[Task], executor: Any) -> Generator[tuple[int, Run], None, None]:
    serial = [replace(task, options=replace(task.options, executor=None)) for task in tasks]
    with contextlib.closing(Jobs(_Tasks(serial), executor)) as jobs:
        for number, future in jobs.run("run", [(number,) for number in range(len(tasks))]):
            task = tasks[number]
            try:
                run = answer(future)
            except (WorkerDied, BrokenExecutor) as error:
                run = task.crashed(error, {"calls": 0, "seed": task.options.seed})
            yield number, run
