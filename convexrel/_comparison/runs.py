"""Carry out the runs of a comparison, here or on an executor. A crash loses only its own run."""

import contextlib
import math
import time
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeVar

from convexrel._comparison.cases import Case
from convexrel._comparison.fairness import Terms
from convexrel._comparison.scoring import Run
from convexrel._errors import InputError
from convexrel._evaluation.jobs import Jobs, answer
from convexrel._evaluation.options import Options
from convexrel._evaluation.progress import _QUIET_SECONDS, _is_watched
from convexrel._evaluation.workers import WorkerDied
from convexrel._results.base import Claim, Status
from convexrel._results.index import IndexResult
from convexrel._search.method import Method
from optimizers import Optimizer

Outcome = TypeVar("Outcome", covariant=True)


class Runnable(Protocol[Outcome]):
    """A run of any comparison."""

    def run(self) -> Outcome: ...
    def crashed(self, error: BaseException) -> Outcome: ...


def describe_crash(error: BaseException) -> str:
    """The type and the text of an exception."""
    return f"{type(error).__name__}: {error}"


@dataclass(frozen=True)
class Task:
    """One run."""

    case: Case
    method: Method | None
    optimizer: Optimizer | None
    terms: Terms
    options: Options

    def run(self) -> Run:
        """Run the analysis and time it. An `InputError` is raised; any other error is a crash."""
        with self.case.evaluator(self.options) as evaluator:
            try:
                optimizer = self.optimizer and self.terms.for_optimizer(
                    self.optimizer, self.method, self.case.inputs.dimension
                )
                start = time.perf_counter()
                result = self.case.solve(evaluator, self.method, optimizer, self.terms)
            except InputError:
                raise
            except (Exception, SystemExit) as error:
                return self.crashed(error, evaluator.tally())
        return Run(result, time.perf_counter() - start)

    def crashed(self, error: BaseException, tally: dict[str, Any] | None = None) -> Run:
        """A run without an answer."""
        cause = describe_crash(error)
        result = IndexResult(
            index=math.nan,
            status=Status.NOT_CONVERGED,
            message=f"It crashed. {cause}",
            claim=Claim.LOCAL,
            method=self.method.name if self.method else "design",
            optimizer=self.optimizer.name if self.optimizer else None,
            **tally or {"calls": 0, "seed": self.options.seed},
        )
        return Run(result, math.nan, cause)


def run_all(tasks: Sequence[Task], options: Options) -> list[Run]:
    """The runs, in the order of the tasks.

    Runs that share a store take place one after another, and only their calls go to the executor.
    If they ran at the same time, they would each call g at the same points.
    """
    if options.store is None:
        tasks = [replace(task, options=replace(task.options, executor=None)) for task in tasks]
    executor = options.executor if options.store is None else None
    runs = dict(as_finished(tasks, executor, options.progress))
    return [runs[number] for number in range(len(tasks))]


def as_finished(
    tasks: Sequence[Runnable[Outcome]], executor: Any, progress: bool | None
) -> Iterator[tuple[int, Outcome]]:
    """The number and the outcome of each run as it ends, with a progress bar."""
    from tqdm import tqdm

    if executor is None:
        finished = ((number, task.run()) for number, task in enumerate(tasks))
    else:
        finished = _on_executor(tasks, executor)
    shown = _is_watched() if progress is None else progress
    delay = 0 if progress else _QUIET_SECONDS
    with contextlib.closing(finished):
        yield from tqdm(finished, total=len(tasks), unit="run", disable=not shown, delay=delay)


@dataclass(frozen=True)
class _Tasks:
    tasks: Sequence[Runnable[Any]]

    def run(self, number: int) -> Any:
        return self.tasks[number].run()


def _on_executor(
    tasks: Sequence[Runnable[Outcome]], executor: Any
) -> Generator[tuple[int, Outcome], None, None]:
    with contextlib.closing(Jobs(_Tasks(tasks), executor)) as jobs:
        for number, future in jobs.run("run", [(number,) for number in range(len(tasks))]):
            try:
                outcome = answer(future)
            except (WorkerDied, BrokenExecutor) as error:
                outcome = tasks[number].crashed(error)
            yield number, outcome
