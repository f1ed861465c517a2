"""The single-objective algorithms of pymoo, as "pymoo:ClassName"."""

import contextlib
import copy
import functools
import importlib
import inspect
import pkgutil
from dataclasses import dataclass
from typing import Any

from optimizers._errors import OptimizerError, check_option_names
from optimizers._libraries.base import SIZE, seeded_global_generators
from optimizers._libraries.restarts import Attempt, Restarted

_PACKAGE = "pymoo.algorithms.soo.nonconvex"
_LEFT_OUT = {"BGA": "its variables are bits", "PatternSearch": "it ignores its seed"}
_RESERVED = {"kwargs", "seed", "x0"}


@dataclass(frozen=True)
class Pymoo(Restarted):
    """A class of pymoo with the options of its constructor."""

    library = "pymoo"
    is_extra = True

    def _check(self) -> None:
        if self.algorithm in _LEFT_OUT:
            raise OptimizerError(f"{self.name} cannot be used: {_LEFT_OUT[self.algorithm]}.")
        self._built()

    def _built(self) -> Any:
        kind = self._found_in(_classes())
        # pymoo itself accepts unknown options in silence.
        parents = [each for each in kind.__mro__ if each.__module__.startswith(_PACKAGE)]
        own = {key for each in parents for key in inspect.signature(each).parameters} - _RESERVED
        check_option_names(self.name, self.options, [*SIZE, *sorted(own)])
        with self._checking_options():
            algorithm = kind(**self._own_options("pop_size" if "pop_size" in own else None))
        return copy.deepcopy(algorithm)  # its default operators are shared, and have a state

    def _run(self, attempt: Attempt) -> None:
        from pymoo.core.problem import Problem

        def evaluate(points: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = attempt.f(points)

        lower, upper = attempt.box(widened=self.algorithm == "DIRECT").T
        problem = Problem(n_var=attempt.dimension, xl=lower, xu=upper)
        problem._evaluate = evaluate
        with seeded_global_generators(attempt.rng):
            algorithm = self._built().setup(problem, seed=int(attempt.rng.integers(1, 2**31)))
            first = algorithm.ask()
            if attempt.start is not None:
                first[0].X = attempt.start
            algorithm.tell(infills=algorithm.evaluator.eval(problem, first))
            while algorithm.has_next():
                algorithm.next()


@functools.cache
def _classes() -> dict[str, Any]:
    from pymoo.core.algorithm import Algorithm

    classes = {}
    for found in pkgutil.iter_modules(importlib.import_module(_PACKAGE).__path__):
        with contextlib.suppress(Exception):  # pymoo raises this if an optional package is missing
            module = importlib.import_module(f"{_PACKAGE}.{found.name}")
            for name, kind in inspect.getmembers(module, inspect.isclass):
                if issubclass(kind, Algorithm) and kind.__module__ == module.__name__:
                    classes[name] = kind
    return {name: kind for name, kind in classes.items() if name not in _LEFT_OUT}
