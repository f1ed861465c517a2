"""The surrogate of g: a Gaussian process for each check, combined as the checks are."""

import importlib.util
import math
from dataclasses import dataclass, replace

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._errors import InputError
from convexrel._kriging.process import Process
from convexrel._kriging.warp import Physical
from convexrel._models.layout import Layout
from convexrel._uncertainty.base import Uncertainty

MOST_VARIABLES = 30
# Points nearer than this in standard coordinates count as one. Differences over longer steps still
# show the slope.
_COINCIDENT = 1e-4
_RECENT = 8  # the predicted deviations are calibrated on this many recent errors
_CERTAIN = 1e12  # the score, in standard deviations, of a sign that is certain


def check_usable(dimension: int, instead: str) -> None:
    """Refuse, before any call, what Kriging cannot do."""
    if dimension > MOST_VARIABLES:
        raise InputError(
            f"Kriging takes at most {MOST_VARIABLES} variables, not {dimension}: with more, it "
            f"needs more calls than other methods do. Use method={instead!r}."
        )
    if importlib.util.find_spec("sklearn") is None:
        raise ImportError("Kriging needs scikit-learn: pip install 'convexrel[kriging]'.")


@dataclass(frozen=True, eq=False)
class Surrogate:
    """A prediction of g in standard coordinates, from the calls so far.

    Attributes:
        processes: The Gaussian process of each column. A check that stays far from zero has none.
        levels: The constant that is used for such a check, which is its value nearest to zero.
        errors: By column, the latest errors at fresh points, in standard deviations.
    """

    layout: Layout
    processes: dict[int, Process]
    levels: Array
    errors: dict[int, list[float]]

    @classmethod
    def fit(
        cls,
        inputs: Uncertainty,
        points: Array,
        columns: Array,
        layout: Layout,
        noise: Array,
        last: "Surrogate | None" = None,
    ) -> "Surrogate":
        """Fit the surrogate to the calls, of which the first is at the nominal point.

        `noise` is the absolute error of each column. Values that are NaN are left out.
        """
        rows = _distinct(points)
        points, columns = points[rows], columns[rows]
        whole = columns[np.isfinite(columns).all(axis=1)]
        least, most = np.nanmin(columns, axis=0), np.nanmax(columns, axis=0)
        levels = np.clip(0.0, least, most)
        matters = np.abs(levels) <= most - least
        matters[_deciding(layout, whole)] = True
        processes, physical = {}, Physical(inputs)
        for column in np.flatnonzero(matters).tolist():
            known = np.isfinite(columns[:, column])
            earlier = last.processes.get(column) if last else None
            values = columns[known, column]
            processes[column] = Process.fit(points[known], values, noise[column], physical, earlier)
        return cls(layout, processes, levels, last.errors if last else {})

    def __call__(self, points: Array) -> Array:
        """The prediction of g at each row."""
        return self.layout.value(self.columns(points))

    def columns(self, points: Array) -> Array:
        """The prediction of each check at each row."""
        columns = np.tile(self.levels, (len(points), 1))
        for column, process in self.processes.items():
            columns[:, column] = process.warp.back(process.mean(points))
        return columns

    def scores(self, points: Array) -> tuple[Array, Indices]:
        """By how many standard deviations each row is safe, and the column that decides it.

        Its absolute value is the U of Echard, Gayton and Lemaire.
        """
        scores = np.tile(np.where(self.levels > 0, _CERTAIN, -_CERTAIN), (len(points), 1))
        for column, process in self.processes.items():
            mean, deviation = process.predict(points)
            scores[:, column] = mean / (deviation * self._widening(column))
        return self.layout.value(scores), _deciding(self.layout, scores)

    def correlation(self, points: Array, deciding: Indices) -> Array:
        """The correlation of the errors at the rows, each in the column that decides that row."""
        correlation = np.eye(len(points))
        for column, process in self.processes.items():
            if (own := deciding == column).any():
                correlation[np.ix_(own, own)] = process.correlation(points[own])
        return correlation

    def calibrated(self, points: Array, columns: Array) -> "Surrogate":
        """A copy whose deviations are wide enough to cover its errors at these new calls."""
        errors, deciding = dict(self.errors), self.scores(points)[1]
        for column, process in self.processes.items():
            own = (deciding == column) & np.isfinite(columns[:, column])
            if own.any():
                fresh = process.errors(points[own], columns[own, column]).tolist()
                errors[column] = [*errors.get(column, ()), *fresh][-max(_RECENT, len(fresh)) :]
        return replace(self, errors=errors)

    def _widening(self, column: int) -> float:
        return max(math.sqrt(np.mean(np.square(self.errors.get(column, 0.0)))), 1.0)


def _distinct(points: Array) -> Indices:
    """The rows that are not almost equal to an earlier one."""
    kept: list[int] = []
    for row, point in enumerate(points):
        if not (np.linalg.norm(points[kept] - point, axis=1) < _COINCIDENT).any():
            kept.append(row)
    return np.array(kept, dtype=np.intp)


def _deciding(layout: Layout, columns: Array) -> Indices:
    return np.asarray(np.abs(columns - layout.value(columns)[:, None]).argmin(axis=1))
