"""Failure modes: the parts of a limit state that can be searched one at a time.

A mode is one check of a series system, or a cut set of checks that must all fail.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._models.layout import Layout
from convexrel._search.problem.base import Problem
from convexrel._search.settings import DEFAULT_TOL, MOST_KEPT, MOST_NUMBERS, ROUND_OFF

# Rounding can put a value this multiple of the noise away from the line through two others.
ROUNDINGS = 4.0
# A change below this share of the nominal value may be round-off.
_LEAST_CHANGE = 1e-9
_Item = TypeVar("_Item")

# A parallel system with more cut sets than this is not split into them.
_MOST_CUT_SETS = 64


class Term(NamedTuple):
    """A part of the layout, and the first of its columns."""

    layout: Layout
    start: int = 0

    def own(self, columns: Array) -> Array:
        """Its own columns, out of all."""
        return columns[..., self.start : self.start + self.layout.width]

    def value(self, columns: Array) -> Array:
        """Its value, from all the columns."""
        return self.layout.value(self.own(columns))

    def parts(self) -> list["Term"]:
        """The terms of which it is the minimum or the maximum."""
        return [Term(part, self.start + span.start) for part, span in self.layout.spans()]


def named_checks(layout: Layout) -> dict[str, Term]:
    """The checks of a layout, as terms."""
    return {name: Term(*check) for name, check in layout.checks.items()}


def cut_sets(term: Term, sign: float) -> list[tuple[Term, ...]]:
    """Groups of terms such that sign · term is the least, over the groups, of their greatest."""
    groups = [cut_sets(part, sign) for part in term.parts()]
    if groups and (term.layout.combine == "min") == (sign > 0):
        return list(itertools.chain(*groups))
    if not groups or math.prod(map(len, groups)) > _MOST_CUT_SETS:
        return [tuple(term.parts() or [term])]
    return [tuple(itertools.chain(*choice)) for choice in itertools.product(*groups)]


def flattened(groups: Sequence[Sequence[_Item]]) -> tuple[list[_Item], Indices]:
    """The items of all groups in one list, and the number of the group that owns each."""
    owners = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    return [item for group in groups for item in group], owners


def is_one_column(cut: Sequence[Term]) -> bool:
    """Whether a cut set is a single output of the model, and so has no kink from a min or max."""
    return len(cut) == 1 and cut[0].layout.width == 1


class Mode:
    """A function of u that is the greatest of some pieces, each of them term / unit.

    Attributes:
        is_derived: Its pieces are not the model's own checks, so it needs its own differences.
        roughness: The least error of its values, raised when they contradict their own slopes.
        needs_central_differences: Forward differences are not accurate enough for it.
        is_clipped: It has been seen to stay at 0 beyond its root.
        is_wavy: It has been seen to turn twice along one ray.
    """

    is_derived = False

    def __init__(self, problem: Problem, terms: Sequence[Term], units: Array) -> None:
        self.problem, self.terms, self.units = problem, terms, units
        self.norm, self.dimension = problem.norm, problem.dimension
        self.tol = problem.tol or DEFAULT_TOL
        self.has_gradient = problem.evaluator.model.has_gradient and not self.is_derived
        self.roughness = 0.0
        self.is_clipped = self.is_wavy = self.needs_central_differences = False
        self._starts = np.array([term.start for term in terms])
        self._nested = [(at, term) for at, term in enumerate(terms) if term.layout.width > 1]

    @classmethod
    def whole(cls, problem: Problem) -> "Mode":
        """h itself, as one piece."""
        return cls(problem, [Term(problem.layout)], np.array([problem.g0]))

    @property
    def noise(self) -> float:
        """The absolute error of its values."""
        errors = self.problem.column_noise()
        if not errors.any():
            return self.roughness
        deciding = self._starts
        if self._nested:  # the columns that decide where the mode is nearest to 0
            columns = self.problem.trials()[1]
            distances = np.abs(self.pieces_of(columns).max(axis=1))
            deciding = self.deciding_columns(columns[np.nan_to_num(distances, nan=np.inf).argmin()])
        return max(self.roughness, float((errors[deciding] / np.abs(self.units)).max()))

    def pieces_of(self, columns: Array) -> Array:
        """The pieces (..., k), from the model's columns."""
        values = columns[..., self._starts]
        for at, term in self._nested:
            values[..., at] = term.value(columns)
        values /= self.units
        return values

    def pieces(self, points: Array) -> Array:
        """The pieces at each row, as one batch."""
        return self.pieces_of(self.problem.columns(points))

    def values(self, points: Array) -> Array:
        """Its value at each row, as one batch."""
        return np.asarray(self.pieces(points).max(axis=1))

    def value(self, u: Array) -> float:
        """Its value at one point."""
        return float(self.values(u[None])[0])

    def deciding_columns(self, columns: Array) -> Indices:
        """The column of one call that gives each piece."""
        deciding = self._starts.copy()
        for at, term in self._nested:
            deciding[at] += term.layout.deciding_column(term.own(columns))
        return deciding

    def supplied_gradients(self, u: Array) -> Array:
        """The model's own gradient of each piece, with mere round-off set to 0."""
        columns = self.problem.columns(u[None])[0]
        gradients = self.problem.supplied_gradients(u, self.deciding_columns(columns).tolist())
        slopes = gradients / self.units[:, None]
        least = ROUND_OFF * np.abs(self.pieces_of(columns))[:, None]
        return np.where(np.abs(slopes) < least, 0.0, slopes)


