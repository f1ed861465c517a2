"""The doubles just below and just above an exact sum, product, quotient or square root.

IEEE arithmetic rounds each of these to the nearest double. An error-free transformation then tells
on which side of it the exact result lies, so the processor's rounding mode is never changed.
"""

import numpy as np

from convexrel._arrays import Array

Bracket = tuple[Array, Array]

_SPLITTER = 2.0**27 + 1


@np.errstate(all="ignore")
def add(a: Array, b: Array) -> Bracket:
    """The doubles around a + b, by Knuth's two-sum."""
    total = np.add(a, b)
    part = total - a
    return _bracket(total, (a - (total - part)) + (b - part))


@np.errstate(all="ignore")
def multiply(a: Array, b: Array) -> Bracket:
    """The doubles around a · b. Here 0 · ∞ is 0, as an infinite end stands for finite numbers."""
    has_zero = np.minimum(np.abs(a), np.abs(b)) == 0
    product = np.where(has_zero, 0.0, a * b)
    return _bracket(product, np.where(has_zero, 0.0, _excess(a, b, product)))


@np.errstate(all="ignore")
def divide(a: Array, b: Array) -> Bracket:
    """The doubles around a / b; NaN for 0/0 and ∞/∞."""
    quotient = np.divide(a, b)
    return _bracket(quotient, np.where(np.isinf(b), 0.0, -np.sign(b) * _excess(quotient, b, a)))


@np.errstate(all="ignore")
def root(a: Array) -> Bracket:
    """The doubles around √a; NaN if a is negative."""
    nearest = np.sqrt(a)
    return _bracket(nearest, -_excess(nearest, nearest, a))


def _bracket(nearest: Array, error: Array) -> Bracket:
    """``error`` has the sign of exact − nearest. Where it is NaN, both ends move out."""
    return (
        np.where(error >= 0, nearest, np.nextafter(nearest, -np.inf)),
        np.where(error <= 0, nearest, np.nextafter(nearest, np.inf)),
    )


def _excess(a: Array, b: Array, c: Array) -> Array:
    """A number with the sign of the exact a·b − c, by Dekker's product.

    It works on the significands, which can neither overflow nor underflow.
    """
    (a, a_exponent), (b, b_exponent), (c, c_exponent) = np.frexp(a), np.frexp(b), np.frexp(c)
    # |a·b| now lies in [1/4, 1), so a greater shift would not change the sign.
    c = np.ldexp(c, np.minimum(np.maximum(c_exponent - a_exponent - b_exponent, -4), 4))
    (a_high, a_low), (b_high, b_low), product = _halves(a), _halves(b), a * b
    error = (a_high * b_high - product) + a_high * b_low + a_low * b_high + a_low * b_low
    return np.asarray((product - c) + error)


def _halves(a: Array) -> tuple[Array, Array]:
    """Veltkamp's split into two numbers of 26 bits, whose products are exact."""
    scaled = _SPLITTER * a
    high = scaled - (scaled - a)
    return high, a - high
