"""A table of results, whichever file it comes from."""

import functools
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array, Indices, read_only
from convexrel._errors import FailedCall

_BARE_EXPONENT = re.compile(r"(?<=\d)(?=[-+]\d{3}\s)")  # Fortran's 1.234567-103


class Rows(NamedTuple):
    """The numbers of nodes, elements or modes, and the values, each with its rounding error."""

    keys: Indices
    values: Array
    errors: Array


class Table(NamedTuple):
    """What one step printed last for one set. Only the tables that are wanted are converted."""

    step: int
    set: str
    rows: Callable[[], Rows]


@functools.lru_cache(maxsize=8)  # several outputs of a run often read one table
def read_rows(text: str, keys: int, width: int, digits: int) -> Rows:
    """Read lines of ``keys`` integers and ``width`` values with ``digits`` significant digits."""
    if not text.strip():  # an empty set
        return Rows(np.empty((0, keys), dtype=np.intp), *np.empty((2, 0, width)))
    numbers = _numbers(text, keys + width)
    if numbers is None:
        text = _BARE_EXPONENT.sub("E", text + "\n")
        numbers = _numbers(text, keys + width)
    if numbers is None:
        lines = filter(str.strip, text.splitlines())
        line = next(line for line in lines if _numbers(line, keys + width) is None)
        raise FailedCall(f"the line {' '.join(line.split())!r:.200} lacks a finite number")
    values = numbers[:, keys:]
    with np.errstate(divide="ignore"):
        errors = 0.5 * 10 ** (np.floor(np.log10(np.abs(values))) + 1 - digits)
    return Rows(numbers[:, :keys].astype(np.intp), read_only(values), read_only(errors))


def _numbers(text: str, count: int) -> Array | None:
    """The first ``count`` columns, or None unless all of them hold finite numbers.

    Later columns are ignored, since they may name a local coordinate system.
    """
    try:
        numbers = np.loadtxt(text.splitlines(), usecols=range(count), ndmin=2, comments=None)
    except ValueError:
        return None
    return numbers if np.isfinite(numbers).all() else None
