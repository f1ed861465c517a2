"""Printed numbers, with the error that their digits imply."""

import math
import re
import warnings

from convexrel._errors import FailedCall

# Fortran writes 1.5D-03, and drops the letter from an exponent of three digits: 1.5-103.
_EXPONENT = r"(?:[EeDdQq](?P<marked>[-+]?\d{1,4})|(?P<bare>[-+]\d{3})(?![\d.]))"
_NUMBER = re.compile(rf"(?P<mantissa>[-+]?(?:\d+\.?\d*|\.\d+)){_EXPONENT}?")
_NORMALISED = re.compile(r"[-+]?\d?\.\d+[EeDdQq]?[-+]\d+")
_FEWEST_DIGITS = 3  # "2.0" is more likely exact than rounded
_LOOK_BEHIND = 200


def read_number(text: str) -> tuple[float, float]:
    """A printed number, and half a unit of its last digit, which is 0 if that says nothing."""
    match = _NUMBER.fullmatch(text.strip())
    if match:
        mantissa, exponent = match["mantissa"], int(match["marked"] or match["bare"] or 0)
        value = float(f"{mantissa}e{exponent}")
        if math.isfinite(value):
            decimals = len(mantissa.partition(".")[2])
            telling = sum(map(str.isdigit, mantissa)) >= _FEWEST_DIGITS
            is_floating_zero = value == 0 and match["marked"] is not None
            error = float(f"0.5e{exponent - decimals}")
            return value, error if telling and not is_floating_zero else 0.0
    raise FailedCall(f"{text!r:.60} is not a finite number")


def matched_number(match: re.Match[str], group: int) -> str:
    r"""The text of a group, with an exponent that the group had no characters for.

    ([\d.]+) stops short in 1.5D-03, which must not be read as 1.5. But (.{8}) ends where it was
    told to, and in fixed columns the -100 of 12.345-100 is the next field.
    """
    number, end = match[group].strip(), match.end(group)
    whole = _NUMBER.match(match.string, match.start(group) + match[group].index(number))
    if not whole or whole["mantissa"] != number or whole.end() <= end or match.end() > end:
        return number
    is_marked, is_open = whole["marked"] is not None, _is_open_ended(match, group)
    if is_marked and is_open:
        return whole[0]
    if (is_marked or is_open) and _NORMALISED.fullmatch(whole[0]):
        warnings.warn(
            f"The group of '{match.re.pattern}' ends before what looks like an exponent, which "
            "is read with it. Put it inside the group if it is one, or match it after the group.",
            stacklevel=1,
        )
        return whole[0]
    return number


def _is_open_ended(match: re.Match[str], group: int) -> bool:
    """Whether the group would have taken one more digit."""
    start, end = max(match.start() - _LOOK_BEHIND, 0), match.end(group)
    again = match.re.match(match.string[start:end] + "0", match.start() - start)
    return again is not None and again.end(group) > end - start
