"""The model's checks, and the conditions that a design step puts on them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from convexrel._arrays import Array, Indices, Mask
from convexrel._models.layout import Layout
from convexrel._search.problem import Problem
from convexrel._search.problem.modes import Mode, Term, cut_sets


class Checks:
    """Each must be positive. A parallel system is one check: the greatest of its terms."""

    def __init__(self, layout: Layout) -> None:
        self.cuts = cut_sets(Term(layout), 1.0)
        self.layout = layout
        self._first = np.array([cut[0].start for cut in self.cuts])
        self._systems = [
            at for at, cut in enumerate(self.cuts) if len(cut) > 1 or cut[0].layout.width > 1
        ]

    def __len__(self) -> int:
        return len(self.cuts)

    def names(self, check: int) -> list[str]:
        """The checks of the model that one of these belongs to, as every result names them."""
        return [self.layout.check_at(term.start) or self.layout.name for term in self.cuts[check]]

    def terms_in_words(self, check: int) -> str:
        """Its own terms, such as "anchors/x & anchors/y"."""
        return " & ".join(self.layout.path_to(term.start) for term in self.cuts[check])

    def deciding(self, columns: Array) -> Indices:
        """The column that gives each check, (m, checks), in each row of the model's columns."""
        deciding = np.tile(self._first, (len(columns), 1))
        for check in self._systems:
            for row, own in enumerate(columns):
                term = self.cuts[check][np.argmax([t.value(own) for t in self.cuts[check]])]
                deciding[row, check] = term.start + term.layout.deciding_column(term.own(own))
        return deciding

    def values(self, columns: Array) -> Array:
        """The value of each check, (m, checks)."""
        return np.take_along_axis(columns, self.deciding(columns), axis=1)

    def mode(self, problem: Problem, check: int, unit: float) -> Mode:
        """One check as the search sees it."""
        return Mode(problem, self.cuts[check], np.full(len(self.cuts[check]), unit))


@dataclass(frozen=True, eq=False)
class Conditions:
    """Checks at points of the set, each of which must stay positive. All arrays run over them.

    Attributes:
        points: The distinct points u, (p, d).
        point: Which of those each condition is at.
        check: Which check it is.
        weights: A sparse matrix that gives the conditions from the columns at all the points.
        fall: By how much the check is expected to be lower at its worst case than at the point.
        rate: How fast it falls as the greatest target grows, and its own in proportion.
        share: Its own target over the greatest.
        settled: Whether the point is known to be a worst case, or needs no search.
    """

    points: Array
    point: Indices
    check: Indices
    weights: Any
    fall: Array
    rate: Array
    share: Array
    settled: Mask

    def values(self, columns: Array) -> Array:
        """The conditions (..., r), from the model's columns (..., p, width) at the points."""
        flat = columns.reshape(*columns.shape[:-2], self.weights.shape[1])
        return np.asarray((self.weights @ flat.T).T - self.fall)

    def only(self, rows: Indices) -> "Conditions":
        """Some of them, with just the points at which those stand."""
        kept, point = np.unique(self.point[rows], return_inverse=True)
        width = self.weights.shape[1] // len(self.points)
        weights = self.weights[rows][:, (width * kept[:, None] + np.arange(width)).ravel()]
        fall, rate, share = self.fall[rows], self.rate[rows], self.share[rows]
        return Conditions(
            self.points[kept],
            point,
            self.check[rows],
            weights,
            fall,
            rate,
            share,
            self.settled[rows],
        )
