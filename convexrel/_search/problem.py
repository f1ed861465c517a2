"""The problem that every method solves, in standard coordinates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array
from convexrel._evaluation.evaluator import Evaluator
from convexrel._results.index import Iteration
from convexrel._uncertainty.base import Uncertainty

DEFAULT_TOL = 1e-4


@dataclass(frozen=True, eq=False)
class Root:
    """A point u of the limit state, with its size and, if known, dh/du at or near it."""

    u: Array
    size: float
    gradient: Array | None = None


@dataclass
class Nearest:
    """The nearest point of some kind that has been seen."""

    size: float = math.inf
    u: Array | None = None

    def update(self, points: Array, sizes: Array) -> None:
        """Take the nearest of these points if it is nearer."""
        if len(sizes) and sizes.min() < self.size:
            self.size, self.u = float(sizes.min()), points[sizes.argmin()].copy()


class Problem:
    """Find the u of least size at which h(u) = g(x(u)) / g(x(0)) has fallen from 1 to 0.

    Dividing by the nominal value removes both the unit and the sign of g. The problem remembers
    what it has seen, so that the result can be checked against it and survives a spent budget.

    Attributes:
        g0: g at the nominal point. No method is run if it is 0.
        tol: The relative tolerance that the user asked for; None means the method's own.
        history: The steps so far.
        roots: The points of the limit state found so far, whether locally nearest or not.
        crossing: The nearest point seen with h <= 0.
        failed_call: The nearest point seen at which the model gave no value.
        searched: The largest size at which the model gave a value.
    """

    def __init__(
        self, evaluator: Evaluator, inputs: Uncertainty, g0: float, tol: float | None = None
    ) -> None:
        self.evaluator, self.inputs, self.g0, self.tol = evaluator, inputs, g0, tol
        self.norm, self.dimension = inputs._norm, inputs.dimension
        self.rng = np.random.default_rng(evaluator.options.seed)
        self.history: list[Iteration] = []
        self.roots: list[Root] = []
        self.crossing, self.failed_call = Nearest(), Nearest()
        self.searched = 0.0
        self._seen: list[tuple[Array, Array]] = []
        self._failed_sizes: set[float] = set()
        self._keys: set[int] = set()

    @classmethod
    def start(
        cls, evaluator: Evaluator, inputs: Uncertainty, tol: float | None = None
    ) -> "Problem":
        """The problem, after the call at the nominal point."""
        g0 = evaluator.nominal(inputs._physical(np.zeros(inputs.dimension)))
        return cls(evaluator, inputs, g0, tol)

    @property
    def noise(self) -> float:
        """The absolute error of h."""
        return self.evaluator.noise / abs(self.g0)

    def values(self, points: Array, *, remember: bool = True) -> Array:
        """h at each row, as one batch.

        A failed call is NaN, or infinite if the model declares that it means failure.
        """
        columns = self.columns(points, remember=remember)
        return self.evaluator.layout.value(columns) / self.g0

    def value(self, u: Array) -> float:
        """h at one point."""
        return float(self.values(u[None])[0])

    def columns(self, points: Array, *, remember: bool = True) -> Array:
        """All that the model returns at each row, in the units of g, as one batch."""
        columns = self.evaluator.columns(self.inputs._physical(points), remember=remember)
        h, sizes = self.evaluator.layout.value(columns) / self.g0, self.norm.sizes(points)
        crossed, failed = h <= 0, np.isnan(h)
        self.crossing.update(points[crossed], sizes[crossed])
        self.failed_call.update(points[failed], sizes[failed])
        self.searched = float(sizes[~failed].max(initial=self.searched))
        if remember:
            self._failed_sizes.update(sizes[failed].tolist())
            rows = {hash(point.tobytes()): row for row, point in enumerate(points)}
            if new := [row for key, row in rows.items() if key not in self._keys]:
                self._keys.update(rows)
                self._seen.append((points[new], columns[new]))
        return columns

    def seen(self) -> tuple[Array, Array]:
        """The remembered points, and the model's columns at each."""
        if not self._seen:
            self.columns(np.zeros((1, self.dimension)))
        if len(self._seen) > 1:
            points, columns = zip(*self._seen, strict=True)
            self._seen = [(np.concatenate(points), np.concatenate(columns))]
        return self._seen[0]

    def supplied_gradients(self, u: Array, columns: Sequence[int]) -> Array:
        """The model's own derivatives of some columns with respect to u, in the units of g."""
        gradients = self.evaluator.gradient(self.inputs._physical(u), columns)
        return self.inputs._pulled_back(u, gradients)

    def axes(self, u: Array) -> Array:
        """The unit direction in which each physical variable grows fastest at u, (d, d)."""
        rows = self.inputs._jacobian(u)
        if len(rows) > self.dimension:
            rows = rows[rows.any(axis=1)]
        lengths = np.linalg.norm(rows, axis=1, keepdims=True)
        is_usable = np.isfinite(lengths).all() and lengths.all() and len(rows) == self.dimension
        return np.asarray(rows / lengths) if is_usable else np.eye(self.dimension)

    def is_blocked(self, size: float) -> bool:
        """Whether so many calls have failed within a size that further ones would be wasted."""
        return sum(failed < 0.99 * size for failed in self._failed_sizes) > 12 + self.dimension

    def index_of(self, size: float) -> float:
        """The index that a design point of this size gives."""
        return math.copysign(size, self.g0) if size else 0.0

    def record(self, step: Iteration) -> None:
        """Add a step to the history, and show its index."""
        self.history.append(step)
        self.evaluator.show("index", step.index)
