"""Values that lie so far from the others that they may be mistakes."""

import numpy as np
import scipy

from convexrel._arrays import Array, Mask

_FALSE_ALARM = 0.005  # the chance that a table of normal data gets a warning
_LEAST_DEVIATIONS = 5.0  # real data have longer tails than normal ones
_MOST_IN_COLUMN = 5


def gross_outliers(values: Array, units: Array) -> Mask:
    """The cells that fail Student's test against the rest of their column.

    Two outliers would hide each other, so the farthest few are also set aside together. `units`
    are those of each column's last digit.
    """
    found = np.zeros(values.shape, dtype=bool)
    for column, numbers in enumerate(values.T):
        rows = np.flatnonzero(np.isfinite(numbers))
        if len(rows) < 4:
            continue
        with np.errstate(all="ignore"):  # numbers near the largest float overflow
            rows = rows[np.argsort(-np.abs(numbers[rows] - np.median(numbers[rows])))]
        for count in range(1, max(min(len(rows) // 3, _MOST_IN_COLUMN), 1) + 1):
            rest = numbers[rows[count:]]
            with np.errstate(all="ignore"):
                # Readings that are equal to the last digit still scatter by a part of it.
                scatter = max(rest.std(ddof=1), units[column] / 2)
                distances = np.abs(numbers[rows[:count]] - rest.mean()) / scatter
            chance = _FALSE_ALARM / (2 * values.size * count**3)
            limit = -scipy.special.stdtrit(len(rest) - 1, chance) * (1 + 1 / len(rest)) ** 0.5
            found[rows[:count], column] |= distances > max(limit, _LEAST_DEVIATIONS)
    return found
