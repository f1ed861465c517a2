"""The user's function as an optimiser sees it: bounded, counted and free of NaN."""

import copy
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from optimizers._box import Array
from optimizers._errors import OptimizerError

_HUGE = 1e150


class StopSearch(BaseException):
    """Unwinds a search whose budget is spent or whose function has raised an error.

    It is not an `Exception`, so that a library's `except Exception` cannot catch it.
    """

    def __init__(self, tally: "Tally") -> None:
        self.tally = tally


class Tally:
    """Calls the user's function within the budget, and keeps the count and the best point."""

    def __init__(self, f: Callable[[Array], Any], vectorized: bool, max_calls: float) -> None:
        self.f = f
        self.vectorized = vectorized
        self.max_calls = max_calls
        self.calls = 0
        self.best_point = np.empty(0)
        self.best_value = math.inf
        self.history: list[tuple[int, float]] = []
        self.error: Exception | None = None  # an error of f, kept where a plugin cannot hide it

    def evaluate(self, points: Array) -> Array:
        """Return f at each row, with inf for NaN; stop the search when the budget runs out."""
        if self.error is not None:
            raise StopSearch(self)
        within = points[: int(min(len(points), self.max_calls - self.calls))]
        values = np.empty(0)
        if len(within):
            try:
                values = self._call(within.copy())  # f may write into its argument
            except Exception as error:
                self.error = error
                raise StopSearch(self) from None
            self._record(within, values)
        if self.calls == self.max_calls:
            raise StopSearch(self)
        return values

    def _call(self, points: Array) -> Array:
        if self.vectorized:
            values = _as_numbers(self.f(points), len(points))
        else:
            values = np.concatenate([_as_numbers(self.f(point), 1) for point in points])
        values[np.isnan(values)] = np.inf
        return values

    def _record(self, points: Array, values: Array) -> None:
        best = int(values.argmin())
        if values[best] < self.best_value or not self.calls:
            self.best_point, self.best_value = points[best], float(values[best])
            self.history.append((self.calls + best + 1, self.best_value))
        self.calls += len(points)


def _as_numbers(returned: Any, count: int) -> Array:
    try:
        values = np.asarray(returned)
        if values.dtype == object:  # Fraction, Decimal and the like pass; None does not
            values = np.array([float(value) for value in values.flat])
        return values.astype(float, casting="same_kind").reshape(count)
    except (TypeError, ValueError):
        raise OptimizerError(
            f"f must return one real number for each point; for {count} it returned {returned!r}."
        ) from None


class Objective:
    """The function that `minimize` hands to an optimiser; you never build one yourself.

    It moves points into the bounds, turns NaN into `inf`, remembers the best point, and ends the
    search when the budget is spent. Variables whose two bounds are equal are hidden from it.
    """

    def __init__(self, tally: Tally, box: Array, start: Array | None = None) -> None:
        self._tally = tally
        self._lower, self._upper = box.T.copy()
        self._free = self._lower < self._upper
        self._dimension = int(self._free.sum())
        self._start = start

    def __call__(self, points: ArrayLike) -> Any:
        """Return a float for one point of shape (n,), or m values for a population (m, n)."""
        proposed = np.asarray(points, dtype=float)
        if proposed.ndim not in (1, 2) or proposed.shape[-1] != self._dimension:
            raise OptimizerError(
                f"The optimizer must pass a point of shape ({self._dimension},) or a population "
                f"of shape (m, {self._dimension}), not shape {proposed.shape}."
            )
        values = self._tally.evaluate(self._into_box(np.atleast_2d(proposed)))
        return float(values[0]) if proposed.ndim == 1 else values

    @property
    def start(self) -> Array | None:
        """A promising point from the caller, not yet evaluated; `None` if there is none."""
        return None if self._start is None else self._start.compress(self._free)

    @property
    def best_point(self) -> Array:
        """The best point so far. There is none before the first call."""
        if not self._tally.calls:
            raise OptimizerError("There is no best point before the first call of the objective.")
        return self._tally.best_point.compress(self._free)

    @property
    def best_value(self) -> float:
        """The least value so far; `inf` before the first call."""
        return self._tally.best_value

    @property
    def calls_left(self) -> float:
        """How many more points may be evaluated; `inf` without a budget."""
        return self._tally.max_calls - self._tally.calls

    def _without_start(self) -> "Objective":
        """The same function, budget and best point, with no promising point on offer."""
        cold = copy.copy(self)
        cold._start = None
        return cold

    def _into_box(self, proposed: Array) -> Array:
        points = proposed
        if self._dimension < len(self._free):
            points = np.zeros((len(proposed), len(self._free)))
            points[:, self._free] = proposed
        # Unlike clip, fmax also replaces the NaN coordinates that a collapsed swarm can produce.
        inside: Array = np.minimum(np.fmax(points, self._lower), self._upper)
        return inside


def first_population(
    objective: Objective, bounds: Array, size: int, rng: np.random.Generator
) -> Array:
    """Points drawn uniformly from the box. If there is a starting point, it is the first."""
    points = rng.uniform(bounds[:, 0], bounds[:, 1], (size, len(bounds)))
    if objective.start is not None:
        points[0] = objective.start
    return points


def affordable(objective: Objective, population: int, iterations: int) -> int:
    """The number of iterations that fit into the budget, so that a schedule can end in time."""
    return math.ceil(min(iterations, objective.calls_left / population))


def finite(values: Array) -> Array:
    """Replace inf by a huge number, for a library that adds or squares the values."""
    return np.minimum(np.maximum(values, -_HUGE), _HUGE)
