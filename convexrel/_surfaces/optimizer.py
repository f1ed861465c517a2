"""A named optimiser on fitted surfaces."""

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
from convexrel._surfaces.surface import Fitted
from convexrel._uncertainty.norm import Norm

if TYPE_CHECKING:
    from optimizers import Optimizer

# A candidate in [-1, 1]ⁿ is stretched by this and projected onto the set, to give a direction. Most
# then lie on faces and vertices, as design points do, and the others still cover the interior.
_OVERSHOOT = 4.0


@dataclass(eq=False)
class SurfaceOptimizer:
    """Searches the surfaces of one limit state in turn. A run may start at the last answer."""

    optimizer: "Optimizer"
    rng: np.random.Generator
    repair: bool = True
    max_evaluations: float = math.inf
    # Start from the optimiser's own last answer. Starting from the polished one would credit it
    # with the work of the polish.
    _start: Array | None = None

    def run(self, surface: Fitted, norm: Norm) -> Winner:
        """Its answer on a normalised surface."""
        used = surface._used
        if not self.repair:
            winner = minimize_penalty(
                surface,
                norm,
                self.optimizer,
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
            objective, bounds, self.optimizer, self.rng, self.max_evaluations, self._start
        )
        (u,), (h,) = roots(result.x[None])
        self._start = _candidate(norm, u) if u.any() else None
        return Winner(u, h, norm.size(u), result.history, result.nfev)


def _candidate(norm: Norm, u: Array) -> Array:
    """A candidate that stands for u, and stays on each of its faces under a small step."""
    size = norm.size(u)
    on_face = norm.block_sizes(u)[norm.block_of] > (1 - 1e-9) * size
    return np.where(on_face, 2, 1) * evened(norm, u) / (size * _OVERSHOOT)
