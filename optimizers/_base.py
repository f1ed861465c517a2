"""The interface that every optimiser implements."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np

from optimizers._box import Array
from optimizers._errors import check_option_names
from optimizers._objective import Objective


@dataclasses.dataclass(frozen=True)
class Optimizer(ABC):
    """A search method with its options.

    Subclass it as a frozen dataclass: the fields are the options, `__post_init__` checks them,
    and `search` does the work.
    """

    _registered_as: ClassVar[str]

    @property
    def name(self) -> str:
        """The name under which it is registered, or else the name of its class."""
        kind = type(self)
        return kind._registered_as if "_registered_as" in vars(kind) else kind.__name__

    @abstractmethod
    def search(self, objective: Objective, bounds: Array, rng: np.random.Generator) -> None:
        """Look for the minimum by calling `objective`, which remembers the best point.

        Args:
            objective: Takes one point (n,) or a whole population (m, n).
            bounds: The lower and upper bound of each variable, in shape (n, 2). They always differ.
            rng: The only source of randomness that the search may use.
        """

    def _lasting(self, evaluations: int) -> Self:
        """A copy with enough iterations to spend a budget, if `iterations` has its default."""
        defaults = {field.name: field.default for field in dataclasses.fields(self) if field.init}
        default, population = defaults.get("iterations"), getattr(self, "population", None)
        has_default = default and getattr(self, "iterations", None) == default
        if not (has_default and isinstance(population, Integral) and population):
            return self
        return self._with_options({"iterations": math.ceil(evaluations / int(population))})

    def _with_options(self, options: Mapping[str, Any]) -> Self:
        check_option_names(self.name, options, option_names(type(self)))
        return dataclasses.replace(self, **options)


def option_names(kind: type[Optimizer]) -> list[str]:
    """List the options of an optimiser class."""
    return [field.name for field in dataclasses.fields(kind) if field.init]
