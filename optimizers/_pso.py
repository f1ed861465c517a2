"""Particle swarm optimisation, from mealpy."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizers._base import Optimizer
from optimizers._box import Array
from optimizers._errors import check_count
from optimizers._mealpy import ITERATIONS, POPULATIONS, solve
from optimizers._objective import Objective, affordable


@dataclass(frozen=True, kw_only=True)
class ParticleSwarm(Optimizer):
    """The self-organising hierarchical swarm of Ghasemi et al. (2017), mealpy's `HPSO_TVAC`.

    It gives a new velocity to a coordinate that has come to rest, so it can leave a wrong vertex.
    mealpy's `OriginalPSO` misses vertices, and its `P_PSO` stalls on them.

    Attributes:
        population: The number of particles.
        iterations: The number of moves.
    """

    _registered_as = "pso"

    population: int = 30
    iterations: int = 200

    def __post_init__(self) -> None:
        check_count(self, "population", *POPULATIONS)
        check_count(self, "iterations", *ITERATIONS)

    def search(self, objective: Objective, bounds: Array, rng: np.random.Generator) -> None:
        from mealpy import PSO
        from mealpy.utils.agent import Agent
        from mealpy.utils.target import Target

        moves = affordable(objective, self.population, self.iterations)
        model = PSO.HPSO_TVAC(epoch=moves, pop_size=self.population)
        move = model.evolve

        def move_together(epoch: int) -> None:
            if objective.best_value == np.inf:  # every value so far was NaN, so start anew
                model.pop = model.generate_population(model.pop_size)
                return
            # mealpy evaluates each particle as it moves. Collect the moves for one batch instead.
            moved: list[Any] = []

            def collect(position: Array) -> Any:
                moved.append(Agent(solution=position))
                return Target(np.inf)

            model.get_target = collect
            move(epoch)
            del model.get_target
            for old, new in zip(model.pop, model.update_target_for_population(moved), strict=True):
                if new.target.fitness < old.target.fitness:
                    old.update(solution=new.solution, local_solution=new.solution)
                    old.update(target=new.target, local_target=new.target)

        model.evolve = move_together
        solve(model, objective, bounds, rng, batched=True)
