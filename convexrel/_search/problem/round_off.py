"""Outputs that are constant but for round-off, such as the force in a zero-force member.

Their size alone is no guide, since another output may have other units. What marks them is that
they move as much between almost equal points as over the whole set (Moré & Wild, 2011).
"""

from collections.abc import Sequence

import numpy as np

from convexrel._arrays import Array
from convexrel._search.problem.base import Problem
from convexrel._search.problem.views import SameSet

SPACING = 1e-7  # the relative distance between the almost equal points that are compared
# The least difference between such points that counts as a jump, as a share of the output's whole
# range. The small one applies to an output that is tiny beside the others.
LARGE_JUMP, SMALL_JUMP = 0.05, 1e-4
LEAST_JUMPS = 2  # a single jump may be a true step of the model
SMALL, LAST_PLACES = 1e-9, 1e-12  # shares of the largest output
# A change of such an output counts as round-off up to this multiple of its range.
BAND = 8.0


def without_round_off(problem: Problem, size: float, count: int) -> Problem:
    """The problem, with such outputs held at their nominal values. It takes ``count`` calls."""
    norm = problem.norm
    start = norm.scatter(1, problem.rng)[0] * norm.limits(size)
    close = problem.columns(start * (1 - SPACING * np.arange(count)[:, None]))
    largest = float(np.abs(problem.nominal()).max())
    with np.errstate(invalid="ignore"):
        ranges = np.fmax.reduce(np.abs(problem.trials()[1] - problem.nominal()))
        # Beside far larger outputs less evidence will do, since a solver's error is partly smooth.
        least_jump = np.where(ranges < SMALL * largest, SMALL_JUMP, LARGE_JUMP) * ranges
        jumps = np.count_nonzero(np.abs(np.diff(close, axis=0)) > least_jump, axis=0)
    # Round-off may also be exactly 0 at most points. Then only the other outputs give it a scale.
    is_still = (close == close[0]).all(axis=0) & (ranges <= LAST_PLACES * largest)
    is_round_off = (jumps >= LEAST_JUMPS) | is_still
    bands = np.where(is_round_off, np.maximum(BAND * ranges, LAST_PLACES * largest), 0.0)
    return _Flattened(problem, bands) if bands.any() else problem


class _Flattened(SameSet):
    """The problem with outputs of mere round-off held constant.

    A change beyond the band of round-off still shows, as when a slack cable is pulled tight.
    """

    def __init__(self, whole: Problem, bands: Array) -> None:
        super().__init__(whole, whole.g0, whole.layout)
        self._bands = bands
        self.columns(whole.trials()[0])

    def afresh(self) -> Problem:
        return _Flattened(self._whole.afresh(), self._bands)

    def column_noise(self) -> Array:
        return self._whole.column_noise()

    def supplied_gradients(
        self, u: Array, columns: Sequence[int], moves: Array | None = None
    ) -> Array:
        slopes = self._whole.supplied_gradients(u, columns, moves)
        return np.where(np.abs(slopes) < self._bands[list(columns), None], 0.0, slopes)

    def _evaluate(self, points: Array, remember: bool, beside: bool) -> Array:
        columns = self._whole.columns(points, remember=remember, beside=beside)
        nominal = self._whole.nominal()
        return np.where(np.abs(columns - nominal) <= self._bands, nominal, columns)
