"""The elementary functions, from mpmath's interval arithmetic, one number at a time."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from mpmath import libmp
from mpmath.ctx_iv import MPIntervalContext

from convexrel._arrays import Array
from convexrel._certificate.arithmetic.fallback.interval import Interval, corners, hull

Function = Callable[[Interval], Interval]

_iv = MPIntervalContext()  # our own, so that the user's precision is neither used nor changed
_iv.prec = 128  # with bits to spare for the cancellation in the identities below
_ENTIRE, _UNIT, _POSITIVE = Interval.entire(), Interval(-1, 1), Interval(0, math.inf)
_PI = math.nextafter(math.pi, math.inf)
_SERIES_UP_TO, _TERMS = 3, 70  # both expansions of erf then reach the last bit of a double


def _widened(function: Callable[..., Any]) -> Callable[..., Any]:
    """mpmath may round inward in its last bit: it gives atan(1e-30) as exactly 1e-30."""
    margin = 1 + _iv.mpf([-1, 1]) / 2**120
    return lambda x, *others: function(x, *others) * (1 if x == 0 else margin)


_exp, _ln, _atan2 = map(_widened, (_iv.exp, _iv.ln, _iv.atan2))


def _enclosed(formula: Callable[..., Any]) -> Callable[..., tuple[Array, Array]]:
    """For arrays of doubles, the doubles around a formula; NaN if an argument is not finite."""

    @functools.lru_cache(maxsize=2**14)  # neighbouring boxes share their ends
    def bracket(*numbers: float) -> tuple[float, float]:
        if not all(map(math.isfinite, numbers)):
            return math.nan, math.nan
        lo, hi = formula(*map(_iv.mpf, numbers))._mpi_
        return _rounded_down(lo), -_rounded_down(libmp.mpf_neg(hi))

    return np.errstate(all="ignore")(np.vectorize(bracket, otypes=[float, float]))


def _rounded_down(number: Any) -> float:
    double: float = libmp.to_float(number)
    while libmp.mpf_gt(libmp.from_float(double), number):
        double = math.nextafter(double, -math.inf)
    return double


def _rising(formula: Callable[[Any], Any], domain: Interval, image: Interval) -> Function:
    """An increasing function has its extremes at the ends; at an infinite end, its limit."""
    at = _enclosed(formula)

    def function(x: Interval) -> Interval:
        x = x & domain
        lo, hi = at(x.lo)[0], at(x.hi)[1]
        return image & Interval(*(np.where(np.isinf(e), e, v) for e, v in ((x.lo, lo), (x.hi, hi))))

    return function


def _periodic(formula: Callable[[Any], Any]) -> Function:
    """mpmath finds the extremes of the sine and cosine inside a range."""
    over = _enclosed(lambda lo, hi: formula(_iv.mpf([lo, hi])))

    def function(x: Interval) -> Interval:
        (lo, hi), unbounded = over(x.lo, x.hi), np.isinf(x.mag)
        return _UNIT & Interval(np.where(unbounded, -1.0, lo), np.where(unbounded, 1.0, hi))

    return function


def _asinh(x: Any) -> Any:
    return -_asinh(-x) if x < 0 else _ln(x + _iv.sqrt(x * x + 1))


def _erfc(x: Any) -> Any:
    """mpmath has no enclosure of it, so these two expansions carry their remainders."""
    if x < 0:
        return 2 - _erfc(-x)
    density = _exp(-x * x) / _iv.sqrt(_iv.pi)
    if x <= _SERIES_UP_TO:
        # erf = 2 density · x (1 + 2x²/3 (1 + 2x²/5 (...))). The ratios left out are below 1/2.
        rest, double_square = _iv.mpf([1, 2]), 2 * x * x
        for k in range(_TERMS, 0, -1):
            rest = 1 + rest * double_square / (2 * k + 1)
        return 1 - 2 * density * x * rest
    # Laplace's erfc = density / (x + ½ / (x + 1 / (x + ...))), every tail of which exceeds x.
    rest = x + _iv.mpf([0, math.inf])
    for k in range(_TERMS, 0, -1):
        rest = x + k / 2 / rest
    return density / rest


exp = _rising(_exp, _ENTIRE, _POSITIVE)
log = _rising(_ln, _POSITIVE, _ENTIRE)
log1p = _rising(lambda x: _ln(1 + x), Interval(-1, math.inf), _ENTIRE)
sin, cos = _periodic(_iv.sin), _periodic(_iv.cos)
asin = _rising(lambda x: _atan2(x, _iv.sqrt(1 - x * x)), _UNIT, _ENTIRE)
atan = _rising(lambda x: _atan2(x, 1), _ENTIRE, Interval(-_PI / 2, _PI / 2))
sinh = _rising(lambda x: (_exp(x) - _exp(-x)) / 2, _ENTIRE, _ENTIRE)
tanh = _rising(lambda x: 1 - 2 / (_exp(2 * x) + 1), _ENTIRE, _UNIT)
asinh = _rising(_asinh, _ENTIRE, _ENTIRE)
acosh = _rising(lambda x: _ln(x + _iv.sqrt(x * x - 1)), Interval(1, math.inf), _POSITIVE)
atanh = _rising(lambda x: (_ln(1 + x) - _ln(1 - x)) / 2, _UNIT, _ENTIRE)
erf = _rising(lambda x: 1 - _erfc(x), _ENTIRE, _UNIT)

_mirrored_acos = _rising(lambda x: _atan2(_iv.sqrt(1 - x * x), -x), _UNIT, _POSITIVE)
_mirrored_erfc = _rising(lambda x: _erfc(-x), _ENTIRE, Interval(0, 2))
_right_cosh = _rising(lambda x: (_exp(x) + _exp(-x)) / 2, _POSITIVE, Interval(1, math.inf))
_tangent, _angle = _enclosed(_iv.tan), _enclosed(_atan2)


def tan(x: Interval) -> Interval:
    """The tangent, which rises between its poles."""
    lo, hi, cosine = _tangent(x.lo)[0], _tangent(x.hi)[1], cos(x)
    has_pole = (cosine.lo <= 0) & (cosine.hi >= 0)
    return Interval(np.where(has_pole, -np.inf, lo), np.where(has_pole, np.inf, hi))


def acos(x: Interval) -> Interval:
    """The inverse cosine."""
    return _mirrored_acos(-x)


def erfc(x: Interval) -> Interval:
    """The complementary error function."""
    return _mirrored_erfc(-x)


def cosh(x: Interval) -> Interval:
    """The hyperbolic cosine."""
    return _right_cosh(abs(x))


def pow(x: Interval, y: Interval) -> Interval:
    """A power of a base that is not negative."""
    power, vanishes = exp(y * log(x)), (x.hi == 0) & (y.hi > 0)
    return Interval(np.where(vanishes, 0.0, power.lo), np.where(vanishes, 0.0, power.hi))


def atan2(y: Interval, x: Interval) -> Interval:
    """The angle has its extremes at corners, unless it jumps, across the negative x axis."""
    angle = hull(*_angle(*corners(y.lo, y.hi, x.lo, x.hi)))
    whole = ((x.lo < 0) & (y.lo < 0) & (y.hi >= 0)) | np.isinf(np.maximum(x.mag, y.mag))
    return Interval(np.where(whole, -_PI, angle.lo), np.where(whole, _PI, angle.hi))
