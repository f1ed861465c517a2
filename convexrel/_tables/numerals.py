"""Numbers as they are spelled in tables, with a decimal point or a decimal comma."""

import math
import re
import statistics
from collections import Counter
from collections.abc import Iterable, Sequence

from convexrel._tables.grid import Cell

_SPACES = " \u00a0\u202f\u2009'’"
_OTHER_MARK = {".": ",", ",": "."}
_ENOUGH_VOTES = 1000
_MINUS_SIGNS = "\u2212\u2013"


def _spelling(mark: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:[{_OTHER_MARK[mark]}{_SPACES}]\d{{3}})+"
    digits = rf"(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+"
    return rf"[-+{_MINUS_SIGNS}]?(?:{digits})(?:(?:[eE]|[dD](?=[-+]))[-+{_MINUS_SIGNS}]?\d+)?"


NUMBER = f"(?:{_spelling('.')}|{_spelling(',')})"
_ANY = re.compile(NUMBER, re.ASCII)
_WITH_MARK = {mark: re.compile(_spelling(mark), re.ASCII) for mark in _OTHER_MARK}
_AMBIGUOUS = re.compile(rf"[-+{_MINUS_SIGNS}]?[1-9]\d{{0,2}}[.,]\d{{3}}", re.ASCII)
_DIGITS = re.compile(r"(?:[.,](\d*)|\d)(?:[eEdD]([-+]?\d{1,3}))?[ %]*$", re.ASCII)
_TO_PYTHON = {
    mark: str.maketrans(f"{mark}dD{_MINUS_SIGNS}", ".ee--", other + _SPACES)
    for mark, other in _OTHER_MARK.items()
}


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number with either decimal mark."""
    return not isinstance(cell, str) or _ANY.fullmatch(cell) is not None


def is_ambiguous(cell: Cell) -> bool:
    """Whether a cell's one mark could be a decimal mark or separate thousands, as in 1,234."""
    return isinstance(cell, str) and _AMBIGUOUS.fullmatch(cell) is not None


def to_number(cell: Cell, mark: str) -> float:
    """The value of a cell under a decimal mark, or NaN if it has none."""
    if not isinstance(cell, str):
        return cell
    return float(cell.translate(_TO_PYTHON[mark])) if _WITH_MARK[mark].fullmatch(cell) else math.nan


def last_digit(cell: Cell) -> float:
    """The unit of a number's last digit: 0.01 for 1.25 or for 1,25."""
    text = cell if isinstance(cell, str) else f"{cell:.15g}"
    match = _DIGITS.search(text)
    return float(f"1e{int(match[2] or 0) - len(match[1] or '')}") if match else math.nan


def evident_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark of most of the cells that can be read in one way only."""
    votes: Counter[str] = Counter()
    for cell in cells:
        if isinstance(cell, str):
            marks = [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(cell)]
            if len(marks) == 1:
                votes[marks[0]] += 1
                if votes[marks[0]] == _ENOUGH_VOTES:
                    break
    return votes.most_common(1)[0][0] if votes else None


def doubtful_thousands(cells: Sequence[Cell], mark: str) -> int | None:
    """The position of a cell that is read as thousands, but is then too large for its column.

    With a decimal point, 1,234 is believable beside 987.5, but beside 1.5 it is a mistake.
    """
    grouped = {
        position: abs(to_number(cell, mark))
        for position, cell in enumerate(cells)
        if _OTHER_MARK[mark] in str(cell) and is_ambiguous(cell)
    }
    if not grouped:
        return None
    others = [abs(to_number(cell, mark)) for at, cell in enumerate(cells) if at not in grouped]
    usual = statistics.median(others) if others else 0.0
    return next((at for at, value in grouped.items() if value > math.sqrt(1000) * usual), None)
