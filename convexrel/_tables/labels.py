"""What the label of a row says: a specimen like the others, or something else."""

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto

from convexrel._tables.grid import UNSAVED, Cell, Row
from convexrel._tables.numerals import is_number
from convexrel._tables.words import is_missing, is_specimen_word, names_a_statistic

_FEWEST_IN_PATTERN = 3
_WORD = re.compile(r"[^\W\d_]{3,}")
_CODE = re.compile(r"(?:.*[ _/-])?(?:[A-Z]{1,2}|[IVX]+|[a-z])")  # B, Plate AC, VII
# These may as well be the names of specimens, or of people.
_ABBREVIATION = re.compile(
    r"(?:min|max)(?:imum)?(?: value)?|s\.?d|std|c\.?o?\.?v|var|range|sum|[nsvxσμµ]|x̄", re.IGNORECASE
)


class Label(Enum):
    """The kinds of label, in order of growing evidence that the row is not a specimen."""

    PLAIN = auto()
    """It is like the labels of the specimens, or the table has no labels."""
    UNUSUAL = auto()
    """It differs, in a way that a specimen's might: empty, abbreviated or with another word."""
    FOREIGN = auto()
    """It is words, where the specimens have numbers or letters."""
    STATISTIC = auto()
    """It names a statistic, such as "mean"."""


def label_text(row: Row, measured: Sequence[int]) -> str:
    """The text before a row's first measurement, or else the first text after it."""
    others = (cell for at, cell in enumerate(row.cells) if at not in measured)
    return " ".join(_texts_before(row, measured) or [str(c) for c in others if _is_text(c)][:1])


def classify(rows: Sequence[Row], measured: Sequence[int]) -> list[Label]:
    """The kind of each row's label. `measured` are the columns of measurements."""
    texts = [label_text(row, measured) for row in rows]
    # A word that most rows share belongs to the specimens, as in "Total load 1", "Total load 2".
    counts = Counter(word for text in texts for word in set(_WORD.findall(text)))
    shared = {word for word, count in counts.items() if 2 * count > len(rows) and count > 2}
    patterns = _patterns(rows, measured)
    labelled = sum(map(bool, texts))
    labels = []
    for row, text in zip(rows, texts, strict=True):
        label, own = Label.PLAIN, text
        if patterns:
            column = next((at for at in patterns if row.at(at) != ""), next(iter(patterns)))
            own = _as_text(row.at(column))
            label = _against_pattern(own, patterns[column], shared)
        elif text and 2 * labelled <= len(rows):
            label = Label.UNUSUAL
        if not patterns or label is not Label.PLAIN or names_a_statistic(own):
            before = " ".join(_texts_before(row, measured))
            words = " ".join(word for word in f"{before} {own}".split() if word not in shared)
            if (before or patterns) and names_a_statistic(words):
                label = Label.STATISTIC
            elif label is Label.PLAIN and _ABBREVIATION.fullmatch(own.rstrip(".:")):
                label = Label.UNUSUAL
        labels.append(label)
    return labels


def _patterns(rows: Sequence[Row], measured: Sequence[int]) -> dict[int, bool]:
    """For each column of numbered or lettered labels, whether it is numbered.

    The one with the most distinct labels comes first, since it identifies the specimens.
    """
    found = []
    for column in set(range(max(len(row.cells) for row in rows))) - set(measured):
        texts = [_as_text(row.at(column)) for row in rows]
        candidates = [text for text in texts if not names_a_statistic(text)]
        for is_numbered, fits in (True, _has_number), (False, _CODE.fullmatch):
            fitting = list(filter(fits, candidates))
            # Statistics may outnumber the specimens, but not by far.
            if len(set(fitting)) >= _FEWEST_IN_PATTERN and len(fitting) >= 0.4 * len(candidates):
                found.append((-len(set(fitting)), column, is_numbered))
                break
    return {column: is_numbered for _, column, is_numbered in sorted(found)}


def _against_pattern(text: str, is_numbered: bool, shared: set[str]) -> Label:
    words = set(_WORD.findall(text))
    if text == UNSAVED or any(map(is_specimen_word, words)):
        return Label.PLAIN
    if is_missing(text):
        return Label.UNUSUAL
    if _has_number(text):
        return Label.UNUSUAL if words - shared else Label.PLAIN
    if _CODE.fullmatch(text) and not words - shared:
        return Label.UNUSUAL if is_numbered or _ABBREVIATION.fullmatch(text) else Label.PLAIN
    return Label.FOREIGN


def _has_number(text: str) -> bool:
    return any(map(str.isdigit, text)) and "%" not in text


def _texts_before(row: Row, measured: Sequence[int]) -> list[str]:
    first = next((at for at in measured if is_number(row.at(at))), len(row.cells))
    return [str(cell) for cell in row.cells[:first] if _is_text(cell)]


def _is_text(cell: Cell) -> bool:
    return cell not in ("", UNSAVED) and not is_number(cell)


def _as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:g}"
