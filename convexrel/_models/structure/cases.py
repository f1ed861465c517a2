"""The loadings of all the structures in a model, solved at one point for a drawing or a table."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from convexrel._arrays import Array
from convexrel._models.base import LimitState
from convexrel._models.structure.limit_state import BoundStructure
from convexrel._models.structure.limits import Limit
from convexrel._models.structure.responses.nodes import AtNode
from convexrel._models.structure.solution.statics import Statics
from convexrel._models.systems import SystemLimitState


class Check(NamedTuple):
    """A limit at one point."""

    limit: Limit
    capacity: float
    utilisation: float


@dataclass(frozen=True)
class SolvedCase:
    """One load case or combination of one structure.

    Attributes:
        name: The path of the structure within a system, followed by the name of the loading. It is
            empty if there is neither.
    """

    name: str
    model: BoundStructure
    statics: Statics
    loading: int
    checks: list[Check]

    def along(self, kind: str) -> Array:
        """A response along the members, (bars, coefficients)."""
        found: Array = self.statics.along(kind)[self.loading, 0]
        return found

    def action(self, key: str) -> Array:
        """The values of one kind of action, with their factors."""
        found: Array = self.statics.values[key][self.loading, 0]
        return found

    @cached_property
    def of_bars(self) -> dict[int, Check]:
        """The most utilised check of each bar that has any."""
        return {bar: check for check in self._ranked if (bar := check.limit.bar) is not None}

    @cached_property
    def of_nodes(self) -> dict[tuple[int, int], Check]:
        """The most utilised check of each node and freedom that has any."""
        pairs = ((check.limit.response, check) for check in self._ranked)
        return {(at.node, at.freedom): check for at, check in pairs if isinstance(at, AtNode)}

    @property
    def greatest(self) -> float:
        """The greatest utilisation."""
        return max((check.utilisation for check in self.checks), default=0.0)

    @property
    def _ranked(self) -> list[Check]:
        return sorted(self.checks, key=lambda check: check.utilisation)


def structures_in(
    model: LimitState, *path: str
) -> Iterator[tuple[tuple[str, ...], BoundStructure]]:
    """Each truss or frame of a model, with the names of the components that lead to it."""
    if isinstance(model, BoundStructure):
        yield path, model
    elif isinstance(model, SystemLimitState):
        for name, member in model.members.items():
            yield from structures_in(member, *path, name)


def solved_cases(model: LimitState, point: Array) -> list[SolvedCase]:
    """Every loading of every structure. If one has no solution, `statics.errors` says why."""
    found = []
    for path, own in structures_in(model):
        statics = own.solve(point[None])
        every = list(_checks(own, statics))
        for loading, name in enumerate(own.structure.loadings):
            checks = [check for check in every if check.limit.response.loading == loading]
            title = "/".join(path if name is None else (*path, str(name)))
            found.append(SolvedCase(title, own, statics, loading, checks))
    return found


def _checks(model: BoundStructure, statics: Statics) -> Iterator[Check]:
    if model.limits:
        capacities = model.checks.values(statics, lambda demand, capacity: capacity + 0 * demand)
        used = model.checks.utilisations(statics)
        yield from map(Check, model.limits, capacities[0].tolist(), used[0].tolist())
