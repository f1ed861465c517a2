"""Sparse rows of ranges, and the matrices that they make."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from convexrel._arrays import Indices
from convexrel._certificate.arithmetic.midrad import MidRad, up
from convexrel._certificate.arithmetic.ranges import EPSILON, Range, ival

K = TypeVar("K", bound=Hashable)
Row = dict[int, Range]
Entry = tuple[int, int, Range]


def combined(*parts: tuple[Range | float, Mapping[K, Range]]) -> dict[K, Range]:
    """Σ factor · row."""
    total: dict[K, Range] = {}
    for factor, row in parts:
        for key, entry in row.items():
            total[key] = total[key] + factor * entry if key in total else factor * entry
    return total


def matrix(entries: Iterable[Entry], shape: tuple[int, int]) -> MidRad:
    """The matrix that has the sums of these entries, and zeros elsewhere."""
    table = np.array([(row, column, each.lo, each.hi) for row, column, each in entries], float)
    table = table.reshape(-1, 4)
    rows, columns = table[:, :2].T.astype(np.intp)
    return summed((rows, columns), MidRad.of(ival.Interval(*table[:, 2:].T)), shape)


def summed(places: tuple[Indices, Indices], entries: MidRad, shape: tuple[int, int]) -> MidRad:
    """As `matrix`, from arrays of the entries and of their rows and columns."""
    mid, rad, count = np.zeros((3, *shape))
    np.add.at(count, places, 1)
    np.add.at(mid, places, entries.mid)
    errors = entries.rad + count[places] * EPSILON * np.abs(entries.mid)
    np.add.at(rad, places, up(errors, len(errors)))
    return MidRad(mid, rad)


def of_rows(rows: Sequence[Mapping[int, Range]], width: int) -> MidRad:
    """The matrix that has these rows."""
    entries = ((at, column, each) for at, row in enumerate(rows) for column, each in row.items())
    return matrix(entries, (len(rows), width))
