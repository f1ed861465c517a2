"""A genetic algorithm, from mealpy."""

from dataclasses import dataclass

import numpy as np

from optimizers._base import Optimizer
from optimizers._box import Array, with_margin
from optimizers._errors import check_between, check_count
from optimizers._mealpy import ITERATIONS, POPULATIONS, solve
from optimizers._objective import Objective

_MARGIN = 0.25
_TOURNAMENT_SIZE = 4
_FINEST_MUTATION = 0.01


@dataclass(frozen=True, kw_only=True)
class GeneticAlgorithm(Optimizer):
    """Tournaments, uniform crossover and one elite member: mealpy's `EliteMultiGA`.

    Unlike mealpy's other variants and crossovers, this one runs with any population and any
    number of variables. Its mutation replaces a coordinate by a random value, which cannot refine
    an answer. So here half of the mutations move only part of the way to that value. The part is
    log-uniform from 1% to 100%.

    Attributes:
        population: The number of members.
        iterations: The number of generations.
        crossover_rate: The chance that two parents are crossed.
        mutation_rate: The chance that a coordinate mutates. The default is 1 / (n + 1)
            for n variables.
    """

    _registered_as = "ga"

    population: int = 30
    iterations: int = 100
    crossover_rate: float = 0.95
    mutation_rate: float | None = None

    def __post_init__(self) -> None:
        check_count(self, "population", *POPULATIONS)
        check_count(self, "iterations", *ITERATIONS)
        check_between("crossover_rate", self.crossover_rate, 0, 1)
        if self.mutation_rate is not None:
            check_between("mutation_rate", self.mutation_rate, 0, 1)

    def search(self, objective: Objective, bounds: Array, rng: np.random.Generator) -> None:
        from mealpy import GA

        box, rate = with_margin(bounds, _MARGIN), self.mutation_rate or 1 / (len(bounds) + 1)
        lower, upper = box.T

        def mutate(child: Array) -> Array:
            chance, kind, place = rng.random((3, len(child)))
            drawn = lower + place * (upper - lower)
            if objective.best_value == np.inf:  # every value so far was NaN, so start anew
                return np.asarray(rng.uniform(*bounds.T))
            share = np.minimum(_FINEST_MUTATION ** (2 * kind - 1), 1)
            return np.where(chance < rate, child + share * (drawn - child), child)

        model = GA.EliteMultiGA(
            epoch=self.iterations,
            pop_size=self.population,
            pc=self.crossover_rate,
            pm=rate,
            selection="tournament",
            crossover="uniform",
            elite_best=1,
        )
        # The constructor takes the tournament size as a share of the population, which gives too
        # few members if the population is small.
        model.k_way = _TOURNAMENT_SIZE
        model.mutation_process__ = mutate
        select = model.selection_process_00__
        model.selection_process_00__ = lambda _: select(model.pop)  # mealpy leaves out the elite
        solve(model, objective, box, rng, batched=True)
