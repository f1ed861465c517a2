"""Safer forms of two functions of the standard library. `convexrel` uses them too."""

import contextlib
import inspect
import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any


class _PatternOfOneThread(threading.local):
    """Matches nothing, except on a thread that has set `match` for itself."""

    match = re.compile("(?!)").match


@contextlib.contextmanager
def silenced(
    message: str = "", category: type[Warning] = Warning, module: str = ""
) -> Iterator[None]:
    """Ignore this thread's warnings of some kind, named as for `warnings.filterwarnings`.

    `warnings.catch_warnings` swaps the filters of the whole process. That silences other threads
    too, and for good if two of them do not leave in the order in which they entered.
    """
    pattern = _PatternOfOneThread()
    pattern.match = re.compile(message, re.IGNORECASE).match
    entry = "ignore", pattern, category, re.compile(module), 0
    filters: Any = warnings.filters
    filters.insert(0, entry)
    try:
        yield
    finally:
        del pattern.match  # another library may have copied the filters meanwhile
        for listed in filters, warnings.filters:
            with contextlib.suppress(ValueError):
                listed.remove(entry)


def signature(function: Callable[..., Any]) -> inspect.Signature:
    """`inspect.signature`, also where an annotation names what is not defined at run time."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        return inspect.signature(function, annotation_format=Format.STRING)
    return inspect.signature(function)
