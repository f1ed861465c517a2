"""The problem that every method solves, in standard coordinates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array
from convexrel._evaluation.evaluator import Evaluator, point_key
from convexrel._models.layout import Layout
from convexrel._results.index import Iteration
from convexrel._search.settings import MOST_NUMBERS
from convexrel._uncertainty.base import Uncertainty


@dataclass(frozen=True, eq=False)
class Root:
    """A point u of the limit state, with its size and, if known, dh/du there."""

    u: Array
    size: float
    gradient: Array | None = None


@dataclass(frozen=True, eq=False)
class Linearisation:
    """The derivatives (checks, d) of all that the model returns at u, in the units of g."""

    u: Array
    jacobian: Array


@dataclass
class Nearest:
    """The nearest point of some kind that has been seen."""

    size: float = math.inf
    u: Array | None = None

    def update(self, points: Array, sizes: Array) -> None:
        """Take the nearest of these points if it is nearer."""
        if len(sizes) and sizes.min() < self.size:
            self.size, self.u = float(sizes.min()), points[sizes.argmin()].copy()


class Calls:
    """Distinct points, each with all that the model returned there."""

    def __init__(self) -> None:
        self.rows: dict[bytes, int] = {}
        self._batches: list[tuple[Array, Array]] = []

    def __len__(self) -> int:
        return len(self.rows)

    def add(self, points: Array, columns: Array) -> None:
        """Keep the rows that are new."""
        rows = {point_key(point): row for row, point in enumerate(points)}
        if fresh := [key for key in rows if key not in self.rows]:
            self.rows.update({key: len(self.rows) + at for at, key in enumerate(fresh)})
            new = [rows[key] for key in fresh]
            self._batches.append((points[new], columns[new]))

    def table(self) -> tuple[Array, Array]:
        """The points and the columns, in the order in which they came."""
        if len(self._batches) > 1:
            points, columns = zip(*self._batches, strict=True)
            self._batches = [(np.concatenate(points), np.concatenate(columns))]
        return self._batches[0]


class Problem:
    """Find the u of least size at which h(u) = g(x(u)) / g(x(0)) has fallen from 1 to 0.

    Dividing by the nominal value removes both the unit and the sign of g. The problem remembers
    what it has seen, so that the result can be checked against it and survives a spent budget.

    Attributes:
        g0: g at the nominal point. No method is run if it is 0.
        tol: The relative tolerance that the user asked for; None means the method's own.
        layout: How the model's columns, one for each check, combine into g.
        history: The steps so far.
        roots: The points of the limit state found so far, whether locally nearest or not.
        linearisations: The Jacobians that were paid for with differences, by point and step.
        crossing: The nearest point seen with h <= 0.
        failed_call: The nearest point seen at which the model gave no value.
        searched: The largest size at which the model gave a value.
    """

    shows_whole_model = True  # and not some of its checks, or several calls as one

    def __init__(
        self, evaluator: Evaluator, inputs: Uncertainty, g0: float, tol: float | None = None
    ) -> None:
        self.evaluator, self.inputs, self.g0, self.tol = evaluator, inputs, g0, tol
        self.norm, self.dimension = inputs._norm, inputs.dimension
        self.layout: Layout = evaluator.layout
        self.rng = np.random.default_rng(evaluator.options.seed)
        self.history: list[Iteration] = []
        self.roots: list[Root] = []
        self.linearisations: dict[bytes, Linearisation] = {}
        self.crossing, self.failed_call = Nearest(), Nearest()
        self.searched = 0.0
        self._trials, self._differences = Calls(), Calls()
        self._nominal: Array | None = None
        self._failed_sizes: set[float] = set()

    @classmethod
    def start(
        cls, evaluator: Evaluator, inputs: Uncertainty, tol: float | None = None
    ) -> "Problem":
        """The problem, after the call at the nominal point."""
        g0 = evaluator.nominal(inputs._physical(np.zeros(inputs.dimension)))
        return cls(evaluator, inputs, g0, tol)

    def afresh(self) -> "Problem":
        """The same problem, with nothing seen. The evaluator still repeats no call."""
        return Problem(self.evaluator, self.inputs, self.g0, self.tol)

    @property
    def noise(self) -> float:
        """The absolute error of h."""
        errors = self.column_noise()
        if len(errors) > 1 and errors.any():  # that of the check which decides near the limit state
            columns = self.trials()[1]
            nearest = np.nan_to_num(np.abs(self.h(columns)), nan=np.inf).argmin()
            errors = errors[[self.layout.deciding_column(columns[nearest])]]
        return float(errors[0]) / abs(self.g0)

    @property
    def breadth(self) -> int:
        """How many numbers one call computes. This limits the number of random points."""
        return self.layout.width + self.evaluator.model.work

    def column_noise(self) -> Array:
        """The absolute error of each of the model's outputs."""
        return self.evaluator.column_noise()

    def h(self, columns: Array) -> Array:
        """h, from all that the model returns."""
        return self.layout.value(columns) / self.g0

    def values(self, points: Array, *, remember: bool = True) -> Array:
        """h at each row, as one batch.

        A failed call is NaN, or infinite if the model declares that it means failure.
        """
        return self.h(self.columns(points, remember=remember))

    def value(self, u: Array) -> float:
        """h at one point."""
        return float(self.values(u[None])[0])

    def columns(self, points: Array, *, remember: bool = True, beside: bool = False) -> Array:
        """All that the model returns at each row, in the units of g, as one batch.

        Points that are ``beside`` another, for differences, are no places to start from.
        """
        columns = self._evaluate(points, remember, beside)
        h, sizes = self.h(columns), self.norm.sizes(points)
        crossed, failed = h <= 0, np.isnan(h)
        self.crossing.update(points[crossed], sizes[crossed])
        self.failed_call.update(points[failed], sizes[failed])
        self.searched = float(sizes[~failed & (sizes < np.inf)].max(initial=self.searched))
        if remember:
            self._failed_sizes.update(sizes[failed].tolist())
            if not beside:
                self._trials.add(points, columns)
            elif self.dimension * (self.dimension + self.layout.width) <= MOST_NUMBERS:
                self._differences.add(points, columns)
        return columns

    def nominal(self) -> Array:
        """All that the model returns at the nominal point."""
        if self._nominal is None:
            self._nominal = self.columns(np.zeros((1, self.dimension)))[0]
        return self._nominal

    def trials(self) -> tuple[Array, Array]:
        """The remembered points but for those of differences, and the model's columns at each."""
        self.nominal()
        return self._trials.table()

    def beside(self, u: Array) -> Array:
        """The model's columns at the trial that is nearest to a point."""
        points, columns = self.trials()
        return np.asarray(columns[np.linalg.norm(points - u, axis=1).argmin()])

    def physical_axes(self, u: Array) -> Array:
        """The unit direction in which each physical variable grows fastest at u, (d, d)."""
        rows = self.inputs._jacobian(u)
        rows = rows[rows.any(axis=1)]
        if len(rows) != self.dimension or not np.isfinite(rows).all():
            return np.eye(self.dimension)
        return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))

    def row_of(self, u: Array) -> int | None:
        """The row of a point among the trials."""
        return self._trials.rows.get(point_key(u))

    def seen(self) -> tuple[Array, Array]:
        """All the remembered points, and the model's columns at each."""
        tables = [self.trials(), *([self._differences.table()] if self._differences else [])]
        points, columns = map(np.concatenate, zip(*tables, strict=True))
        return points, columns

    def supplied_gradients(
        self, u: Array, columns: Sequence[int], moves: Array | None = None
    ) -> Array:
        """The evaluator's derivatives of some columns with respect to u, in the units of g."""
        gradients = self.evaluator.gradient(self.inputs._physical(u), columns, moves)
        return self.inputs._pulled_back(u, gradients)

    def review_crossing(self) -> None:
        """Find the crossing again, with a rounded deck's latest slopes. It costs no call."""
        if (u := self.crossing.u) is not None and self.row_of(u) is not None:
            self.crossing = Nearest()
            self.columns(self.trials()[0])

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

    def _evaluate(self, points: Array, remember: bool, beside: bool) -> Array:
        """The model's columns. A subclass that shows the model in another form changes this."""
        return self.evaluator.columns(self.inputs._physical(points), remember=remember)
