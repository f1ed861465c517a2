"""What a program has printed."""

import codecs
import contextlib
import re
from collections.abc import Sequence
from pathlib import Path

from convexrel._errors import FailedCall

LOG = "solver.log"
_CALCULIX_ERROR = re.compile(r"\*ERROR")
# From the surest sign of an error message to the least sure.
_ERRORS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"\* *(?:\w+ )?(?:error|fatal)\b",  # "*ERROR reading", "*** USER FATAL MESSAGE"
        r"error *(?:#? *\d+ *)?:|\b(?:fatal|severe)\b",  # "deck:12: error:", "forrtl: severe (64)"
        r"\berrors?\b",
    )
]
# Lines that report no failure, such as "0 ERROR MESSAGES", "errors: 0" or an iteration's error.
_HARMLESS = re.compile(
    r"\b(?:0|no|without) +(?:fatal|severe|error)|errors?(?: messages)? *[:=] *0\b"
    r"|error(?: norm| tolerance| estimat| *=| *:? *[-+]?\d*\.\d)",
    re.IGNORECASE,
)
_QUOTED_LINES, _QUOTED_LENGTH = 4, 300


def read_text(path: Path) -> str:
    """The text of a program's file: UTF-16 if it has that byte-order mark, and else UTF-8."""
    content = path.read_bytes()
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if is_wide else "utf-8-sig", "replace")
    return text.replace("\r\n", "\n") if "\r" in text else text


def read_result(folder: Path, file: str) -> str:
    """A file that the run must have written."""
    try:
        return read_text(folder / file)
    except OSError:
        raise FailedCall(f"{file} was not written") from None


def line_at(text: str, position: int) -> str:
    """The line that holds a position, quoted."""
    return _quoted(text[_line(text, position)])


def calculix_error(folder: Path) -> str:
    """The first error that CalculiX printed, quoted; empty if there is none."""
    text = _text(folder / LOG)
    for found in _CALCULIX_ERROR.finditer(text):
        if not text[_line(text, found.start()).start : found.start()].strip():
            return _paragraph(text, found.start())
    return ""


def last_words(folder: Path, results: Sequence[str] = ()) -> str:
    """The program's first error message and its last line, which may say why it stopped.

    Some programs, such as Nastran, report their errors among their results.
    """
    texts = {file: _text(folder / file) for file in (LOG, *results)}
    errors = (
        message + ("" if file == LOG else f" in {file}")
        for sign in _ERRORS
        for file, text in texts.items()
        # In a file of results, "error" alone may be a heading, such as that of an error estimate.
        if (file == LOG or sign is not _ERRORS[-1]) and (message := _first_message(sign, text))
    )
    error, last = next(errors, ""), _quoted(texts[LOG].rstrip().rpartition("\n")[2])
    return " and ".join(filter(None, [error, "" if last[1:-1] in error else last]))


def _first_message(sign: re.Pattern[str], text: str) -> str:
    for found in sign.finditer(text):
        line = _line(text, found.start())
        if not _HARMLESS.search(text[line]):
            return _paragraph(text, max(line.start, found.start() - _QUOTED_LENGTH // 2))
    return ""


def _paragraph(text: str, start: int) -> str:
    lines = re.split(r"\n\s*\n", text[start:], maxsplit=1)[0].split("\n", _QUOTED_LINES)
    return _quoted(" ".join(lines[:_QUOTED_LINES]))


def _line(text: str, position: int) -> slice:
    end = text.find("\n", position)
    return slice(text.rfind("\n", 0, position) + 1, len(text) if end < 0 else end)


def _quoted(text: str) -> str:
    return repr(" ".join(text.split())[:_QUOTED_LENGTH])


def _text(path: Path) -> str:
    with contextlib.suppress(OSError):
        return read_text(path)
    return ""
