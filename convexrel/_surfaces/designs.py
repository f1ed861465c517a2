"""Where to sample, and what to do where the model gives no value."""

import itertools

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._search.problem import Problem
from convexrel._uncertainty.base import Uncertainty

_RETREATS = (1 / 2, 1 / 8, 1 / 64, 0.0)
_MOST_EXTRA_POINTS = 1024


def axial(center: Array, offset: float, directions: Array | None = None) -> Array:
    """The centre, then centre + offset · q_i, then centre − offset · q_i; by default q_i = e_i."""
    steps = offset * (np.eye(len(center)) if directions is None else directions)
    return np.vstack([center, center + steps, center - steps])


def corners(inputs: Uncertainty, offset: float) -> Array:
    """The 2ⁿ diagonal points of size `offset`."""
    signs = np.array(list(itertools.product((1.0, -1.0), repeat=inputs.dimension)))
    return offset * inputs.extreme(signs)


def projected_axes(slope: Array, tilt: float) -> Array:
    """The axes, projected onto the plane normal to `slope` but for the fraction `tilt`."""
    axes = np.eye(len(slope))
    if not slope.any():
        return axes
    normal = slope / np.linalg.norm(slope)
    axes -= (1 - tilt) * np.outer(normal, normal)
    return np.asarray(axes / np.linalg.norm(axes, axis=1, keepdims=True))


def sample(problem: Problem, design: Array, anchor: Array) -> tuple[Array, Array]:
    """The points used and h at each, as one batch.

    A point without a value retreats towards `anchor`, at which the model is known to have one.
    """
    points, values = design.copy(), problem.values(design)
    for share in _RETREATS:
        failed = ~np.isfinite(values)
        if not failed.any():
            break
        points[failed] = anchor + share * (design[failed] - anchor)
        values[failed] = problem.values(points[failed])
    return points, values


def refuse_large_design(extra_points: int, what: str, advice: str) -> None:
    """Refuse a design with too many points beyond the axial ones."""
    if extra_points > _MOST_EXTRA_POINTS:
        raise InputError(f"{what}, and at most {_MOST_EXTRA_POINTS} are allowed. {advice}")


def coordinate_names(inputs: Uncertainty) -> tuple[str, ...]:
    """The variable of each standard coordinate: all but the constants."""
    if inputs.dimension == len(inputs.names):
        return inputs.names
    varies = np.count_nonzero(inputs._jacobian(np.zeros(inputs.dimension)), axis=1)
    return tuple(itertools.compress(inputs.names, varies))
