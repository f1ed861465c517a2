"""Importance sampling from a mixture over all the design points, with checks of its weights."""

import math
from dataclasses import replace

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._results.base import Status
from convexrel._sampling.densities import Mixture
from convexrel._sampling.estimate import Estimate
from convexrel._sampling.exploration import Exploration
from convexrel._sampling.monte_carlo import monte_carlo
from convexrel._sampling.pool import Pool
from convexrel._sampling.proposal import owners_of, propose
from convexrel._sampling.sampler import Sampler
from convexrel._sampling.tally import Tally

# For each stage: the number of trial samples, and the greatest relative variance of one sample at
# which the stage is continued. Above that, the next stage fits a better density.
_STAGES = ((400, 3), (500, 6), (700, 12), (1000, 24), (1500, 48), (2500, 96))
# A stage is dropped if it turns out to need this many times the samples that were allowed.
_OVERRUN = 4
_CHEAP_TO_FINISH = 1500  # the first stage is always allowed this many samples, and later ones more
# The most samples kept from a stage, so that memory stays bounded however tight the target is.
_KEPT_SAMPLES = 5000
_PATIENCE = 0.001  # see `monte_carlo`
# A mode was missed if it has fewer hits than this, although its first-order probability is this
# many times the estimate.
_FEW_HITS, _FAR_MORE = 5, math.log(20)


class _Stage:
    """Samples of one proposal density. It was fitted without them, so their mean is unbiased."""

    def __init__(self, sampler: Sampler, proposal: Mixture, pool: Pool) -> None:
        self._sampler, self._proposal, self._pool = sampler, proposal, pool
        self._earlier = pool.log_masses(), -proposal.log_ratio(pool.points)
        self._kept: list[Array] = []
        self._kept_samples = 0
        self.tally = Tally()

    def draw(self, count: int) -> None:
        points = self._proposal.draw(count, self._sampler.rng)
        g = self._sampler.g(points)
        failing = ~(g > 0)
        log_weights = -self._proposal.log_ratio(points[failing])
        self.tally.add(count, log_weights, 1.0 - np.isnan(g[failing]))
        self._sampler.evaluator.show("pf", math.exp(self.tally.log_pf))
        if self._kept_samples < _KEPT_SAMPLES:
            self._kept.append(points[failing])
            self._kept_samples += count

    def retire(self) -> Array:
        failing = np.concatenate(self._kept)
        self._pool.add(self._proposal, self._kept_samples, failing)
        return failing

    @property
    def needed(self) -> float:
        return max(self._sampler.needed(self.tally.samples, self.tally.cov), self.tally.samples)

    @property
    def settled(self) -> bool:
        tally = self.tally
        return tally.cov <= self._sampler.target_cov and tally.steady and not self._overlooks()

    def _overlooks(self) -> bool:
        """Whether earlier stages found probability where this stage has hardly sampled."""
        masses, weights = (each - self.tally.log_pf for each in self._earlier)
        weights = weights - math.log(self.tally.samples)
        rare = weights > math.log(self.tally.cov)  # one sample there would move the mean
        unseen = np.exp(-np.logaddexp(-masses[rare], -weights[rare]).clip(min=-50)).sum()
        return bool(unseen > self.tally.cov)


def importance(sampler: Sampler) -> Estimate:
    """Sample round the design points, and say so if they do not describe the failure domain."""
    estimate, doubt = sample_modes(sampler, Pool(sampler.dimension))
    if not estimate.log_pf > -math.inf:  # with no failure, only Monte Carlo gives an upper bound
        return monte_carlo(sampler, _PATIENCE)
    if not doubt:
        return estimate
    return estimate.doubted(
        Status.NOT_CONVERGED,
        f"The design points do not describe the failure domain: {doubt}. The true Pf may lie above "
        'the confidence interval. Use method="auto", "subset" or "mc".',
    )


def sample_modes(sampler: Sampler, pool: Pool) -> tuple[Estimate, str]:
    """The estimate, and the reason why its weights cannot be trusted, if they cannot."""
    exploration = Exploration(sampler, pool)
    tally, settled, doubt = Tally(), False, ""
    for trial, variance in _STAGES[: 2 if exploration.doubt else None]:
        if not sampler.left:
            break
        stage = _Stage(sampler, propose(exploration.modes.centres, exploration.wide, pool), pool)
        tally = stage.tally
        stage.draw(min(trial, max(sampler.left // 3, 1)))
        allowed = max(variance / sampler.target_cov**2, _CHEAP_TO_FINISH * variance / _STAGES[0][1])
        if stage.needed <= allowed or sampler.left < 2 * tally.samples + trial:
            while not (settled := stage.settled) and sampler.left:
                if stage.needed > _OVERRUN * allowed and sampler.left > 2 * tally.samples + trial:
                    break
                stage.draw(sampler.next_block(tally.samples, tally.cov))
        failing = stage.retire()
        if settled or not sampler.left:
            break
        if exploration.modes.roots:
            exploration.modes.follow(failing, failed_calls=False)
        if not len(pool.points) and not exploration.modes.roots:
            doubt = "no failure was found"
            break
    else:
        doubt = "a few samples carry almost all the weight"
    estimate = replace(sampler.weighted(tally, "importance"), roots=exploration.modes.leading)
    estimate = sampler.concluded(estimate, settled=settled or bool(doubt))
    if settled and _misses_a_mode(exploration, pool, tally.log_pf):
        doubt = (
            "one design point lies in a failure region that is too narrow for the samples to hit"
        )
    return estimate, doubt or exploration.doubt


def _misses_a_mode(exploration: Exploration, pool: Pool, log_pf: float) -> bool:
    """Whether few samples failed near a design point whose first-order Pf is far above this Pf."""
    centres = exploration.modes.centres
    hits = np.bincount(owners_of(pool.points, centres, exploration.wide), minlength=len(centres))
    planes = scipy.special.log_ndtr(-np.linalg.norm(centres, axis=1))
    missed = (hits[: len(centres)] < _FEW_HITS) & (planes > log_pf + _FAR_MORE)
    return bool((missed & centres.any(axis=1)).any())
