"""The covariance matrix adaptation evolution strategy, from Hansen's `cma` package."""

import importlib.util
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizers._base import Optimizer
from optimizers._box import Array, from_cube, to_cube
from optimizers._errors import OptimizerError, check_between, check_count
from optimizers._objective import Objective, finite
from optimizers._stdlib import silenced

# The objective moves the margin beyond 1 onto the faces, so vertices are hit exactly. A wide margin
# would be a flat region, in which the search can stall.
_REACH = 1.01


@dataclass(frozen=True, kw_only=True)
class CovarianceMatrixAdaptation(Optimizer):
    """CMA-ES. If it converges before its last generation, it restarts from a random point.

    Attributes:
        population: The number of points in a generation.
        iterations: The number of generations after the first, over all restarts.
        sigma: The first step size, as a share of each variable's range.
    """

    _registered_as = "cmaes"

    population: int = 30
    iterations: int = 200
    sigma: float = 0.25

    def __post_init__(self) -> None:
        check_count(self, "population", 4)
        check_count(self, "iterations", 1)
        check_between("sigma", self.sigma, 0, 1)
        if importlib.util.find_spec("cma") is None:
            raise OptimizerError("'cmaes' needs the package cma: pip install 'convexrel[cma]'.")

    def search(self, objective: Objective, bounds: Array, rng: np.random.Generator) -> None:
        n, start, strategy = len(bounds), objective.start, None
        for _ in range(self.iterations + 1):
            with silenced():  # cma warns of plateaus, which are expected
                if strategy is None or strategy.stop():
                    mean = rng.uniform(-1, 1, max(n, 2))  # cma needs two variables
                    if start is not None:
                        mean[:n] = to_cube(start, bounds)
                    strategy, start = self._strategy(mean, rng), None
                points = strategy.ask()
            values = finite(objective(from_cube(np.array(points)[:, :n], bounds)))
            with silenced():
                strategy.tell(points, values.tolist())

    def _strategy(self, mean: Array, rng: np.random.Generator) -> Any:
        import cma

        options = {
            "popsize": self.population,
            "bounds": [-_REACH, _REACH],
            "randn": lambda *shape: rng.standard_normal(shape),
            "seed": np.nan,  # any other value would reseed numpy's global generator
            "verbose": -9,
            "signals_filename": "",  # otherwise cma reads options from a file in the folder
        }
        strategy = cma.CMAEvolutionStrategy(mean, 2 * self.sigma, options)
        # From 300 variables on, this self-test draws from numpy's global generator. It only warns.
        strategy.adapt_sigma.check_consistency = lambda _: None
        return strategy
