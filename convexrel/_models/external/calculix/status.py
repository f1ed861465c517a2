"""Whether a job has finished, and the increments that it took."""

import contextlib
import os
import re
from pathlib import Path
from typing import NamedTuple

from convexrel._errors import FailedCall
from convexrel._models.external.log import read_result

# The step, the increment, the attempt, the iterations and the total time. An attempt that did
# not converge is marked with a U, and so does not match.
_INCREMENT = re.compile(r"^ *(\d+) +(\d+) +\d+ +\d+ +(\S+) ", re.MULTILINE)
_END_OF_JOB = b"9999"


class Increment(NamedTuple):
    """An increment that has converged, with the total time at its end."""

    step: int
    number: int
    time: float


def increments_of(folder: Path, job: str) -> list[Increment]:
    """The increments of a finished job. Frequency and buckling steps have none.

    A script that starts ccx may hide its exit status and its log. So the .frd file is used to tell
    whether the job has finished.
    """
    lines = _INCREMENT.findall(read_result(folder, f"{job}.sta"))
    increments = [Increment(int(step), int(number), float(time)) for step, number, time in lines]
    if not _has_last_record(folder / f"{job}.frd"):
        reached = "no increment had converged"
        if increments:
            step, number, time = increments[-1]
            reached = f"it had reached increment {number} of step {step}, at time {time:g}"
        raise FailedCall(f"CalculiX left a step unfinished: {reached}, and {job}.frd is incomplete")
    return increments


def _has_last_record(frd: Path) -> bool:
    """Whether the .frd file has its closing record.

    ccx writes that record after the last step, even if the file holds no results.
    """
    with contextlib.suppress(OSError), frd.open("rb") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - 16, 0))
        return file.read().split()[-1:] == [_END_OF_JOB]
    return False
