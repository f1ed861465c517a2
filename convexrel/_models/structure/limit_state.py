"""A structure that has been bound to the variables."""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from convexrel._arrays import Array
from convexrel._models.base import LimitState, Outcome
from convexrel._models.layout import Combine, Layout
from convexrel._models.structure import limits as kinds
from convexrel._models.structure.description import Structure, in_loading
from convexrel._models.structure.identity import digest
from convexrel._models.structure.limits import Checks, Limit, Measure
from convexrel._models.structure.reading.slips import warn_of_unchecked_forces
from convexrel._models.structure.responses.eigenvalues import OfMode
from convexrel._models.structure.responses.formulas import InFormula
from convexrel._models.structure.responses.mechanism import refuse_mechanisms
from convexrel._models.structure.solution.derivatives import Derivatives
from convexrel._models.structure.solution.eigenmodes import inner_freedoms
from convexrel._models.structure.solution.peaks import STATIONS
from convexrel._models.structure.solution.statics import Statics, keys_of_statics
from convexrel._models.structure.values.properties import Properties, names_in, needed

_NUMBERS_IN_A_BATCH = 300_000
# More branches than this cost more time than the search's random points do.
_MOST_BRANCHES = 20_000
# One linear programme takes about as long as an eigenproblem with this many unknowns.
_OF_A_PROGRAMME = 500
_OF_MODES = "masses", "second_moment", "effective_length_factor"


