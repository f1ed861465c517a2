"""How a number is written into a field of a deck."""

import math
import re
from typing import NamedTuple

from convexrel._errors import InputError

_PYTHON = re.compile(
    r"(?P<align> ?[<>^])?[-+ ]?#?(?P<width>\d{0,4})(?:\.(?P<digits>\d{1,3}))?(?P<kind>[eEfFgG]?)"
)
_PACKED = re.compile(r"(?P<align> ?[<>^])?(?P<width>[1-9]\d{0,2})(?P<digits>)(?P<kind>[pn])")
DEFAULT = ".12e"  # at most 20 characters, which is all that CalculiX reads of a field
_DOUBLE_DIGITS = 15
_USUAL_COLUMN = 8


class Written(NamedTuple):
    """A number as text, with the value that the text stands for and the unit of its last digit.

    `overflowed` means that the text in the user's format was too long, and has been shortened.
    """

    text: str
    value: float
    unit: float
    overflowed: bool = False


class NumberFormat:
    """One of Python's formats for a real number, or a packed one such as "8p".

    `free_format` means that commas separate the fields. LS-DYNA and MYSTRAN limit the length of
    those fields too, so a stated width is still kept. The exception is a width below 8, since no
    program has such short fields.

    Attributes:
        room: The most characters that the number may take: the stated width, or the program's own
            `limit` if that is less. A longer number would be cut off, or would shift the next
            field.
        padding: The stated width if it is that exception, and otherwise 0.
    """

    def __init__(self, spec: str, limit: float = math.inf, free_format: bool = False) -> None:
        match = _PACKED.fullmatch(spec) or (_is_python_format(spec) and _PYTHON.fullmatch(spec))
        if not match:
            raise InputError(
                f"{spec!r} is not a format for a real number. Use one such as .6e, 10.4f or 8p."
            )
        self._spec, self._kind, self._align = spec, match["kind"].lower(), match["align"] or ">"
        self._digits = int(match["digits"] or (6 if self._kind else 17))
        self._is_packed = match.re is _PACKED
        width = int(match["width"] or 0)
        # In a format such as 1.6e or 5.12e, as is usual in C, the width is not that of a field.
        is_column = width >= min(int(match["digits"] or 0) + 2, _USUAL_COLUMN)
        is_padding = is_column and free_format and width < _USUAL_COLUMN and not self._is_packed
        self.padding = width if is_padding else 0
        self._width = width if (is_column and not is_padding) or self._is_packed else 0
        self.room = min(self._width or math.inf, limit)

    def write(self, value: float) -> Written:
        """A finite number in this format, or with fewer digits if it would not fit `room`."""
        text = "" if self._is_packed else format(value, self._spec)
        if text and len(text) <= (self._width or math.inf) and len(text.strip()) <= self.room:
            return Written(text, float(text), self._last_digit(value))
        packed = pack(value, int(self.room), bare_exponent=self._kind == "n")
        # Without a stated width, align left, so that the number follows a sign that the deck has
        # typed.
        padded = format(
            packed.text, f"{self._align}{self._width}" if self._width else f"<{len(text)}"
        )
        return packed._replace(text=padded, overflowed=not self._is_packed)

    def _last_digit(self, value: float) -> float:
        if self._kind == "f":
            return 10.0**-self._digits
        if value == 0:
            return 0.0
        decimals = self._digits if self._kind == "e" else max(self._digits, 1) - 1
        return 10.0 ** (math.floor(math.log10(abs(value))) - decimals)


def pack(value: float, width: int, *, bare_exponent: bool = False) -> Written:
    """A number with the most digits that fit a width.

    It always has a decimal point, since Fortran would otherwise assume one.

    With `bare_exponent` the letter is left out, as in Nastran's 1.234-5.
    """
    sign = "-" if value < 0 else ""
    for count in range(min(width - 1, _DOUBLE_DIGITS), 0, -1):
        rounded = f"{abs(value):.{count - 1}e}"
        digits, exponent = rounded.replace(".", "").split("e")
        whole = int(exponent) + 1  # the digits before the point, without an exponent
        plain = "0" * -whole + digits.ljust(whole, "0")
        spellings = [f"{plain[: max(whole, 0)]}.{plain[max(whole, 0) :]}"]
        for point in 1, count, 0:  # moving the point may shorten the exponent
            power = f"{whole - point:+d}" if bare_exponent else f"e{whole - point}"
            spellings.append(f"{digits[:point]}.{digits[point:]}{power}")
        for spelling in spellings:
            if len(sign + spelling) <= width:
                unit = 10.0 ** (whole - count) if value else 0.0
                return Written(sign + spelling, float(sign + rounded), unit)
    raise InputError(f"{value:g} cannot be written in {width} columns.")


def _is_python_format(spec: str) -> bool:
    try:
        return _PYTHON.fullmatch(spec) is not None and bool(format(1.0, spec))
    except ValueError:
        return False
