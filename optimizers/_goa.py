"""Grasshopper optimisation (Saremi, Mirjalili & Lewis 2017), the whole swarm at once."""

import math
from dataclasses import dataclass

import numpy as np

from optimizers._base import Optimizer
from optimizers._box import Array, from_cube, to_cube
from optimizers._errors import OptimizerError, check_between, check_count
from optimizers._objective import Objective, affordable

# Squared distances below this share of the swarm's squared extent are rounding error.
_COINCIDENT = 1e-14


@dataclass(frozen=True, kw_only=True)
class Grasshopper(Optimizer):
    """Each iteration puts agent i at T + c² · (social force on i), T being the best point so far.

    Attributes:
        population: The number of agents.
        iterations: The number of moves. A smaller budget shortens the run to fit, so that c
            still reaches `c_min`.
        c_max: The first value of c, which falls linearly.
        c_min: The last value of c.
        attraction: f in the strength of the force, s(r) = f · exp(−r / l) − exp(−r).
        length_scale: l in s(r).
    """

    _registered_as = "goa"

    # The force grows with the number of agents. With only 30, the search stalls on 15 variables.
    population: int = 80
    iterations: int = 400
    c_max: float = 1.0
    c_min: float = 1e-5
    attraction: float = 0.5
    length_scale: float = 1.5

    def __post_init__(self) -> None:
        check_count(self, "population", 2)
        check_count(self, "iterations", 1)
        for option in ("c_max", "c_min", "attraction", "length_scale"):
            check_between(option, getattr(self, option), 0, math.inf)
        if self.c_min > self.c_max:
            raise OptimizerError(f"c_min ({self.c_min}) must not exceed c_max ({self.c_max}).")

    def search(self, objective: Objective, bounds: Array, rng: np.random.Generator) -> None:
        # The force depends on distances, so the swarm moves in [-1, 1]ⁿ, which is free of units.
        def evaluate(swarm: Array) -> Array:
            values: Array = objective(from_cube(swarm, bounds))
            return values

        swarm = rng.uniform(-1, 1, (self.population, len(bounds)))
        if objective.start is not None:
            swarm[0] = to_cube(objective.start, bounds)
        values = evaluate(swarm)
        target, least = swarm[values.argmin()], values.min()
        moves = affordable(objective, self.population, self.iterations)
        for c in np.linspace(self.c_max, self.c_min, moves + 1)[1:]:
            if least == np.inf:  # no point has had a value yet, so there is no target
                moved = rng.uniform(-1, 1, swarm.shape)
            else:
                moved = (target + self._steps(swarm, c, rng)).clip(-1, 1)
            swarm, values = self._survivors(swarm, values, moved, evaluate(moved))
            best = values.argmin()
            if values[best] < least:
                target, least = swarm[best], values[best]

    def _steps(self, swarm: Array, c: float, rng: np.random.Generator) -> Array:
        """Return each agent's next place, measured from the target."""
        return c * c * self._social_forces(swarm)

    def _survivors(
        self, swarm: Array, values: Array, moved: Array, moved_values: Array
    ) -> tuple[Array, Array]:
        """Return the next swarm and its values."""
        return moved, moved_values

    def _social_forces(self, swarm: Array) -> Array:
        """Return Σ over j of s(2 + d_ij mod 2) · (x_j − x_i) / d_ij, for every agent i."""
        # Positions relative to one agent keep the distances accurate in a contracted swarm.
        x = swarm - swarm[0]
        products = x @ x.T
        norms = products.diagonal()
        squared = norms[:, None] + norms - 2 * products
        apart = squared > _COINCIDENT * norms.max()
        distance = np.sqrt(np.where(apart, squared, 1.0))
        r = 2 + distance - 2 * np.floor(distance / 2)  # several times as fast as np.mod
        strength = self.attraction * np.exp(r / -self.length_scale) - np.exp(-r)
        weights = apart * strength / distance
        forces: Array = weights @ x - weights.sum(axis=1, keepdims=True) * x
        return forces
