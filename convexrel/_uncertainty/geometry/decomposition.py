"""The lowest point of some pieces in a product of shapes, or their nearest root.

It serves the local solver's subproblem, the response surfaces, and the shapes themselves. A shape
that has no constraints, or very many, is replaced by the hull of some of its extreme points. The
point for the latest slope is added until that promises no more (simplicial decomposition; von
Hohenbalken, 1977).
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._uncertainty.geometry.constraints import Constraints
from convexrel._uncertainty.geometry.programme import Pieces, Programme

if TYPE_CHECKING:
    from convexrel._uncertainty.shapes.base import Shape

# If a shape has more unknowns or faces, it is quicker to use its extreme points than its
# constraints.
MOST_UNKNOWNS, MOST_FACES = 30, 200
MOST_ROUNDS = 60
# A further round must promise these shares of the unit and of the gain so far.
LEAST_GAP, GAP_SHARE = 1e-9, 1e-3
# There is no answer if the remaining gap exceeds both this share of the unit and the gain.
STUCK = 0.01
# Bounds on the coordinates, as a multiple of the size. No shape reaches beyond 1 along an axis.
ROOM = 2.0


class Part(NamedTuple):
    """A shape on some coordinates of u, and the size that it has."""

    columns: slice | Indices
    shape: "Shape"
    size: float


class _Unknowns:
    """The unknowns of one part: its own coordinates, or the weights of some extreme points."""

    def __init__(self, part: Part, start: Array, slopes: Array, length: float) -> None:
        self.part, self._reach = part, part.size / length
        own, shape, _ = part
        self.stated = _handy_constraints(shape)
        self.v, self.points = start[own] / length, np.eye(shape.dimension)
        if self.stated is None:
            self.v = shape.sizes(start[own])[None].clip(max=part.size) / length
            self.points = shape.to_boundary(start[own])[None]
            for slope in slopes:
                self.add_point(slope, start, 1.0)

    @property
    def constraints(self) -> Constraints:
        count = len(self.v)
        weights = {"low": np.zeros(count), "faces": np.ones((1, count)), "reaches": np.ones(1)}
        return (self.stated or Constraints.of(count, **weights)).scaled(self._reach)

    def add_point(self, slope: Array, u: Array, scale: float) -> float:
        """Take in the lowest point of a plane. Returns how far the plane falls from u to there."""
        if self.stated is not None:
            return 0.0
        own, shape, size = self.part
        point = shape.extreme(-slope[own])
        self.points, self.v = np.vstack([self.points, point]), np.append(self.v, 0.0)
        return float(slope[own] @ (u[own] - scale * size * point))


def minimise(
    parts: Sequence[Part],
    model: Pieces,
    start: Array,
    length: float,
    growth: tuple[float, float] | None = None,
) -> tuple[Array, Array] | None:
    """A local minimum of the greatest piece, and the Lagrange multipliers of the pieces there.

    With the two limits of a ``growth``, it is instead the least factor on the sizes of the parts
    at which no piece is above 0. ``length`` is a typical size. There is no answer if SLSQP fails.
    """
    slopes, first = model.gradients(start), model.pieces(start).max()
    unknowns = [_Unknowns(part, start, slopes, length) for part in parts]
    unit = length * float(np.sum([_lengths(part, slopes) for part in parts], axis=0).max()) or 1.0
    least, room = growth or (None, ROOM * max(part.size for part in parts) / length)
    is_priced = any(each.stated is None for each in unknowns)
    best, gap, gain = None, 0.0, 0.0
    for _ in range(MOST_ROUNDS):
        ends = np.cumsum([0, *(len(each.v) for each in unknowns)])
        spans = list(map(slice, ends, ends[1:]))
        basis, placed = np.zeros((len(start), ends[-1])), []
        for each, span in zip(unknowns, spans, strict=True):
            basis[each.part.columns, span] = length * each.points.T
            placed.append(each.constraints.placed(span, ends[-1]))
        programme = Programme(
            model, Constraints.all_of(placed), basis, unit, room, least, is_priced
        )
        if (solved := programme.solve(np.concatenate([each.v for each in unknowns]))) is None:
            break
        u, gap = basis @ solved.v, 0.0
        best, slope = (u, solved.multipliers), solved.multipliers @ model.gradients(u)
        for each, span in zip(unknowns, spans, strict=True):
            each.v = solved.v[span]
            gap += each.add_point(slope, u, solved.scale)
        gain = first - model.pieces(u).max() + (solved.scale - 1) * (slope @ u)
        if gap <= LEAST_GAP * unit + GAP_SHARE * abs(gain):
            break
    if best is None or gap > max(abs(gain), STUCK * unit):
        return None
    for own, shape, size in parts:
        best[0][own] = shape.project(best[0][own], np.inf if growth else size)
    return best


def _handy_constraints(shape: "Shape") -> Constraints | None:
    if shape.has_exact_lowest:  # its constraints are mere bounds, or a single one
        return shape.constraints()
    if shape.dimension > MOST_UNKNOWNS or (own := shape.constraints()) is None:
        return None
    faces, weights = own.weights.shape
    return own if shape.dimension + weights <= MOST_UNKNOWNS and faces <= MOST_FACES else None


def _lengths(part: Part, slopes: Array) -> Array:
    """For each slope, the sum of the lengths of its blocks."""
    starts = np.cumsum(part.shape.widths) - part.shape.widths
    return np.asarray(np.sqrt(np.add.reduceat(slopes[:, part.columns] ** 2, starts, 1)).sum(axis=1))
