"""The checks of a truss or a frame: as one term each, or as ranges of many at once."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.operations import Quotient
from convexrel._certificate.arithmetic.program import Program, Term
from convexrel._certificate.arithmetic.ranges import ONE, Range, ival
from convexrel._certificate.enclosures.structure.monotone import MonotoneVariables
from convexrel._certificate.enclosures.structure.recipes import Argument, Parts, Recipes
from convexrel._certificate.enclosures.structure.responses import Requirement
from convexrel._certificate.enclosures.structure.solution import Enclosure, Functionals
from convexrel._certificate.enclosures.structure.statics import Statics
from convexrel._errors import InputError
from convexrel._models.structure import limits
from convexrel._models.structure.elements.bar import Bar
from convexrel._models.structure.elements.beam import Beam
from convexrel._models.structure.limit_state import BoundStructure

MOST_MODES = 2000  # the matrices are dense, and one product must fit into the time limit
QUARTERS = 0.0, 0.25, 0.5, 0.75, 1.0  # the pieces of a bar over which all checks are enclosed

Measure = Callable[[Parts], Term]


def signed(parts: Parts) -> Term:
    """A term with the sign of a check: capacity less demand, as a displacement or a force."""
    return terms.linear([(ONE, parts.capacity), (-ONE, parts.demand)])


class StructureTerms:
    """The terms of a structure's checks. Each check is known by its position among the columns.

    A demand that varies along its bar is taken at `place`, a share of the length that the proof
    treats as one more variable, from 0 to 1.
    """

    def __init__(
        self, model: BoundStructure, variables: Sequence[Term], place: Term | None
    ) -> None:
        for effect in _uncovered(model):
            raise InputError(
                f"A proof cannot cover {effect}. Use reliability_index, or leave out prove=True."
            )
        self.model, self.place = model, place
        self._statics = Statics(model, variables)
        self._read = list(map(Recipes(self._statics).of, model.columns))
        self._ends = MonotoneVariables(self._statics)
        self.margin = functools.cache(functools.partial(self.term, signed))

    @functools.cached_property
    def requirements(self) -> list[Term]:
        """Conditions such as a positive area. Each term is 1 if it holds, and else has no value."""
        self._statics.quantities.read_actions()
        return self._statics.quantities.requirements()

    def varies_along(self, check: int) -> bool:
        """Whether a check's term depends on the place along the bar."""
        return self._read[check][0].varies_along

    def term(self, measure: Measure, check: int, place: Term | None = None) -> Term:
        """The term of one check in some measure, such as its margin or its utilisation."""
        (recipe, arguments), loading = self._read[check], self.model.columns[check].response.loading
        own = [a if isinstance(a, Term) else self._statics.term(loading, a) for a in arguments]
        return measure(recipe.parts(own, place or self.place))

    def monotone_in(self, check: int) -> frozenset[int]:
        """The coordinates in which a check is monotone, whatever values the others have."""
        return self._ends.of(self.model.columns[check], *self._read[check])

    def value(self, parts: Parts) -> Term:
        """The check in the model's own measure.

        A response such as the least force is shown with the opposite sign, which is not applied
        here.
        """
        if self.model.measure is limits.utilisation:
            is_positive = terms.apply(Requirement(positive=True), parts.capacity)
            return terms.product(
                [terms.apply(Quotient(), parts.demand, parts.capacity), is_positive]
            )
        unit = (
            parts.scale if self.model.measure is limits.margin else terms.absolute(parts.capacity)
        )
        return terms.apply(Quotient(), signed(parts), unit)

    def ranges(
        self, measure: Measure, box: Range, checks: Indices, cuts: Sequence[float] = QUARTERS
    ) -> tuple[Array, Array]:
        """Lower and upper bounds of many checks over one box, (checks, pieces of the bar).

        A bound that is not known is infinite. These bounds are looser than those of `term`, because
        the arguments of each check are taken as independent of each other.
        """
        loadings = np.array(
            [self.model.columns[at].response.loading or 0 for at in checks.tolist()]
        )
        distinct, rows = np.unique(loadings, return_inverse=True)
        table = self._table(box, distinct.tolist())
        least, most = np.empty((2, len(checks), len(cuts) - 1))
        numbers, groups = self._numbers, defaultdict(list)
        for position, at in enumerate(checks.tolist()):
            groups[self._read[at][0]].append(position)
        for recipe, own in groups.items():
            columns = np.array([numbers[self._read[at][1]] for at in checks[own].tolist()]).T
            leaves = [Term(None, row=row) for row in range(len(columns) + 1)]
            program = Program([measure(recipe.parts(leaves[:-1], leaves[-1]))])
            arguments = table[:, rows[own], columns]
            for piece, ends in enumerate(itertools.pairwise(cuts)):
                if piece == 0 or recipe.varies_along:
                    places = np.multiply.outer(ends, np.ones((1, len(own))))
                    found, defined = program.enclose(ival.Interval(*np.hstack([arguments, places])))
                    defined = defined & np.isfinite(arguments).all(axis=(0, 1))
                least[own, piece] = np.where(defined, found.lo, -np.inf)
                most[own, piece] = np.where(defined, found.hi, np.inf)
        return least, most

    @functools.cached_property
    def _arguments(self) -> tuple[list[Term], list[int]]:
        every = dict.fromkeys(each for own in {own for _, own in self._read} for each in own)
        functionals = sorted(each for each in every if isinstance(each, int))
        return [each for each in every if isinstance(each, Term)], functionals

    @functools.cached_property
    def _numbers(self) -> dict[tuple[Argument, ...], list[int]]:
        """The columns of the table that hold each list of arguments."""
        column = {each: at for at, each in enumerate(itertools.chain(*self._arguments))}
        return {own: [column[each] for each in own] for own in {own for _, own in self._read}}

    @functools.cached_property
    def _functionals(self) -> Functionals:
        return self._statics.functionals(self._arguments[1])

    def _table(self, box: Range, loadings: list[int]) -> Array:
        """The two ends of every argument, (2, loadings, arguments); infinite if it has no value."""
        given, own = self._arguments[0], list(map(self._statics.loading, loadings))
        operands = {term: None for each in own for term in each.operands}
        ranges, defined = Program([*given, *operands]).ranges(box)
        whole_line = np.array([[-np.inf], [np.inf]])
        ends = [[ranges[t].lo, ranges[t].hi] if defined[t][0] else whole_line for t in given]
        table = np.empty((2, len(own), len(given) + self._functionals.count))
        table[:, :, : len(given)] = np.hstack(ends)[:, None]
        for row, loading in enumerate(own):
            solution = loading.solve([ranges[term] for term in loading.operands])
            found = Enclosure(solution, self._functionals).values[0, 0].range
            has_value = all(defined[term][0] for term in loading.operands)
            table[:, row, len(given) :] = [found.lo, found.hi] if has_value else whole_line
        return table


def needs_a_place(model: BoundStructure) -> bool:
    """Whether some of its checks may vary along their bars."""
    return not model.structure.element.is_uniform and any(c.bar is not None for c in model.columns)


def _uncovered(model: BoundStructure) -> Iterator[str]:
    structure, mesh = model.structure, model.mesh
    if structure.element not in (Bar, Beam):
        yield f"a {structure.element.noun}"
    if mesh.tension_only.any():
        yield f"a {structure.element.noun} with tension-only bars"
    each = 1 if structure.element.is_uniform else len(mesh.freedoms)
    if each * len(mesh.bars) > MOST_MODES:
        yield (
            f"more than {MOST_MODES // each} bars, since it works with dense matrices, and this "
            f"{structure.element.noun} has {len(mesh.bars)}"
        )
