"""The evaluator, which counts and caches the calls, keeps the budget and handles failed calls."""

import contextlib
import hashlib
import logging
import math
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._evaluation.correction import Correction
from convexrel._evaluation.noise import Noise
from convexrel._evaluation.options import Options
from convexrel._evaluation.source import Source
from convexrel._evaluation.store import describe
from convexrel._models.base import LimitState, NotFinite, Outcome
from convexrel._models.layout import SINGLE
from convexrel._uncertainty.base import Uncertainty

_log = logging.getLogger("convexrel")
_log.addHandler(logging.NullHandler())

STORE_REUSES_CALLS = "With a store, the next run reuses the calls made so far."


class BudgetSpent(Exception):
    """The next batch would exceed `max_calls`. An analysis catches this and says so."""


def budget_message(max_calls: int | None, consequence: str) -> str:
    """The message of a search that `max_calls` has ended."""
    return (
        f"max_calls = {max_calls} ended the search, so {consequence}. Increase max_calls. "
        f"{STORE_REUSES_CALLS}"
    )


class Evaluator:
    """Every call of the model passes through here, in physical coordinates.

    Use it as a context manager, and begin with `nominal`. A failed call comes back as NaN, or as
    -inf if the model declares its failed calls to be structural failures.

    Attributes:
        layout: How the columns of a call combine into g; known after the nominal call.
        consulted: The number of distinct points asked for so far, whether they were computed or
            found in the store. `max_calls` limits it.
        has_refused: Whether a batch was refused because it would have exceeded `max_calls`.
        correction: The correction for the rounding of a deck's formats, or None if that rounding is
            negligible. It is made only if the `inputs` are given, in the order of the names.
    """

    def __init__(
        self, model: LimitState, names: tuple[str, ...], options: Options, *inputs: Uncertainty
    ) -> None:
        self.model, self.names, self.options = model, names, options
        self.correction = Correction.of(model, *inputs)
        self.layout = SINGLE
        self.consulted, self.has_refused = 0, False
        self._source = Source(model, names, options)
        self._progress = self._source.progress
        self._noise = Noise(model, self.layout)
        self._first_failure: str | None = None
        self._cache: dict[bytes, Array] = {}
        self._gradients: dict[tuple[bytes, tuple[int, ...]], Array] = {}

    def __enter__(self) -> Self:
        self._progress.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._source.close()
        counts = self._progress.calls, self._progress.reused, self._progress.failed
        _log.info("Ended after %d calls, with %d reused and %d failed", *counts)

    @property
    def calls_left(self) -> float:
        """How many more points may be consulted."""
        return (self.options.max_calls or math.inf) - self.consulted

    def column_noise(self) -> Array:
        """The absolute error of each column near its own zero, (layout.width,)."""
        errors = self._noise.of_columns()
        return errors + self.correction.error if self.correction else errors

    def nominal(self, point: Array, *, may_fail: bool = False) -> float:
        """g at the first point of an analysis. A failed call raises, unless ``may_fail`` is set."""
        self._charge(1)
        written = self.model.as_written(point[None])
        outcome = self._source.nominal(written[0])
        if may_fail and not math.isfinite(outcome.layout.value(outcome.values[0])):
            self._progress.calls += len(outcome.errors)
            self._filled(outcome)
            return -math.inf
        for error in outcome.errors.values():
            if isinstance(error, NotFinite):
                raise InputError(f"{error} at the nominal point; it must be a finite number.")
            raise error
        if outcome.layout != self.layout:
            self.layout, self._noise = outcome.layout, Noise(self.model, outcome.layout)
        self._cache[point_key(written[0])] = outcome.values[0]
        self._noise.observe(written, outcome.values, outcome.noise)
        g = float(self.layout.value(outcome.values[0]))
        if not math.isfinite(g):
            raise InputError(f"g is {g} at the nominal point; it must be a finite number.")
        if self.correction:
            with contextlib.suppress(BudgetSpent):  # which the next call will report
                g = float(self.values(point[None])[0])
        return g

    def values(self, points: Array, *, remember: bool = True) -> Array:
        """g at each row, as one batch. Turn ``remember`` off for samples, which never recur."""
        return self.layout.value(self.columns(points, remember=remember))

    def columns(self, points: Array, *, remember: bool = True) -> Array:
        """All that the model returns at each row, (m, layout.width), as one batch."""
        written = self.model.as_written(points) if len(points) else points
        columns = self._called(written, remember)
        if self.correction:
            return self.correction.applied(points, written, columns, self._called)
        return columns

    def gradient(self, point: Array, columns: Sequence[int], moves: Array | None = None) -> Array:
        """The model's own derivatives of some columns at one point.

        A deck with a correction has no derivatives of its own. For it, finite differences are
        taken, with steps of about ``moves``.
        """
        if self.correction and moves is not None:
            noise = self._noise.of_columns()
            return self.correction.measure(point, moves, self._called, noise)[list(columns)]
        key = point_key(point), tuple(columns)
        if key not in self._gradients:
            self._gradients[key] = self._source.gradient(point, columns, self.layout)
        return self._gradients[key]

    def stored_before(self, points: Array, limit: int) -> tuple[Array, Array]:
        """The points and columns of the calls stored before any of these. They use no budget."""
        stored = self._source.stored_before(points, limit)
        return stored or (points[:0], np.empty((0, self.layout.width)))

    def show(self, name: str, value: float) -> None:
        """Tell the progress bar and the log the current estimate, such as ("index", 2.5)."""
        self._progress.estimate = name, value
        _log.info("%s %.6g after %d points", name, value, self.consulted)

    def tally(self) -> dict[str, Any]:
        """The fields that every result takes from its evaluator."""
        return {
            "calls": self._progress.calls,
            "reused_calls": self._progress.reused,
            "gradient_calls": self._source.gradient_calls,
            "failed_calls": self._progress.failed,
            "first_failure": self._first_failure,
            "seed": self.options.seed,
        }

    def _called(self, points: Array, remember: bool = True) -> Array:
        if not len(points):
            return np.empty((0, self.layout.width))
        if not remember:
            self._charge(len(points))
            return self._filled(self._source.batch(points).in_layout(self.layout))
        keys = [point_key(point) for point in points]
        fresh = {key: row for row, key in enumerate(keys) if key not in self._cache}
        if fresh:
            batch = points[list(fresh.values())]
            self._charge(len(batch))
            outcome = self._source.batch(batch).in_layout(self.layout)
            values = self._filled(outcome)
            self._cache.update(zip(fresh, values, strict=True))
            self._noise.observe(batch, values, outcome.noise)
        return np.array([self._cache[key] for key in keys])

    def _charge(self, count: int) -> None:
        # An incomplete batch is of no use, so none of its calls is made.
        if count > self.calls_left:
            self.has_refused = True
            raise BudgetSpent
        self.consulted += count

    def _filled(self, outcome: Outcome) -> Array:
        if not outcome.errors:
            return outcome.values
        self._progress.failed += len(outcome.errors)
        message = describe(outcome.errors[min(outcome.errors)])
        level = logging.INFO if self._first_failure else logging.WARNING
        _log.log(level, "%d call(s) of a batch failed: %s", len(outcome.errors), message)
        self._first_failure = self._first_failure or message
        shape = len(outcome.values), self.layout.width
        values = outcome.values.copy() if outcome.has_values else np.empty(shape)
        values[list(outcome.errors)] = -np.inf if self.model.failed_call_is_failure else np.nan
        return values


def point_key(point: Array) -> bytes:
    """The key of a point. It is a digest, so that memory does not grow with the point's length."""
    return hashlib.blake2b((point + 0.0).tobytes(), digest_size=16).digest()  # -0.0 + 0.0 is 0.0
