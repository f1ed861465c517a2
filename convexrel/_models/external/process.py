"""Run a program so that neither it nor its children outlive the call."""

import contextlib
import contextvars
import math
import os
import signal
import subprocess
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from pathlib import Path

from convexrel._errors import FailedCall, InputError
from convexrel._models.external.log import LOG
from convexrel._models.external.windows import launch_command

# Ctrl-C reaches only the main thread. So other threads look up whether their analysis was
# abandoned.
ANALYSIS: contextvars.ContextVar[str | None] = contextvars.ContextVar("analysis", default=None)
_abandoned: set[str] = set()
_POLL_SECONDS = 0.1


def abandon(analysis: str) -> None:
    """End the solvers that this process runs, or is yet to run, for an analysis."""
    _abandoned.add(analysis)


def run(command: Sequence[str], folder: Path, timeout: float | None) -> None:
    """Run a command in a folder, with all that it prints going to the log there.

    Raises:
        FailedCall: It did not end in time, or not with status 0.
        InputError: It cannot be started.
    """
    name = os.path.basename(command[0])
    launched = launch_command(command) if os.name == "nt" else command
    with (folder / LOG).open("wb") as log, _process_group() as group:
        try:
            process = subprocess.Popen(
                launched,
                cwd=folder,
                env={**os.environ, "PWD": str(folder)},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                process_group=group,
            )
        except OSError as error:
            raise InputError(
                f"The program {command[0]!r} cannot be started: {error.strerror}. The first part "
                "of command must be an executable alone, on the PATH or given by its path."
            ) from None
        try:
            status = _wait(process, timeout)
        finally:
            if process.poll() is None:
                kill_family(process.pid)
                process.wait()
    if status is None:
        raise FailedCall(f"{name} was ended at its timeout of {timeout:g} s")
    if status < 0:
        raise FailedCall(f"{name} was ended by signal {-status} ({signal.strsignal(-status)})")
    if status:
        raise FailedCall(f"{name} exited with status {status}")


def _wait(process: subprocess.Popen[bytes], timeout: float | None) -> int | None:
    deadline = time.monotonic() + (timeout or math.inf)
    while (left := deadline - time.monotonic()) > 0:
        if ANALYSIS.get() in _abandoned:
            raise CancelledError
        with contextlib.suppress(subprocess.TimeoutExpired):
            return process.wait(min(left, _POLL_SECONDS))
    return process.poll()


@contextlib.contextmanager
def _process_group() -> Iterator[int | None]:
    """A new process group, which is killed on leaving, and even if Python itself is killed."""
    if os.name != "posix":
        yield None
        return
    # The group's leader waits on a pipe from this process, which the kernel closes at its death.
    watcher = ["/bin/sh", "-c", "read line; kill -s KILL 0"]
    with subprocess.Popen(watcher, stdin=subprocess.PIPE, process_group=0) as leader:
        try:
            yield leader.pid
        except KeyboardInterrupt:  # it may arrive before the caller knows the program's process id
            _kill_families(leader.pid)
            raise
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(leader.pid, signal.SIGKILL)


def _kill_families(group: int) -> None:
    import psutil

    for pid in psutil.pids():
        with contextlib.suppress(OSError):
            if pid != group and os.getpgid(pid) == group:
                kill_family(pid)


def kill_family(pid: int) -> None:
    """Kill another process and all its descendants, or the descendants of this one.

    That includes those that have left their process group, as the ranks of MPI do.
    """
    import psutil

    descendants = []
    with contextlib.suppress(psutil.Error):
        parent = psutil.Process(pid)
        descendants = parent.children(recursive=True)
        if pid != os.getpid():
            parent.kill()  # first, or it might go on to its next step
    for descendant in descendants:
        with contextlib.suppress(psutil.Error):
            descendant.kill()
