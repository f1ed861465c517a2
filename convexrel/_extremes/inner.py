"""The inner loop of a hybrid analysis: β at one point d of the convex set."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._evaluation.evaluator import BudgetSpent, Evaluator
from convexrel._extremes.product import Product
from convexrel._results.base import Status
from convexrel._search import settings
from convexrel._search.conclusion import solve
from convexrel._search.index import search
from convexrel._search.local.design_point import descend
from convexrel._search.method import Finding, Method
from convexrel._search.methods import Auto, effort_for
from convexrel._search.problem import Problem
from convexrel._search.settings import Effort
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.random import Random
from convexrel._uncertainty.sets.interval import Interval

if TYPE_CHECKING:
    from optimizers import Optimizer

LEAST_SHARE = 0.1  # another design point is reported if it adds this share to Φ(-β)
MOST_MARGIN = 0.5  # such points are sought at most this share of β beyond the nearest
SAME_MODE = 0.95  # two design points belong to one mode if their cosine is above this
# The most modes that are followed from one point of the set to the next. A full search finds the
# others.
MOST_FOLLOWED = 4
STEADY = 0.15  # the share by which a mode's `bend` may differ from that at a neighbouring d


@dataclass(frozen=True, eq=False)
class Solution:
    """β at d, in the standard coordinates of the set.

    Attributes:
        roots: The design point, and then those of the other modes that are being followed.
        bend: A measure of curvature. It is the value that the tangent plane at the design point has
            at the medians, divided by g there.
        checked: Whether the full search has looked for other modes here.
        is_end: Whether it did so with the settings for an end of the range.
        modes_tried: How many of the loop's other modes had been found when this was solved.
    """

    d: Array
    beta: float
    status: Status
    message: str
    roots: Sequence[Array] = ()
    accuracy: float = 0.0
    bend: float = math.nan
    checked: bool = False
    is_end: bool = False
    modes_tried: int = 0

    @property
    def betas(self) -> list[float]:
        """The β of each distinct design point that adds noticeably to the probability."""
        distinct: list[Array] = []
        for u in self.roots:
            if not _is_among(u, distinct):
                distinct.append(u)
        sizes = np.linalg.norm(distinct, axis=-1) if distinct else np.empty(0)
        shares = scipy.special.log_ndtr(-sizes) - scipy.special.log_ndtr(-abs(self.beta))
        return [math.copysign(size, self.beta) for size in sizes[shares > math.log(LEAST_SHARE)]]


@dataclass(frozen=True, kw_only=True)
class _Warm(Method):
    """Local searches from a neighbour's design points, and also a full search if `full` is set."""

    name = "warm"

    starts: Sequence[Array]
    full: Effort | None = None
    margin: float = Auto().margin

    def _search(self, problem: Problem, optimizer: "Optimizer | None") -> Finding:
        findings = [search(problem, self.full, self.margin, MOST_FOLLOWED)] if self.full else []
        found = [root.u for finding in findings for root in finding.roots]
        findings += [descend(problem, u) for u in self.starts if not _is_among(u, found)]
        roots = sorted((root for each in findings for root in each.roots), key=lambda r: r.size)
        nearest = (each for each in findings if each.roots and each.roots[0] is roots[0])
        return replace(next(nearest, findings[0]), roots=roots)


