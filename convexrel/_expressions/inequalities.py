"""Split the text of an inequality, or of a chain such as 0 <= P <= 60, at its signs."""

import itertools
import re

from convexrel._errors import InputError

_TOKEN = re.compile(r"`[^`]*`|[()]|(<=|>=|=<|=>|==|!=|[<>=≤≥])")
_LESS, _GREATER = ("<=", "=<", "<", "≤"), (">=", "=>", ">", "≥")


def sides_of(text: str, equation: str) -> list[tuple[str, str]]:
    """The lesser and the greater side of each sign, except signs within brackets.

    A sign within brackets belongs to a condition. An equation is refused, and the message then ends
    with ``equation``, which says what to do instead.
    """
    signs, depth = [], 0
    for found in _TOKEN.finditer(text):
        depth += (found[0] == "(") - (found[0] == ")")
        if found[1] and not depth:
            signs.append(found)
    if any(found[1] not in _LESS + _GREATER for found in signs):
        raise not_an_inequality(text, equation)
    ends = [0, *(at for found in signs for at in found.span()), len(text)]
    sides = [text[start:stop] for start, stop in zip(ends[::2], ends[1::2], strict=True)]
    pairs = zip(signs, itertools.pairwise(sides), strict=True)
    return [(left, right) if sign[1] in _LESS else (right, left) for sign, (left, right) in pairs]


def not_an_inequality(text: str, equation: str) -> InputError:
    """The error for a constraint that has no sign of an inequality."""
    return InputError(f"The constraint {text!r} must be an inequality with <= or >=. {equation}")
