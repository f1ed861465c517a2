"""Linearisation: the model's own gradients, or differences whose step suits its precision.

One set of differences gives the slopes of every check, so the problem keeps it for them all.
"""

import math
from collections.abc import Callable

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._evaluation.evaluator import point_key
from convexrel._search import settings
from convexrel._search.problem.base import Linearisation, Problem
from convexrel._search.problem.modes import Mode
from convexrel._uncertainty.norm import Norm

EXACT_STEP = 0.1  # the relative step for a model with exact values, as a multiple of √tol
NOISY_STEP = 4.0  # the relative step for a noisy model, as a multiple of √noise
SHORTEST_STEP = 1e-8  # the square root of the machine precision
LONGEST_STEP = 0.25  # a longer step would measure the slope in another part of the set
LONGEST_FORWARD_STEP = 0.05  # beyond it, curvature spoils a forward difference
# The assumed noise is raised by this factor when the values contradict the slopes.
ROUGHENING = 10.0
ACROSS_ROUNDING = 50  # a step that changed nothing is lengthened by this factor
# Rounded slopes may add an error of this share of tol over a whole interval.
HARMFUL_NOISE = 0.1
LAST_DIGITS = 1e-14  # the relative error of a value in double precision
TWO_ROUNDINGS = 2.01  # rounding alone can change a value by this multiple of the noise
RETRIES = (1, -1, 0.25)  # multiples of the step, which are tried in turn if a call fails

_Function = Callable[[Array], Array]


def gradient(problem: Problem, u: Array) -> Array:
    """dh/du at one point."""
    return np.asarray(gradients(Mode.whole(problem), u)[0])


def gradients(mode: Mode, u: Array, length: float | None = None, axes: Mask | None = None) -> Array:
    """The gradient of each piece, (k, d), along all axes or some; NaN where the model fails."""
    if mode.has_gradient and np.isfinite(supplied := mode.supplied_gradients(u)).all():
        return supplied
    length = length or _length(mode.problem, u)
    step = difference_step(mode, length)
    steps = inward_steps(mode.problem, u, step)
    slopes = slopes_over(mode, u, steps, axes)
    # Between an interval's bounds, the bias of a long forward difference moves the minimum itself.
    is_biased = mode.norm.is_between_bounds(u, length) & (step > LONGEST_FORWARD_STEP * length)
    central = (is_biased | mode.needs_central_differences) & (True if axes is None else axes)
    if central.any():
        slopes[:, central] = (slopes + slopes_over(mode, u, -steps, central))[:, central] / 2
    if axes is None and not slopes.any():
        # Where g is the least of several smooth pieces and they meet, only outward steps show the
        # slope. If g is rounded, only long steps do.
        return slopes_over(mode, u, -steps * (1 if mode.noise else ACROSS_ROUNDING))
    if mode.noise * length > HARMFUL_NOISE * mode.tol * step:
        # Rounding may hide slopes that add up over whole intervals, so step across those.
        hidden = ~slopes.any(axis=0) & mode.norm.is_interval
        hidden &= True if axes is None else axes
        slopes[:, hidden] = slopes_over(mode, u, steps * length / step, hidden)[:, hidden]
    return slopes


def difference_step(mode: Mode, length: float) -> float:
    """A step that balances truncation against rounding, for features of the given length.

    Even for an exact model it is long enough for a solver's seven digits, since an error in the
    gradient reaches the index only to second order. It is a power of 2, so that modes of about
    the same length and precision share their calls.
    """
    relative = max(
        EXACT_STEP * math.sqrt(min(mode.tol, settings.DEFAULT_TOL)),
        NOISY_STEP * math.sqrt(mode.noise),
    )
    step = max(min(relative, LONGEST_STEP) * length, SHORTEST_STEP)
    return float(2.0 ** round(math.log2(step)))


