"""The global minimum along one interval, such as the time within a load history.

A descent finds the nearest dip, and random points seldom fall into a deeper one. So the whole
interval is scanned, as by Brent's glomin (1973), with the curvature estimated from the calls.
"""

import math

import numpy as np

from convexrel._arrays import Array, Indices, Mask
from convexrel._names import is_switch
from convexrel._search.problem import Problem
from convexrel._search.problem.modes import Mode, Modes, is_one_column
from convexrel._search.settings import SAFETY_FACTOR

# The steps of the first grid, if calls are costly and if they are free.
FIRST_STEPS, FIRST_FREE_STEPS = 16, 128
# On average, each round at least halves the steps that may still hide a dip.
MOST_ROUNDS = 12
MOST_POINTS = 16  # the most points of a scan, for each step of the first grid
# An oscillation is resolved if it has this many steps, on average, between a dip and the next peak.
STEPS_PER_TURN = 4
LEAST_PART = 0.25  # a new point leaves at least this share of a step on either side
STRAIGHT = 1e-7  # a slope below this share of the mode's value is only round-off
# Multiples of the golden ratio do not line up with any period of g.
GOLDEN = (5**0.5 - 1) / 2


def fixed_intervals(modes: Modes) -> Indices:
    """The coordinates of the intervals that keep their size. A switch has only its two ends."""
    norm, inputs = modes.problem.norm, modes.problem.inputs
    wanted = ~norm.grows & norm.is_interval
    if wanted.any() and any(switches := list(map(is_switch, inputs.names))):
        wanted &= inputs._pulled_back(np.zeros(norm.dimension), np.array([switches], float))[0] == 0
    return np.flatnonzero(wanted)


def are_plain(modes: Modes, size: float) -> Mask:
    """Which modes are a single output of the model that does not turn along a fixed interval.

    Only for those can successive tangent planes be trusted to lead to the worst point.
    """
    are_columns = np.array([is_one_column(cut) for cut in modes.cuts])
    return np.asarray(are_columns & ~turns_along_fixed(modes, size).any(axis=1))


def turns_along_fixed(modes: Modes, size: float) -> Mask:
    """For each mode and each fixed interval, whether the mode may have several minima along it.

    It cannot if it is linear, as in a factor on a load, or if it is monotone and curved one way, as
    in an area. The tested lines pass through a general point, because at the centre a load may be 0
    and hide the effect of the interval.
    """
    problem, norm, axes = modes.problem, modes.problem.norm, fixed_intervals(modes)
    turns = np.zeros((len(modes), len(axes)), dtype=bool)
    if not len(axes):
        return turns
    size = 2.0 ** math.floor(math.log2(size))  # so that searches at like sizes share the calls
    spread = GOLDEN * np.arange(1, norm.dimension + 1) % 1 * (norm.below + norm.above) - norm.below
    u = norm.project(spread * norm.limits(size), size)

    steps = _first_steps(problem)
    scales = np.abs(modes.values_of(problem.columns(np.array([0 * u, u]))))
    scales = np.fmax.reduce(np.where(np.isfinite(scales), scales, 0.0))

    def shape(axis: int, places: Array) -> tuple[Array, Array]:
        """The signs of the slopes and of their changes: 0 within rounding, NaN without a value."""
        values = modes.values_of(problem.columns(_on_line(u, axis, places)))
        widths = np.diff(places)[:, None]
        with np.errstate(invalid="ignore"):
            slopes = np.diff(values, axis=0) / widths
            error = modes.rounding(values[0]) / widths.min() + STRAIGHT * scales
            bends = np.diff(slopes, axis=0)
            return np.sign(slopes) * (abs(slopes) > error), np.sign(bends) * (abs(bends) > error)

    for at, axis in enumerate(axes.tolist()):
        # The points of the first pass are shared among the intervals. So if there are many, such as
        # the switches of pattern loads, each takes only two calls.
        if shape(axis, _grid(problem, axis, size, max(steps // len(axes), 1)))[1].any():
            for signs in shape(axis, _grid(problem, axis, size, steps)):
                turns[:, at] |= ~(np.ptp(signs, axis=0) < 2)
    return turns


def scan(mode: Mode, u: Array, axis: int, size: float, level: float, tol: float) -> None:
    """Call the mode along an axis through u, wherever it may fall below the level and its calls."""
    new = np.union1d(_grid(mode.problem, axis, size, _first_steps(mode.problem)), u[axis])
    places, values, most = np.empty(0), np.empty(0), MOST_POINTS * len(new)
    for _ in range(MOST_ROUNDS):
        places, first = np.unique(np.append(places, new), return_index=True)
        values = np.append(values, mode.values(_on_line(u, axis, new)))[first]
        known = np.isfinite(values)
        if known.sum() < 3 or len(places) > most:
            return
        new, bounds = _lower_bounds(places[known], values[known])
        is_open = bounds < min(values[known].min(), level) - tol
        changes, widths = np.diff(values[known]), np.diff(places[known])
        turns = np.count_nonzero(np.diff(np.sign(changes[np.abs(changes) > tol])))
        if values[known].min() - SAFETY_FACTOR * np.abs(changes).max() < level:
            is_open |= widths * STEPS_PER_TURN * turns > widths.sum()
        new = new[is_open & ~np.isin(new, places)]
        if not len(new):
            return


def _first_steps(problem: Problem) -> int:
    return (
        FIRST_FREE_STEPS
        if problem.evaluator.model.cheap and not problem.evaluator.model.work
        else FIRST_STEPS
    )


def _grid(problem: Problem, axis: int, size: float, steps: int) -> Array:
    """The ends of an interval, and one point in each of its equal steps."""
    norm = problem.norm
    low, high = norm.limits(size)[axis] * np.array([-norm.below[axis], norm.above[axis]])
    within = LEAST_PART + (1 - 2 * LEAST_PART) * (GOLDEN * np.arange(1, steps + 1) % 1)
    return np.array([low, *(low + (np.arange(steps) + within) / steps * (high - low)), high])


def _on_line(u: Array, axis: int, places: Array) -> Array:
    points = np.tile(u, (len(places), 1))
    points[:, axis] = places
    return points


def _lower_bounds(places: Array, values: Array) -> tuple[Array, Array]:
    """For each step of a grid, where the function may be lowest, and how low."""
    widths = np.diff(places)
    slopes = np.diff(values) / widths
    turns = np.abs(np.diff(slopes))
    bends = np.pad(2 * turns / (widths[:-1] + widths[1:]), 2)
    nearby = np.lib.stride_tricks.sliding_window_view(bends, 4).max(axis=1)
    # A few points of an oscillation may lie on a line by chance, so the mean curvature is assumed
    # everywhere.
    bend = SAFETY_FACTOR * np.maximum(nearby, turns.sum() / widths.sum())
    with np.errstate(divide="ignore", invalid="ignore"):
        deepest = np.nan_to_num(0.5 - slopes / (bend * widths)).clip(0, 1)
    bounds = values[:-1] + deepest * widths * (slopes - bend * (1 - deepest) * widths / 2)
    return places[:-1] + deepest.clip(LEAST_PART, 1 - LEAST_PART) * widths, bounds
