"""Failure as a list of clauses. g fails where, in some clause, all the terms are <= 0."""

import itertools
from collections.abc import Sequence

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic import clock, terms
from convexrel._certificate.arithmetic.affine import Form
from convexrel._certificate.arithmetic.kinks import Extremum
from convexrel._certificate.arithmetic.operations import Linear
from convexrel._certificate.arithmetic.program import Term
from convexrel._certificate.arithmetic.ranges import excludes_zero, ival
from convexrel._certificate.branch_and_bound.region import Region
from convexrel._certificate.enclosures.model import Checks
from convexrel._certificate.enclosures.structure.checks import signed
from convexrel._slsqp import slsqp

_MOST_COMBINATIONS = 32
_MOST_BLENDED = 40  # only the most positive forms, as the work grows with the cube of this
_DEEPEST = 200

Clause = tuple[Term, ...]


class Clauses:
    """The clauses of a model, and the size of the set up to which each is ruled out.

    The checks of a structure are first enclosed all together. Only those that this does not prove
    safe become clauses.

    Attributes:
        monotone_in: For each clause, the coordinates in which it is monotone. If a point of a box
            meets the clause, so does a point at one end of each such coordinate.
    """

    def __init__(self, *parts: Term | Checks) -> None:
        own = (clause for part in parts if isinstance(part, Term) for clause in _clauses_of(part))
        self._cleared = dict.fromkeys(own, -1.0)
        checks = (part for part in parts if isinstance(part, Checks))
        self.monotone_in: dict[Clause, frozenset[int]] = {}
        self._together = [(each, np.full(len(each.positions), -1.0)) for each in checks]

    def __len__(self) -> int:
        return len(self._cleared)

    def clear_together(self, region: Region, size: float) -> int:
        """Prove as many checks as possible at once, and make clauses of the others.

        Returns the number of checks that were examined.
        """
        box, count = ival.Interval(*region.bounds(size)), 0
        for (structure, positions), cleared in self._together:
            if len(rows := np.flatnonzero(cleared < size)):
                holds = (structure.ranges(signed, box, positions[rows])[0] > 0).all(axis=1)
                cleared[rows[holds]], count = size, count + len(rows)
                for row in rows[~holds].tolist():
                    clock.check()
                    check = int(positions[row])
                    self.add(structure.margin(check), structure.monotone_in(check), cleared[row])
                    cleared[row] = np.inf
        return count

    def add(self, term: Term, monotone_in: frozenset[int], cleared: float = -1.0) -> None:
        """Add the clauses of a term, which is known to be positive up to the size `cleared`."""
        for clause in _clauses_of(term):
            self._cleared[clause], self.monotone_in[clause] = float(cleared), monotone_in

    def has_checks_open_at(self, size: float) -> bool:
        """Whether `clear_together` has anything to do."""
        return any((cleared < size).any() for _, cleared in self._together)

    def open_at(self, size: float) -> list[Clause]:
        """The clauses that a point of the scaled set may still meet."""
        return [clause for clause, cleared in self._cleared.items() if cleared < size]

    def clear(self, clause: Clause, size: float) -> None:
        """Note the proof that no point of the scaled set meets a clause."""
        self._cleared[clause] = max(self._cleared[clause], size)


def _clauses_of(term: Term, depth: int = 0) -> list[Clause]:
    """Clauses that cover every point at which a term is <= 0 or has no value.

    At such a point, one of the clauses is met or has a term with no value. Taking the minima and
    maxima apart leaves smooth terms, whose bounds converge quickly.
    """
    term = _extremum_outside(term)
    if not isinstance(term.operation, Extremum) or depth > _DEEPEST:
        return [(term,)]
    first, second = (_clauses_of(operand, depth + 1) for operand in term.operands)
    if not term.operation.greatest:
        return first + second
    if len(first) * len(second) > _MOST_COMBINATIONS:
        return [(term,)]
    return [a + b for a, b in itertools.product(first, second)]


def _extremum_outside(term: Term) -> Term:
    """Turn c − max(a, b) into min(c − a, c − b), and so on, if the sum has one such operand."""
    if not isinstance(term.operation, Linear):
        return term
    parts = list(zip(term.operation.factors, term.operands, strict=True))
    inner = [(factor, _extremum_outside(operand)) for factor, operand in parts]
    kinked = [at for at, (_, each) in enumerate(inner) if isinstance(each.operation, Extremum)]
    if len(kinked) != 1 or not excludes_zero(inner[kinked[0]][0]):
        return term
    (factor, extremum), constant = inner.pop(kinked[0]), term.operation.constant
    del parts[kinked[0]]
    assert isinstance(extremum.operation, Extremum)
    sides = [terms.linear([*parts, (factor, side)], constant) for side in extremum.operands]
    return terms.extremum(sides, greatest=extremum.operation.greatest == (factor.lo > 0))


def blend(region: Region, size: float, forms: Sequence[Form], midpoint: Array) -> list[float]:
    """Weights >= 0 for a sum of the forms. Where that sum is positive, the clause is not met.

    They are the Lagrange multipliers of the forms' planes, on the box that seems nearest to
    failing.
    """
    box = np.max([form.center for form in forms], axis=0).argmin()
    slopes = np.array([form.slopes[:, box] for form in forms])
    low, high = (end[:, 0] for end in region.bounds(size))
    constants = np.array([form.center[box] for form in forms])
    constants += slopes @ ((low + high) / 2 - midpoint[:, box])
    halves = (high - low) / 2
    for ball in region.balls:
        slopes[:, ball.rows] = slopes[:, ball.rows] @ ball.factor
        halves[ball.rows] = ball.size_at(size)
    slopes *= halves
    scales = region.outer.block_lengths(slopes).sum(axis=1) + np.abs(constants)
    slopes, constants = slopes / scales[:, None], constants / scales
    if not np.isfinite(slopes + constants[:, None]).all():
        return [1.0] * len(forms)
    kept = np.sort(np.argsort(-constants)[:_MOST_BLENDED])
    slopes, constants = slopes[kept], constants[kept]

    def shortfall(shares: Array) -> tuple[float, Array]:
        direction = shares @ slopes
        lengths = np.sqrt(region.outer.block_sums(direction**2) + 1e-14)
        gradient = slopes @ (direction / lengths[region.outer.block_of]) - constants
        return float(lengths.sum() - shares @ constants), gradient

    found = slsqp(
        shortfall,
        np.full(len(kept), 1 / len(kept)),
        jac=True,
        bounds=[(0, 1)] * len(kept),
        constraints={"type": "eq", "fun": lambda shares: shares.sum() - 1, "jac": np.ones_like},
        options={"ftol": 1e-12, "maxiter": 60},
    )
    weights = np.zeros(len(forms))
    weights[kept] = found.x / scales[kept]
    return [float(weight) if 0 < weight < np.inf else 0.0 for weight in weights]
