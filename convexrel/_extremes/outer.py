"""β(d) as a model, so that the search for a range can take it like any other."""

import math
from collections.abc import Sequence

import numpy as np

from convexrel._arrays import Array
from convexrel._evaluation.evaluator import Evaluator
from convexrel._evaluation.options import Options
from convexrel._extremes.inner import InnerLoop, Solution
from convexrel._models.base import LimitState, Outcome
from convexrel._models.layout import Layout
from convexrel._search.problem import Problem
from convexrel._search.problem.differences import difference_step, inward_steps, slopes_over
from convexrel._search.problem.modes import Mode
from convexrel._uncertainty.base import Uncertainty

AS_INFINITE = 1e9  # replaces an infinite β, so that differences can be taken
# Away from a kink, the cosine between a design point and the gradient there is above this.
ALIGNED = 0.999
KINK = 0.1  # the share by which the slopes on the two sides of a smooth point may differ
LEAST_STEP = 2e-3  # long enough to straddle a kink that the inner search has found


def outer_problem(inner: InnerLoop) -> Problem:
    """The problem over the standard coordinates d of the set, whose values rise with β."""
    norm = inner.bounded._norm.with_fixed(False)
    origin, names = np.zeros(norm.dimension), tuple(map(str, range(norm.dimension)))
    options = Options(seed=inner.evaluator.options.seed, progress=False)
    evaluator = Evaluator(_Index(inner), names, options)
    evaluator.nominal(origin)
    return Problem(evaluator, _Coordinates(names, norm), 1.0, inner.tol)


class _Coordinates(Uncertainty):
    """Variables that are their own standard coordinates."""

    def _physical(self, u: Array) -> Array:
        return u

    def _standard(self, x: Array) -> Array:
        return x

    def _jacobian(self, u: Array) -> Array:
        return np.eye(self.dimension)


class _Index(LimitState):
    """The model asinh β(d).

    Its error is relative where β is large, so a very large β cannot hide a small one.
    """

    has_gradient = True

    def __init__(self, inner: InnerLoop) -> None:
        self._inner = inner
        centre = inner.at(np.zeros(inner.bounded.dimension))
        self.declared_noise = inner.error(centre) / math.hypot(1, min(abs(centre.beta), 1e3)) / 10

    def evaluate(self, points: Array) -> Outcome:
        betas = np.array([[self._inner.at(d).beta] for d in points])
        return Outcome.of(np.arcsinh(np.clip(betas, -AS_INFINITE, AS_INFINITE)))

    def identity(self) -> str:
        return f"index of {self._inner.evaluator.model.identity()}"

    def gradient(self, point: Array, columns: Sequence[int], layout: Layout) -> Array:
        solution = self._inner.at(point)
        if math.isinf(solution.beta):
            return np.zeros((1, len(point)))
        return _slopes(self._inner.joint, solution)[None] / math.hypot(1, solution.beta)


def _slopes(joint: Problem, solution: Solution) -> Array:
    """dβ/dd = (dg/dd) / |dg/du| at the design point; NaN at a kink, where that does not hold."""
    unknown = np.full(len(solution.d), np.nan)
    if not solution.roots or not solution.beta:
        return unknown
    u, count = solution.roots[0], len(solution.roots[0])
    point, inward = np.append(u, solution.d), -u / solution.beta
    whole = Mode.whole(joint)
    nominal = abs(whole.value(np.append(0 * u, solution.d)))
    mode = Mode(joint, whole.terms, np.array([nominal]))
    if mode.has_gradient:
        slopes = mode.supplied_gradients(point)[0]
        rate = float(slopes[:count] @ inward)
        return slopes[count:] / rate if rate > ALIGNED * np.linalg.norm(slopes[:count]) else unknown
    step = max(difference_step(mode, 1.0), LEAST_STEP)
    steps = inward_steps(joint, point, step)
    slopes = slopes_over(mode, point, steps, np.arange(len(point)) >= count)[0, count:]
    # One more call moves everything the opposite way. If g is smooth, its value there agrees with
    # the slopes.
    safer = np.append(step * inward, 0 * solution.d)
    back = np.append(np.zeros(count), steps[count:]) + safer
    here, ahead, behind = mode.values(point + np.array([0 * point, safer, -back]))
    expected = ahead - here + slopes @ steps[count:]
    allowed = KINK * (ahead - here + step * np.abs(slopes).sum()) + 2 * len(point) * mode.noise
    smooth = ahead > here and abs(behind - here + expected) <= allowed
    return slopes * step / (ahead - here) if smooth else unknown
