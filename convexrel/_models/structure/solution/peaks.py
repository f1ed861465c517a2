"""The greatest value of many functions along their members."""

from collections.abc import Callable

import numpy as np

from convexrel._arrays import Array, Indices, Mask

_STEPS = 8
STATIONS = np.linspace(0, 1, _STEPS + 1)[:, None]
_NEAREST_INNER = np.arange(-1, _STEPS).clip(0, _STEPS - 2)  # for each station, counted from 0
# Each zoom narrows the range to a quarter, so a kink or a jump is found to 1e-6 of the length.
_MOST_ZOOMS = 10
_ROUND_OFF = 1e-12
_PARABOLIC = 1e-7  # below this relative third difference, a function counts as a parabola
# It takes the numbers of some functions and a column of places for each, and returns the values.
Along = Callable[[Indices | slice, Array], Array]


@np.errstate(all="ignore")
def greatest(function: Along, starts: Array, length: float) -> tuple[Array, Array]:
    """The greatest value of each function on a part of its member, and where that is.

    Each function is sampled at equally spaced stations. Around every local maximum, it is then
    sampled more closely, until a parabola fits it there. A bending moment is a parabola already.
    """
    rows, tops, where = np.arange(len(starts)), np.full(len(starts), -np.inf), starts.copy()
    values = function(slice(None), starts + length * STATIONS)
    sizes = np.abs(values).max(axis=0)
    for _ in range(_MOST_ZOOMS):
        slopes, scale = values[1:] - values[:-1], sizes[rows]
        bends = slopes[1:] - slopes[:-1]
        is_parabola = np.abs(bends[1:] - bends[:-1]).max(axis=0) <= _PARABOLIC * scale
        is_concave, best = bends < -_ROUND_OFF * scale, values.argmax(axis=0)
        # The vertex of a parabola, in steps from its middle station
        slope = (slopes[_STEPS // 2 - 1] + slopes[_STEPS // 2]) / 2
        shift = -slope / bends[_STEPS // 2 - 1]
        has_vertex = is_parabola & is_concave[_STEPS // 2 - 1] & (np.abs(shift) < _STEPS / 2)
        found = np.where(has_vertex, values[_STEPS // 2] + slope * shift / 2, values.max(axis=0))
        places = starts + length / _STEPS * np.where(has_vertex, _STEPS / 2 + shift, best)
        np.maximum.at(tops, rows, found)
        is_best = found == tops[rows]
        where[rows[is_best]] = places[is_best]
        if is_parabola.all():
            break
        # A top is a station where the function bends downward, and no neighbour is higher.
        is_top = is_concave[_NEAREST_INNER]
        is_top[1:] &= slopes >= 0
        is_top[:-1] &= slopes < 0
        is_wanted = is_top[1:-1]
        is_wanted[[0, -1]] |= is_top[[0, -1]]
        is_wanted |= _may_hide_a_top(values, bends, tops[rows])
        best, own = np.nonzero(is_wanted & ~is_parabola)
        if not len(own):
            break
        rows, starts = rows[own], starts[own] + length / _STEPS * best
        length *= 2 / _STEPS
        values = function(rows, starts + length * STATIONS)
    return tops, where


def _may_hide_a_top(values: Array, bends: Array, tops: Array) -> Mask:
    """The stations that bend sharply, as at a jump, beside which the function may be highest."""
    sharpness = np.abs(bends)
    is_sharp = sharpness > 2 * sharpness.mean(axis=0)
    is_sharp[1:] &= sharpness[1:] >= sharpness[:-1]
    is_sharp[:-1] &= sharpness[:-1] > sharpness[1:]
    highest = np.maximum(np.maximum(values[:-2], values[2:]), values[1:-1])
    return np.asarray(is_sharp & (highest + sharpness > tops))


def polynomial_at(coefficients: Array, places: Array) -> Array:
    """Polynomials (rows, coefficients) at places (..., rows). A constant has the shape (rows,)."""
    values = coefficients[:, -1]
    for at in range(coefficients.shape[1] - 2, -1, -1):
        values = values * places
        values += coefficients[:, at]
    return values


def powers_of(places: Array, count: int) -> Array:
    """The weights of a polynomial's coefficients in its values at some places."""
    return np.asarray(places[:, None] ** np.arange(count))


def greatest_of(polynomials: Array) -> tuple[Array, Array]:
    """The greatest value of each polynomial from 0 to 1, and where that is."""
    starts = np.zeros(len(polynomials))
    if polynomials.shape[1] == 1:
        return polynomials[:, 0], starts
    return greatest(lambda rows, shares: polynomial_at(polynomials[rows], shares), starts, 1.0)


def extremes(polynomials: Array) -> Array:
    """The least values and the greatest, (2, polynomials)."""
    return np.array([sign * greatest_of(sign * polynomials)[0] + 0.0 for sign in (-1, 1)])
