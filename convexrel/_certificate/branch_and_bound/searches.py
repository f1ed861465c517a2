"""The ordinary searches, held to a time limit, which suggest where the nearest failure lies."""

import contextlib
import math
import time
from collections.abc import Iterator, Sequence

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic import clock
from convexrel._certificate.enclosures.places import WithPlaces
from convexrel._evaluation.evaluator import BudgetSpent, Evaluator
from convexrel._results.base import Status
from convexrel._search.conclusion import solve
from convexrel._search.local.design_point import descend
from convexrel._search.method import Method
from convexrel._search.methods import Global, Local
from convexrel._search.problem import Problem
from convexrel._uncertainty.convex import ConvexSet

# The time is checked after a batch of this many values, or of the gradients of this many checks.
_NUMBERS_AT_ONCE, _SLOPES_AT_ONCE = 50_000, 512

GLOBAL, LOCAL = Global(margin=0.0, max_points=1), Local()


class TimedEvaluator(Evaluator):
    """An evaluator that also stops a search at a deadline, as if its budget were spent."""

    _deadline = math.inf

    @contextlib.contextmanager
    def until(self, deadline: float) -> Iterator[None]:
        """Stop the search in the `with` block at this time."""
        self._deadline = deadline
        try:
            with contextlib.suppress(BudgetSpent):
                yield
        finally:
            self._deadline = math.inf

    def columns(self, points: Array, *, remember: bool = True) -> Array:
        found, count = [], max(_NUMBERS_AT_ONCE // (self.layout.width + self.model.work), 1)
        for start in range(0, max(len(points), 1), count):
            self._check_clock()
            found.append(super().columns(points[start : start + count], remember=remember))
        return np.vstack(found)

    def gradient(self, point: Array, columns: Sequence[int], moves: Array | None = None) -> Array:
        found = []
        for start in range(0, max(len(columns), 1), _SLOPES_AT_ONCE):
            self._check_clock()
            found.append(super().gradient(point, columns[start : start + _SLOPES_AT_ONCE], moves))
        return np.vstack(found)

    def _check_clock(self) -> None:
        clock.check()
        if time.monotonic() > self._deadline:
            raise BudgetSpent


def search(problem: Problem, deadline: float, method: Method) -> tuple[list[Array], bool]:
    """The u that are worth verifying, and whether the search ran to its end."""
    assert isinstance(problem.evaluator, TimedEvaluator)
    own, points, finished = _without_places(problem), [], False
    with problem.evaluator.until(deadline):
        finding, status = solve(own, method)
        points, finished = [root.u for root in finding.roots], status is not Status.BUDGET_SPENT
    seen = [own.crossing] if not points else []
    if own.failed_call.size < own.crossing.size:
        seen.append(own.failed_call)
    points += [nearest.u for nearest in seen if nearest.u is not None]
    return _with_places(problem, points), finished


def search_from(problem: Problem, u: Array, deadline: float) -> list[Array]:
    """The design points to which a descent from u leads."""
    assert isinstance(problem.evaluator, TimedEvaluator)
    own = _without_places(problem)
    if own.g0 and own.dimension and not own.norm.has_fixed:
        with problem.evaluator.until(deadline):
            roots = descend(own, u[: own.dimension]).roots
            return _with_places(problem, [root.u for root in roots])
    return []


def _without_places(problem: Problem) -> Problem:
    """The problem as the user stated it.

    Calls of g ignore the places along frames, and a `Fixed` set would make the search far slower.
    """
    model, inputs = problem.evaluator.model, problem.inputs
    if not isinstance(model, WithPlaces):
        return problem
    assert isinstance(inputs, ConvexSet)
    g0 = float(problem.layout.value(problem.nominal()))
    return Problem(problem.evaluator, model.held(inputs), g0)


def _with_places(problem: Problem, points: list[Array]) -> list[Array]:
    return [np.pad(u, (0, problem.dimension - len(u))) for u in points]
