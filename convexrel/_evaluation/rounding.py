"""Tell from a function's values whether they were rounded, and to what."""

import math

import numpy as np

from convexrel._arrays import Array, Mask

_EPSILON = float(np.finfo(float).eps)
_MOST_DIGITS = 10  # finer rounding than this does not disturb a search
_DIGITS_OF_EVIDENCE = 4
_MULTIPLES = np.arange(1.0, 1001.0)


def rounding_unit(values: Array) -> float:
    """The coarsest unit to which all these values may have been rounded, or 0 if there is none.

    Where the unit depends on the magnitude, it is that of the first value, the nominal one.
    """
    distinct = np.unique(values)
    if len(distinct) < 2:
        return math.inf
    return max(_grid_step(distinct), _floating_unit(distinct, abs(values[0]) or np.ptp(distinct)))


def is_evident(unit: float, points: Array, values: Array) -> bool:
    """Whether values that fit this unit are clear evidence of rounding.

    An exact model also gives round values at round points, and a linear model gives them at round
    steps from its root. Neither case counts as evidence.
    """
    steps = np.ptp(values) / unit
    witnesses = len(np.unique(np.round(values[_has_all_digits(points).any(axis=1)] / unit)))
    if witnesses < 2 or steps < 10 or witnesses * math.log10(steps) < _DIGITS_OF_EVIDENCE:
        return False
    spans = np.ptp(points, axis=0)
    design = np.c_[np.ones(len(points)), (points - points[0]) / np.where(spans, spans, 1)]
    misfit = design @ np.linalg.lstsq(design, values)[0] - values
    return bool(np.abs(misfit).max() > 1e-3 * unit)


def _grid_step(distinct: Array) -> float:
    """The step of an evenly spaced grid, with any origin, that holds the sorted values."""
    scale = float(np.abs(distinct).max())
    offsets, gaps = distinct - distinct[0], np.diff(distinct)
    # g is often a small difference of large numbers, such as 1000 - stress, and has their error.
    error = 256 * _EPSILON * scale
    if not (gaps > error).any():
        return 0.0
    gap = gaps[gaps > error].min()
    decimal = 10.0 ** (math.floor(math.log10(scale)) - np.arange(_MOST_DIGITS))
    binary = 2.0 ** (math.floor(math.log2(scale)) - np.arange(32))
    step = _largest_divisor(np.r_[decimal, binary], offsets, np.full(len(offsets), error))
    if len(distinct) < 5:  # a few values fit some step by chance
        return step
    # Any other step, as in 1 - round(D, 5) / limit, is the least gap divided by a whole number.
    return step or _largest_divisor(gap / _MULTIPLES, offsets, error / 32 * (1 + offsets / gap))


def _largest_divisor(steps: Array, offsets: Array, errors: Array) -> float:
    steps = steps[(steps > 100 * errors.max()) & (steps <= offsets.max() + errors.max()), None]
    fits = (np.abs(offsets - np.round(offsets / steps) * steps) <= errors).all(axis=1)
    return float(steps[fits].max(initial=0.0))


def _floating_unit(distinct: Array, magnitude: float) -> float:
    """The unit of the last digit at this magnitude, if the values have a limited precision.

    That may be a number of significant digits, or single precision. Otherwise the result is 0.
    """
    for digits in range(1, _MOST_DIGITS + 1):
        if _fits_digits(distinct, digits).all():
            return 10.0 ** (math.floor(math.log10(magnitude)) - digits + 1)
    return 2.0 ** (math.frexp(magnitude)[1] - 24) if _fits_bits(distinct, 24).all() else 0.0


def _has_all_digits(numbers: Array) -> Mask:
    return ~(_fits_digits(numbers, 11) | _fits_bits(numbers, 36))


def _fits_digits(numbers: Array, digits: int) -> Mask:
    sizes = np.where(np.abs(numbers) > 1e-280, np.abs(numbers), 1.0)
    scaled = sizes / 10.0 ** (np.floor(np.log10(sizes)) - digits + 1)
    return np.asarray(np.abs(scaled - np.round(scaled)) <= 8 * _EPSILON * scaled)


def _fits_bits(numbers: Array, bits: int) -> Mask:
    return np.asarray(np.frexp(numbers)[0] * 2.0**bits % 1 == 0)
