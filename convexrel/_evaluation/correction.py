"""A first-order correction for a deck whose formats round the variables.

Such a model is piecewise constant, so a search finds no slope on it. But the library writes the
deck, and so knows the point that was written. Every analysis is given g(written) + slopes · (x −
written).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._models.base import LimitState
from convexrel._models.leaves import leaves
from convexrel._uncertainty.base import Uncertainty

Call = Callable[[Array], Array]

# Lengths are relative to half a variable's range.
_NOTICEABLE = 1e-6  # a finer last digit changes a difference over the usual step by under 0.1%
_USUAL_STEP = 1e-3
_LONGEST_STEP = 0.5
# If a variable's written value is known only to its last digit, a step spans this many units of
# that digit.
_DIGITS = 10


class Tangent(NamedTuple):
    """The slopes (checks, n) at a point, the steps that gave them, and the remaining error."""

    point: Array
    slopes: Array
    steps: Array
    error: Array


class Correction:
    """The slopes that have been measured between written points, and their use."""

    def __init__(self, model: LimitState, nominal: Array, lower: Array, upper: Array) -> None:
        self._model, self._nominal, self._middle = model, nominal, (lower + upper) / 2
        self._radii = np.where(upper > lower, (upper - lower) / 2, np.inf)
        self._tangents: list[Tangent] = []
        self.rounded: Mask = model.resolution(nominal) > _NOTICEABLE * self._radii

    @classmethod
    def of(cls, model: LimitState, *inputs: Uncertainty) -> "Correction | None":
        """The correction, or None if none is needed. Refuse a format that is too coarse."""
        decks = [each for each in leaves(model) if each.rounds_inputs]
        if not (decks and inputs):
            return None
        nominal, lower, upper = np.hstack([each._ranges() for each in inputs])
        for deck in decks:
            deck.set_ranges(nominal, lower, upper)
        correction = cls(model, nominal, lower, upper)
        # A format such as .2e has no last digit at 0, so the ends of the range are tried too.
        for end in lower, upper:
            correction.rounded |= model.resolution(end) > _NOTICEABLE * correction._radii
        return correction if correction.rounded.any() else None

    @property
    def error(self) -> Array | float:
        """What is left of the rounding in each check, near the latest slopes."""
        return self._tangents[-1].error if self._tangents else 0.0

    def applied(self, points: Array, written: Array, columns: Array, call: Call) -> Array:
        """The columns at the points, from those at the written points and the nearest slopes."""
        gaps = points - written
        if not self._tangents:
            if (np.abs(gaps) <= 1e-3 * _NOTICEABLE * self._radii).all():
                return columns
            self.measure(self._nominal, np.zeros(len(self._nominal)), call)
        places = np.array([tangent.point for tangent in self._tangents])
        corrected = columns.copy()
        for row, (point, gap) in enumerate(zip(points, gaps, strict=True)):
            distances = np.linalg.norm((places - point) / self._radii, axis=1)
            corrected[row] += self._latest_of(distances).slopes @ gap
        return corrected

    def measure(self, point: Array, moves: Array, call: Call, noise: Array | float = 0.0) -> Array:
        """The slopes at a point, from one call for each variable that is to move.

        A move is lengthened if the formats would round it away. The first time, all the rounded
        variables move.
        """
        base = self._model.as_written(point[None])
        at_base = call(base)
        steps = self._steps(point, base[0], moves)
        shifts, changes = np.empty((0, len(point))), np.empty((0, at_base.shape[1]))
        missing = np.flatnonzero(steps)
        for sign in 1, -1:  # where a call fails, the opposite step is tried
            written = self._model.as_written(base + np.diag(sign * steps)[missing])
            with np.errstate(invalid="ignore"):
                change = call(written) - at_base
            known = np.isfinite(change).all(axis=1)
            shifts = np.vstack([shifts, (written - base)[known]])
            changes, missing = np.vstack([changes, change[known]]), missing[~known]
        # If the rounding of the outputs could have made a change, even its sign is unreliable.
        changes[np.abs(changes) <= 2.01 * noise + 1e-14 * np.abs(at_base)] = 0.0
        # Variables that share a field move together, so the slopes solve a linear system.
        slopes = np.zeros((at_base.shape[1], len(point)))
        moved = np.setdiff1d(np.flatnonzero(steps), missing)
        if self._tangents:
            slopes = self._tangents[-1].slopes.copy()
            slopes[:, moved] = 0.0
        if len(moved):
            scaled = shifts[:, moved] / steps[moved]
            slopes[:, moved] = np.linalg.lstsq(scaled, changes - shifts @ slopes.T)[0].T
            slopes[:, moved] /= steps[moved]
        tangent = Tangent(point, slopes, np.abs(steps), np.zeros(len(slopes)))
        self._tangents.append(tangent._replace(error=self._error(tangent)))
        return np.where(np.isin(np.arange(len(point)), missing), np.nan, slopes)

    def _latest_of(self, distances: Array) -> Tangent:
        return self._tangents[-1 - int(distances[::-1].argmin())]

    def _steps(self, point: Array, base: Array, moves: Array) -> Array:
        digits, radii = self._model.resolution(point), self._radii
        if not self._tangents:
            inward = np.where(point > self._middle, -_USUAL_STEP, _USUAL_STEP)
            moves = np.where(self.rounded & (moves == 0), inward * radii, moves)
        unknown = np.minimum(_DIGITS * self._model.leftover(point), _LONGEST_STEP * radii)
        lengths = np.max([np.abs(moves), digits, unknown], axis=0)
        # A step of one digit towards the point makes the correction an interpolation.
        towards = (lengths == digits) & (np.abs(point - base) > 1e-3 * digits)
        return np.asarray(lengths * np.sign(np.where(towards, point - base, moves)) * (moves != 0))

    def _error(self, tangent: Tangent) -> Array:
        """The error from the change in the slopes, plus that from the rounding that remains."""
        digits = self._model.resolution(tangent.point)
        errors = np.abs(tangent.slopes) * self._model.leftover(tangent.point) / 2
        if self._tangents:
            first, steps = self._tangents[0], tangent.steps / self._radii
            distance = np.abs((tangent.point - first.point) / self._radii).max()
            share = steps / max(distance, steps.max(), _USUAL_STEP)
            errors += np.abs(tangent.slopes - first.slopes) * share * digits / 4
        return np.asarray(errors.sum(axis=1))
