"""A plugin that is written as a plain function."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from optimizers._base import Optimizer
from optimizers._box import Array
from optimizers._errors import OptimizerError, check_option_names
from optimizers._objective import Objective
from optimizers._stdlib import signature


@dataclass(frozen=True)
class FunctionOptimizer(Optimizer):
    """Runs `function(objective, bounds, rng, **options)`."""

    label: str
    function: Callable[..., object]
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        accepted = signature(self.function)
        further = list(accepted.parameters.values())[3:]
        if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in further):
            check_option_names(self.label, self.options, [parameter.name for parameter in further])
        try:
            accepted.bind("objective", "bounds", "rng", **self.options)
        except TypeError as error:
            raise OptimizerError(
                f"Optimizer {self.label!r} must take (objective, bounds, rng), and then only "
                f"options that have defaults: {error}."
            ) from None

    @property
    def name(self) -> str:
        return self.label

    def search(self, objective: Objective, bounds: Array, rng: np.random.Generator) -> None:
        self.function(objective, bounds, rng, **self.options)

    def _with_options(self, options: Mapping[str, Any]) -> Self:
        return replace(self, options={**self.options, **options})
