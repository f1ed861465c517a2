"""The failure probability of a surrogate, with its sampling error and the surrogate's own error."""

import math
from dataclasses import dataclass, replace

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._evaluation.evaluator import Evaluator
from convexrel._evaluation.options import Options
from convexrel._kriging.population import DEVIATIONS, Population
from convexrel._kriging.surrogate import Surrogate
from convexrel._models.base import LimitState, Outcome
from convexrel._results.base import Status
from convexrel._sampling.auto import auto
from convexrel._sampling.estimate import Estimate
from convexrel._sampling.sampler import Sampler
from convexrel._search.problem import Problem
from convexrel._uncertainty.marginals import Normal
from convexrel._uncertainty.random import Random

# The sampling error may take this share of target_cov. It is small, since samples of the surrogate
# are cheap and calls are not.
SAMPLING_SHARE = 0.3
_ROUGHEST = 0.5  # a poor surrogate is sampled more roughly, as if its cov were at most this
_FEWEST_SAMPLES, _MOST_SAMPLES = 50_000, 20_000_000
_WORK = 200  # the most samples, as a multiple of 1 / cov²


@dataclass(frozen=True, eq=False)
class Learned:
    """What a result keeps for its plot: the surrogate, the calls, and which of those failed."""

    inputs: Random
    surrogate: Surrogate
    points: Array
    failing: Mask


class _Prediction(LimitState):
    """The surrogate as a model of standard normal variables, for the samplers."""

    vectorized, declared_noise = True, 0.0

    def __init__(self, surrogate: Surrogate, failed_call_is_failure: bool) -> None:
        self._surrogate, self.failed_call_is_failure = surrogate, failed_call_is_failure

    def evaluate(self, points: Array) -> Outcome:
        columns = self._surrogate.columns(points)
        g = self._surrogate.layout.part_values(columns)[:, 0]
        lacks_value = (columns[:, -1] <= 0) & (g > 0) & points.any(axis=1)
        return Outcome.of(np.where(lacks_value, np.nan, g)[:, None])

    def identity(self) -> str:
        return "kriging"


def estimate_on(
    learned: Learned, population: Population, sampler: Sampler, *, seen_to_fail: bool, settled: bool
) -> Estimate:
    """Sample the surrogate, and widen the interval by the surrogate's own error."""
    lower, upper = population.band
    if not (population.pf and seen_to_fail):
        nothing = Estimate(
            method="kriging", log_pf=-math.inf, cov=math.inf, interval=(0.0, 1.0), learned=learned
        )
        if seen_to_fail:
            return nothing.doubted(
                Status.NOT_CONVERGED,
                "Some calls were failures, but the surrogate does not yet predict any failure.",
            )
        return nothing.doubted(
            Status.NO_FAILURE_FOUND,
            f"None of {len(learned.points)} calls was a failure, but Pf need not be 0. Check the "
            'sign of g: failure is g <= 0. Use method="mc" for an upper bound on Pf.',
        )
    cov = SAMPLING_SHARE * max(sampler.target_cov, min(population.cov, _ROUGHEST))
    sampled = _sampled(learned.surrogate, sampler, cov)
    is_sampled = sampled.status is Status.CONVERGED
    if not sampled.pf > 0:
        sampled = replace(sampled, log_pf=math.log(population.pf), interval=(0.0, 1.0))
    pf = sampled.pf
    lower, upper = (pf * end / population.pf for end in (lower, upper))
    # Only a surrogate that fresh calls have confirmed is trusted to know its own error.
    errors = [DEVIATIONS * population.cov * pf] * 2 if settled else [pf - lower, upper - pf]
    below = math.hypot(errors[0], pf - sampled.interval[0])
    above = math.hypot(errors[1], sampled.interval[1] - pf)
    estimate = replace(
        sampled,
        method="kriging",
        cov=math.hypot(sampled.cov, population.cov),
        interval=(max(pf - below, 0.0), min(pf + above, 1.0)),
        status=Status.CONVERGED,
        message=f"Over the 95% confidence band of the surrogate, Pf ranges from {lower:.4g} to "
        f"{min(upper, 1):.4g}.",
        learned=learned,
    )
    if is_sampled and population.admits(pf):
        return estimate
    advice = (
        "Sampling the surrogate gave no reliable estimate. "
        'Increase target_cov, or use method="auto".'
    )
    return estimate.doubted(Status.NOT_CONVERGED, advice)


def _sampled(surrogate: Surrogate, sampler: Sampler, cov: float) -> Estimate:
    standard = Random({f"u{i}": Normal(0, 1) for i in range(sampler.dimension)})
    model = _Prediction(surrogate, sampler.evaluator.model.failed_call_is_failure)
    samples = int(np.clip(_WORK / cov**2, _FEWEST_SAMPLES, _MOST_SAMPLES))
    options = Options(sampler.evaluator.options.seed, samples, progress=False)
    with Evaluator(model, standard.names, options) as evaluator:
        problem = Problem.start(evaluator, standard)
        return auto(Sampler(problem, standard, cov))