class BoundStructure(LimitState):
    """A column for each of some limits or responses of a truss or a frame.

    Attributes:
        columns: The limit of each column. A plain response is held as a limit with the bound 1, so
            that its utilisation is the response itself.
        limits: The same list if the columns are checks, which fail at 0. Otherwise it is empty.
    """

    cheap = vectorized = has_gradient = has_components = True

    def __init__(
        self, structure: Structure, columns: list[Limit], names: tuple[str, ...], *, as_checks: bool
    ) -> None:
        self.structure, self.mesh, self.names = structure, structure.mesh, names
        self.columns, self.limits = columns, columns if as_checks else []
        self.measure: Measure = kinds.utilisation
        if as_checks:  # metres cannot be compared with pascals
            units = {limit.kind.unit for limit in columns}
            self.measure = kinds.margin if len(units) == 1 else kinds.relative_margin
        self.properties = self._read_properties()
        self.checks = Checks(columns, self.properties)
        self.layout = Layout.flat("min", map(self.name_of, columns))
        self.work = self._work()
        self._checks_mechanisms = any(each.kind is kinds.MECHANISM for each in columns)
        self._solver, self._is_first_call = _Solver(self.properties), as_checks

    def name_of(self, limit: Limit) -> str:
        """The name of a column, with its loading."""
        loading = limit.response.loading
        return in_loading(None if loading is None else self.structure.loadings[loading], limit.name)

    def evaluate(self, points: Array) -> Outcome:
        if self._is_first_call and len(points):  # which is at the nominal point
            self._is_first_call = False
            warn_of_unchecked_forces(self.limits, self.solve(points[:1]))
        mesh, loadings = self.mesh, len(self.structure.loadings)
        numbers = mesh.pattern[0].storage + loadings * mesh.end_freedoms.size * 2 + self.work
        numbers += len(STATIONS) * len(self.columns) * (not self.structure.element.is_uniform)
        step = max(1, int(_NUMBERS_IN_A_BATCH / numbers))
        starts = range(0, len(points), step)
        return Outcome.join([self._evaluate_batch(points[at : at + step]) for at in starts])

    def gradient(self, point: Array, columns: Sequence[int], layout: Layout) -> Array:
        if not len(columns):
            return np.empty((0, len(point)))
        statics = self.solve(point[None])
        derivatives = Derivatives(statics, len(columns))
        if not statics.errors:
            with np.errstate(all="ignore"):
                self.checks.differentiate(derivatives, np.asarray(columns), self.measure)
                if not statics.errors:  # since a check may find a fault of its own
                    return derivatives.total()
        return np.full((len(columns), len(point)), np.nan)

    def solve(self, points: Array) -> Statics:
        """The solution at each point, in one batch."""
        statics = self._solver.solve(points)
        if not self._checks_mechanisms:
            statics.kept(refuse_mechanisms, lambda: refuse_mechanisms(statics))
        return statics

    def identity(self) -> str:
        word = self.structure.element.noun + ("" if self.limits else " responses")
        return f"{word} {digest(self)}"

    def branched(self) -> LimitState | None:
        return self._branched

    @cached_property
    def _branched(self) -> "BoundStructure | None":
        responses = [
            c.response if isinstance(c.response, InFormula) else None for c in self.columns
        ]
        formulas = {each.formula.value: each for each in responses if each}
        counts = {text: each.count_branches(self.properties) for text, each in formulas.items()}
        widths = [counts[each.formula.value] if each else 1 for each in responses]
        if not len(widths) < sum(widths) <= _MOST_BRANCHES:
            return None
        return self._with_branches(widths)

    def _with_branches(self, widths: list[int]) -> "BoundStructure":
        """The same checks, with a column for each smooth branch of a formula.

        It shares this model's solver, so the structure is solved only once at a point for both.
        """
        columns, parts = [], []
        combine: Combine = "min" if self.limits else "max"
        for column, part, width in zip(self.columns, self.layout.parts, widths, strict=True):
            if width > 1 and isinstance(response := column.response, InFormula):
                own = [response._replace(branch=at) for at in range(width)]
                columns += [column._replace(response=each) for each in own]
                parts.append(Layout(part.name, combine, (Layout(""),) * width))
            else:
                columns.append(column)
                parts.append(part)
        split = copy.copy(self)
        split.columns, split.layout = columns, Layout(parts=tuple(parts))
        split.checks = Checks(columns, self.properties, np.repeat(np.arange(len(widths)), widths))
        split._branched, split._is_first_call = None, False
        return split

    def _read_properties(self) -> Properties:
        """The properties that the columns need, so that a point need not have other variables."""
        columns = self.columns
        keys = {*keys_of_statics(self.structure), *(k for c in columns for k in c.kind.reads)}
        if any(isinstance(each.response, OfMode) for each in columns):
            keys.update(_OF_MODES)
        formulas = [c.response.formula for c in columns if isinstance(c.response, InFormula)]
        bounds = [each.bound for each in columns]
        given = needed(self.structure, keys, [*formulas, *bounds]) | {"limits": bounds}
        self.names_used = names_in([formulas, *given.values()], self.names)
        return Properties(self.structure, given, self.names)

    def _work(self) -> int:
        """The numbers that one call computes for eigenproblems and for tests of a mechanism."""
        problems = {c.response.loading for c in self.columns if isinstance(c.response, OfMode)}
        mesh = self.mesh
        inner = len(mesh.bars) * len(mesh.freedoms) * inner_freedoms(self.structure)
        programmes = sum(each.kind is kinds.MECHANISM for each in self.columns)
        return len(problems) * (len(mesh.free) + inner) + programmes * _OF_A_PROGRAMME

    def _evaluate_batch(self, points: Array) -> Outcome:
        statics = self.solve(points)
        values = self.checks.values(statics, self.measure)
        values[list(statics.errors)] = np.nan
        outcome = Outcome.of(values, self.layout)
        outcome.errors.update(statics.errors)
        return outcome


class _Solver:
    """Keeps the last solution, since its gradient or its branches are often asked for next."""

    def __init__(self, properties: Properties) -> None:
        self._properties = properties
        self._last: tuple[bytes, Statics] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Solver, (self._properties,)

    def solve(self, points: Array) -> Statics:
        key, last = points.tobytes() + repr(points.shape).encode(), self._last
        if last is None or last[0] != key:
            last = self._last = key, Statics(self._properties, points)
        return last[1]
