import itertools
from dataclasses import dataclass

import numpy as np

import optimizers


def grid(objective, bounds, rng, levels=3):
    objective(list(itertools.product(*np.linspace(*bounds.T, levels).T)))


@dataclass(frozen=True)
class Middle(optimizers.Optimizer):
    def search(self, objective, bounds, rng):
        objective(bounds.mean(axis=1))
