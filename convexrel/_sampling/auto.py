"""Choose the estimator, and change it if it does not suit the failure domain."""

import math

import numpy as np

from convexrel._results.base import Status
from convexrel._sampling.densities import Shifted
from convexrel._sampling.estimate import Estimate
from convexrel._sampling.importance import sample_modes
from convexrel._sampling.monte_carlo import monte_carlo
from convexrel._sampling.pool import Pool
from convexrel._sampling.sampler import Sampler
from convexrel._sampling.subset import subset

_PILOT = 200  # the Monte Carlo samples from which the estimator is chosen
_PATIENCE = 0.01  # see `monte_carlo`
# Monte Carlo assumes nothing about g, so it is chosen unless it clearly costs more than importance
# sampling. That is taken to need these calls to explore, and samples of this relative variance.
_EXPLORATION_CALLS, _USUAL_VARIANCE = 3000, 3


def auto(sampler: Sampler) -> Estimate:
    """Monte Carlo if failure is common; else importance sampling, or subset simulation."""
    pool = Pool(sampler.dimension)
    points, g = sampler.plain_sample(min(_PILOT, sampler.left // 8))
    pool.add(Shifted(np.zeros(sampler.dimension)), len(g), points[~(g > 0)])
    worth = min(_EXPLORATION_CALLS + _USUAL_VARIANCE / sampler.target_cov**2, sampler.left)
    if sampler.needed(sampler.plain.samples, sampler.plain.cov) <= worth or not len(g):
        return monte_carlo(sampler)
    estimate, doubt = sample_modes(sampler, pool)
    return _fall_back(sampler, doubt, estimate) if doubt else estimate


def _fall_back(sampler: Sampler, doubt: str, first: Estimate) -> Estimate:
    """Estimate Pf without design points, and compare it with `first`, from importance sampling."""
    estimate = subset(sampler)
    # If g is flat, the Markov chains have no direction in which to move.
    if estimate.status is Status.NO_FAILURE_FOUND:
        estimate = monte_carlo(sampler, _PATIENCE)
    if not first.log_pf > -math.inf:
        return estimate
    if first.interval[0] > estimate.interval[1] or not estimate.pf > 0:
        return first.doubted(
            Status.NOT_CONVERGED,
            f"This estimate from importance sampling is unreliable, because {doubt}. A check "
            f"without design points found a smaller Pf ({estimate.pf:.3g}). The true Pf may lie "
            'above the confidence interval. Use method="mc".',
        )
    return estimate.noted(f"The design points do not describe the failure domain: {doubt}.")