class InnerLoop:
    """Finds β once for each d, starting from the nearest d solved. All calls share one evaluator.

    Attributes:
        solutions: All the solutions so far, beginning with that at the centre of the set.
        other_modes: The design points of modes that a start from a neighbour had missed.
        effort: How far the searches look.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        random: Random,
        bounded: ConvexSet,
        tol: float,
        *,
        method: str,
    ) -> None:
        self.evaluator, self.random, self.bounded = evaluator, random, bounded
        self.tol = tol
        self.solutions: list[Solution] = []
        self.other_modes: list[Array] = []
        both = Product(random, bounded)
        evaluator.nominal(both._physical(np.zeros(both.dimension)))
        self.joint = Problem(evaluator, both, 1.0, tol)
        self.effort = self._on_the_way = self._at_the_ends = effort_for(self.joint, method)
        if method == "auto" and self.effort.is_global:
            # The last search for hidden modes covers both kinds of variable, so a search for each β
            # would be wasted.
            self._on_the_way, self._at_the_ends = settings.AUTO, settings.GLOBAL

    def at(self, d: Array) -> Solution:
        """β from the known failure modes, or by the full search if they do not explain g."""
        known = self._known(d)
        if known and (known.checked or known.modes_tried == len(self.other_modes)):
            return known
        solved = [each for each in self.solutions if each.roots and each.beta]
        if not solved:
            return self.check(d)
        neighbour = min(solved, key=lambda each: float(np.linalg.norm(each.d - d)))
        solution = self._solve(d, _Warm(starts=self._starts(d, neighbour)))
        # If the bend has changed much, another failure mode may have come near.
        steady = abs(solution.bend - neighbour.bend) <= STEADY * abs(neighbour.bend)
        return solution if steady and solution.status is Status.CONVERGED else self.check(d)

    def check(self, d: Array, hints: Sequence[Array] = (), *, is_end: bool = False) -> Solution:
        """β by the full search for failure modes, and by local searches from any points in `hints`.

        At an end of the range it also seeks the design points that add to the probability.
        """
        known = self._known(d)
        if known and (known.is_end if is_end else known.checked) and not hints:
            return known
        method = _Warm(starts=[*hints, *(known.roots if known else ())], full=self._on_the_way)
        if is_end:
            margin = _margin(known.beta if known else 0.0)
            method = replace(method, full=self._at_the_ends, margin=margin)
        solution = self._solve(d, method, is_end=is_end)
        others = [u for each in self.solutions if each is not solution for u in each.roots]
        missed = known and abs(solution.beta) < abs(known.beta) - self.error(solution)
        if solution.roots and others and (missed or not _is_among(solution.roots[0], others)):
            self.other_modes.append(solution.roots[0])
        return solution

    def error(self, solution: Solution) -> float:
        """The difference from a solution's β that is within the accuracy of the search."""
        size = abs(solution.beta) if math.isfinite(solution.beta) else 0.0
        return 2 * max(self.tol * max(size, 1), solution.accuracy)

    def _known(self, d: Array) -> Solution | None:
        near = (each for each in self.solutions if np.abs(each.d - d).max(initial=0) <= self.tol)
        return next(near, None)

    def _at_medians(self, d: Array) -> float:
        return self.joint.value(np.append(np.zeros(self.random.dimension), d))

    def _starts(self, d: Array, neighbour: Solution) -> list[Array]:
        # On the other side of β = 0, the design point lies on the other side of the medians.
        side = 1 if (self._at_medians(d) > 0) == (neighbour.beta > 0) else -1
        starts: list[Array] = []
        for u in [side * neighbour.roots[0], *self.other_modes[::-1], *neighbour.roots[1:]]:
            if u.any() and not _is_among(u, starts):
                starts.append(u)
        return starts[:MOST_FOLLOWED]

    def _solve(self, d: Array, method: _Warm, *, is_end: bool = False) -> Solution:
        known = self._known(d)
        d = known.d if known else d
        held = Interval(self.bounded.names, self.bounded._physical(d), 0)
        g0 = self._at_medians(d)
        if math.isfinite(g0):
            problem = Problem(self.evaluator, Product(self.random, held), g0, self.tol)
            finding, status = solve(problem, method)
            if self.evaluator.has_refused:
                raise BudgetSpent
            size = math.inf if finding.no_failure else math.nan
            beta = problem.index_of(finding.roots[0].size if finding.roots else size)
            roots = [root.u for root in finding.roots]
            solution = Solution(d, beta, status, finding.message, roots, finding.accuracy)
            if roots and (slope := finding.roots[0].gradient) is not None:
                solution = replace(solution, bend=-float(slope @ roots[0]))
        else:
            message = "The model gave no value with the random variables at their medians."
            solution = Solution(d, g0, Status.FAILED_CALLS, message)
        tried = len(self.other_modes)
        solution = replace(solution, checked=bool(method.full), is_end=is_end, modes_tried=tried)
        if known:
            self.solutions[self.solutions.index(known)] = solution
        else:
            self.solutions.append(solution)
        betas = [each.beta for each in self.solutions if not math.isnan(each.beta)]
        self.evaluator.show("least beta", min(betas, default=math.nan))
        return solution


def _margin(beta: float) -> float:
    """How much farther out a design point can lie and still be likely enough to report."""
    if not 0 < abs(beta) < math.inf:
        return MOST_MARGIN
    farthest = -scipy.special.ndtri_exp(math.log(LEAST_SHARE) + scipy.special.log_ndtr(-abs(beta)))
    return min(float(farthest) / abs(beta) - 1, MOST_MARGIN)


def _is_among(u: Array, others: Sequence[Array]) -> bool:
    length = np.linalg.norm(u)
    return any(u @ other >= SAME_MODE * length * np.linalg.norm(other) for other in others)
