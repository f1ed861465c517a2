"""The rules of Bucher and Bourgund (1990) that most schemes share."""

import numpy as np

from convexrel._arrays import Array
from convexrel._surfaces.state import Design, SchemeState


def interpolated_center(state: SchemeState) -> Array:
    """The interpolated centre; at first the nominal point."""
    return state.steps[-1].interpolated if state.steps else np.zeros(state.inputs.dimension)


def shrunk(offset: float, steps: int, root: float = 2) -> float:
    """The offset after taking its root `steps` times, which brings it down to 1."""
    return min(offset, float(offset ** (root**-steps)))


def joined(*designs: Design) -> tuple[Array, Array]:
    """The points and the values of several designs."""
    points = np.vstack([design.points for design in designs])
    return points, np.concatenate([design.values for design in designs])
