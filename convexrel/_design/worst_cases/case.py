"""One check's worst case, and its descent at a new design."""

from dataclasses import dataclass, replace

import numpy as np

from convexrel._arrays import Array
from convexrel._design import settings
from convexrel._search.local import subproblem
from convexrel._search.local.descent import Stop
from convexrel._search.local.lowest_point import lowest_point
from convexrel._search.problem.differences import gradients
from convexrel._search.problem.modes import Mode
from convexrel._uncertainty.norm import Norm


class NoValue(Exception):
    """The model fails at a worst case, or on all sides of one."""


@dataclass(frozen=True, eq=False)
class Case:
    """A check and a point at which it is, or was, locally least.

    Attributes:
        idle: The design steps since it was last active.
        is_past: The check is now lower elsewhere. The case remains as a constraint, since the
            design would otherwise swing between two corners of the set.
        is_kept: A full search found it, and no descent would find it again.
        is_settled: No further descent is needed at this design.
        rate: How fast the check falls there as the set grows.
        weights: The weight of each term of a parallel system, if several decide at its worst case.
    """

    check: int
    u: Array
    idle: int = 0
    is_past: bool = False
    is_kept: bool = False
    is_settled: bool = False
    rate: float = 0.0
    weights: Array | None = None

    def is_beside(self, other: "Case", norm: Norm, size: float) -> bool:
        """Whether two cases of a check are the same one, moved a little."""
        reach = settings.ANOTHER_SIDE if self.is_past and not self.is_kept else settings.SAME_POINT
        distances = norm.block_lengths(self.u - other.u)[norm.block_of]
        return bool((distances <= reach * norm.limits(size)).all())

    def lowered(self, mode: Mode, size: float) -> "Case":
        """The case after a descent by the search's local solver.

        The design will change again, so the descent ends as soon as one step goes as predicted.
        """
        unit = float(mode.units[0])
        falls, rates = extrapolate(mode, self.u, size)
        rate = float(rates.max())
        if falls.max() <= accuracy(mode.tol, size, rate):
            return replace(self, is_settled=True, rate=rate * unit, weights=None)
        tol, promised = 2 * float(accuracy(mode.tol, size, rate)), [0.0, 0.0]

        def has_gone_well(u: Array, value: float, gain: float) -> bool:
            if gain < np.inf:  # a step is being proposed
                promised[:] = value - gain, gain
                return False
            return abs(value - promised[0]) <= settings.WELL_PREDICTED * promised[1]

        end = lowest_point(mode, size, self.u, has_gone_well, tol)
        u, weights, is_cut_short = end.plane.point, None, end.stop is Stop.ABANDONED
        if len(mode.terms) > 1:
            planes = mode.pieces(u[None])[0], gradients(mode, u, size)
            solved = subproblem.solve(subproblem.Quadratic(u, *planes, 0 * u), mode.norm, size)
            weights = None if solved is None else solved[1]
        is_settled = not is_cut_short or settings.WELL_PREDICTED * promised[1] < tol
        return replace(self, u=u, is_settled=is_settled, rate=rate * unit, weights=weights)


def extrapolate(mode: Mode, u: Array, size: float) -> tuple[Array, Array]:
    """How far each linearised piece falls from u within the set, and its rate as that grows."""
    norm = mode.norm
    if not norm.dimension:
        return np.zeros(len(mode.terms)), np.zeros(len(mode.terms))
    slopes = gradients(mode, u, size or 1.0)
    if not np.isfinite(slopes).all():
        raise NoValue
    steepest = norm.extreme(-slopes)
    falls = np.vecdot(slopes, u - steepest * norm.limits(size))
    return falls.clip(min=0), -np.vecdot(slopes, steepest * norm.grows)


def accuracy(tol: float, size: Array | float, rate: Array | float) -> Array:
    """The fall of a check that is too small to matter to the index."""
    return np.asarray(settings.WORST_CASE_TOL * tol * size * rate)
