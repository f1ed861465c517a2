"""The ordinary searches, held to a time limit, which suggest where the nearest failure lies."""

import contextlib
import math
import time
from collections.abc import Iterator, Sequence

from convexrel._arrays import Array
from convexrel._evaluation.evaluator import BudgetSpent, Evaluator
from convexrel._results.base import Status
from convexrel._search.conclusion import solve
from convexrel._search.local.design_point import descend
from convexrel._search.methods import Global
from convexrel._search.problem import Problem


class TimedEvaluator(Evaluator):
    """An evaluator whose budget may also be spent by the clock."""

    _deadline = math.inf

    @contextlib.contextmanager
    def until(self, deadline: float) -> Iterator[None]:
        """Cut the enclosed search short at this time."""
        self._deadline = deadline
        try:
            with contextlib.suppress(BudgetSpent):
                yield
        finally:
            self._deadline = math.inf

    def columns(self, points: Array, *, remember: bool = True) -> Array:
        self._check_clock()
        return super().columns(points, remember=remember)

    def gradient(self, point: Array, columns: Sequence[int], moves: Array | None = None) -> Array:
        self._check_clock()
        return super().gradient(point, columns, moves)

    def _check_clock(self) -> None:
        if time.monotonic() > self._deadline:
            raise BudgetSpent


def search_globally(problem: Problem, deadline: float) -> tuple[list[Array], bool]:
    """The u that are worth verifying, and whether the search ran to its end."""
    assert isinstance(problem.evaluator, TimedEvaluator)
    points, finished = [], False
    with problem.evaluator.until(deadline):
        finding, status = solve(problem, Global(margin=0.0, max_points=1))
        points, finished = [root.u for root in finding.roots], status is not Status.BUDGET_SPENT
    seen = [problem.crossing] if not points else []
    if problem.failed_call.size < problem.crossing.size:
        seen.append(problem.failed_call)
    return points + [nearest.u for nearest in seen if nearest.u is not None], finished


def search_locally(problem: Problem, u: Array, deadline: float) -> list[Array]:
    """The design points to which a descent from u leads."""
    assert isinstance(problem.evaluator, TimedEvaluator)
    if problem.g0 and not problem.norm.has_fixed:
        with problem.evaluator.until(deadline):
            return [root.u for root in descend(problem, u).roots]
    return []
