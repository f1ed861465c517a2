"""Carry out the runs of a comparison, here or on an executor. A crash loses only its own run."""

import contextlib
import math
import time
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, replace
from typing import Any, cast

import optimizers
from convexrel._comparison.scoring import Run
from convexrel._errors import InputError
from convexrel._evaluation.evaluator import Evaluator
from convexrel._evaluation.jobs import Jobs, answer
from convexrel._evaluation.options import Options
from convexrel._evaluation.progress import _QUIET_SECONDS, _is_watched
from convexrel._evaluation.workers import WorkerDied
from convexrel._models.base import LimitState
from convexrel._results.base import Claim, Result, Status
from convexrel._results.index import IndexResult
from convexrel._search.conclusion import index_result
from convexrel._search.method import Method
from convexrel._search.problem import Problem
from convexrel._uncertainty.base import Uncertainty
from optimizers import Optimizer, minimize


@dataclass(frozen=True)
class Case:
    """A problem of a comparison, with its true answer if that is known."""

    name: str | None
    model: LimitState
    inputs: Uncertainty
    tol: float | None
    reference: float | None

    def solve(self, evaluator: Evaluator, method: Method, optimizer: Optimizer | None) -> Result:
        """One analysis."""
        return index_result(Problem.start(evaluator, self.inputs, self.tol), method, optimizer)

    def evaluator(self, options: Options) -> Evaluator:
        """A new evaluator of the model."""
        return Evaluator(self.model, self.inputs.names, options, self.inputs)


@dataclass(frozen=True)
class Task:
    """One run."""

    case: Case
    method: Method
    optimizer: Optimizer | None
    options: Options

    def within(self, evaluations: int | None) -> "Task":
        """The run with a budget for each minimisation.

        The optimiser gets the iterations to spend it, unless the user has set them.
        """
        method, optimizer = cast(Any, self.method), self.optimizer
        if optimizer is None or evaluations is None:
            return self
        default = getattr(type(optimizer), "iterations", None)
        population = getattr(optimizer, "population", None)
        if default and getattr(optimizer, "iterations", None) == default and population:
            optimizer = optimizers.get(optimizer, iterations=math.ceil(evaluations / population))
        method = replace(method, max_evaluations=method.max_evaluations or evaluations)
        return replace(self, method=method, optimizer=optimizer)

    def run(self) -> Run:
        """Its result and its time. Bad input is no crash, and is raised."""
        with self.case.evaluator(self.options) as evaluator:
            try:
                if self.optimizer is not None:  # so that no run is timed while a library loads
                    box = [(0, 1)] * max(self.case.inputs.dimension, 1)
                    minimize(lambda x: 0.0, box, self.optimizer, max_calls=1)
                start = time.perf_counter()
                result = self.case.solve(evaluator, self.method, self.optimizer)
            except InputError:
                raise
            except (Exception, SystemExit) as error:
                return self.crashed(error, evaluator.tally())
        return Run(result, time.perf_counter() - start)

    def crashed(self, error: BaseException, tally: dict[str, Any]) -> Run:
        """A run without an answer."""
        cause = f"{type(error).__name__}: {error}"
        result = IndexResult(
            index=math.nan,
            status=Status.NOT_CONVERGED,
            message=f"It crashed. {cause}",
            claim=Claim.LOCAL,
            method=self.method.name,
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
