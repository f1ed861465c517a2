"""Whether a row of numbers is a statistic of other rows, to the digits that it shows."""

from typing import NamedTuple

import numpy as np
import scipy

from convexrel._arrays import Array, Mask

# The widest relative tolerance. Otherwise a deviation printed as 0 or 1 would match almost
# anything.
_COARSEST = 0.15
_LEAST_FRACTILE = 1.28  # in standard deviations from the mean: the 10% fractile
CENTRAL = ("mean", "median")
EXTREMES = ("minimum", "maximum")


class Match(NamedTuple):
    """A statistic, and the probability that a specimen would match one by coincidence."""

    name: str
    chance: float


class Statistics:
    """The statistics of two or more rows. `units` holds the unit of each value's last digit."""

    def __init__(self, values: Array, units: Array) -> None:
        self._values, count = values, len(values)
        self._mean, self._std = mean, std = values.mean(axis=0), values.std(axis=0, ddof=1)
        # A laboratory computes them before it rounds the specimens' values.
        self._error = error = units.min(axis=0) / 2
        root, size = count**0.5, np.where(mean == 0, np.nan, np.abs(mean))
        known = [
            ("mean", mean, error),
            ("median", np.median(values, axis=0), error),
            ("minimum", values.min(axis=0), 0 * error),
            ("maximum", values.max(axis=0), 0 * error),
            ("count", count + 0 * mean, 0 * error),
            ("sum", count * mean, error * root),
            ("range", np.ptp(values, axis=0), 2 * error),
            ("standard error", std / root, error / root),
        ]
        for spread in std, std * (1 - 1 / count) ** 0.5:  # of a sample, and of a population
            known += [
                ("standard deviation", spread, error),
                ("variance", spread**2, 2 * spread * error),
                ("coefficient of variation", spread / size, error / size),
                ("coefficient of variation", 100 * spread / size, 100 * error / size),
            ]
        self._names = [name for name, _, _ in known]
        self._known, self._errors = (np.array([each[at] for each in known]) for at in (1, 2))

    def match(self, row: Array, units: Array) -> Match | None:
        """The statistic with which most of a row's numbers agree, if any. NaN is an empty cell.

        Not all of them need to agree, since one may be mistyped or be a ratio of two means.
        """
        given = np.isfinite(row)
        tolerance = units / 2 + self._errors
        others = slice(len(CENTRAL), None)
        tolerance[others] = np.minimum(tolerance, _COARSEST * np.abs(self._known))[others]
        tolerance[self._names.index("count")] = 0
        tolerance += 1e-13 * np.abs(self._known)
        gaps = np.abs(row - self._known)
        agrees = gaps <= tolerance
        # The most columns first, and then the least gaps.
        best = np.lexsort([np.where(agrees, gaps / units, 0).sum(axis=1), -agrees.sum(axis=1)])[0]
        if 2 * agrees[best].sum() <= given.sum():
            return None
        width = np.maximum(tolerance[best], self._error)
        choices = len(self._names) * float(scipy.special.comb(given.sum(), agrees[best].sum()))
        return Match(self._names[best], min(choices * self._chance(row, width, agrees[best]), 1.0))

    def is_fractile(self, row: Array, units: Array) -> bool:
        """Whether a row is the same number of standard deviations from the mean in every column.

        A characteristic or design value is such a row.
        """
        given = np.isfinite(row)
        if given.sum() < 2 or not self._std[given].all():
            return False
        factors = np.abs(row - self._mean)[given] / self._std[given]
        slack = (units + 2 * self._error)[given] / self._std[given]
        return bool((factors - slack).max() <= (factors + slack).min() > _LEAST_FRACTILE)

    def _chance(self, row: Array, tolerance: Array, columns: Mask) -> float:
        """The probability that a specimen would agree this well by coincidence.

        It uses Student's density with two degrees of freedom, since real data have outliers. It is
        at least the share of the rows that are equal, since readings repeat.
        """
        scale = np.maximum(self._std, tolerance)
        each = 2 * tolerance / scale * (2 + ((row - self._mean) / scale) ** 2) ** -1.5
        same = (np.abs(self._values - row) <= tolerance)[:, columns].all(axis=1).mean()
        return float(max(each[columns].prod(), same))
