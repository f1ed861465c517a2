"""Kinks, by a bundle method: a tangent plane for each side, of which the model takes the greatest.

A function that hides a maximum shows only one side at a point. So the other sides are discovered
on the way, and from then on each is measured a little way into its own side.
"""

from collections.abc import Callable

import numpy as np

from convexrel._arrays import Array
from convexrel._search.problem.differences import difference_step
from convexrel._search.problem.modes import Mode
from convexrel._search.problem.tangents import Plane

# A curvature above this multiple of slope / length may really be a kink.
SHARP = 1.5
# A change of slope below this multiple of the noise may be the error of finite differences.
LEAST_TURN = 50.0
# If the two tangents meet outside this part of a step, a kink cannot be told from a smooth arc.
ONE_SIDED = (0.15, 0.98)
# The height of g above the point where its tangents meet, in units in which a parabola has 0.5 and
# a kink has 0. Below this height, the bend is a kink.
ARC = 0.12
# The sides of a kink may meet below g by at most this share of their fall.
ROUNDED = 0.2
# The slope of a side is measured this many difference steps away from the kink.
CLEARANCE = 3.0
FARTHEST_SIDE = 0.2  # that point is moved by at most this share of the length
# Gaps below this are ignored, both in values and in the singular values of the differences between
# the sides.
NEGLIGIBLE_GAP = 1e-3


def is_kink(mode: Mode, old: Plane, new: Plane, length: float) -> bool:
    """Whether the mode has a kink where two tangent planes meet, and not a smooth arc.

    It may call g.
    """
    step = new.point - old.point
    turn = float((new.slope - old.slope) @ step)
    is_sharp = turn * length > SHARP * np.linalg.norm(old.slope) * (step @ step)
    if not is_sharp or turn < LEAST_TURN * mode.noise:
        return False
    share = float(np.clip((old.value - new.at(old.point)) / turn, 0, 1))
    if not ONE_SIDED[0] < share < ONE_SIDED[1]:
        return True
    meeting = old.point + share * step
    return bool(mode.value(meeting) - old.at(meeting) < ARC * turn * share * (1 - share))


def most_like(planes: list[Plane], plane: Plane) -> int:
    """Which of some planes has the slope nearest to that of another."""
    return int(np.argmin([np.linalg.norm(plane.slope - each.slope) for each in planes]))


class Bundle:
    """The sides of a kink.

    Attributes:
        sides: A tangent plane for each.
        is_stale: A side is known only from afar, and may not reach the present point.
    """

    def __init__(self, mode: Mode, first: Plane) -> None:
        self._mode, self.sides, self.is_stale = mode, [first], False

    def add(self, side: Plane) -> None:
        """Add a side. At most d + 1 sides can meet at a minimum, so the oldest may be dropped."""
        self.sides, self.is_stale = [*self.sides, side][-self._mode.dimension - 1 :], True

    def values_at(self, u: Array) -> Array:
        """The values of the sides, moved so that the greatest is the true value."""
        values, true = self._values(u), self._mode.value(u)
        return np.asarray(np.minimum(values + max(true - values.max(), 0), true))

    def misfit(self, u: Array) -> int:
        """1 if the mode is clearly above the sides, as in a round valley; -1 if below; else 0."""
        mode, values = self._mode, self._values(u)
        error = mode.value(u) - float(values.max())
        fall = np.abs(values - [side.value for side in self.sides]).max()
        return int(np.sign(error) * (abs(error) > 4 * (mode.tol + mode.noise) + ROUNDED * fall))

    def measure(self, u: Array, length: float, plane_at: Callable[[Array], Plane]) -> list[Plane]:
        """Measure the sides again beside u. Returns, for each, its new plane or its old one."""
        old, new = self.sides, list(self.sides)
        for side in old:
            measured = plane_at(u + self._shift_into(side, u, length))
            new[most_like(new, measured)] = measured
        # An old plane that should have been active here, and was not, is not a side of this kink.
        below = self._mode.value(u) - NEGLIGIBLE_GAP
        self.sides = [side for side in new if side not in old or side.at(u) < below]
        self.is_stale = False
        return new

    def _values(self, u: Array) -> Array:
        return np.array([side.at(u) for side in self.sides])

    def _shift_into(self, side: Plane, u: Array, length: float) -> Array:
        """The least shift of u after which differences on a side do not straddle the kink."""
        mode = self._mode
        lead = np.array([side.slope - other.slope for other in self.sides if other is not side])
        if not len(lead):
            return np.zeros(mode.dimension)
        error = abs(mode.value(u) - self._values(u).max())
        margins = CLEARANCE * difference_step(mode, length) * np.abs(lead).max(axis=1) + 2 * error
        shift = np.linalg.lstsq(lead, margins, rcond=NEGLIGIBLE_GAP)[0].astype(float)
        return mode.norm.project(shift, FARTHEST_SIDE * length)
