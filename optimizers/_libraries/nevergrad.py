"""The optimisers in nevergrad's registry, as "nevergrad:Name"."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizers._errors import check_option_names
from optimizers._libraries.base import SIZE, seeded_global_generators
from optimizers._libraries.restarts import Attempt, Restarted

# nevergrad's step sizes assume a start at the centre. The start is random within this distance of
# it, because some algorithms would otherwise give the same result for every seed.
_NEAR_THE_CENTRE = 0.05


@dataclass(frozen=True)
class Nevergrad(Restarted):
    """An optimiser of nevergrad, with the options of its family, if it belongs to one."""

    library = "nevergrad"
    is_extra = True

    def _check(self) -> None:
        self._configured()

    def _configured(self) -> Any:
        import nevergrad

        kind = self._found_in(nevergrad.optimizers.registry)
        settings = kind.config() if hasattr(kind, "config") else {}
        check_option_names(self.name, self.options, [*SIZE, *settings])
        changes = self._own_options("popsize" if "popsize" in settings else None)
        with self._checking_options():
            return type(kind)(**settings | changes) if changes else kind

    def _run(self, attempt: Attempt) -> None:
        import nevergrad

        with seeded_global_generators(attempt.rng), _ending_its_threads():
            point = nevergrad.p.Array(shape=(attempt.dimension,), lower=-1.0, upper=1.0)
            point.random_state = np.random.RandomState(attempt.rng.integers(2**32))
            point.value = attempt.first_point(reach=_NEAR_THE_CENTRE)
            optimizer = self._configured()(point, budget=attempt.budget)
            for _ in range(attempt.budget):
                candidate = optimizer.ask()
                optimizer.tell(candidate, attempt.f(candidate.value))


@contextmanager
def _ending_its_threads() -> Iterator[None]:
    """Stop the threads that some optimisers leave waiting, which would keep Python from exiting."""
    before = threading.enumerate()
    try:
        yield
    finally:
        started: list[Any] = [each for each in threading.enumerate() if each not in before]
        for thread in started:
            if type(thread).__module__.startswith("nevergrad."):
                thread.stop()
