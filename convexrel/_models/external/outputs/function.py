"""An output that a user's function reads."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from convexrel._errors import FailedCall
from convexrel._models.external.outputs.reading import Reader, Reading


@dataclass(frozen=True)
class FunctionReader(Reader):
    """A user's function that takes the folder of a run and returns the output."""

    function: Callable[[Path], Any]

    def __call__(self, folder: Path) -> Reading:
        try:
            return _reading(self.function(folder))
        except FailedCall:
            raise
        except Exception as error:  # a truncated file can cause any kind of exception
            raise FailedCall(f"{type(error).__name__}: {error}") from error

    def identity(self) -> tuple[object, ...]:
        return (self.function,)


def _reading(returned: Any) -> Reading:
    def text(value: Any) -> str:
        return value if isinstance(value, str) else repr(float(value))

    if hasattr(returned, "items"):  # a mapping or a pandas Series
        items = list(returned.items())
        labels = [str(label) for label, _ in items]
        for label, count in Counter(labels).most_common(1):
            if count > 1:
                raise FailedCall(f"the label {label!r} occurs {count} times")
        return Reading.of([text(value) for _, value in items], labels, "dict")
    values = np.array(returned, dtype=object)
    if values.size == 1 and not isinstance(returned, list | tuple):
        return Reading.of([text(values.item())], (), "number")
    places = [" ".join(str(at + 1) for at in place) for place in np.ndindex(values.shape)]
    return Reading.of(list(map(text, values.flat)), places, "array")
