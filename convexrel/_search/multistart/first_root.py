"""The first point of the limit state, found from the centre."""

import math
from collections.abc import Iterator

import numpy as np

from convexrel._arrays import Array
from convexrel._search import settings
from convexrel._search.local.ray import ROUGH_ROOT, Crossing, Ray
from convexrel._search.local.separable import nearest_root
from convexrel._search.multistart.driver import MultiStart
from convexrel._search.multistart.least_value import LeastValue
from convexrel._search.multistart.nearest_failure import NearestFailure
from convexrel._search.multistart.trial_points import axial_model
from convexrel._search.problem.modes import Mode, Modes
from convexrel._search.problem.tangents import Tangents
from convexrel._search.settings import FIRST_REACH, HORIZON, Effort

# A root beyond this multiple of the guess shows that long difference steps have mixed two modes.
MISLED = 2.0
LEAST_FALL = 0.3  # a guess is followed only if g falls by this share of the predicted fall
FLAT_REACH = 3.0  # where to look first if g has no slope; most indices are below it
FARTHEST_SAMPLED = 1e4  # beyond this size only a falling g is followed


class _AnyFailure(LeastValue):
    """The least value, until one is seen at or below 0."""

    @property
    def is_met(self) -> bool:
        return bool((self.modes.values_of(self.problem.trials()[1]) <= 0).any())


def first_minimum(target: NearestFailure, multistart: MultiStart, horizon: float = HORIZON) -> bool:
    """Find a local minimum of some mode and hand it to the multi-start, if there is any."""
    modes = target.modes
    centre = multistart.linearise_centre(1.0)
    first_row = len(target.problem.trials()[0])
    tries = _crossings(modes, centre, multistart.effort, min(horizon, HORIZON))
    for failures, (number, crossing) in enumerate(tries):
        target.is_irregular |= failures > 0 and bool(centre.slopes.any())  # they have misled
        if crossing and (end := target.solve(number, crossing, centre.slopes[number])):
            multistart.keep_end(number, end, first_row)
            rate = modes.problem.norm.dual(-centre.slopes[number])
            if multistart.effort.samples and not failures and crossing.size * rate > MISLED:
                local = multistart.linearise(0 * end.point, number)
                modes.problem.columns(local.first_below(modes.problem.norm, target.size, 0.0))
            return True
    return False


def _crossings(
    modes: Modes, centre: Tangents, effort: Effort, horizon: float
) -> Iterator[tuple[int, Crossing | None]]:
    """Attempts to find a root of some mode, cheapest first, each with the number of its mode."""
    problem, norm = modes.problem, modes.problem.norm
    rates = centre.values - centre.least(norm, 1.0)
    number = int(rates.argmax())
    mode, size = modes[number], FLAT_REACH
    if rates[number] > 0:
        guess = centre.worst_points(norm, 1 / rates[number], np.array([number]))[0]
        yield number, _follow(mode, guess)
        size = float(np.clip(1 / rates[number], 1, FIRST_REACH))
    if norm.dimension <= settings.FEW_VARIABLES:
        yield number, _follow(mode, nearest_root(norm, 1.0, *axial_model(mode, 1.0)))
    # Minimise the value in a set that grows until it reaches 0.
    size, last = min(size, horizon), min(horizon, FARTHEST_SAMPLED)
    while not problem.is_blocked(size):
        target = _AnyFailure(modes, size)
        target.tol = settings.NEGLIGIBLE / 10
        if not target.is_met:
            MultiStart(target, effort if effort.samples else settings.AUTO).run()
        points, columns = problem.trials()
        values, sizes = np.nan_to_num(modes.values_of(columns), nan=np.inf), norm.sizes(points)
        lowest = values.min(axis=1)
        failing = np.where(lowest <= 0, sizes, np.inf)
        row = int(failing.argmin() if failing.min() < np.inf else lowest.argmin())
        number, least = int(values[row].argmin()), float(lowest[row])
        if least < 1 - settings.ROUND_OFF and 0 < sizes[row] < np.inf:
            yield number, Ray(modes[number], points[row]).root(ROUGH_ROOT, limit=horizon)
        if size >= last or least <= 0:
            return
        growth = 1.1 / (1 - least) if least < 1 else math.inf
        size = min(size * float(np.clip(growth, 2, 10)), last)


def _follow(mode: Mode, guess: Array | None) -> Crossing | None:
    """The root on the ray of a guess, unless the value there falls far less than was guessed."""
    if guess is None or not 0 < (size := mode.norm.size(guess)) <= HORIZON:
        return None
    ray = Ray(mode, guess * min(1, FIRST_REACH / size))
    value = ray.at(ray.start)
    if value > 1 - LEAST_FALL * ray.start / size:
        return None
    exact = abs(value) <= 1e-9 + mode.noise
    return ray.root(ROUGH_ROOT, slope=-1 / size if exact else None)
