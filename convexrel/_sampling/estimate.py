"""The outcome of an estimator of the failure probability."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from convexrel._results.base import Status
from convexrel._search.problem import Root


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A failure probability, in which a failed call counts as a failure.

    Attributes:
        method: The estimator that gave it.
        log_pf: Its logarithm, which is still finite when the probability underflows to 0.
        unknown_share: The part of it that is due to failed calls.
        roots: The design points that were used, nearest first.
        learned: The surrogate that was sampled in place of g, if one was.
    """

    method: str
    log_pf: float = math.nan
    cov: float = math.nan
    interval: tuple[float, float] = (math.nan, math.nan)
    samples: int = 0
    unknown_share: float = 0.0
    status: Status = Status.CONVERGED
    message: str = ""
    roots: Sequence[Root] = ()
    approximations: Mapping[str, float] = field(default_factory=dict)
    learned: object = None

    @property
    def pf(self) -> float:
        """The probability itself."""
        return math.exp(self.log_pf)

    def noted(self, note: str) -> "Estimate":
        """A copy with a sentence added to its message."""
        return replace(self, message=f"{self.message} {note}".strip())

    def doubted(self, status: Status, note: str) -> "Estimate":
        """A copy that is not converged. If it already was not, it keeps its status."""
        kept = status if self.status is Status.CONVERGED else self.status
        return replace(self.noted(note), status=kept)
