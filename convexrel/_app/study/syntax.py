"""Read a study file as TOML, and give advice on common mistakes of syntax."""

import re
import tomllib
import warnings
from pathlib import Path
from typing import Any

from convexrel._errors import InputError
from convexrel._tables.decoding import decode, read_bytes

MOST_BYTES = 20_000_000  # the largest study file or Python file that is read
_ADVICE = {
    r'"[^"]*\\': "Put a path or a pattern with backslashes in 'single quotes'.",
    r"[“”„‘’]": "Use straight quotes.",
    r"[\xa0\u200b]": "It holds an invisible character, such as a no-break space. Retype it.",
    r"^[^=\"'#]*[^\x00-\x7f]": 'Put a name with non-ASCII letters in quotes, as in "σ" = ...',
    r"=\s*[-+]?(\d+,\d|\.\d|\d+\.(?!\d))": "Write a number with a point between digits, as 0.5.",
    r"=\s*(?!true|false|inf|nan)[^\W\d]": "Put text in quotes; true and false are lower case.",
}


def read_toml(path: Path) -> tuple[str, dict[str, Any]]:
    """The file's text, and its content."""
    text, guessed = decode(read_bytes(path, MOST_BYTES), path.name)
    if guessed:
        warnings.warn(f"{path.name} is not UTF-8, and was read as Windows-1252.", stacklevel=2)
    try:
        return text, tomllib.loads(text)
    except RecursionError:
        raise InputError("Its brackets are nested too deeply.") from None
    except ValueError as error:
        raise InputError(f"This is not valid TOML. {error}{_context(text, error)}") from None


def _context(text: str, error: ValueError) -> str:
    place = re.search(r"at line (\d+)", str(error))
    if not place:
        return "."
    line = text.split("\n")[int(place[1]) - 1][:200]
    advice = [advice for sign, advice in _ADVICE.items() if re.search(sign, line)]
    return "\n  ".join([":", line.strip(), *advice[:1]])
