"""Where to sample, and what to do where the model gives no value."""

import itertools

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._search.problem import Problem
from convexrel._uncertainty.base import Uncertainty

_RETREATS = (1 / 2, 1 / 8, 1 / 64, 0.0)
_MOST_EXTRA_POINTS = 1024


def corners(inputs: Uncertainty, offset: float) -> Array:
    """The 2ⁿ diagonal points of size `offset`."""
    signs = np.array(list(itertools.product((1.0, -1.0), repeat=inputs.dimension)))
    return offset * inputs.extreme(signs)


def projected_axes(slope: Array, tilt: float) -> Array:
    """The axes, each keeping only the share `tilt` of its component along `slope`."""
    axes = np.eye(len(slope))
    if not slope.any():
        return axes
    normal = slope / np.linalg.norm(slope)
    axes -= (1 - tilt) * np.outer(normal, normal)
    return np.asarray(axes / np.linalg.norm(axes, axis=1, keepdims=True))


def sample(problem: Problem, design: Array, anchor: Array) -> tuple[Array, Array]:
    """Evaluate a design as one batch. Returns the points that were used, and h at each.

    A point at which the model fails is moved towards `anchor`, where it is known to work.
    """
    points, values = design.copy(), problem.values(design)
    for share in _RETREATS:
        failed = ~np.isfinite(values)
        if not failed.any():
            break
        points[failed] = anchor + share * (design[failed] - anchor)
        values[failed] = problem.values(points[failed])
    return points, values


def as_written(problem: Problem, points: Array) -> Array:
    """The nearest points that a deck's formats write exactly, where h needs no correction."""
    # If variables are tied to each other, rounding each would move the point out of the set.
    if not problem.evaluator.correction or problem.inputs._is_tied.any():
        return points
    x = problem.inputs._physical(points)
    written = problem.evaluator.model.as_written(x)
    with np.errstate(invalid="ignore"):  # rounding may leave the support of a distribution
        u = problem.inputs._standard(written)
    return np.where(np.isfinite(u), u, points)


def resolution(problem: Problem, u: Array) -> float:
    """The least step from u that still changes every variable after a deck has rounded it."""
    steps = problem.evaluator.model.resolution(problem.inputs._physical(u))
    if not steps.any():
        return 0.0
    rates = np.linalg.norm(problem.inputs._jacobian(u), axis=1)
    return float((steps[rates > 0] / rates[rates > 0]).max(initial=0))


def refuse_large_design(extra_points: int, what: str, advice: str) -> None:
    """Refuse a design with too many points beyond the axial ones."""
    if extra_points > _MOST_EXTRA_POINTS:
        raise InputError(f"{what}, and at most {_MOST_EXTRA_POINTS} are allowed. {advice}")


def coordinate_names(inputs: Uncertainty) -> tuple[str, ...]:
    """The variables' names if each coordinate is one variable, and otherwise u1, u2 and so on."""
    if inputs._is_tied.any():
        return tuple(f"u{at + 1}" for at in range(inputs.dimension))
    if inputs.dimension == len(inputs.names):
        return inputs.names
    varies = np.count_nonzero(inputs._jacobian(np.zeros(inputs.dimension)), axis=1)
    return tuple(itertools.compress(inputs.names, varies))
