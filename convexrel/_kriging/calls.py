"""The calls from which the surrogate learns a failure probability."""

import numpy as np
import scipy

from convexrel._arrays import Array, Mask
from convexrel._kriging.surrogate import Surrogate
from convexrel._models.layout import Layout
from convexrel._search.problem import Problem

# How often a failed call is tried again nearby, and the least distance from known points in
# standard deviations.
_RETRIES, _BESIDE = 2, 0.01
# The most calls of other analyses that are read from the store, and the most that are used.
_MOST_READ, _MOST_REUSED = 100_000, 120


class Calls:
    """Points in standard coordinates, with all that the model returned at each.

    A last column is 1 where the model gave a value and -1 where it gave none. It is learned as one
    more check. So a region without values counts as failure, and the uncertainty of its edge is
    part of the confidence band.
    """

    def __init__(
        self, problem: Problem, limit: int, reach: float, rng: np.random.Generator
    ) -> None:
        self._problem, self._evaluator, self._rng = problem, problem.evaluator, rng
        self.limit = limit
        self.layout = Layout(parts=(self._evaluator.layout, Layout("has a value")))
        self._reach = reach
        self.points = np.empty((0, problem.dimension))
        self.columns = np.empty((0, self.layout.width))
        self.take_searched()
        self._retry(self.points[self._unexplained()])

    @property
    def left(self) -> int:
        """The calls that may still be made."""
        return max(self.limit - self._evaluator.consulted, 0)

    @property
    def failing(self) -> Mask:
        """Which calls count as failures."""
        return np.asarray(~(self.layout.value(self.columns) > 0))

    @property
    def values(self) -> Array:
        """g at each call, 0 where noise hides its sign, and -1 in a region without values."""
        columns, margin = self.columns[:, :-1], 3 * self._evaluator.column_noise()
        low, g, high = (self._evaluator.layout.value(columns + k * margin) for k in (-1, 0, 1))
        clear = np.where((low > 0) | (high < 0), g, 0.0)
        return np.where(self._unexplained(), -1.0, clear)

    def take_searched(self) -> None:
        """Take in the calls that the search for design points has made."""
        with np.errstate(invalid="ignore"):  # g may be 0 at the nominal point
            points, columns = self._problem.seen()
        is_new = np.linalg.norm(points, axis=1) <= self._reach  # a far point would distort the fit
        physical = self._problem.inputs._physical(np.vstack([self.points, points]))
        firsts = np.unique(physical, axis=0, return_index=True)[1] - len(self.points)
        is_new &= np.isin(np.arange(len(points)), firsts)
        self._add(points[is_new], columns[is_new])

    def make(self, points: Array) -> Array:
        """Call the model at as many of the points as the budget allows. Return the columns."""
        columns = self._call(points)
        self._retry(points[: len(columns)][columns[:, -1] < 0])
        return columns

    def reuse(self, design: Array) -> None:
        """Take in the calls nearest to the limit state that other analyses left in the store.

        Only those stored before this analysis's first design count, so that a resumed run learns
        from the same calls as an unbroken one.
        """
        inputs, evaluator = self._problem.inputs, self._evaluator
        found = evaluator._source.stored_before(inputs._physical(design), _MOST_READ)
        if found is None or not len(found[0]):
            return
        stored, columns = found
        points = inputs.to_standard(stored)
        rows = np.flatnonzero(np.isfinite(points).all(axis=1))
        rows = rows[np.abs(evaluator.layout.value(columns[rows])).argsort(kind="stable")]
        kept: list[int] = []
        known = self.points
        for row in rows[: 20 * _MOST_REUSED]:
            is_new = np.linalg.norm(known - points[row], axis=1).min() > _BESIDE
            if is_new and len(kept) < min(_MOST_REUSED, self.left // 2):
                kept.append(row)
                known = np.vstack([known, points[row]])
        self._add(points[kept], evaluator.columns(stored[kept]))

    def fit(self, last: Surrogate | None) -> Surrogate:
        """Fit the surrogate. A failed call is left out if a point close to it gave a value."""
        kept = (self.columns[:, -1] > 0) | self._unexplained()
        noise = np.append(self._evaluator.column_noise(), 0.0)
        points, columns = self.points[kept], self.columns[kept]
        columns[:, -1] = _signed_distances(points, columns[:, -1])
        return Surrogate.fit(self._problem.inputs, points, columns, self.layout, noise, last)

    def calibrated(self, surrogate: Surrogate, points: Array, columns: Array) -> Surrogate:
        """The surrogate with its deviations calibrated on the first rows of a batch.

        The last column only marks failed calls, so its jump does not count as an error.
        """
        values = columns[: len(points)].copy()
        values[:, -1] = np.nan
        return surrogate.calibrated(points[: len(values)], values)

    def _unexplained(self) -> Mask:
        """The failed calls with no successful call nearby, or that are declared to be failures."""
        failed = self.columns[:, -1] < 0
        if self._evaluator.model.failed_call_is_failure:
            return failed
        distances = scipy.spatial.distance.cdist(self.points, self.points[~failed]).min(axis=1)
        return np.asarray(distances > 1.5 * _BESIDE)

    def _retry(self, failed: Array) -> None:
        """Call again near failed calls, to tell a chance failure from a region without values."""
        for _ in range(0 if self._evaluator.model.failed_call_is_failure else _RETRIES):
            steps = self._rng.standard_normal(failed.shape)
            columns = self._call(failed + _BESIDE * steps / np.linalg.norm(steps, axis=1)[:, None])
            failed = failed[: len(columns)][columns[:, -1] < 0]

    def _call(self, points: Array) -> Array:
        points = points[: self.left]
        return self._add(points, self._evaluator.columns(self._problem.inputs._physical(points)))

    def _add(self, points: Array, columns: Array) -> Array:
        marked = _marked(columns)
        self.points = np.vstack([self.points, points])
        self.columns = np.vstack([self.columns, marked])
        return marked


def _signed_distances(points: Array, signs: Array) -> Array:
    """The signed distance to the nearest point of the other sign.

    A Gaussian process can learn this distance, but it cannot learn a step.
    """
    if (signs == signs[0]).all():
        return signs
    distances = scipy.spatial.distance.cdist(points, points)
    return np.asarray(signs * np.where(np.equal.outer(signs, signs), np.inf, distances).min(axis=1))


def _marked(columns: Array) -> Array:
    has_value = np.isfinite(columns).all(axis=1, keepdims=True)
    return np.hstack([np.where(has_value, columns, np.nan), np.where(has_value, 1.0, -1.0)])
