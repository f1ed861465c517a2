"""A problem in another form. The whole problem still sees, and remembers, every call."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._models.base import LimitState
from convexrel._models.layout import Layout
from convexrel._search.problem.base import Problem
from convexrel._search.problem.modes import Term
from convexrel._uncertainty.convex import ConvexSet


def with_branches(problem: Problem) -> Problem:
    """The problem with a column for each smooth branch of a formula, if it has several."""
    branches = problem.evaluator.model.branched() if problem.shows_whole_model else None
    return problem if branches is None else _Branched(problem, branches)


class SameSet(Problem):
    """A problem over the same set, whose columns are made from those of the whole."""

    def __init__(self, whole: Problem, g0: float, layout: Layout) -> None:
        super().__init__(whole.evaluator, whole.inputs, g0, whole.tol)
        self.rng, self.history, self.roots = whole.rng, whole.history, whole.roots
        self._whole, self.layout = whole, layout


class _Branched(SameSet):
    """A formula's minima and maxima, as the checks of a system."""

    def __init__(self, whole: Problem, branches: LimitState) -> None:
        centre = whole.inputs._physical(np.zeros((1, whole.dimension)))
        super().__init__(whole, whole.g0, branches.evaluate(centre).layout)
        self._branches = branches
        self.columns(whole.trials()[0])

    def afresh(self) -> Problem:
        return _Branched(self._whole.afresh(), self._branches)

    def column_noise(self) -> Array:
        return np.zeros(self.layout.width)

    def supplied_gradients(
        self, u: Array, columns: Sequence[int], moves: Array | None = None
    ) -> Array:
        x = self.inputs._physical(u)
        self.evaluator.gradient(x, [])  # so that it is counted
        return self.inputs._pulled_back(u, self._branches.gradient(x, columns, self.layout))

    def _evaluate(self, points: Array, remember: bool, beside: bool) -> Array:
        if len(points) == 1 and (row := self.row_of(points[0])) is not None:
            return self._trials.table()[1][[row]]
        if not len(self._whole.columns(points, remember=remember, beside=beside)):
            return np.empty((0, self.layout.width))
        return self._branches.evaluate(self.inputs._physical(points)).values


class OneCheck(SameSet):
    """One check of a system."""

    shows_whole_model = False

    def __init__(self, whole: Problem, term: Term) -> None:
        super().__init__(whole, float(term.value(whole.nominal())), term.layout)
        self._term = term

    def column_noise(self) -> Array:
        return self._term.own(self._whole.column_noise())

    def supplied_gradients(
        self, u: Array, columns: Sequence[int], moves: Array | None = None
    ) -> Array:
        return self._whole.supplied_gradients(
            u, [self._term.start + each for each in columns], moves
        )

    def _evaluate(self, points: Array, remember: bool, beside: bool) -> Array:
        return self._term.own(self._whole.columns(points, beside=beside)).copy()


class Section(Problem):
    """Only some coordinates move. g is the least over cases, each of which holds the others."""

    def __init__(self, whole: Problem, moving: Mask, cases: Array) -> None:
        assert isinstance(whole.inputs, ConvexSet)
        self._whole, self._moving, self._cases = whole, moving, cases * ~moving
        super().__init__(whole.evaluator, whole.inputs._section(moving, cases[-1]), 1.0, whole.tol)
        self.rng, self.layout = whole.rng, whole.layout
        self.shows_whole_model = whole.shows_whole_model and len(cases) == 1
        if len(cases) > 1:
            self.layout = Layout(parts=(replace(whole.layout, name=""),) * len(cases))

    def afresh(self) -> Problem:
        return Section(self._whole.afresh(), self._moving, self._cases)

    def in_whole(self, u: Array) -> Array:
        """Points of the whole problem, one for each case: (..., cases, d)."""
        points = np.tile(self._cases, (*u.shape[:-1], 1, 1))
        points[..., self._moving] = u[..., None, :]
        return points

    def column_noise(self) -> Array:
        return np.tile(self._whole.column_noise(), len(self._cases))

    def supplied_gradients(
        self, u: Array, columns: Sequence[int], moves: Array | None = None
    ) -> Array:
        cases, own = np.divmod(columns, self._whole.layout.width)
        rows = np.empty((len(own), self._whole.dimension))
        for case in np.unique(cases):
            wanted = cases == case
            point = self.in_whole(u)[case]
            rows[wanted] = self._whole.supplied_gradients(point, own[wanted].tolist(), moves)
        return rows[:, self._moving]

    def _evaluate(self, points: Array, remember: bool, beside: bool) -> Array:
        points = self.in_whole(points).reshape(-1, self._whole.dimension)
        columns = self._whole.columns(points, remember=remember, beside=beside)
        return columns.reshape(-1, self.layout.width)
