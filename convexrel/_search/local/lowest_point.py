"""From a point of the set to a local minimum of the value, at a given size."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from convexrel._arrays import Array
from convexrel._search.local.descent import Descent, Stop
from convexrel._search.local.goals import LowestValue, Position
from convexrel._search.problem.modes import Mode
from convexrel._search.problem.tangents import Plane
from convexrel._search.settings import ROUND_OFF
from convexrel._uncertainty.norm import AT_BOUND

Abandon = Callable[[Array, float, float], bool]  # from a descent's point, value and promised gain


@dataclass(frozen=True, eq=False)
class LowestPoint:
    """Where a descent ended.

    Attributes:
        accuracy: The error of the value; inf unless the descent has converged.
        steepest: The greatest change over the size of the set, by a slope that no bound holds.
        is_inside: No block is on its boundary.
    """

    plane: Plane
    stop: Stop
    accuracy: float
    steepest: float
    is_inside: bool
    is_irregular: bool
    is_kink: bool

    def times(self, unit: float) -> "LowestPoint":
        """The same end point, for the mode multiplied by a factor."""
        plane = Plane(self.plane.point, self.plane.value * unit, self.plane.slope * unit)
        accuracy, steepest = self.accuracy * unit, self.steepest * unit
        return replace(self, plane=plane, accuracy=accuracy, steepest=steepest)


def lowest_point(
    mode: Mode, size: float, u: Array, abandon: Abandon, accuracy: float | None = None
) -> LowestPoint:
    """One descent, which goes on along the edge of a discontinuity if it meets one."""

    def run(on: Mode, start: Array) -> tuple[Descent, Stop]:
        descent = Descent(LowestValue(on, size, accuracy), Position(start, on.value(start)))
        if not math.isfinite(descent.position.merit):
            return descent, Stop.STALLED
        return descent, descent.run(lambda at, gain: abandon(at.u, at.merit, gain))

    descent, stop = run(mode, u)
    norm, u, is_irregular = mode.norm, descent.position.u, descent.is_irregular
    if side := descent.near_side:
        descent, stop = run(side, u)
        foot = side.feet(descent.position.u)
        if norm.size(foot) <= size * (1 + ROUND_OFF) and mode.value(foot) <= mode.value(u):
            u = foot
        else:  # the edge is no plane
            stop = Stop.DISCONTINUITY
    inside = norm.block_sizes(u)[norm.block_of] < AT_BOUND * norm.limits(size)
    last, gradient = descent.last, descent.gradient
    slopes = last.model.slopes[last.weights > 0] if last else np.zeros((1, len(u)))
    # Near 0 the descent aims at more accuracy than the tolerance asks. So it may stall although it
    # has met the tolerance.
    has_met = stop is Stop.STALLED and last and descent.fits and last.gain < mode.tol / 2
    return LowestPoint(
        Plane(u, mode.value(u), 0 * u if gradient is None else gradient),
        stop,
        descent.accuracy if has_met or stop is Stop.CONVERGED else math.inf,
        size * float(np.abs(slopes[:, inside]).max(initial=0)),
        bool(inside.all()) and stop is not Stop.ABANDONED,
        is_irregular,
        last is not None and len(last.weights) > 1,
    )
