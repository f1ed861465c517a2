"""Catch a group of a regular expression that holds only a part of a printed number."""

import re

from convexrel._models.external.notices import notify
from convexrel._models.external.outputs.printed import NUMBER

_NORMALISED = re.compile(r"\s*[-+]?\d?\.\d+[EeDdQq]?[-+]\d{1,3}")
_IN_NUMBER = frozenset("0123456789.+-EeDdQq")
_MINUS = re.compile(r"(?<![\w.-])-[\d.]")
_CONTEXT = 200  # characters on each side of a match
_CUT_EXPONENT = (
    "ends before or inside what looks like an exponent, which is read with it. Put it inside the "
    "group if it is one, or match it after the group."
)
_LOST_SIGN = (
    "begins after a minus sign, which is not read. Put the sign inside the group, or write -? "
    "before the group if it is to be ignored."
)


def whole_numbers(matches: list[re.Match[str]], group: int) -> list[str]:
    """The text of a group in each match, with any exponent that the group has cut off."""
    text, numbers, doubts = matches[0].string, [], dict[str, None]()
    for match in matches:
        start, end = match.span(group)
        number = text[start:end]
        if text[end : end + 1] in _IN_NUMBER:
            number, is_certain = _completed(match, group)
            if not is_certain:
                doubts[_CUT_EXPONENT] = None
        if text[start - 1] == "-" and _has_lost_its_sign(match, group):
            doubts[_LOST_SIGN] = None
        numbers.append(number)
    for doubt in doubts:
        notify(f"The group of '{matches[0].re.pattern}' {doubt}")
    return numbers


def _completed(match: re.Match[str], group: int) -> tuple[str, bool]:
    r"""The whole number that begins with a group, and whether its end is certain.

    In 1.5D-03, the group ([\d.]+) matches only 1.5, so the exponent must be added. But a group of
    fixed width, such as (.{8}), ends where the user meant it to: in fixed columns, the -100 of
    12.345-100 is the next field.
    """
    text, end = match.string, match.end(group)
    whole = NUMBER.match(text, match.start(group))
    if not whole or whole.end() <= max(end, whole.end("mantissa")) or not match[group].strip():
        return match[group], True
    is_marked, is_open = whole["marked"] is not None, _is_open_ended(match, group)
    if is_marked and is_open and match.end() == end == whole.end("mantissa"):
        return whole[0], True
    is_one_field = _NORMALISED.fullmatch(whole[0]) and not text.startswith(".", whole.end())
    is_likely = (is_marked and is_open) or ((is_marked or is_open) and is_one_field)
    if is_likely and not _is_asked_for(match, group, end, whole.end()):
        return whole[0], False
    return match[group], True


def _has_lost_its_sign(match: re.Match[str], group: int) -> bool:
    start = match.start(group)
    if not (start and _MINUS.match(match.string, start - 1)) or "-?" in match.re.pattern:
        return False
    return not _is_asked_for(match, group, start - 1, start)


def _is_open_ended(match: re.Match[str], group: int) -> bool:
    """Whether the group would have taken one more digit."""
    start, end = max(match.start() - _CONTEXT, 0), match.end(group)
    again = match.re.match(match.string[start:end] + "0", match.start() - start)
    return again is not None and again.end(group) > end - start


def _is_asked_for(match: re.Match[str], group: int, start: int, end: int) -> bool:
    """Whether the pattern matches these characters beside the group explicitly, and not by .*."""
    if end <= match.start() or start >= match.end():
        return False
    text, first = match.string, max(match.start() - _CONTEXT, 0)
    if any(match.start(other) == start for other in range(1, match.re.groups + 1)):
        return True
    blotted = text[first:start] + "?" * (end - start) + text[end : match.end() + _CONTEXT]
    again = match.re.match(blotted, match.start() - first)
    return again is None or again[group] != match[group]
