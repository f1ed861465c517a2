"""What the estimators share: the model, the random stream, the budget and the size of a block."""

import math
from dataclasses import replace

import numpy as np

from convexrel._arrays import Array
from convexrel._evaluation.evaluator import STORE_REUSES_CALLS
from convexrel._results.base import Status
from convexrel._sampling.estimate import Estimate
from convexrel._sampling.tally import Count, Tally
from convexrel._search.problem import Problem
from convexrel._uncertainty.random import Random

_NUMBERS_IN_A_BLOCK = 2**16  # a block stays in the processor's cache
_CALLS_IN_A_BLOCK = 2048
_CALLS_OF_A_FORMULA, _MOST_NUMBERS = 2**14, 2**20  # fewer calls would be mostly overhead
_LEAST_BLOCK = 32
MORE_CALLS = f"Increase max_calls or target_cov. {STORE_REUSES_CALLS}"


class Sampler:
    """The state of one analysis, after g has been called at the nominal point.

    Attributes:
        plain: The count of all Monte Carlo samples so far. They give a valid confidence
            interval even if another estimator fails.
        limit: `max_calls`, or else a default limit, so that sampling always ends.
    """

    def __init__(self, problem: Problem, inputs: Random, target_cov: float) -> None:
        self.problem, self.inputs, self.target_cov = problem, inputs, target_cov
        self.evaluator, self.dimension = problem.evaluator, problem.dimension
        model, options = self.evaluator.model, self.evaluator.options
        self.rng = np.random.Generator(np.random.SFC64(options.seed))
        self.plain = Count()
        self.limit = options.max_calls or 10 ** (8 if model.cheap else 7 if model.vectorized else 6)
        rows = max(_NUMBERS_IN_A_BLOCK // self.dimension, _CALLS_IN_A_BLOCK)
        if model.cheap:
            rows = max(rows, min(_CALLS_OF_A_FORMULA, _MOST_NUMBERS // self.dimension))
        self._largest_block = rows if model.vectorized else _CALLS_IN_A_BLOCK

    @property
    def left(self) -> int:
        """The calls that may still be made."""
        return max(self.limit - self.evaluator.consulted, 0)

    def g(self, points: Array) -> Array:
        """g at each row of standard coordinates, as one batch. A failed call is NaN."""
        return self.evaluator.values(self.inputs._physical(points), remember=False)

    def plain_sample(self, count: int) -> tuple[Array, Array]:
        """Standard normal points, and g at each."""
        points = self.rng.standard_normal((count, self.dimension))
        g = self.g(points)
        self.plain.add(g)
        return points, g

    def needed(self, samples: int, cov: float) -> float:
        """The total number of samples that would reach `target_cov`, if `samples` gave `cov`."""
        return samples * (cov / self.target_cov) ** 2 if samples else math.inf

    def next_block(self, samples: int, cov: float) -> int:
        """The size of the next block: about half the missing samples, so that few are wasted."""
        missing = self.needed(samples, cov) - samples
        wanted = max(min(missing / 2, samples, self._largest_block), samples / 50, _LEAST_BLOCK)
        return int(min(wanted, self._largest_block, self.left))

    def weighted(self, tally: Tally, method: str) -> Estimate:
        """The estimate from weighted samples.

        If their variance is unreliable, the interval reaches up to that of the Monte Carlo samples.
        """
        estimate = tally.estimate(method)
        if tally.steady:
            return estimate
        upper = max(estimate.interval[1], self.plain.estimate().interval[1])
        return replace(estimate, interval=(estimate.interval[0], upper))

    def concluded(self, estimate: Estimate, *, settled: bool) -> Estimate:
        """The estimate with its status, given whether it met its estimator's stopping rule."""
        if estimate.log_pf == -math.inf:
            bound = replace(self.plain.estimate(), method=estimate.method, roots=estimate.roots)
            if not self.plain.failures and bound.samples:
                return bound.doubted(
                    Status.NO_FAILURE_FOUND,
                    f"No failure was seen in {bound.samples} Monte Carlo samples, so Pf is below "
                    f"{bound.interval[1]:.3g}, but need not be 0. Increase max_calls for a tighter "
                    "bound, and check the sign of g: failure is g <= 0.",
                )
            estimate, settled = bound, bound.cov <= self.target_cov
        if settled:
            return estimate
        needed = self.needed(estimate.samples, estimate.cov) / max(estimate.samples, 1)
        lack = f"Reaching target_cov would take about {needed:.3g} times as many samples."
        if not 1 < needed < math.inf:
            lack = "Too few failures were seen for that cov to be reliable."
        return estimate.doubted(
            Status.BUDGET_SPENT,
            f"{self.limit_in_words(self.limit)} was reached when the cov was {estimate.cov:.3g}. "
            f"{lack} {MORE_CALLS}",
        )

    def limit_in_words(self, default: int) -> str:
        """The limit on the calls, as the beginning of a message."""
        given = self.evaluator.options.max_calls
        return (
            f"The limit max_calls = {given}" if given else f"The default limit of {default:,} calls"
        )
