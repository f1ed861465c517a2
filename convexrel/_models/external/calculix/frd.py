"""The tables of a .frd file, which has values at nodes in columns of fixed width."""

import re
from collections.abc import Iterator
from functools import partial

from convexrel._errors import FailedCall
from convexrel._models.external.calculix.quantities import STRESSES, Kind
from convexrel._models.external.calculix.status import Increment
from convexrel._models.external.calculix.table import Rows, Table, read_rows

_DIGITS = 6
_HEADING = re.compile(
    r"    1PSTEP +\d+ +(?P<increment>\d+) +(?P<step>\d+) *\n(?:    1P.*\n)*"
    r"  100C.{51}(?P<analysis>\d).*(?P<format>\d) *\n -4  (?P<name>\S+).*(?:\n -5.*)*"
)
_FREQUENCY, _BUCKLING = "2", "4"  # the kinds of analysis whose results are mode shapes
_AS_IN_DAT = [0, 1, 2, 3, 5, 4]  # this file has syz before sxz


def tables(text: str, kind: Kind, increments: list[Increment]) -> Iterator[Table]:
    """The last table of one kind in each step."""
    last = {
        int(heading["step"]): heading
        for heading in _HEADING.finditer(text)
        if heading["name"] == kind.frd_name and heading["analysis"] not in (_FREQUENCY, _BUCKLING)
    }
    ends = {each.step: each.number for each in increments}
    for step, heading in last.items():
        yield Table(step, "", partial(_final_rows, heading, kind, ends.get(step)))


def _final_rows(heading: re.Match[str], kind: Kind, last_increment: int | None) -> Rows:
    step, text = heading["step"], heading.string
    if int(heading["format"]) > 1:
        raise FailedCall(f"its results are binary. Ask for them with {kind.frd_request}")
    if last_increment is None:
        raise FailedCall(f"step {step} is a modal dynamic or steady-state step, and cannot be read")
    if int(heading["increment"]) != last_increment:
        raise FailedCall(f"the last increment of step {step} has no {kind.title}")
    # A negative number fills its column, so a space is put before each minus sign.
    body = text[heading.end() : text.index("\n -3", heading.end())].replace("\n -1", "\n")
    rows = read_rows(body.replace("-", " -").replace("E -", "E-"), 1, kind.width, _DIGITS)
    if kind is STRESSES:
        return Rows(rows.keys, rows.values[:, _AS_IN_DAT], rows.errors[:, _AS_IN_DAT])
    return rows
