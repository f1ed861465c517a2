"""The same number of evaluations for every optimiser."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array
from optimizers import Objective, Optimizer


@dataclass(frozen=True)
class Budgeted(Optimizer):
    """An optimiser whose every search ends after so many evaluations."""

    inner: Optimizer
    evaluations: int

    @property
    def name(self) -> str:
        return self.inner.name

    def search(self, objective: Objective, bounds: Array, rng: np.random.Generator) -> None:
        tally = objective._tally
        tally.max_calls = min(tally.max_calls, self.evaluations)
        self.inner.search(objective, bounds, rng)


def with_budget(optimizer: Optimizer, evaluations: int) -> Optimizer:
    """Cap the optimiser, and give it the iterations to get there unless the user has set them."""
    defaults = {field.name: field.default for field in dataclasses.fields(optimizer)}
    iterations, population = (getattr(optimizer, key, 0) for key in ("iterations", "population"))
    if iterations == defaults.get("iterations") and isinstance(population, int) and population:
        optimizer = optimizer._with_options({"iterations": -(-evaluations // population)})
    return Budgeted(optimizer, evaluations)
