"""The load cases of all the trusses in a model, solved at one point for a drawing or a table."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array
from convexrel._models.base import LimitState
from convexrel._models.systems import SystemLimitState
from convexrel._models.truss.limit_state import SolvedTruss
from convexrel._models.truss.limits import Limit
from convexrel._models.truss.quantities import Quantity
from convexrel._models.truss.statics import Statics


class Check(NamedTuple):
    """A limit at one point."""

    limit: Limit
    capacity: float
    utilisation: float


@dataclass(frozen=True)
class SolvedCase:
    """One load case of one truss.

    Attributes:
        name: The components that lead to the truss, and the case; empty if there are neither.
    """

    name: str
    truss: SolvedTruss
    statics: Statics
    case: int
    checks: list[Check]

    def given(self, action: str) -> list[Quantity]:
        """One kind of action as it was given for this case; empty if the truss has none."""
        quantities = self.truss.given.get(action, [])
        size = len(quantities) // len(self.truss.cases)
        return quantities[self.case * size : (self.case + 1) * size]

    @cached_property
    def of_responses(self) -> dict[int, Check]:
        """The most utilised check of each response that has any."""
        ranked = sorted(self.checks, key=lambda check: check.utilisation)
        return {check.limit.response: check for check in ranked}

    @cached_property
    def of_bars(self) -> dict[int, Check]:
        """The same by bar."""
        first = self.truss.frame.fixed.size
        return {at - first: check for at, check in self.of_responses.items() if at >= first}

    @property
    def greatest(self) -> float:
        """The greatest utilisation."""
        return max((check.utilisation for check in self.checks), default=0.0)


def trusses_in(model: LimitState, *path: str) -> Iterator[tuple[tuple[str, ...], SolvedTruss]]:
    """Each truss of a model, with the names of the components that lead to it."""
    if isinstance(model, SolvedTruss):
        yield path, model
    elif isinstance(model, SystemLimitState):
        for name, member in model.members.items():
            yield from trusses_in(member, *path, name)


def solved_cases(model: LimitState, point: Array) -> list[SolvedCase]:
    """Every load case of every truss. Their `statics.errors` tell of any that has no solution."""
    found = []
    for path, truss in trusses_in(model):
        statics = truss.solve(point[None])
        every = list(_checks(truss, statics))
        for case, name in enumerate(truss.cases):
            checks = [check for check in every if check.limit.case == case]
            title = "/".join(path if name is None else (*path, str(name)))
            found.append(SolvedCase(title, truss, statics, case, checks))
    return found


def _checks(truss: SolvedTruss, statics: Statics) -> Iterator[Check]:
    if truss.limits:
        with np.errstate(all="ignore"):
            capacities = truss.checks.capacities(statics)[0].tolist()
        yield from map(
            Check, truss.limits, capacities, truss.checks.utilisations(statics)[0].tolist()
        )
