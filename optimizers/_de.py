"""SciPy's differential evolution."""

from dataclasses import dataclass

import numpy as np

from optimizers._base import Optimizer
from optimizers._box import Array, with_margin
from optimizers._errors import check_between, check_count
from optimizers._objective import Objective, finite, first_population

_MARGIN = 0.1


@dataclass(frozen=True, kw_only=True)
class DifferentialEvolution(Optimizer):
    """The strategy best/1/bin with dithered mutation, and no local polish.

    Attributes:
        population: The number of members in all, not for each variable as in SciPy.
        iterations: The number of generations.
        crossover_rate: The chance that a coordinate is taken from the mutant.
    """

    _registered_as = "de"

    population: int = 40
    iterations: int = 200
    crossover_rate: float = 0.7

    def __post_init__(self) -> None:
        check_count(self, "population", 5)
        check_count(self, "iterations", 1)
        check_between("crossover_rate", self.crossover_rate, 0, 1, closed=True)

    def search(self, objective: Objective, bounds: Array, rng: np.random.Generator) -> None:
        from scipy.optimize import differential_evolution

        differential_evolution(
            lambda columns: finite(objective(columns.T)),
            with_margin(bounds, _MARGIN),
            init=first_population(objective, bounds, self.population, rng),
            maxiter=self.iterations,
            recombination=self.crossover_rate,
            # Turn off SciPy's test of convergence. It would stop a population whose first values
            # are all equal or all NaN.
            tol=0,
            atol=-1,
            polish=False,
            vectorized=True,
            updating="deferred",
            seed=rng,
        )
