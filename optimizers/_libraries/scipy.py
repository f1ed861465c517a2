"""The global optimisers of SciPy, and the local ones that take bounds, as "scipy:name"."""

import functools
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from optimizers._errors import OptimizerError, check_option_names
from optimizers._libraries.base import SIZE
from optimizers._libraries.restarts import Attempt, Restarted

Defaults = Callable[[Attempt], dict[str, Any]]

_LOCAL = "Nelder-Mead", "Powell", "L-BFGS-B", "TNC", "SLSQP", "COBYQA"
_RESERVED = {"func", "fun", "bounds", "x0", "args", "seed", "rng", "method", "workers"}
_RESERVED |= {"vectorized", "constraints", "jac", "hess", "hessp"}
_MOST_TRIANGULATED = 10  # each further variable at least doubles the time and memory of shgo


def _seeded(attempt: Attempt) -> dict[str, Any]:
    return {"bounds": attempt.box(), "x0": attempt.start, "seed": attempt.rng}


def _basinhopping(attempt: Attempt) -> dict[str, Any]:
    local = {"bounds": attempt.box()}
    return {"x0": attempt.first_point(), "seed": attempt.rng, "minimizer_kwargs": local}


def _shgo(attempt: Attempt) -> dict[str, Any]:
    if attempt.dimension > _MOST_TRIANGULATED:
        raise OptimizerError(
            f"scipy:shgo triangulates the box, which takes too long beyond {_MOST_TRIANGULATED} "
            f"variables, and there are {attempt.dimension}. Use another optimizer."
        )
    return {"bounds": attempt.box(widened=True).tolist()}


def _local(method: str, attempt: Attempt) -> dict[str, Any]:
    return {"x0": attempt.first_point(), "bounds": attempt.box(), "method": method}


_DEFAULTS: dict[str, Defaults] = {
    "basinhopping": _basinhopping,
    "differential_evolution": _seeded,
    "direct": lambda attempt: {
        "bounds": attempt.box(widened=True).tolist(),
        "maxfun": attempt.budget,
    },
    "dual_annealing": _seeded,
    "shgo": _shgo,
    **{method: functools.partial(_local, method) for method in _LOCAL},
}


@dataclass(frozen=True)
class Scipy(Restarted):
    """A function of `scipy.optimize`, or a method of its `minimize`, with its keywords."""

    library = "scipy"

    def _function(self) -> Any:
        from scipy import optimize

        return getattr(optimize, "minimize" if self.algorithm in _LOCAL else self.algorithm)

    def _check(self) -> None:
        self._found_in(_DEFAULTS)
        own = inspect.signature(self._function()).parameters.keys() - _RESERVED
        check_option_names(self.name, self.options, [*SIZE, *sorted(own)])
        self._own_options("popsize" if self.algorithm == "differential_evolution" else None)

    def _run(self, attempt: Attempt) -> None:
        keywords = _DEFAULTS[self.algorithm](attempt) | self._own_options()
        if self.algorithm == "differential_evolution" and "population" in self.options:
            keywords["popsize"] = math.ceil(self._size("population") / attempt.dimension)
        if self.algorithm == "direct":
            _with_late_exception(self._function(), attempt.f, keywords)
        else:
            self._function()(attempt.f, **keywords)


def _with_late_exception(search: Any, f: Callable[[Any], Any], keywords: dict[str, Any]) -> None:
    """Run the search, and raise any exception of f only after the search has ended.

    In older versions of SciPy, the C code of `direct` loses exceptions. So after an exception the
    search is given a constant value until it stops.
    """
    raised: list[BaseException] = []

    def guarded(point: Any) -> Any:
        try:
            return 0.0 if raised else f(point)
        except BaseException as error:
            raised.append(error)
            return 0.0

    search(guarded, **keywords)
    if raised:
        raise raised[0]
