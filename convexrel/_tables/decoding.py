"""Users' files as text, whichever editor or spreadsheet saved them."""

import codecs
from pathlib import Path
from typing import NamedTuple

from convexrel._errors import InputError

# The mark of UTF-32 LE begins with that of UTF-16 LE, so it must be tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


class Decoded(NamedTuple):
    """Text whose lines end in a line feed, and whether its code page was a guess."""

    text: str
    guessed: bool


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file, refused if it has more than `limit` bytes."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {str(path)!r:.300}: {reason}.") from None
    if len(content) > limit:
        raise InputError(f"{path.name} is larger than the limit of {limit / 1e6:g} MB.")
    return content


def decode(content: bytes, source: str, encoding: str | None = None) -> Decoded:
    """Text by its byte-order mark, else by `encoding`, else as UTF-16, UTF-8 or Windows-1252."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(content)
    guessed = False
    try:
        text = content.decode(known or "utf-8")
    except (LookupError, TypeError):
        raise InputError(f"Unknown encoding {encoding!r}; an example is 'cp1250'.") from None
    except UnicodeError as error:
        if known:
            raise InputError(f"{source} is not valid {known} text: {error}.") from None
        text, guessed = content.decode("cp1252", errors="replace"), True
    text = text.replace("\ufeff", "").rstrip("\x1a")  # DOS programs end a file with Ctrl-Z
    if "\0" in text:
        raise InputError(f"{source} is not a text file.")
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), guessed)


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16 every other byte of a digit or a Latin letter is zero."""
    start = content[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) <= len(start) / 8:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
