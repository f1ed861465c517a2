"""Printed numbers, with the error that their digits imply."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import FailedCall

# Fortran writes 1.5D-03, and drops the letter from an exponent of three digits: 1.5-103.
_EXPONENT = r"(?:[EeDdQq](?P<marked>[-+]?\d{1,4})|(?P<bare>[-+]\d{3})(?![\d.]))"
NUMBER = re.compile(rf"\s*(?P<mantissa>[-+]?(?:\d+\.?\d*|\.\d+)){_EXPONENT}?")
_FEWEST_DIGITS = 3  # "2.0" is more likely exact than rounded
_SHAPE = bytes.maketrans(b"123456789", b"0" * 9)


class NotANumber(FailedCall):
    """One of several texts is not a finite number. `row` is its position among them."""

    row = 0


def read_numbers(texts: Sequence[str]) -> tuple[Array, Array]:
    """The values of printed numbers, and their errors.

    An error is half a unit of the last digit, or 0 if the number is taken to be exact.
    """
    # Many numbers share a few shapes, such as -0.000E+00, and each shape is examined once.
    shapes = defaultdict(list)
    for row, text in enumerate(texts):
        shapes[text.encode("utf-8", "replace").translate(_SHAPE)].append(row)
    values, errors = np.full((2, len(texts)), np.nan)
    for rows in shapes.values():
        if shape := NUMBER.fullmatch(texts[rows[0]].rstrip()):
            values[rows], errors[rows] = _of_one_shape([texts[row] for row in rows], shape)
    for row in np.flatnonzero(~np.isfinite(values)).tolist():
        error = NotANumber(f"{texts[row].strip()!r:.60} is not a finite number")
        error.row = row
        raise error
    return values, errors


def _of_one_shape(texts: list[str], shape: re.Match[str]) -> tuple[Array, Array]:
    mantissa, end = shape["mantissa"], shape.end("mantissa")
    start = max(shape.start("marked"), shape.start("bare"))
    exponents = [text[start:] for text in texts] if start > 0 else ["0"] * len(texts)
    if start > 0 and texts[0][end] not in "Ee":
        texts = [f"{text[:end]}e{text[start:]}" for text in texts]
    values = np.array(list(map(float, texts)))
    if sum(map(str.isdigit, mantissa)) < _FEWEST_DIGITS:
        return values, np.zeros(len(texts))
    decimals = len(mantissa.partition(".")[2])
    halves = {each: float(f"0.5e{int(each) - decimals}") for each in set(exponents)}
    errors = np.array([halves[each] for each in exponents])
    return values, errors if shape["marked"] is None else np.where(values, errors, 0.0)
