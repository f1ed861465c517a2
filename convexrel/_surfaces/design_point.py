"""The design point of a fitted surface, by the named optimiser or exactly, with its safeguards."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array
from convexrel._published_methods.penalty import Winner
from convexrel._surfaces.optimizer import SurfaceOptimizer
from convexrel._surfaces.quadratic import Quadratic
from convexrel._surfaces.roots import MOST_POLISHED, distinct, nearest_of, polish, solve_surface
from convexrel._surfaces.surface import Fitted, General
from convexrel._uncertainty.norm import Norm


class Solved(NamedTuple):
    """A normalised surface with the geometry of its set: all that an optimiser is given."""

    surface: Fitted
    norm: Norm


@dataclass(frozen=True, eq=False)
class Solution:
    """A surface's design point, if it has one, and the optimiser's answer before any polish.

    Attributes:
        u: The design point, or the point that a safeguard puts in its place.
        others: The other locally nearest points, if the surface is not a quadratic.
        reference: The size of the design point as it is found with no optimiser.
        winner: The optimiser's own answer.
        safeguard: The name of the safeguard that replaced the surface's own design point.
        solved: The surface itself, if the solver keeps it.
    """

    u: Array | None
    others: tuple[Array, ...] = ()
    reference: float = math.nan
    winner: Winner | None = None
    safeguard: str | None = None
    solved: Solved | None = None


@dataclass(eq=False)
class SurfaceSolver:
    """Solves the surfaces of one limit state in turn. It never calls g."""

    norm: Norm
    rng: np.random.Generator
    optimizer: SurfaceOptimizer | None = None
    polish: bool = True
    keep: bool = False

    def design_point(self, surface: Fitted, *, local: bool = False) -> Solution:
        """The nearest root, or that of the tangent plane if there is none on the sampled branch.

        With `local`, a quadratic gives the root that a local search reaches from its centre.
        """
        if surface(np.zeros(self.norm.dimension)) > 0:
            can_polish = self.polish and self.norm.dimension <= MOST_POLISHED
            curved = isinstance(surface, Quadratic) and surface.matrix.any()
            stay = local and can_polish and curved
            solution = self._from_center(surface) if stay else self._nearest(surface)
            if solution.u is not None and not _is_mirror_image(surface, solution.u):
                return solution
        solution = self._nearest(surface._tangent())
        return replace(solution, safeguard="flat" if solution.u is None else "tangent")

    def _from_center(self, fitted: Fitted) -> Solution:
        return Solution(polish(fitted._normalised(), self.norm, fitted.center), safeguard="local")

    def _nearest(self, fitted: Fitted) -> Solution:
        norm, origin = self.norm, np.zeros(self.norm.dimension)
        if not fitted._used.any():
            return Solution(None)
        if not fitted(origin):
            return Solution(origin)
        surface = fitted._normalised()
        roots = solve_surface(surface, norm, self.rng)
        u = direct = roots[0] if roots else None
        winner = None if self.optimizer is None else self.optimizer.run(surface, norm)
        if winner is not None and self.polish:
            small = norm.dimension <= MOST_POLISHED
            # The polish cannot leave a wrong vertex, so the direct solution is a candidate too.
            u = nearest_of(norm, [polish(surface, norm, winner.u) if small else None, direct])
        elif winner is not None:
            u = winner.u if winner.reached else None
        # A quadratic's other roots lie far from its samples, and mean nothing.
        is_general = isinstance(surface, General)
        others = distinct(norm, [u, *roots])[1:] if is_general and u is not None else []
        reference = math.nan if direct is None else norm.size(direct)
        solved = Solved(surface, norm) if self.keep else None
        return Solution(u, tuple(others), reference, winner, solved=solved)


def _is_mirror_image(surface: Fitted, u: Array) -> bool:
    """Whether a root lies on the quadratic's second branch, where it rises again beyond its
    samples.
    """
    if not isinstance(surface, Quadratic):
        return False
    return bool(surface.center.any() and surface.gradient(u) @ surface.linear <= 0)
