"""Any optimiser class of mealpy, as "mealpy:ClassName"."""

import functools
import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from optimizers._box import Array
from optimizers._errors import check_option_names
from optimizers._libraries.base import (
    SIZE,
    LibraryAlgorithm,
    same_option,
    seeded_global_generators,
)
from optimizers._mealpy import ITERATIONS, POPULATIONS, solve
from optimizers._objective import Objective

_OUR_SPELLING = {"pop_size": "population", "epoch": "iterations"}


@dataclass(frozen=True)
class Mealpy(LibraryAlgorithm):
    """A class of mealpy with the options of its constructor."""

    library = "mealpy"

    def _check(self) -> None:
        # mealpy itself accepts unknown options in silence.
        parameters = inspect.signature(self._found_in(_classes())).parameters.values()
        own = [each.name for each in parameters if each.kind is not each.VAR_KEYWORD]
        check_option_names(self.name, self.options, [*SIZE, *own])
        object.__setattr__(self, "options", _respelled(self.options))
        self._built()

    def _built(self) -> Any:
        with self._checking_options():
            return _classes()[self.algorithm](
                pop_size=self._size("population", *POPULATIONS),
                epoch=self._size("iterations", *ITERATIONS),
                **self._own_options(),
            )

    def _search(self, objective: Objective, bounds: Array, rng: np.random.Generator) -> None:
        with seeded_global_generators(rng):
            model = self._built()
            if self.algorithm == "OriginalPSS":  # it draws its start from an unseeded sampler
                model.create_population = _latin_hypercube(len(bounds), rng)
            solve(model, objective, bounds, rng)

    def _lasting(self, evaluations: int) -> Self:
        return super()._lasting(min(evaluations, ITERATIONS[1] * self._size("population")))

    def _with_options(self, options: Mapping[str, Any]) -> Self:
        return super()._with_options(_respelled(options))


def _respelled(options: Mapping[str, Any]) -> dict[str, Any]:
    for theirs, ours in _OUR_SPELLING.items():
        if ours in options and theirs in options:
            raise same_option(ours, theirs)
    return {_OUR_SPELLING.get(option, option): value for option, value in options.items()}


@functools.cache
def _classes() -> dict[str, Any]:
    import mealpy

    return dict(mealpy.get_all_optimizers(verbose=False))


def _latin_hypercube(dimension: int, rng: np.random.Generator) -> Any:
    from scipy.stats import qmc

    return qmc.LatinHypercube(dimension, seed=rng).random
