"""Safer forms of two functions of the standard library. `convexrel` uses them too."""

import contextlib
import inspect
import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any, cast


class _PatternOfOneThread(threading.local):
    """A warning filter's pattern that matches only on the thread that has set its `match`.

    It has `pattern` and `__reduce__` because scikit-learn copies the filters to its workers.
    """

    pattern = "(?!)"
    match: Callable[[str], object] = re.compile(pattern).match

    def __reduce__(self) -> tuple[Any, ...]:
        return re.compile, (self.pattern,)


@contextlib.contextmanager
def silenced(
    message: str = "", category: type[Warning] = Warning, module: str = ""
) -> Iterator[None]:
    """Ignore this thread's warnings of some kind, named as for `warnings.filterwarnings`.

    `warnings.catch_warnings` swaps the filters of the whole process. That silences other threads
    too. If two threads use it at overlapping times, the warnings can stay silenced permanently.
    """
    pattern = _PatternOfOneThread()
    pattern.match = re.compile(message, re.IGNORECASE).match
    entry = "ignore", pattern, category, re.compile(module), 0
    filters = _filters()
    filters.insert(0, entry)
    try:
        yield
    finally:
        del pattern.match  # another library may have copied the filters meanwhile
        for listed in filters, _filters():
            with contextlib.suppress(ValueError):
                listed.remove(entry)


def _filters() -> list[object]:
    return cast(list[object], warnings.filters)


def signature(function: Callable[..., Any]) -> inspect.Signature:
    """`inspect.signature`, also where an annotation names what is not defined at run time."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        return inspect.signature(function, annotation_format=Format.STRING)
    return inspect.signature(function)
