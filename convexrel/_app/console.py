"""Results on standard output, and everything else on standard error."""

import contextlib
import os
import sys
import sysconfig
import traceback
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from convexrel._errors import ConvergenceWarning, FailedCall, InputError


@contextlib.contextmanager
def results_only(*, restore: bool) -> Iterator[TextIO]:
    """The stream for results. Whatever else is printed meanwhile goes to standard error.

    Unless ``restore`` is set, the file descriptor itself is redirected until the process ends. A
    compiled solver writes directly to that descriptor, and may flush its buffer only at the end.
    """
    with contextlib.ExitStack() as stack:
        out = sys.stdout
        if not restore:
            out.flush()
            copy = open(os.dup(1), "w", encoding=out.encoding, errors="replace")  # noqa: SIM115
            out = stack.enter_context(copy)
            os.dup2(2, 1)
        stack.enter_context(contextlib.redirect_stdout(sys.stderr))
        yield out


@contextlib.contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each warning as one line. Hide those of convergence, which the printed result repeats.

    This affects every thread of the process, so only the command's entry point may use it.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
        yield


def tell(message: str) -> None:
    """Write a line to standard error."""
    print(f"convexrel: {message}", file=sys.stderr)


def explain(error: BaseException) -> str:
    """An exception as one line, with its place in the user's own code if it came from there."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, FailedCall):
        return f"The model gives no value at the nominal point. {error}"
    place = place_in_users_code(error)
    return f"{type(error).__name__}: {error}" + (f" ({place})" if place else "")


def place_in_users_code(error: BaseException) -> str | None:
    """The last file and line of its traceback that belong to no installed library."""
    installed = (Path(sysconfig.get_path(kind)) for kind in ("stdlib", "purelib", "platlib"))
    libraries = {Path(__file__).parents[1], *installed}
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        file = Path(frame.filename)
        if os.path.isfile(file) and libraries.isdisjoint(file.parents):
            return f"{file.name}, line {frame.lineno}"
    return None
