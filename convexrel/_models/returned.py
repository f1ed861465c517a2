"""What a user's function returns: one number, or several checks in any of the usual forms."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from convexrel._arrays import Array, real_array
from convexrel._errors import InputError
from convexrel._models.layout import SINGLE, Combine, Layout


def read_point(returned: Any, combine: Combine) -> tuple[Array, Layout]:
    """The checks of one point. A mapping may hold numbers, arrays or further mappings."""
    labelled = _labelled(returned)
    if labelled is None:
        values = _numbers(returned).ravel()
        return values, numbered(combine, len(values))
    if all(isinstance(each, float) for each in labelled.values()):
        return np.array(list(labelled.values())), _flat(combine, tuple(labelled))
    parts = [read_point(each, combine) for each in labelled.values()]
    named = zip(labelled, parts, strict=True)
    layouts = tuple(Layout(name, part.combine, part.parts) for name, (_, part) in named)
    return np.concatenate([values for values, _ in parts]), Layout("g", combine, layouts)


class BatchReader:
    """Reads the checks of a vectorised function, whose array may have the points on either axis.

    A square array does not show which, so the reader remembers it from the earlier batches.
    """

    def __init__(self, combine: Combine) -> None:
        self._combine = combine
        self._width: int | None = None
        self._checks_first: bool | None = None

    def is_ambiguous(self, count: int) -> bool:
        """Whether a batch of this size might return a square array whose axes are not yet known."""
        return count > 1 and self._checks_first is None and self._width in (None, count)

    def read(self, returned: Any, count: int) -> tuple[Array, Layout]:
        """The values, (count, checks)."""
        if isinstance(returned, Mapping) or hasattr(returned, "columns"):
            labelled = _unique(list(returned.items()))
            self._checks_first = True
            columns = [_per_point(each, count) for each in labelled.values()]
            return np.column_stack(columns), _flat(self._combine, tuple(labelled))
        if isinstance(returned, list | tuple) and len(set(map(np.ndim, returned))) > 1:
            returned = [_per_point(each, count) for each in returned]  # a check may be constant
        values = _numbers(returned)
        self._width = values.size // count
        if values.size == count or (count == 1 and values.ndim == 1):
            values = values.reshape(count, -1)
        elif values.ndim == 2 and count in values.shape:
            if len(values) != values.shape[1]:
                self._checks_first = len(values) != count
            values = values.T if self._checks_first else values
        else:
            raise _wrong_count(values, count)
        return values, numbered(self._combine, values.shape[1])


def numbered(combine: Combine, count: int) -> Layout:
    """The layout of checks that have no names."""
    return SINGLE if count == 1 else _numbered(combine, count)


@lru_cache(16)
def _numbered(combine: Combine, count: int) -> Layout:
    return Layout.flat(combine, (f"g{number + 1}" for number in range(count)))


@lru_cache(16)
def _flat(combine: Combine, names: tuple[str, ...]) -> Layout:
    return Layout.flat(combine, names)


def _labelled(returned: Any) -> dict[str, Any] | None:
    """The entries of a mapping or of a pandas Series with labels, and otherwise None."""
    if not isinstance(returned, Mapping):
        is_series = hasattr(returned, "items") and np.ndim(returned) == 1 and len(returned) > 1
        if not is_series or type(returned.index).__name__ == "RangeIndex":
            return None
    return _unique(list(returned.items()))


def _unique(items: list[tuple[object, Any]]) -> dict[str, Any]:
    labelled = {str(key): value for key, value in items}
    if not items or len(labelled) < len(items) or "" in labelled:
        names = [str(key) for key, _ in items]
        raise InputError(f"g must return checks with distinct names, not {names!r:.200}.")
    return labelled


def _numbers(returned: Any) -> Array:
    try:
        values = real_array("g", returned)
    except InputError:
        values = np.empty(0)
    if not values.size:
        raise InputError(
            f"g must return a real number, or one for each check, but returned {returned!r:.200}."
        )
    return values


def _per_point(returned: Any, count: int) -> Array:
    values = _numbers(returned)
    if values.ndim and values.size != count:
        raise _wrong_count(values, count)
    return np.broadcast_to(values.ravel(), count)


def _wrong_count(values: Array, count: int) -> InputError:
    return InputError(
        "A vectorized g must return one number for each point and check, but returned shape "
        f"{values.shape} for {count} points."
    )
