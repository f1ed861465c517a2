"""A truss that has been bound to the variables."""

import hashlib
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._models.base import LimitState, Outcome
from convexrel._models.layout import Layout
from convexrel._models.truss.derivatives import Derivatives, add_to, scaled
from convexrel._models.truss.frame import Frame
from convexrel._models.truss.limits import Checks, Limit, of_case
from convexrel._models.truss.properties import Given, Jacobians, Properties
from convexrel._models.truss.slips import warn_of_unchecked_stresses
from convexrel._models.truss.statics import Statics
from convexrel._models.truss.stiffness import batch_size

_ALWAYS_GIVEN = ("coordinates", "loads", "area", "modulus", "limits")


def digest(frame: Frame, given: Given, columns: Sequence[Array | Indices], names: list[str]) -> str:
    """Text that changes with the truss, or with the columns that are asked of it."""
    arrays = [array.tolist() for array in (frame.ends, frame.fixed, *columns)]
    values = [quantity.value for key in _ALWAYS_GIVEN for quantity in given.get(key, [])]
    content: tuple[object, ...] = arrays, values, names
    # Stores know a truss by this text, so an optional property enters only where it is used.
    if optional := [key for key in given if key not in _ALWAYS_GIVEN]:
        content += frame.inclined.tolist(), {key: [q.value for q in given[key]] for key in optional}
    return hashlib.sha256(repr(content).encode()).hexdigest()


class SolvedTruss(LimitState):
    """Named columns that follow from the solution of a truss.

    Attributes:
        cases: The names of the load cases, or `[None]`.
        limits: The checks among the columns.
    """

    cheap = vectorized = has_gradient = has_components = True

    def __init__(
        self,
        frame: Frame,
        given: Given,
        cases: list[Any],
        limits: list[Limit],
        names: tuple[str, ...],
        columns: Iterable[str],
    ) -> None:
        self.frame, self.given, self.cases, self.names = frame, given, cases, names
        self.limits, self.checks = limits, Checks(frame, limits)
        self.properties = Properties(frame, given, names)
        self.layout = Layout.flat("min", columns)

    def evaluate(self, points: Array) -> Outcome:
        step = batch_size(self.frame, len(self.cases))
        starts = range(0, len(points), step)
        return Outcome.join([self._evaluate_batch(points[at : at + step]) for at in starts])

    def gradient(self, point: Array, columns: Sequence[int], layout: Layout) -> Array:
        statics = self.solve(point[None])
        with np.errstate(all="ignore"):
            self._values(statics)  # which may find a fault of its own
            if statics.errors or not len(columns):
                return np.full((len(columns), len(point)), np.nan)
            slopes = self.properties.jacobians(point, statics.values)
            derivatives = Derivatives(statics, slopes, moves_nodes=self.properties.moves_nodes)
            return self._slopes(statics, slopes, derivatives, np.asarray(columns))

    def solve(self, points: Array) -> Statics:
        """The solution at each point, in one batch."""
        return Statics(self.frame, self.properties.values(points))

    def name_in_case(self, limit: Limit) -> str:
        """The name of a check without that of its load case."""
        return limit.name.removeprefix(of_case(self.cases[limit.case], ""))

    @abstractmethod
    def _values(self, statics: Statics) -> Array:
        """Every column, (m, columns)."""

    @abstractmethod
    def _slopes(
        self, statics: Statics, slopes: Jacobians, derivatives: Derivatives, wanted: Indices
    ) -> Array:
        """The derivatives of some columns of one truss."""

    def _evaluate_batch(self, points: Array) -> Outcome:
        statics = self.solve(points)
        with np.errstate(all="ignore"):
            values = self._values(statics)
        values[list(statics.errors)] = np.nan
        outcome = Outcome.of(values, self.layout)
        outcome.errors.update(statics.errors)
        return outcome


class TrussLimitState(SolvedTruss):
    """A column for each limit: the capacity minus the demand.

    Attributes:
        relative: Each column is divided by the size of its capacity. Metres cannot be compared
            with pascals, so that is done where displacements and stresses are both limited.
    """

    def __init__(
        self,
        frame: Frame,
        given: Given,
        cases: list[Any],
        limits: list[Limit],
        names: tuple[str, ...],
    ) -> None:
        given = given | {"limits": [limit.bound for limit in limits]}
        super().__init__(frame, given, cases, limits, names, (limit.name for limit in limits))
        self.relative = len({limit.kind == "displacement" for limit in limits}) == 2
        self._is_first_call = True

    def evaluate(self, points: Array) -> Outcome:
        if self._is_first_call and len(points):  # which is at the nominal point
            self._is_first_call = False
            warn_of_unchecked_stresses(self.checks, self.solve(points[:1]))
        return super().evaluate(points)

    def identity(self) -> str:
        columns = self.checks.responses, self.checks.signs
        names = [limit.name for limit in self.limits]
        return f"truss {digest(self.frame, self.given, columns, names)}"

    def _values(self, statics: Statics) -> Array:
        capacities = self.checks.capacities(statics)
        margins = capacities - self.checks.demands(statics)
        return margins / np.abs(capacities) if self.relative else margins

    def _slopes(
        self, statics: Statics, slopes: Jacobians, derivatives: Derivatives, wanted: Indices
    ) -> Array:
        checks = self.checks
        by_demand, by_capacity = -checks.signs[wanted], np.ones(len(wanted))
        if self.relative:
            capacities = checks.capacities(statics)[0, wanted]
            by_demand /= np.abs(capacities)
            by_capacity = checks.demands(statics)[0, wanted] / (capacities * np.abs(capacities))
        rows = derivatives.of(checks.cases[wanted], checks.responses[wanted])
        rows *= by_demand[:, None]
        add_to(rows, scaled(by_capacity, checks.capacity_slopes(statics, slopes)[wanted]))
        return rows
