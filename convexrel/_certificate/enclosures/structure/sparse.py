"""Sparse rows of ranges, and the matrices that they make."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np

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
    own, places = MidRad.of(ival.Interval(*table[:, 2:].T)), tuple(table[:, :2].T.astype(np.intp))
    mid, rad, count = np.zeros((3, *shape))
    np.add.at(count, places, 1)
    np.add.at(mid, places, own.mid)
    np.add.at(rad, places, up(own.rad + count[places] * EPSILON * np.abs(own.mid), len(table)))
    return MidRad(mid, rad)


def of_rows(rows: Sequence[Mapping[int, Range]], width: int) -> MidRad:
    """The matrix that has these rows."""
    entries = ((at, column, each) for at, row in enumerate(rows) for column, each in row.items())
    return matrix(entries, (len(rows), width))
