"""An algorithm that stops by rules of its own, restarted until it has used its budget."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizers._box import Array, from_cube, to_cube
from optimizers._errors import OptimizerError
from optimizers._libraries.base import LibraryAlgorithm
from optimizers._objective import Objective, StopSearch, Tally, finite
from optimizers._stdlib import silenced

# These modules warn of flat regions and of their own settings. A warning from f itself still shows.
_NOISY_MODULES = r"(scipy|pymoo|nevergrad|cma|sklearn|numpy|optimizers\._libraries)(\.|$)"
_WIDEST_MARGIN = 0.2


@dataclass(frozen=True)
class Attempt:
    """One start of an algorithm. Its box is [-1, 1]ⁿ, so that its steps are free of units.

    Attributes:
        f: Takes a point or a population, and gives finite values.
        dimension: The number of variables, n.
        start: A promising point, or `None`.
        budget: The evaluations that remain. `f` ends the attempt when they are spent.
        rng: The source of its seed.
    """

    f: Callable[[Array], Any]
    dimension: int
    start: Array | None
    budget: int
    rng: np.random.Generator

    def box(self, *, widened: bool = False) -> Array:
        """The bounds. Random margins make the runs of a deterministic algorithm differ."""
        margins = self.rng.uniform(0, _WIDEST_MARGIN, self.dimension) if widened else 0.0
        return np.outer(np.ones(self.dimension) + margins, [-1.0, 1.0])

    def first_point(self, reach: float = 1.0) -> Array:
        """The start, or else a random point within some reach of the centre."""
        return self.rng.uniform(-reach, reach, self.dimension) if self.start is None else self.start


class _GapFiller:
    """Replaces a missing value by one that is a little higher than all the values so far.

    A huge value would spoil the algorithm's gradients and step sizes.
    """

    def __init__(self) -> None:
        self._least, self._greatest = np.inf, -np.inf

    def __call__(self, values: Array) -> Array:
        known = finite(values[values < np.inf])
        self._least = known.min(initial=self._least)
        self._greatest = known.max(initial=self._greatest)
        spread = self._greatest - self._least
        above = self._greatest + (spread or 1.0) if spread >= 0 else np.inf
        return finite(np.where(values < np.inf, values, above))


@dataclass(frozen=True)
class Restarted(LibraryAlgorithm):
    """It evaluates `population × (iterations + 1)` points, as a built-in optimiser does."""

    @abstractmethod
    def _run(self, attempt: Attempt) -> None:
        """Search until the algorithm stops."""

    def __post_init__(self) -> None:
        self._evaluations()
        super().__post_init__()

    def _evaluations(self) -> int:
        return self._size("population") * (self._size("iterations") + 1)

    def _search(self, objective: Objective, bounds: Array, rng: np.random.Generator) -> None:
        callers_float_errors, filled = np.geterr(), _GapFiller()

        def evaluate(points: Array) -> Array:
            with np.errstate(**callers_float_errors):
                return filled(objective(from_cube(points, bounds)))

        tally = Tally(evaluate, True, min(self._evaluations(), objective.calls_left))
        cube = Objective(tally, np.tile([-1.0, 1.0], (len(bounds), 1)))
        start = None if objective.start is None else to_cube(objective.start, bounds)
        try:
            if start is not None:  # not every algorithm can begin at a given point
                cube(start)
            with np.errstate(all="ignore"), silenced(module=_NOISY_MODULES):
                while True:
                    left = int(cube.calls_left)
                    self._run(Attempt(cube, len(bounds), start, left, rng))
                    if cube.calls_left == left:
                        raise OptimizerError(f"{self.name} stopped before it evaluated a point.")
                    start = None
        except StopSearch as stop:
            if stop.tally is not tally:
                raise