class Modes:
    """Several modes, whose values and slopes are computed side by side.

    Attributes:
        cuts: The terms of each mode.
        units: What each term is divided by, for all the modes in a row.
    """

    def __init__(
        self, problem: Problem, cuts: Sequence[Sequence[Term]], units: Array | float
    ) -> None:
        terms = [term for cut in cuts for term in cut]
        self.problem, self.cuts, self.units = problem, cuts, np.broadcast_to(units, len(terms))
        self._all = Mode(problem, terms, self.units)
        self._bounds = np.cumsum([0, *map(len, cuts)])
        self._made: dict[int, Mode] = {}

    @classmethod
    def of(cls, problem: Problem, term: Term, sign: float | None = None) -> "Modes":
        """The modes of sign · term, each divided by the magnitude of its nominal value.

        The default sign makes the nominal value of the term positive.
        """
        nominal = problem.nominal()
        sign = sign or math.copysign(1, float(term.value(nominal)))
        cuts = cut_sets(term, sign)
        units = np.abs(cls(problem, cuts, 1.0)._all.pieces_of(nominal))
        return cls(problem, cuts, sign * np.where((units > 0) & (units < np.inf), units, 1.0))

    @classmethod
    def along(cls, problem: Problem, u: Array) -> "Modes":
        """The modes of g, relative to how far they change as the set grows from size 0 to u.

        A value is then the share of that size by which the root lies farther out. The nominal
        value is no such measure with fixed sets, and serves only a term that does not change.
        """
        modes = cls.of(problem, Term(problem.layout), sign=1.0)
        ends = modes._all.pieces_of(problem.columns(np.array([u * ~problem.norm.grows, u])))
        with np.errstate(invalid="ignore"):
            changes = np.abs(ends[1] - ends[0])
        has_changed = (changes > _LEAST_CHANGE) & np.isfinite(changes)
        return cls(problem, modes.cuts, modes.units * np.where(has_changed, changes, 1.0))

    @classmethod
    def with_owners(
        cls, problem: Problem, terms: Sequence[Term], sign: float
    ) -> tuple["Modes", Indices]:
        """The modes of each sign · term, in the units of g, and the term that owns each mode."""
        cuts, owners = flattened([cut_sets(term, sign) for term in terms])
        return cls(problem, cuts, sign), owners

    @classmethod
    def each(cls, problem: Problem, terms: Sequence[Term], signs: Array | float) -> "Modes":
        """Each sign · term as one mode, in the units of g."""
        return cls(problem, [(term,) for term in terms], signs)

    def __len__(self) -> int:
        return len(self.cuts)

    def __getitem__(self, number: int) -> Mode:
        if number not in self._made:
            units = self.units[self._bounds[number] : self._bounds[number + 1]]
            self._made[number] = Mode(self.problem, self.cuts[number], units)
        return self._made[number]

    def values_of(self, columns: Array) -> Array:
        """The value of each mode (..., modes), from the model's columns."""
        pieces = self._all.pieces_of(columns)
        if len(self.units) == len(self):
            return pieces
        return np.maximum.reduceat(pieces, self._bounds[:-1], axis=-1)

    def each_at(self, points: Array, numbers: Indices) -> Array:
        """The value of each of some modes at its own point. Modes that share a point share the
        call.
        """
        distinct, places = np.unique(points + 0.0, axis=0, return_inverse=True)
        width, values = self.problem.layout.width, np.empty(len(numbers))
        remember, batch = len(distinct) * width <= MOST_KEPT, max(MOST_NUMBERS // width, 1)
        for start in range(0, len(distinct), batch):
            columns = self.problem.columns(distinct[start : start + batch], remember=remember)
            own = np.flatnonzero((start <= places) & (places < start + batch))
            values[own] = self.values_of(columns)[places[own] - start, numbers[own]]
        return values

    def rounding(self, values: Array | float) -> Array:
        """For each mode, the difference between such values that may be due to rounding alone."""
        columns, units = self.deciding(self.problem.nominal())
        noise = self.problem.column_noise()[columns] / np.abs(units)
        return np.asarray(ROUNDINGS * noise + ROUND_OFF * np.abs(values))

    def deciding(self, columns: Array) -> tuple[Indices, Array]:
        """For each mode, the column of one call that gives its value, and that column's unit."""
        chosen = self._bounds[:-1].copy()
        pieces = self._all.pieces_of(columns)
        for number in np.flatnonzero(np.diff(self._bounds) > 1):
            chosen[number] += pieces[chosen[number] : self._bounds[number + 1]].argmax()
        return self._all.deciding_columns(columns)[chosen], self.units[chosen]
