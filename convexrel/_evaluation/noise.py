"""The error of g: declared, read from a solver's digits, or detected in the values."""

import numpy as np

from convexrel._arrays import Array, read_only
from convexrel._evaluation.rounding import is_evident, rounding_unit
from convexrel._models.base import LimitState
from convexrel._models.layout import Layout
from convexrel._models.systems import SystemLimitState

_RECENT_CALLS = 200
_NEAREST_CALLS = 9
_FEW_COLUMNS, _GROWTH = 8, 2
# If there are many columns, a sample is examined first. The others are examined only if the sample
# shows clearly more rounding than the model has reported.
_SAMPLED_COLUMNS, _CLEARLY = 256, 2
# The most numbers that are kept of the points, and of the values at those points.
_MOST_NUMBERS, _MOST_VALUES = 2**18, 2**21


class Noise:
    """An estimate that depends only on the calls so far, whether they were fresh or stored."""

    def __init__(self, model: LimitState, layout: Layout) -> None:
        declared = _declared(model, layout)
        self._levels = read_only(np.array([each or 0.0 for each in declared], dtype=float))
        self._unknown = {column for column, each in enumerate(declared) if each is None}
        self._exact: set[int] = set()
        self._batches: list[tuple[Array, Array, Array]] = []
        self._is_stale = False
        self._calls = self._calls_when_estimated = 0

    def observe(self, points: Array, columns: Array, reported: Array | None) -> None:
        """Record a batch, with the error of each value if the model has reported it."""
        if self._unknown - self._exact or (self._unknown and reported is not None):
            errors = np.broadcast_to(0.0 if reported is None else reported, columns.shape)
            self._batches.append((points.copy(), columns, errors))
            self._calls += len(points)
            # Examining many columns is slow, so it is repeated only when the calls have doubled.
            growth = _GROWTH if len(self._levels) > _FEW_COLUMNS else 1
            self._is_stale |= self._calls > growth * self._calls_when_estimated
            is_large = sum(values.size for _, values, _ in self._batches) > 2 * _MOST_VALUES
            if is_large or len(self._batches) > _RECENT_CALLS or points.size > _MOST_NUMBERS:
                self._batches = [self._recent()]

    def of_columns(self) -> Array:
        """The absolute error of each column near its own zero."""
        if self._is_stale:
            self._levels, self._is_stale = read_only(self._estimated()), False
            self._calls_when_estimated = self._calls
        return self._levels

    def _recent(self) -> tuple[Array, Array, Array]:
        points, columns, errors = map(np.concatenate, zip(*self._batches, strict=True))
        kept = np.flatnonzero(np.isfinite(columns).any(axis=1))
        most = min(_RECENT_CALLS + 2 * points.shape[1], _MOST_NUMBERS // points.shape[1] + 2)
        most = min(most, _MOST_VALUES // columns.shape[1] + _NEAREST_CALLS)
        surplus = len(kept) - most
        kept = np.delete(kept, slice(1, max(surplus, 1)))  # the nominal call stays
        return points[kept], columns[kept], errors[kept]

    def _estimated(self) -> Array:
        points, columns, errors = self._recent()
        self._batches = [(points, columns, errors)]
        levels = self._levels.copy()
        unknown = sorted(self._unknown if errors.any() else self._unknown - self._exact)
        # The sample has the columns that came nearest to zero, and others at equal spacing.
        nearness = np.arctan2(np.fmin.reduce(np.abs(columns)), np.abs(columns[0]))[unknown]
        first = set(unknown[:: len(unknown) // _SAMPLED_COLUMNS + 1])
        first.update(unknown[at] for at in nearness.argsort(kind="stable")[:_SAMPLED_COLUMNS])
        levels[unknown] = reported = _typical(errors[:, unknown], columns[:, unknown])
        for group in (first, set(unknown) - first):
            for column in group:
                rows = np.isfinite(columns[:, column])
                detected = self._detected(points[rows], columns[rows, column], column)
                levels[column] = max(detected, levels[column])
            if not (levels[unknown] > _CLEARLY * reported).any():
                break
        return levels

    def _detected(self, points: Array, values: Array, column: int) -> float:
        if column in self._exact:
            return 0.0
        unit = rounding_unit(values)
        if not unit:
            self._exact.add(column)
        return unit / 2 if 0 < unit < np.inf and is_evident(unit, points, values) else 0.0


def _typical(errors: Array, columns: Array) -> Array:
    """Each column's median error over its distinct values nearest to zero.

    The median is used because a number that is printed without trailing zeros looks less exact than
    it is.
    """
    if not errors.any():
        return np.zeros(columns.shape[1])
    sizes = np.where((errors > 0) & np.isfinite(columns), np.abs(columns), np.inf)
    order = sizes.argsort(axis=0, kind="stable")
    sizes, errors = (np.take_along_axis(each, order, axis=0) for each in (sizes, errors))
    counted = np.isfinite(sizes)
    counted[1:] &= sizes[1:] > sizes[:-1]
    counted &= counted.cumsum(axis=0) <= _NEAREST_CALLS
    counts, ranked = counted.sum(axis=0), np.sort(np.where(counted, errors, np.inf), axis=0)
    return np.where(counts, ranked[(counts - 1) // 2, np.arange(len(counts))], 0.0)


def _declared(model: LimitState, layout: Layout) -> list[float | None]:
    """The error of each column where it is known beforehand."""
    if model.cheap:
        return [0.0] * layout.width
    if isinstance(model, SystemLimitState) and len(layout.parts) == len(model.members):
        pairs = zip(model.members.values(), layout.parts, strict=True)
        return [each for member, part in pairs for each in _declared(member, part)]
    return [model.declared_noise] * layout.width
