"""The variables in which a check is monotone, even if it is not known whether it rises or falls.

A change of one mode's stiffness changes the stiffness matrix by a matrix of rank one. So by the
Sherman–Morrison formula every force, strain and displacement is a ratio of two linear functions of
that stiffness. Such a ratio has no turning point.
"""

import functools
from collections import Counter

from convexrel._certificate.arithmetic.operations import Linear
from convexrel._certificate.arithmetic.program import Program, Term
from convexrel._certificate.enclosures.structure.monomials import Monomial
from convexrel._certificate.enclosures.structure.recipes import Argument, Recipe
from convexrel._certificate.enclosures.structure.statics import Statics
from convexrel._models.structure.limits import Limit


class MonotoneVariables:
    """Finds the coordinates that affect a check only through the stiffness of one mode."""

    def __init__(self, statics: Statics) -> None:
        self._statics, self._rows = statics, functools.cache(_rows_of)
        self._of_loading = functools.cache(self._without_actions)

    def of(self, limit: Limit, recipe: Recipe, arguments: tuple[Argument, ...]) -> frozenset[int]:
        """The coordinates in which one check is monotone."""
        if recipe.formula or recipe.degrees[0] < 0:
            return frozenset()  # a formula or an eigenvalue need not be monotone in a force
        capacity, scale, factor = (each for each in arguments if isinstance(each, Term))
        others = self._rows(capacity) | self._rows(scale)
        if self._statics.structure.element.is_uniform and limit.bar is not None:
            # A bar's stress is its modulus times its strain, so it is monotone in its own area.
            modulus = self._statics.quantities.of(limit.bar, "modulus")
            allowed = Monomial.of(capacity) / Monomial.of(scale)
            others = self._in(allowed) | (self._in(modulus) & self._rows(scale))
        return self._of_loading(limit.response.loading) - others - self._rows(factor)

    def _in(self, monomial: Monomial) -> frozenset[int]:
        return frozenset().union(*(self._rows(term) for term, _ in monomial.powers))

    def _without_actions(self, loading: int) -> frozenset[int]:
        count = len(self._statics.elasticity.operands)
        return self._alone.difference(
            *map(self._rows, self._statics.loading(loading).operands[count:])
        )

    @functools.cached_property
    def _alone(self) -> frozenset[int]:
        """The coordinates of variables that occur in only one flexibility, and there as a power."""
        factors = [
            term for mode in self._statics.members.modes for term, _ in mode.flexibility.powers
        ]
        counts = Counter(row for term in factors for row in self._rows(term))
        plain = (term.operands[0] for term in factors if _is_variable(term))
        alone = frozenset(each.row for each in plain if counts[each.row] == 1)
        return alone - self._in(self._statics.geometry.scale)


def _is_variable(term: Term) -> bool:
    is_sum = isinstance(term.operation, Linear)
    return is_sum and len(term.operands) == 1 and term.operands[0].operation is None


def _rows_of(term: Term) -> frozenset[int]:
    return frozenset(each.row for each in Program([term]).terms if each.operation is None)
