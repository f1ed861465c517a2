"""The design point of a fitted surface, by the named optimiser or exactly, with its safeguards."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from convexrel._arrays import Array
from convexrel._published_methods.penalty import (
    MAX_SCALE,
    PENALTY,
    Winner,
    minimize_penalty,
    penalised,
    run_optimizer,
)
from convexrel._surfaces.lopsided import evened
from convexrel._surfaces.quadratic import Quadratic
from convexrel._surfaces.roots import MOST_POLISHED, distinct, nearest_of, polish, solve_surface
from convexrel._surfaces.surface import Fitted, General
from convexrel._uncertainty.norm import Norm

if TYPE_CHECKING:
    from optimizers import Optimizer

# A candidate in [-1, 1]ⁿ is stretched by this and projected onto the set, to give a direction. Most
# then lie on faces and vertices, as design points do, and the others still cover the interior.
_OVERSHOOT = 4.0


@dataclass(frozen=True, eq=False)
class Solution:
    """A surface's design point, if it has one, and what the optimiser made of it alone.

    Attributes:
        u: The point to go to.
        others: The other locally nearest points of a surface that is no quadratic.
        reference: The size of the design point as it is found with no optimiser.
        winner: The optimiser's own answer.
        safeguard: What replaced the surface's own design point.
    """

    u: Array | None
    others: tuple[Array, ...] = ()
    reference: float = math.nan
    winner: Winner | None = None
    safeguard: str | None = None


@dataclass(eq=False)
class SurfaceSolver:
    """Solves the surfaces of one limit state in turn. It never calls g."""

    norm: Norm
    rng: np.random.Generator
    optimizer: "Optimizer | None" = None
    repair: bool = True
    polish: bool = True
    max_evaluations: float = math.inf
    # The optimiser's own last answer. The polished one would do its work for it.
    _start: Array | None = None

    def design_point(self, surface: Fitted, *, local: bool = False) -> Solution:
        """The nearest root, or that of the tangent plane if there is none on the sampled branch.

        With `local`, a quadratic's is the root that a polish reaches from the centre.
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
        winner = None if self.optimizer is None else self._optimize(surface, self.optimizer)
        if winner is not None and self.polish:
            small = norm.dimension <= MOST_POLISHED
            # A local polish cannot leave a wrong vertex, and too large an index is unsafe.
            u = nearest_of(norm, [polish(surface, norm, winner.u) if small else None, direct])
        elif winner is not None:
            u = winner.u if winner.reached else None
        # A quadratic's other roots lie far from its samples, and mean nothing.
        is_general = isinstance(surface, General)
        others = distinct(norm, [u, *roots])[1:] if is_general and u is not None else []
        return Solution(u, tuple(others), math.nan if direct is None else norm.size(direct), winner)

    def _optimize(self, surface: Fitted, optimizer: "Optimizer") -> Winner:
        norm, used = self.norm, surface._used
        if not self.repair:
            winner = minimize_penalty(
                surface,
                norm,
                optimizer,
                self.rng,
                penalty=PENALTY,
                max_scale=MAX_SCALE,
                with_scale=True,
                max_evaluations=self.max_evaluations,
            )
            return replace(winner, u=winner.u * used)

        def roots(candidates: Array) -> tuple[Array, Array]:
            return surface._slide(norm.project(_OVERSHOOT * norm.reach(candidates) * candidates, 1))

        def objective(candidates: Array) -> Array:
            return penalised(norm, *roots(candidates), PENALTY)

        bounds = np.outer(used, [-1.0, 1.0])
        result = run_optimizer(
            objective, bounds, optimizer, self.rng, self.max_evaluations, self._start
        )
        (u,), (h,) = roots(result.x[None])
        self._start = _candidate(norm, u) if u.any() else None
        return Winner(u, h, norm.size(u), result.history, result.nfev)


def _candidate(norm: Norm, u: Array) -> Array:
    """A candidate that stands for u, and stays on each of its faces under a small step."""
    size = norm.size(u)
    on_face = norm.block_sizes(u)[norm.block_of] > (1 - 1e-9) * size
    return np.where(on_face, 2, 1) * evened(norm, u) / (size * _OVERSHOOT)


def _is_mirror_image(surface: Fitted, u: Array) -> bool:
    """A quadratic rises again beyond its samples, and has a second branch of roots there."""
    if not isinstance(surface, Quadratic):
        return False
    return bool(surface.center.any() and surface.gradient(u) @ surface.linear <= 0)
