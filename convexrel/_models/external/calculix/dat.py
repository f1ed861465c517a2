"""The tables of a .dat file, each with its step.

ccx 2.23 names the steps there. Version 2.20 gives only a time, which may repeat, and prints mode
shapes under the same headings as displacements and stresses. So the mode shapes are set aside,
and the times of the other blocks are matched with the increments of the .sta file.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count, pairwise, takewhile

from convexrel._errors import FailedCall
from convexrel._models.external.calculix.quantities import BUCKLING, FREQUENCIES, Kind
from convexrel._models.external.calculix.status import Increment
from convexrel._models.external.calculix.table import Rows, Table, read_rows

_DIGITS = 7
_TIME_TOLERANCE = 6e-6  # the .sta file has six digits
# A heading follows a blank line and begins with a letter. A row of totals may also do so, but only
# if it begins with NaN or Infinity.
_HEADING = re.compile(r"\n *\n *(?!NaN|Inf)([A-Za-z][^\n]*)")
_RESULTS = re.compile(r"(?P<title>[a-z ]*[a-z]).*?(?:set (?P<set>\S+).*)? time +(?P<time>\S+) *")
_STEP = re.compile(r"S T E P +(\d+) *")
_MODE_SHAPE = "mode shape"
_SPACED_TITLES = {
    "EIGENVALUEOUTPUT": FREQUENCIES.title,
    "BUCKLINGFACTOROUTPUT": BUCKLING.title,
    "EIGENVALUENUMBER": _MODE_SHAPE,
}
_EIGENVALUES = FREQUENCIES.title, BUCKLING.title
_COLUMN_NAMES = ["MODE", "NO", "EIGENVALUE"], ["MODE", "NO", "BUCKLING"]


@dataclass(frozen=True, eq=False)
class _Block:
    """A heading and the place of its rows. `step` is 0 if the file names none."""

    title: str
    set: str
    time: float | None
    step: int
    rows: slice


def tables(text: str, kind: Kind, increments: list[Increment]) -> Iterator[Table]:
    """The last table of one kind in each step, for each set."""
    text = "\n" + text
    blocks = list(_blocks(text))
    if kind.title in _EIGENVALUES:
        yield from _eigenvalue_tables(text, blocks, kind, increments)
        return
    by_set, (modal, doubtful) = defaultdict(list), _of_modes(blocks, increments)
    for block in blocks:
        if block.title == kind.title and block not in modal:
            by_set[block.set].append(block)
    for block, step in doubtful.items():
        if block.title == kind.title:
            later = [each for each in increments if each.step > step]
            _check_is_modal(block, by_set.get(block.set, []), later)
    ends = {each.step: each for each in increments}
    for name, own in by_set.items():
        for step, block in dict(zip(_steps(own, increments), own, strict=True)).items():
            yield Table(step, name, partial(_final_rows, text, block, kind, ends.get(step)))


def _blocks(text: str) -> Iterator[_Block]:
    step, headings = 0, list(_HEADING.finditer(text))
    for heading, end in zip(
        headings, [*(each.start() for each in headings[1:]), None], strict=False
    ):
        rows = slice(heading.end(), end)
        if results := _RESULTS.fullmatch(heading[1]):
            yield _Block(results["title"], results["set"] or "", _time(results["time"]), step, rows)
        elif named := _STEP.fullmatch(heading[1]):
            step = int(named[1])
        elif title := _SPACED_TITLES.get(re.sub(r"[\s\d]", "", heading[1])):
            yield _Block(title, "", None, step, rows)


def _time(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _of_modes(
    blocks: list[_Block], increments: list[Increment]
) -> tuple[set[_Block], dict[_Block, int]]:
    """The blocks that frequency and buckling steps have printed, and the doubtful ones among them.

    Such a step prints its mode shapes, and a buckling step also the state under its reference load.
    If there is only one mode, nothing shows where its blocks end, so all but the first may belong
    to a later step. Each doubtful block comes with the number of the mode's step.
    """
    modal: set[_Block] = set()
    doubtful: dict[_Block, int] = {}
    starts = [at for at, block in enumerate(blocks) if block.title in _EIGENVALUES]
    steps = _steps_without(increments)
    for (start, end), step in zip(pairwise([*starts, len(blocks)]), steps, strict=False):
        shapes = [at + 1 for at in range(start, end) if blocks[at].title == _MODE_SHAPE]
        if not shapes:
            continue
        # Nothing marks the end of the last mode shape, but it has as many blocks as the first.
        first = _printed_together(blocks[shapes[0] : end])
        length = len(first)
        if len(shapes) == 1 and not blocks[start].step:
            doubtful |= dict.fromkeys(first[1:], step)
        if blocks[start].title == BUCKLING.title:
            # The state under the reference load has the same headings, just before the factors.
            length = _overlap(blocks[:start], first)
            shapes.append(start - length)
        modal.update(block for at in shapes for block in blocks[at : at + length])
    return modal, doubtful


def _steps_without(increments: list[Increment]) -> Iterator[int]:
    """The numbers of the steps that have no increment, such as frequency and buckling steps."""
    with_increments = {each.step for each in increments}
    return (step for step in count(1) if step not in with_increments)


def _check_is_modal(block: _Block, others: list[_Block], increments: list[Increment]) -> None:
    """Refuse a doubtful block if an increment at its time has no other block of this request."""
    for increment in increments:
        if _is_at(block, increment) and not any(_is_at(each, increment) for each in others):
            raise FailedCall(
                f"the {block.title} of set {block.set} at time {block.time:g} may be a mode shape "
                f"or those of step {increment.step}. Ask for two modes or more"
            )


def _printed_together(blocks: list[_Block]) -> list[_Block]:
    """The leading blocks, up to where the time or the step changes or a heading is repeated."""
    seen = set()

    def belongs(block: _Block) -> bool:
        is_new = (block.title, block.set) not in seen
        seen.add((block.title, block.set))
        return is_new and (block.time, block.step) == (blocks[0].time, blocks[0].step)

    return list(takewhile(belongs, blocks))


def _overlap(before: list[_Block], after: list[_Block]) -> int:
    """The greatest number of headings that both end the one list and begin the other."""
    ending, beginning = (
        [(block.title, block.set) for block in blocks] for blocks in (before[-len(after) :], after)
    )
    return max((n for n in range(1, len(after) + 1) if ending[-n:] == beginning[:n]), default=0)


def _steps(blocks: list[_Block], increments: list[Increment]) -> list[int]:
    """The step of each block that one request, such as *NODE PRINT of a set, has printed."""
    if blocks[0].step:
        return [block.step for block in blocks]
    # Several increments may have the same time. The match is unique if matching from the start and
    # matching from the end agree.
    earliest = _matched(blocks, increments)
    latest = _matched(blocks[::-1], increments[::-1])[::-1]
    for block, first, last in zip(blocks, earliest, latest, strict=True):
        if first != last:
            raise FailedCall(
                f"the {block.title} at time {block.time:g} may be those of step {first} or of "
                f"step {last}. Print them in both steps, or let the steps end at different times"
            )
    return earliest


def _matched(blocks: Sequence[_Block], increments: Sequence[Increment]) -> list[int]:
    steps, remaining = [], iter(increments)
    for block in blocks:
        increment = next((each for each in remaining if _is_at(block, each)), None)
        if increment is None:
            raise _without_increment(block)
        steps.append(increment.step)
    return steps


def _is_at(block: _Block, increment: Increment) -> bool:
    return math.isclose(block.time or 0.0, increment.time, rel_tol=_TIME_TOLERANCE)


def _without_increment(block: _Block) -> FailedCall:
    return FailedCall(
        f"the {block.title} of set {block.set} at time {block.time:g} belong to no increment of "
        "the .sta file. Either a step prints them twice, or it is a modal dynamic or steady-state "
        "step, which cannot be read. Remove the request from such a step"
    )


def _final_rows(text: str, block: _Block, kind: Kind, end: Increment | None) -> Rows:
    if end is None:
        raise _without_increment(block)
    if not _is_at(block, end):
        raise FailedCall(
            f"step {end.step} ends at time {end.time:g}, but its last {block.title} of set "
            f"{block.set} are those at time {block.time:g}"
        )
    return read_rows(text[block.rows], len(kind.keys), kind.width, _DIGITS)


def _eigenvalue_tables(
    text: str, blocks: list[_Block], kind: Kind, increments: list[Increment]
) -> Iterator[Table]:
    eigenvalues = (block for block in blocks if block.title in _EIGENVALUES)
    for block, step in zip(eigenvalues, _steps_without(increments), strict=False):
        if block.title == kind.title:
            yield Table(block.step or step, "", partial(_eigenvalues, text, block, kind))


def _eigenvalues(text: str, block: _Block, kind: Kind) -> Rows:
    # The names of the columns are a heading of their own.
    names = _HEADING.search(text, block.rows.start)
    if names is None or names[1].split()[:3] not in _COLUMN_NAMES:
        raise FailedCall("the modes of a cyclic or complex frequency step cannot be read")
    following = _HEADING.search(text, names.end())
    lines = text[names.end() : following.start() if following else None].splitlines()
    rows = "\n".join(line for line in lines if line.lstrip()[:1].isdigit())
    return read_rows(rows, 1, kind.width, _DIGITS)
