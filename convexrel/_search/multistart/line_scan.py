"""The global minimum along one interval, such as the time within a load history.

A descent finds the nearest dip, and random points seldom fall into a deeper one. So the whole
interval is scanned, as by Brent's glomin (1973), with the curvature estimated from the calls.
"""

import numpy as np

from convexrel._arrays import Array, Indices, Mask
from convexrel._search.problem.modes import Mode, Modes
from convexrel._search.settings import SAFETY_FACTOR

FIRST_STEPS, FIRST_FREE_STEPS = 8, 64  # of the first grid, if calls cost and if they are free
MOST_ROUNDS = 12  # each at least halves the steps that are in doubt, on average
MOST_POINTS = 16  # for each step of the first grid
LEAST_PART = 0.25  # of a step, that a new point leaves on either side
STRAIGHT = 1e-6  # a bend, relative to the change of the value, that is only round-off
GOLDEN = (5**0.5 - 1) / 2  # its multiples fall into step with no period


def fixed_intervals(modes: Modes) -> Indices:
    """The coordinates of the intervals that keep their size."""
    return np.flatnonzero(~modes.problem.norm.grows & ~modes.problem.norm.in_ball)


def bent_along_fixed(modes: Modes, size: float) -> Mask:
    """For each mode and each fixed interval, whether the mode is more than a straight line there.

    A switch that turns a load on and off is straight, and needs no scan. The lines pass through
    a point that is special in no way, since at the centre a load may be 0.
    """
    problem, norm, axes = modes.problem, modes.problem.norm, fixed_intervals(modes)
    if not len(axes):
        return np.zeros((len(modes), 0), dtype=bool)
    shares = GOLDEN * np.arange(1, norm.dimension + 1) % 1
    spread = shares * (norm.below + norm.above) - norm.below
    through = norm.project(spread * norm.limits(size), size)
    ends = np.tile(through, (2, len(axes), 1))
    ends[:, np.arange(len(axes)), axes] = -norm.below[axes], norm.above[axes]
    values = modes.values_of(problem.columns(np.vstack([through, *ends])))
    middle, (low, high) = values[0], np.split(values[1:], 2)
    with np.errstate(invalid="ignore"):
        bend = np.abs(low + shares[axes, None] * (high - low) - middle)
        allowed = STRAIGHT * np.abs(high - low) + modes.rounding(middle)
        return np.asarray(~(bend <= allowed)).T


def scan(mode: Mode, u: Array, axis: int, size: float, level: float, tol: float) -> None:
    """Call the mode along an axis through u, wherever it may fall below the level and its calls."""
    norm, steps = mode.norm, FIRST_FREE_STEPS if mode.problem.evaluator.model.cheap else FIRST_STEPS
    low, high = norm.limits(size)[axis] * np.array([-norm.below[axis], norm.above[axis]])
    shares = (np.arange(steps) + GOLDEN * np.arange(1, steps + 1) % 1) / steps
    new = np.unique([low, high, u[axis], *(low + shares * (high - low))])
    places, values = np.empty(0), np.empty(0)
    for _ in range(MOST_ROUNDS):
        points = np.tile(u, (len(new), 1))
        points[:, axis] = new
        places, first = np.unique(np.append(places, new), return_index=True)
        values = np.append(values, mode.values(points))[first]
        known = np.isfinite(values)
        if known.sum() < 3 or len(places) > MOST_POINTS * steps:
            return
        new, bounds = _lower_bounds(places[known], values[known])
        new = new[(bounds < min(values[known].min(), level) - tol) & ~np.isin(new, places)]
        if not len(new):
            return


def _lower_bounds(places: Array, values: Array) -> tuple[Array, Array]:
    """For each step of a grid, where the function may be lowest, and how low."""
    widths = np.diff(places)
    slopes = np.diff(values) / widths
    turns = np.abs(np.diff(slopes))
    bends = np.pad(2 * turns / (widths[:-1] + widths[1:]), 2)
    nearby = np.lib.stride_tricks.sliding_window_view(bends, 4).max(axis=1)
    # A few points of a wave may lie on a line by chance, so the mean bend holds everywhere.
    bend = SAFETY_FACTOR * np.maximum(nearby, turns.sum() / widths.sum())
    with np.errstate(divide="ignore", invalid="ignore"):
        deepest = np.nan_to_num(0.5 - slopes / (bend * widths)).clip(0, 1)
    bounds = values[:-1] + deepest * widths * (slopes - bend * (1 - deepest) * widths / 2)
    return places[:-1] + deepest.clip(LEAST_PART, 1 - LEAST_PART) * widths, bounds
