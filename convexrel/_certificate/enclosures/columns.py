"""Enclosures of the values of a model's columns, for proved bounds. An index needs only signs."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.program import Program, Term
from convexrel._certificate.arithmetic.ranges import ONE, ZERO, Range, finite, ival
from convexrel._certificate.enclosures.model import ModelTerms
from convexrel._certificate.enclosures.structure.checks import QUARTERS, StructureTerms
from convexrel._models.layout import Layout
from convexrel._models.leaves import leaves
from convexrel._models.structure import limits

_Column = Term | tuple[StructureTerms, int]


class Columns:
    """All the columns that a model returns, in the model's order."""

    def __init__(self, model: ModelTerms) -> None:
        self._leaves = [model.of(leaf) for leaf in leaves(model.whole)]
        self._columns = list(itertools.chain(*map(_columns_of, self._leaves)))
        # For each structure, the requirements that `ranges` could not verify over some box.
        self._in_doubt: dict[StructureTerms, dict[Term, None]] = defaultdict(dict)

    def ranges(self, box: Range) -> Array:
        """The two ends of each column over a box, (2, columns); infinite if it may have no value.

        Call this before `below`, for a box that holds all those on which its term will be used.
        """
        ends = []
        for leaf in self._leaves:
            own = _ranges(leaf, box, QUARTERS)
            if isinstance(leaf, StructureTerms) and (doubts := _unverified(leaf, box)):
                self._in_doubt[leaf] |= dict.fromkeys(doubts)
                own[0], own[1] = -np.inf, np.inf
            ends.append(own)
        return np.hstack(ends)

    def rounding(self, point: Array) -> Array:
        """The width of each column's enclosure at one point. No bound can be tighter than that."""
        ends = [_ranges(leaf, ival.Interval(point), (0.5, 0.5)) for leaf in self._leaves]
        return finite(np.ptp(np.hstack(ends), axis=0))

    def varies_along(self, start: int, count: int) -> bool:
        """Whether any of some columns is taken at the worst place along a member."""
        own = self._columns[start : start + count]
        return any(not isinstance(each, Term) and each[0].varies_along(each[1]) for each in own)

    def tree(self, layout: Layout, start: int, x: Array) -> Term:
        """The term that combines some columns as a layout does. None may vary along a member."""
        if not layout.parts:
            return self.below(start, 1.0, x)[0]
        parts = [self.tree(part, start + span.start, x) for part, span in layout.spans()]
        return terms.extremum(parts, greatest=layout.combine == "max")

    def below(self, column: int, sign: float, x: Array) -> tuple[Term, frozenset[int]]:
        """A term whose least value is no more than that of sign · column, and equal to it near x.

        Also returns the coordinates in which the term is monotone.
        """
        if isinstance(own := self._columns[column], Term):
            return terms.linear([(ONE * sign, own)]), frozenset()
        structure, check = own
        sign *= _shown_sign(structure.model.columns[check])

        # These add nothing to the value, but leave the term without one where the model has none.
        required = [(ZERO, requirement) for requirement in self._in_doubt[structure]]

        def at(place: Term | None) -> Term:
            value = structure.term(structure.value, check, place)
            return terms.linear([(ONE * sign, value), *required])

        if not structure.varies_along(check) or (sign < 0) == _is_greatest(structure):
            return at(None), structure.monotone_in(check)
        # The maximum along a member is at least the greatest value at any chosen places.
        model = structure.model
        worst = model.checks.responses.places(model.solve(x[None]), np.array([check]))[0, 0]
        places = dict.fromkeys([float(np.nan_to_num(worst).clip(0, 1)), 0.0, 1.0])
        stations = [at(terms.number(ival.Interval(place))) for place in places]
        return terms.extremum(stations, greatest=True), frozenset()


def _columns_of(leaf: Term | StructureTerms) -> Iterator[_Column]:
    if isinstance(leaf, Term):
        yield leaf
    else:
        yield from ((leaf, check) for check in range(len(leaf.model.columns)))


def _unverified(structure: StructureTerms, box: Range) -> list[Term]:
    """The requirements, such as a positive modulus, that may be violated somewhere in a box."""
    defined = Program(structure.requirements).ranges(box)[1]
    return [term for term in structure.requirements if not defined[term][0]]


def _is_greatest(structure: StructureTerms) -> bool:
    """Whether a column is a maximum along its member, like a utilisation. A margin is a minimum."""
    return structure.model.measure is limits.utilisation


def _shown_sign(limit: limits.Limit) -> float:
    return getattr(limit.response, "shown_sign", 1.0)


def _ranges(leaf: Term | StructureTerms, box: Range, cuts: Sequence[float]) -> Array:
    if isinstance(leaf, Term):
        found, defined = Program([leaf]).enclose(box)
        return np.where(defined, [found.lo, found.hi], [[-np.inf], [np.inf]])
    pieces = np.array(leaf.ranges(leaf.value, box, np.arange(len(leaf.model.columns)), cuts))
    ends = pieces.max(axis=2) if _is_greatest(leaf) else pieces.min(axis=2)
    return np.asarray(np.sort(ends * list(map(_shown_sign, leaf.model.columns)), axis=0))
