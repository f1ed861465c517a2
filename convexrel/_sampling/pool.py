"""The failing samples of all stages, weighted as if they came from one mixture."""

import math

import numpy as np

from convexrel._arrays import Array
from convexrel._sampling.densities import Density, Mixture


class Pool:
    """The failing samples so far. They are used to fit and check densities, never for the result.

    A failed call is kept as a failure, so that the region without values is measured too.
    """

    def __init__(self, dimension: int) -> None:
        self.points = np.empty((0, dimension))
        self.samples = 0
        self._stages: list[tuple[float, Density]] = []

    def add(self, density: Density, samples: int, failing: Array) -> None:
        """Add a stage that drew so many samples from a density, of which these points failed."""
        if samples:
            self._stages.append((samples, density))
            self.samples += samples
            self.points = np.concatenate([self.points, failing])

    def log_masses(self) -> Array:
        """The logarithm of the probability that each point stands for."""
        if not len(self.points):
            return np.empty(0)
        return -Mixture(self._stages).log_ratio(self.points) - math.log(self.samples)

    def log_pf(self) -> float:
        """The logarithm of their sum."""
        return float(np.logaddexp.reduce(self.log_masses()))
