"""The design points that importance sampling knows, and the searches that add to them."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from convexrel._arrays import Array, Mask
from convexrel._evaluation.evaluator import BudgetSpent
from convexrel._sampling.pool import Pool
from convexrel._sampling.sampler import Sampler
from convexrel._search.conclusion import solve
from convexrel._search.local.design_point import descend
from convexrel._search.methods import Auto
from convexrel._search.problem import Problem, Root
from convexrel._search.settings import Effort

_MOST_MODES = 128


@dataclass(frozen=True, kw_only=True)
class _EveryMode(Auto):
    """Solves each mode within the margin, however many there are, since each adds to Pf."""

    def _effort(self, problem: Problem) -> Effort:
        return replace(super()._effort(problem), solved=_MOST_MODES)


WIDE_SEARCH = _EveryMode(margin=0.6, max_points=_MOST_MODES)

# Limits on the searches, each as (calls, gradients). They are needed because a g with many ripples
# has a local design point wherever a descent starts.
_FOR_THE_SEARCH, _FOR_A_DESCENT, _FOR_ALL_DESCENTS = (3000, 100), (500, 100), (1500, 300)
_DESCENT_TOL = 3e-3  # the centre of a density need not be exact
_MOST_IN_VAIN = 4  # no more descents are started after this many have found nothing new
# A descent that finds a new but negligible mode counts as this share of a useless one.
_PARTLY_IN_VAIN = 0.25

_NEGLIGIBLE = math.log(1e-3)
# If this many samples show no failure, the tangent planes overestimate Pf.
_ENOUGH_SAFE_SAMPLES = 400
# A known design point explains a failure that lies beyond this share of the way to its tangent
# plane.
_EXPLAINED = 0.9
_SAME_DIRECTION = 0.95  # two directions count as one if their cosine is above this
# Two design points count as one within this ratio of sizes and this distance in standard
# deviations.
_SAME_SIZE, _SAME_PLACE = 0.98, 0.5


class _Rationed(Problem):
    """A problem whose searches stop at `ceiling` calls, so that some are left for the samples."""

    ceiling = math.inf
    seeks_failed_calls = False  # then the edge of a region without values is a limit state too

    def columns(self, points: Array, *, remember: bool = True, beside: bool = False) -> Array:
        if self.evaluator.consulted + len(points) > self.ceiling:
            raise BudgetSpent
        columns = super().columns(points, remember=remember, beside=beside)
        return np.where(np.isnan(columns), -np.inf, columns) if self.seeks_failed_calls else columns


class Modes:
    """The design points, found without using the calls that are reserved for sampling.

    Attributes:
        roots: All those found, nearest first.
    """

    def __init__(self, sampler: Sampler, pool: Pool, reserve: int) -> None:
        self._pool, self._ceiling = pool, sampler.limit - reserve
        self._problem = sampler.problem
        self._in_vain = {False: 0.0, True: 0.0}
        self._left_for_descents = self._calls(_FOR_ALL_DESCENTS)
        self.roots: list[Root] = []

    @property
    def crowded(self) -> bool:
        """Whether there are too many design points to find them all."""
        return len(self.roots) >= _MOST_MODES

    @property
    def leading(self) -> list[Root]:
        """The design points whose first-order probability is not negligible."""
        least = self.log_pf() + _NEGLIGIBLE if self.roots else 0
        return [root for root in self.roots if scipy.special.log_ndtr(-root.size) >= least]

    @property
    def centres(self) -> Array:
        """The likeliest failing point of each leading mode, one in each row.

        If there are very many, none is returned. They then lie around a sphere, which one fitted
        density describes better than some of its points do.
        """
        if self._problem.g0 <= 0:
            return np.zeros((1, self._problem.dimension))
        points = [] if self.crowded else [root.u for root in self.leading]
        return np.reshape(points, (-1, self._problem.dimension))

    def log_pf(self) -> float:
        """The logarithm of a rough estimate of Pf.

        It errs on the low side, since a narrow mode holds far less than its first-order Pf.
        """
        nearest = float(scipy.special.log_ndtr(-self.roots[0].size))
        if not len(self._pool.points):
            return nearest + (_NEGLIGIBLE if self._pool.samples > _ENOUGH_SAFE_SAMPLES else 0)
        return min(max(self._pool.log_pf(), nearest + 3 * _NEGLIGIBLE), nearest)

    def search(self) -> None:
        """Run the default search, with a wide margin. Pilot samples find the modes it misses."""
        for root in solve(self._rationed(_FOR_THE_SEARCH), WIDE_SEARCH)[0].roots:
            self._add(root)

    def unexplained(self, points: Array) -> Mask:
        """Which points lie clearly on the safe side of every known tangent plane."""
        return _reach(points, self.roots) < _EXPLAINED

    def follow(self, failing: Array, *, failed_calls: bool) -> None:
        """Descend from unexplained failures, for as long as that finds new modes."""
        while self._in_vain[failed_calls] < _MOST_IN_VAIN and self._left_for_descents > 0:
            failing = failing[self.unexplained(failing)]
            if self.crowded or not len(failing):
                return
            lengths = np.linalg.norm(failing, axis=1)
            start = failing[np.lexsort([lengths, _reach(failing, self.roots)])[0]]
            root = self._descend(start, failed_calls)
            if root is None or not self._add(root):
                self._in_vain[failed_calls] += 1
            elif root not in self.leading:
                self._in_vain[failed_calls] += 1 if failed_calls else _PARTLY_IN_VAIN
            failing = failing[failing @ start < _SAME_DIRECTION * lengths * np.linalg.norm(start)]

    def _descend(self, start: Array, failed_calls: bool) -> Root | None:
        problem = self._rationed(_FOR_A_DESCENT, _DESCENT_TOL)
        problem.seeks_failed_calls = failed_calls
        roots: Sequence[Root] = ()
        before = problem.evaluator.consulted
        with contextlib.suppress(BudgetSpent):
            roots = descend(problem, start).roots
        self._left_for_descents -= problem.evaluator.consulted - before
        return roots[0] if roots else None

    def _rationed(self, ration: tuple[int, int], tol: float | None = None) -> _Rationed:
        evaluator = self._problem.evaluator
        problem = _Rationed(evaluator, self._problem.inputs, self._problem.g0, tol)
        problem.ceiling = min(evaluator.consulted + self._calls(ration), self._ceiling)
        return problem

    def _calls(self, ration: tuple[int, int]) -> int:
        calls, gradients = ration
        return calls + gradients * self._problem.dimension

    def _add(self, root: Root) -> bool:
        """Keep a root, unless a known root lies beside it and is about as near to the origin."""
        for other in self.roots:
            beside = np.linalg.norm(root.u - other.u) < _SAME_PLACE
            if beside and root.size > _SAME_SIZE * other.size:
                return False
        self.roots = sorted([*self.roots, root], key=lambda each: each.size)
        return True


def _reach(points: Array, roots: Sequence[Root]) -> Array:
    """Each point's greatest share of the way from the origin to a tangent plane; 1 is on it."""
    planes = np.reshape([root.u / root.size**2 for root in roots], (-1, points.shape[1]))
    return np.asarray((points @ planes.T).max(axis=1, initial=0))
