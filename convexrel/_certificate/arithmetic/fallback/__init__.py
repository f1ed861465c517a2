"""The part of crival's interface that the proof uses, for machines on which crival does not load.

It follows IEEE 1788, as crival does: a function is taken over the part of a range that lies in its
domain, and the empty range has NaN for both ends.
"""

# ruff: noqa: F401
from convexrel._certificate.arithmetic.fallback.elementary import (
    acos,
    acosh,
    asin,
    asinh,
    atan,
    atan2,
    atanh,
    cos,
    cosh,
    erf,
    erfc,
    exp,
    log,
    log1p,
    pow,
    sin,
    sinh,
    tan,
    tanh,
)
from convexrel._certificate.arithmetic.fallback.interval import Interval, pown, sign, sqr, sqrt
from convexrel._certificate.arithmetic.fallback.interval import maximum as max
from convexrel._certificate.arithmetic.fallback.interval import minimum as min
