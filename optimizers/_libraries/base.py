"""What the adapters share: the name, the options, the length of a run and the library's errors."""

import importlib.util
import math
import random
import threading
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from optimizers._base import Optimizer
from optimizers._box import Array
from optimizers._errors import OptimizerError, read_count, suggest
from optimizers._objective import Objective

Found = TypeVar("Found")

# The defaults. Those of the libraries themselves can take a million calls or more.
SIZE = {"population": 50, "iterations": 100}
_GLOBAL_GENERATORS = threading.RLock()


@dataclass(frozen=True)
class LibraryAlgorithm(Optimizer):
    """An algorithm of another library, with its own options, `population` and `iterations`."""

    library: ClassVar[str]
    is_extra: ClassVar[bool] = False

    algorithm: str
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if self.is_extra and importlib.util.find_spec(self.library) is None:
            raise OptimizerError(
                f"{self.name!r} needs the package {self.library}: "
                f"pip install 'convexrel[{self.library}]'."
            )
        self._check()

    @property
    def name(self) -> str:
        return f"{self.library}:{self.algorithm}"

    def search(self, objective: Objective, bounds: Array, rng: np.random.Generator) -> None:
        try:
            self._search(objective, bounds, rng)
        except OptimizerError:
            raise
        except Exception as error:  # not an error of f, which arrives as StopSearch
            raise OptimizerError(
                f"{self.name} failed inside {self.library} on {len(bounds)} variable(s): "
                f"{error!r}. Try other options or another optimizer."
            ) from error

    @abstractmethod
    def _check(self) -> None:
        """Refuse an unknown algorithm or option, and as far as possible a bad value."""

    @abstractmethod
    def _search(self, objective: Objective, bounds: Array, rng: np.random.Generator) -> None:
        """Run the search. `search` turns the library's exceptions into an `OptimizerError`."""

    def _found_in(self, known: Mapping[str, Found]) -> Found:
        if self.algorithm not in known:
            raise OptimizerError(
                f"{self.library} has no optimizer {self.algorithm!r}."
                + (suggest(self.algorithm, known) or _choices(sorted(known)))
            )
        return known[self.algorithm]

    def _size(self, option: str, least: int = 1, most: float = math.inf) -> int:
        return read_count(option, self.options.get(option, SIZE[option]), least, most)

    def _own_options(self, population_as: str | None = None) -> dict[str, Any]:
        """The options for the library, with any `population` under the library's own name."""
        own = {key: value for key, value in self.options.items() if key not in SIZE}
        if population_as and "population" in self.options:
            if population_as in own:
                raise same_option("population", population_as)
            own[population_as] = self._size("population")
        return own

    @contextmanager
    def _checking_options(self) -> Iterator[None]:
        try:
            yield
        except OptimizerError:
            raise
        except Exception as error:  # some libraries check with assert
            raise OptimizerError(f"{self.name} refuses its options: {error}") from error

    def _lasting(self, evaluations: int) -> Self:
        if "iterations" in self.options:
            return self
        return self._with_options({"iterations": math.ceil(evaluations / self._size("population"))})

    def _with_options(self, options: Mapping[str, Any]) -> Self:
        return replace(self, options={**self.options, **options})


def same_option(ours: str, theirs: str) -> OptimizerError:
    """The error for an option that was given under both of its names."""
    return OptimizerError(f"{ours} and {theirs} are the same option; give only one.")


def _choices(names: list[str], most: int = 25) -> str:
    return f" Choose from {', '.join(names)}." if len(names) <= most else ""


@contextmanager
def seeded_global_generators(rng: np.random.Generator) -> Iterator[None]:
    """Seed the global generators, which some algorithms use, and restore them afterwards.

    All threads share them, so runs on several threads take turns.
    """
    seed = int(rng.integers(2**32))
    with _GLOBAL_GENERATORS:
        numpy_state, python_state = np.random.get_state(), random.getstate()  # noqa: NPY002
        np.random.seed(seed)  # noqa: NPY002
        random.seed(seed)
        try:
            yield
        finally:
            np.random.set_state(numpy_state)  # noqa: NPY002
            random.setstate(python_state)
