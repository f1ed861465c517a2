"""Run any optimiser on a function and report the best point that it evaluated."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from optimizers._base import Optimizer
from optimizers._box import Array, read_bounds, read_start
from optimizers._errors import NoEvaluationError, OptimizerError, read_count
from optimizers._objective import Objective, StopSearch, Tally
from optimizers._registry import get


@dataclass(frozen=True, eq=False)
class Result:
    """What `minimize` found.

    Attributes:
        x: The best point that was evaluated.
        fun: The value at `x`. It is `inf` if every value was NaN.
        nfev: The number of points evaluated.
        history: Pairs of (points evaluated, best value), one for the first batch and one for
            each batch that improved on it.
    """

    x: Array
    fun: float
    nfev: int
    history: tuple[tuple[int, float], ...] = field(repr=False)


def minimize(
    f: Callable[[Array], Any],
    bounds: ArrayLike,
    optimizer: str | Optimizer = "goa",
    *,
    seed: int = 0,
    vectorized: bool = False,
    max_calls: int | None = None,
    start: ArrayLike | None = None,
) -> Result:
    """Minimise a function over a box.

    Args:
        f: Takes a point of shape (n,) and returns a number. It is never called outside the
            bounds. NaN counts as worse than any number, and an exception propagates unchanged.
        bounds: One (lower, upper) pair for each variable. Equal bounds make it a constant.
        optimizer: A name, or an optimiser from `get`.
        seed: The same seed gives the same result.
        vectorized: Whether `f` takes points of shape (m, n) and returns m numbers.
        max_calls: The most points to evaluate. It is never exceeded.
        start: A promising point, which a built-in optimiser puts into its first population.

    Raises:
        OptimizerError: An argument is invalid, or `f` does not return one number for each point.
    """
    if not callable(f):
        raise OptimizerError(f"f must be a function, not {f!r}.")
    box = read_bounds(bounds)
    seed = read_count("seed", seed, 0)
    budget = math.inf if max_calls is None else read_count("max_calls", max_calls, 1)
    first = None if start is None else read_start(start, box)
    method = get(optimizer)

    tally = Tally(f, vectorized, budget)
    _search(method, tally, box, first, np.random.default_rng(seed))
    if tally.error is not None:
        raise tally.error  # raised outside any handler, so that its context is unchanged
    if not tally.calls:
        raise NoEvaluationError(f"Optimizer {method.name!r} ended without calling the objective.")
    return Result(tally.best_point.copy(), tally.best_value, tally.calls, tuple(tally.history))


def _search(
    method: Optimizer, tally: Tally, box: Array, start: Array | None, rng: np.random.Generator
) -> None:
    """Search until the optimiser ends, the budget is spent or f raises an error."""
    objective = Objective(tally, box, start)
    free = box[:, 0] < box[:, 1]
    try:
        if free.any():
            method.search(objective, box[free], rng)
        else:
            objective([])  # the box is a single point
    except StopSearch as stop:
        if stop.tally is not tally:
            raise  # a plugin is calling minimize, and it is the outer search that has ended
