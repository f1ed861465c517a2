"""What earlier designs add to the approximation: curvature, and the far sides of kinks."""

from dataclasses import dataclass, replace

import numpy as np

from convexrel._arrays import Array, Indices, Mask
from convexrel._design import settings
from convexrel._design.problem.space import Space
from convexrel._design.worst_cases.approximation import Approximation, reciprocal


def updated_curvature(
    curvature: Array, space: Space, old: Approximation, new: Approximation, multipliers: Array
) -> Array:
    """The part of the Lagrangian's curvature that the reciprocal approximation misses.

    It is estimated by a symmetric rank-one update.
    """
    s = space.step(old.design.x, new.design.x)[space.free]
    if np.abs(s).max() < 3 * settings.DIFFERENCE_STEP:
        return curvature  # the slopes differ by no more than their errors
    if np.abs(s).max() > settings.NEARBY:
        return 0 * curvature
    residual = -curvature @ s
    for row in np.flatnonzero(multipliers):
        twin = _twin(
            new, old.conditions.check[row], old.conditions.points[old.conditions.point[row]]
        )
        carried = new.slopes[twin, space.free] * np.exp(s) * new.scales[twin] / old.scales[row]
        residual += multipliers[row] * (old.slopes[row, space.free] - carried)
    if abs(residual @ s) > 0.1 * np.linalg.norm(residual) * np.linalg.norm(s):
        return np.asarray(curvature + np.outer(residual, residual) / (residual @ s))
    return curvature


def _twin(near: Approximation, check: int, u: Array) -> int:
    """The condition on a check whose point is nearest to u."""
    same = np.flatnonzero(near.conditions.check == check)
    distances = np.linalg.norm(near.conditions.points[near.conditions.point[same]] - u, axis=1)
    return int(same[distances.argmin()])


@dataclass(frozen=True, eq=False)
class Cut:
    """A condition as it was approximated at another design, in the units of its check."""

    check: int
    u: Array
    x: Array
    value: float
    slopes: Array


@dataclass(frozen=True, eq=False)
class Bundle:
    """The cuts of a bundle method (Kiwiel 1985), for a check that is the least of several.

    Such a check, a greatest stress for instance, shows only one side of a kink at each design.
    There are no cuts until a step has been refused, which on smooth checks is rare.
    """

    space: Space
    cuts: tuple[Cut, ...] = ()

    def added(self, near: Approximation, rows: Mask) -> "Bundle":
        """With some conditions of an approximation."""
        conditions, new = near.conditions, []
        for row in np.flatnonzero(rows):
            scale, u = near.scales[row], conditions.points[conditions.point[row]]
            numbers = near.values[row] * scale, near.slopes[row] * scale
            new.append(Cut(int(conditions.check[row]), u, near.design.x, *numbers))
        return replace(self, cuts=(*new, *self.cuts)[: 20 * len(self.space.free)])

    def beside(self, near: Approximation) -> tuple[Indices, Array, Array]:
        """The cuts that describe another side of a kink than the present design does.

        Returns the matching condition, the value and the slopes of each.
        """
        twins: list[int] = []
        values: list[float] = []
        slopes: list[Array] = []
        for cut in self.cuts:
            twin, s = _twin(near, cut.check, cut.u), self.space.step(cut.x, near.design.x)
            slope = cut.slopes * np.exp(-s) / near.scales[twin]
            known = [
                near.slopes[twin],
                *(k for t, k in zip(twins, slopes, strict=True) if t == twin),
            ]
            if np.abs(known - slope).sum(axis=1).min() > settings.KINK:
                # A cutting plane from a distant design may be wrong here, so it must not exclude
                # the present design.
                error = (cut.value + cut.slopes @ reciprocal(s)) / near.scales[twin] - near.values[
                    twin
                ]
                values.append(near.values[twin] + max(abs(error), 0.05 * np.abs(s).max() ** 2))
                twins.append(twin)
                slopes.append(slope)
        return (
            np.array(twins, np.intp),
            np.array(values),
            np.reshape(slopes, (-1, len(near.design.x))),
        )
