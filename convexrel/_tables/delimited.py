"""The cells of a CSV or TSV file."""

import csv
import io
import re
from collections.abc import Iterator

from convexrel._errors import InputError
from convexrel._tables.decoding import decode
from convexrel._tables.grid import Grid, check_cell_count, filled_rows
from convexrel._tables.numerals import is_number

_SEPARATORS = "\t;|,"  # the comma is last, as it may also be a decimal mark
_DECLARATION = re.compile(r'"?sep=(.)"?[\t;|,]*$', re.IGNORECASE | re.MULTILINE)
_SAMPLE_LENGTH = 50_000


def read_delimited(content: bytes, source: str, encoding: str | None) -> Grid:
    """Split text at the separator that it declares, or else at the one that fits it best."""
    text, guessed = decode(content, source, encoding)
    if declared := _DECLARATION.match(text):
        text = text[declared.end() :]
    separator = declared[1] if declared else _find_separator(text[:_SAMPLE_LENGTH])
    check_cell_count(text.count(separator) + text.count("\n"), source)
    rows = filled_rows(_records(text, separator, source), source)
    return Grid(source, rows, separator if separator in text else None, guessed)


def _records(text: str, separator: str, source: str) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    last_line = 0
    try:
        for record in reader:
            if reader.line_num > last_line + 1 and _swallows_rows(record, separator):
                raise csv.Error("a quotation mark is not closed")
            last_line = reader.line_num
            yield record
    except csv.Error as error:
        raise InputError(f"{source}, line {last_line + 1}: {error}.") from None


def _swallows_rows(record: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds what look like further measurements."""
    later_lines = (line for cell in record for line in cell.split("\n")[1:])
    split_lines = (line.split(separator) for line in later_lines if separator in line)
    return any(is_number(part.strip(' "')) for parts in split_lines for part in parts)


def _find_separator(sample: str) -> str:
    """The separator that gives the most numbers, among those that also split the headings."""

    def merit(separator: str) -> tuple[bool, int]:
        reader = csv.reader(sample.split("\n"), delimiter=separator, skipinitialspace=True)
        counts = [(len(row), sum(is_number(cell.strip()) for cell in row)) for row in reader]
        # Without this a lone column of decimal commas would be read as two.
        splits_names = any(width > 1 and not numbers for width, numbers in counts)
        found = sum(numbers for _, numbers in counts)
        return bool(found) and splits_names, found

    merits = {separator: merit(separator) for separator in _SEPARATORS}
    if not any(splits_names for splits_names, _ in merits.values()):
        return next((mark for mark in _SEPARATORS[:-1] if merits[mark][1]), ",")
    return max(merits, key=merits.__getitem__)