def roughen(mode: Mode, length: float) -> bool:
    """Change the differences, since the values contradict them. Returns whether it could.

    The cause may be a strong bend, which central differences cure, or noise, which needs longer
    steps. The first is tried first, and again when the steps can grow no more.
    """
    relative = difference_step(mode, length) / length
    is_long = relative > LONGEST_FORWARD_STEP
    if not mode.needs_central_differences and (is_long or not mode.roughness):
        mode.needs_central_differences = True
    elif is_long:
        return False
    else:
        mode.roughness = ROUGHENING * max((relative / NOISY_STEP) ** 2, mode.roughness)
        mode.needs_central_differences = False
    return True


def inward_steps(problem: Problem, u: Array, step: float) -> Array:
    """A step along each axis, into the set, where the model is meant to work."""
    return np.where((u > 0) | ((u == 0) & (problem.norm.above < problem.norm.below)), -step, step)


def slopes_over(mode: Mode, u: Array, steps: Array, axes: Mask | None = None) -> Array:
    """The slopes of a mode's pieces over one step along each axis, or along some."""
    if mode.is_derived:
        return _differences(mode.pieces, mode.norm, u, steps, mode.noise + LAST_DIGITS, axes)
    jacobian = linearise(mode.problem, u, steps, axes).jacobian
    columns = mode.problem.columns(u[None])[0]
    slopes = jacobian[mode.deciding_columns(columns)] / mode.units[:, None]
    return np.where(np.abs(slopes * steps) <= 2 * mode.roughness, 0.0, slopes)


def linearise(problem: Problem, u: Array, steps: Array, axes: Mask | None = None) -> Linearisation:
    """The Jacobian of all checks over these steps."""
    key = point_key(np.append(u, steps))
    if axes is None and key in problem.linearisations:
        return problem.linearisations[key]
    is_short = np.abs(steps).max() < 2 * LONGEST_STEP * problem.norm.size(u)
    # They are not kept as starts, since they would fill the memory.
    is_short |= len(u) ** 2 > settings.MOST_NUMBERS
    noise = problem.column_noise() + LAST_DIGITS / 2 * np.abs(problem.nominal())
    problem.columns(u[None])

    def columns(points: Array) -> Array:
        return problem.columns(points, beside=is_short)

    if problem.evaluator.correction:
        checks = range(problem.layout.width)
        jacobian = problem.supplied_gradients(u, checks, _moves(problem, u, steps, axes))
    else:
        jacobian = _differences(columns, problem.norm, u, steps, noise, axes)
    linearisation = Linearisation(u, jacobian)
    if axes is None:
        problem.linearisations[key] = linearisation
    return linearisation


def _moves(problem: Problem, u: Array, steps: Array, axes: Mask | None) -> Array:
    """The steps as a move of each physical variable, which is what a deck rounds."""
    matrix = problem.inputs._jacobian(u) * (steps if axes is None else steps * axes)
    return np.asarray(np.copysign(np.linalg.norm(matrix, axis=1), matrix.sum(axis=1)))


def _differences(
    function: _Function, norm: Norm, u: Array, steps: Array, noise: Array | float, axes: Mask | None
) -> Array:
    """Slopes over one step along each axis; where a call fails, over the opposite step."""
    u, steps = norm.stencil(u, steps if axes is None else steps * axes)
    base = function(u[None])
    slopes = np.full((len(u), base.shape[1]), np.nan)
    if axes is not None:
        slopes[~axes] = 0.0
    batch = max(settings.MOST_NUMBERS // len(u), 1)
    for factor in RETRIES:
        missing = np.flatnonzero(np.isnan(slopes).any(axis=1))
        for start in range(0, len(missing), batch):
            moved = missing[start : start + batch]
            points, diagonal = np.tile(u, (len(moved), 1)), (np.arange(len(moved)), moved)
            points[diagonal] += factor * steps[moved]
            with np.errstate(invalid="ignore", divide="ignore"):
                changes = function(points) - base
                # If rounding alone could have made a change, even its sign is unreliable.
                changes[np.abs(changes) <= TWO_ROUNDINGS * noise + LAST_DIGITS * np.abs(base)] = 0.0
                rows = changes / (points[diagonal] - u[moved])[:, None]
            slopes[moved] = np.where(np.isfinite(rows), rows, np.nan)
    return slopes.T


def _length(problem: Problem, u: Array) -> float:
    size = problem.norm.size(u)
    return size if 0 < size < math.inf else 1.0
