"""The interface of a method, and the finding that it returns."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar

from convexrel._results.base import Claim
from convexrel._search.problem import Problem, Root
from convexrel._search.settings import Effort
from convexrel._uncertainty.base import Uncertainty

if TYPE_CHECKING:
    from optimizers import Optimizer


@dataclass(frozen=True)
class Finding:
    """What a method found. It is checked once more before it becomes a result.

    Attributes:
        roots: Points at or beside which the true g was checked to be 0, nearest first. If there
            are none, the index is `inf` when `no_failure` holds, and otherwise NaN.
        converged: Whether the first root passed the method's test of being locally nearest.
        message: If it is not converged, the reason and what to try.
        stalled: The local solver could not go on. Failed calls may be the reason.
        accuracy: The absolute error of the index that the method's stopping rule allows.
        no_failure: The method looked as far as it does and saw g change sign nowhere.
        cut: There were more design points than the cap.
        solved: The index of each check of a system that the method has solved on its way.
        effort: How far to look for those of the others; `None` if they are not listed.
        modes: How many failure modes were seen, if the method looked for them.
    """

    roots: Sequence[Root] = ()
    converged: bool = False
    message: str = ""
    claim: Claim = Claim.LOCAL
    stalled: bool = False
    accuracy: float = 0.0
    no_failure: bool = False
    cut: bool = False
    solved: Mapping[str, float] = field(default_factory=dict)
    effort: Effort | None = None
    modes: int | None = None


@dataclass(frozen=True, kw_only=True)
class Method(ABC):
    """A way to search for the index, with its options.

    Attributes:
        name: The name by which `method=` selects it with its defaults.
    """

    name: ClassVar[str]
    _default_optimizer: ClassVar[str | None] = None  # None: it takes no optimiser unless named
    _takes_optimizer: ClassVar[bool] = False

    def _check(self, inputs: Uncertainty) -> None:  # noqa: B027
        """Refuse, before any call, inputs that the method cannot take."""

    @abstractmethod
    def _search(self, problem: Problem, optimizer: "Optimizer | None") -> Finding:
        """Search a problem whose g0 and dimension are not 0. `BudgetSpent` may pass through."""
