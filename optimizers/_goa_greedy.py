"""A variant of grasshopper optimisation that keeps its swarm spread out."""

from dataclasses import dataclass

import numpy as np

from optimizers._box import Array
from optimizers._errors import check_between
from optimizers._goa import Grasshopper


@dataclass(frozen=True, kw_only=True)
class GreedyGrasshopper(Grasshopper):
    """`goa` with a random step, crossover with the target, and greedy selection.

    The published algorithm moves all coordinates at once, and uses no random numbers after its
    start. So it seldom moves a single variable from one bound to the other.

    Attributes:
        crossover_rate: The chance that a coordinate moves; the others are the target's.
    """

    _registered_as = "goa-greedy"

    population: int = 40
    iterations: int = 160
    crossover_rate: float = 0.3

    def __post_init__(self) -> None:
        super().__post_init__()
        check_between("crossover_rate", self.crossover_rate, 0, 1, closed=True)

    def _steps(self, swarm: Array, c: float, rng: np.random.Generator) -> Array:
        agents, variables = swarm.shape
        moves = rng.random(swarm.shape) < self.crossover_rate
        moves[np.arange(agents), rng.integers(variables, size=agents)] = True
        forces = self._social_forces(swarm)
        # Scaled to the box, so that the step depends neither on the population nor on n.
        typical = np.sqrt(np.mean(forces**2)) or 1.0
        steps: Array = moves * rng.normal(size=swarm.shape) * (c * c * forces / typical)
        return steps

    def _survivors(
        self, swarm: Array, values: Array, moved: Array, moved_values: Array
    ) -> tuple[Array, Array]:
        kept = moved_values <= values
        return np.where(kept[:, None], moved, swarm), np.where(kept, moved_values, values)
