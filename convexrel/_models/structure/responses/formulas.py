"""A user's formula in the forces of a bar, at its worst point along the bar."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._models.structure.responses.base import Chosen, Reader, fields
from convexrel._models.structure.solution.derivatives import Derivatives
from convexrel._models.structure.solution.peaks import greatest, polynomial_at, powers_of
from convexrel._models.structure.solution.statics import Statics
from convexrel._models.structure.values.bar_formulas import BarFormula
from convexrel._models.structure.values.properties import Properties
from convexrel._models.structure.values.quantities import Quantity

if TYPE_CHECKING:
    from convexrel._expressions.tape import Tape

_MOST_PIECES = 16
_ROUNDING = 1e-7  # the error of a peak


class InFormula(NamedTuple):
    """The greatest value of a formula along a bar.

    That is the greatest of several smooth *branches*, which may have different worst cases.
    Examples are the sagging moment near midspan and the hogging moment at each end. A branch is one
    half of the bar, with one choice of each sign in `abs` and of each term in `max`.

    Attributes:
        branch: The number of a branch, or `None` for the whole formula.
    """

    formula: Quantity
    loading: int
    bar: int
    branch: int | None = None

    @property
    def reader(self) -> tuple[type[Reader], object]:
        return _Whole if self.branch is None else _Branches, self.formula.value

    def count_branches(self, properties: Properties) -> int:
        """How many branches it has."""
        return _halves(properties) * _in_pieces(_read([self], properties))[1]


def _halves(properties: Properties) -> int:
    """Into how many parts a bar is divided: 2 if its forces vary along it, and otherwise 1."""
    return 1 if properties.structure.element.is_uniform else 2


def _read(responses: Sequence[InFormula], properties: Properties) -> BarFormula:
    structure = properties.structure
    uses = [each.formula._replace(bar=each.bar) for each in responses]
    formula = properties.formula(uses, structure.element.sections(structure.mesh.axes))
    formula.refuse_missing(properties.is_missing, structure.mesh.bars)
    return formula


def _in_pieces(formula: BarFormula) -> tuple["Tape", int]:
    """The tape whose last variable picks a piece, and how many those are."""
    first, count = len(formula.names), len(formula.names) + len(formula.sections)
    tape, pieces = formula.tape.in_pieces(range(first, count), count)
    return (tape, pieces) if pieces <= _MOST_PIECES else (formula.tape, 1)


class _Whole(Reader):
    def __init__(self, responses: Sequence[InFormula], properties: Properties) -> None:
        self._loadings, self._bars = fields(responses, "loading", "bar")
        self._formula = _read(responses, properties)
        self._tape, self._length = self._formula.tape, 1.0
        self._starts, self._pieces = np.zeros((2, len(responses)))
        # The branches ask for the same values as the model itself, and so share them.
        self._key: object = responses[0].reader, self._loadings.tobytes(), self._bars.tobytes()

    def values(self, statics: Statics, chosen: Chosen) -> Array:
        return self._peaks(statics, chosen)[0]

    def places(self, statics: Statics, chosen: Chosen) -> Array:
        return self._peaks(statics, chosen)[1]

    def differentiate(
        self, derivatives: Derivatives, chosen: Indices, rows: Indices, weights: Array
    ) -> None:
        """The place of each peak is held, since its movement has only a second-order effect."""
        statics, formula = derivatives.statics, self._formula
        places, positions = self._peaks(statics, chosen)[1][0], formula.arguments[:, chosen]
        loadings, bars = self._loadings[chosen], self._bars[chosen]
        sections = [statics.along(kind)[loadings, 0, bars] for kind in formula.sections]
        at_places = [polynomial_at(each, places) for each in sections]
        arguments = np.column_stack(
            [statics.numbers[0, positions].T, *at_places, self._pieces[chosen]]
        )
        slopes = self._tape.gradients(arguments, [0])[:, 0].T * weights
        derivatives.on_numbers(rows, positions, slopes[: len(positions)])
        for at, (kind, each) in enumerate(zip(formula.sections, sections, strict=True)):
            by_coefficient = slopes[len(positions) + at, :, None] * powers_of(places, each.shape[1])
            derivatives.on_responses(kind, rows, loadings, bars, by_coefficient)

    def _peaks(self, statics: Statics, chosen: Chosen) -> tuple[Array, Array]:
        """The greatest values and their places, (m, chosen)."""
        key = self._key, None if isinstance(chosen, slice) else chosen.tobytes()
        found: tuple[Array, Array] = statics.kept(key, lambda: self._find_peaks(statics, chosen))
        return found

    def _find_peaks(self, statics: Statics, chosen: Chosen) -> tuple[Array, Array]:
        formula, count = self._formula, len(statics.numbers)
        own = [statics.numbers[:, places].ravel() for places in formula.arguments[:, chosen]]
        where = slice(None), self._loadings[chosen], self._bars[chosen]
        sections = [statics.along(kind).swapaxes(0, 1)[where] for kind in formula.sections]
        sections = [np.asfortranarray(each.reshape(-1, each.shape[-1])) for each in sections]
        starts, pieces = np.tile(self._starts[chosen], count), np.tile(self._pieces[chosen], count)

        def along(rows: Indices | slice, places: Array) -> Array:
            forces = [polynomial_at(each[rows], places) for each in sections]
            values = self._tape.broadcast([*(each[rows] for each in own), *forces, pieces[rows]])
            return np.broadcast_to(values, places.shape)

        if any(each.shape[1] > 1 for each in sections):
            values, places = greatest(along, starts, self._length)
        else:
            values, places = along(slice(None), starts), starts
        return values.reshape(count, -1), places.reshape(count, -1)


class _Branches(_Whole):
    """The smooth branches of a formula, each capped by the whole formula.

    Without the cap, a branch would exceed a formula that falls as some force grows.
    """

    def __init__(self, responses: Sequence[InFormula], properties: Properties) -> None:
        super().__init__(responses, properties)
        halves = _halves(properties)
        branches = np.array([each.branch for each in responses])
        self._tape, self._key = _in_pieces(self._formula)[0], self
        self._pieces, self._starts, self._length = (
            branches // halves,
            branches % halves / 2,
            1 / halves,
        )
        wholes = [each._replace(branch=None) for each in responses if not each.branch]
        self._whole, self._whole_of = _Whole(wholes, properties), np.cumsum(branches == 0) - 1

    def values(self, statics: Statics, chosen: Chosen) -> Array:
        return np.fmin(super().values(statics, chosen), self._caps(statics, chosen))

    def _caps(self, statics: Statics, chosen: Chosen) -> Array:
        if isinstance(chosen, slice):
            return self._whole.values(statics, chosen)[:, self._whole_of]
        return self._whole.values(statics, self._whole_of[chosen])

    def differentiate(
        self, derivatives: Derivatives, chosen: Indices, rows: Indices, weights: Array
    ) -> None:
        own = super().values(derivatives.statics, chosen)[0]
        caps = self._caps(derivatives.statics, chosen)[0]
        is_own = own <= caps + _ROUNDING * np.abs(caps)
        if is_own.any():
            super().differentiate(derivatives, chosen[is_own], rows[is_own], weights[is_own])
        if (capped := ~is_own).any():
            wholes = self._whole_of[chosen[capped]]
            self._whole.differentiate(derivatives, wholes, rows[capped], weights[capped])
