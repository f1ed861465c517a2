"""The array types, and the checks that turn users' numbers into them."""

from typing import cast

import numpy as np
from numpy.typing import NDArray

from convexrel._errors import InputError

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def real_array(name: str, value: object) -> Array:
    """A copy of ``value`` as floats. It is refused unless it holds only real numbers."""
    try:
        array = np.asarray(value)
        if array.dtype == object:  # Fraction, Decimal and sympy numbers pass; None does not
            return np.array([float(item) for item in array.flat]).reshape(array.shape)
        if array.dtype.kind in "iuf":
            if type(value).__module__.startswith("numpy.ma"):  # a masked entry becomes NaN
                return np.where(np.ma.getmaskarray(cast(Array, value)), np.nan, array).astype(float)
            return array.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be real numbers, not {value!r:.200}.")


def read_only(array: Array) -> Array:
    """``array``, made read-only so that an immutable object can return it safely."""
    array.flags.writeable = False
    return array
