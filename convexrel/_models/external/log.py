"""What a program has printed."""

import codecs
import contextlib
import re
from pathlib import Path

LOG = "solver.log"
# "*ERROR reading", "***ERROR:", "USER FATAL MESSAGE", "error: no file"; not "0 ERROR MESSAGES".
_ERROR = re.compile(
    r"^[^\w\n]*(?:\w+ )??(?<!\d )(?:error|fatal)\b(?! *=)", re.IGNORECASE | re.MULTILINE
)
_CALCULIX_ERROR = re.compile(r"^ *\*ERROR", re.MULTILINE)
_QUOTED_LINES, _QUOTED_LENGTH = 4, 300


def read_text(path: Path) -> str:
    """A program's output, in UTF-16 if it is marked so."""
    content = path.read_bytes()
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if is_wide else "utf-8-sig", "replace").replace("\r\n", "\n")


def calculix_error(folder: Path) -> str:
    """The first error that CalculiX printed, quoted; empty if there is none."""
    return _first_message(_CALCULIX_ERROR, _log(folder))


def last_words(folder: Path) -> str:
    """What most likely says why the program gave up, quoted: its first error and its last line."""
    text = _log(folder)
    error = _first_message(_CALCULIX_ERROR, text) or _first_message(_ERROR, text)
    last = " ".join(text.rstrip().rpartition("\n")[2].split())[:_QUOTED_LENGTH]
    quoted = repr(last) if last and last not in error else ""
    return " and ".join(filter(None, [error, quoted]))


def _first_message(start: re.Pattern[str], text: str) -> str:
    """From the first match to the end of its paragraph, as one line."""
    found = start.search(text)
    if not found:
        return ""
    paragraph = re.split(r"\n\s*\n", text[found.start() :].lstrip(), maxsplit=1)[0]
    lines = paragraph.split("\n", _QUOTED_LINES)[:_QUOTED_LINES]
    return repr(" ".join(" ".join(lines).split())[:_QUOTED_LENGTH])


def _log(folder: Path) -> str:
    with contextlib.suppress(OSError):
        return read_text(folder / LOG)
    return ""
