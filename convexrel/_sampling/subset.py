"""Subset simulation, in independent runs until the target is met."""

import itertools
import math

import numpy as np

from convexrel._arrays import Array, Indices, Mask
from convexrel._sampling.estimate import Estimate
from convexrel._sampling.monte_carlo import monte_carlo
from convexrel._sampling.sampler import Sampler
from convexrel._sampling.tally import Tally

_LEVEL_SHARE = 0.1  # the share of a level's samples from which the next level starts
_FIRST_RUN, _LEAST_RUN, _LEAST_ONLY_RUN = 2000, 500, 20  # numbers of samples in each level
_LEVELS_ALLOWED_FOR = 8  # under a budget, the first run leaves room for this many levels
# The next run takes at most this share of the missing samples, and this multiple of those so far,
# since the cov is still a rough estimate.
_OF_THE_MISSING, _MOST_GROWTH = 0.7, 4
_COST_MARGIN = 1.1
_NUMBERS_IN_A_RUN = 2**21
_LOG_LEAST_PF = math.log(1e-30)
_FIRST_STEP, _ACCEPTANCE = 0.6, 0.4
# The levels have stopped falling if one falls by less than this share of itself.
_LEVELLED_OFF = 1e-3


def subset(sampler: Sampler) -> Estimate:
    """Average runs, each of which descends through ever rarer levels of g by Markov chains.

    Neither the samples of a chain nor the levels are independent. But call all the samples that
    stem from one first-level sample a family. Families are nearly independent, so each family
    counts as one weighted sample in the variance.
    """
    tally, settled = Tally(), False
    largest = max(_NUMBERS_IN_A_RUN // sampler.dimension, _FIRST_RUN)
    count, before = min(_FIRST_RUN, sampler.left // _LEVELS_ALLOWED_FOR), sampler.left
    while count >= (_LEAST_RUN if tally.samples else _LEAST_ONLY_RUN):
        if not _run(sampler, count, tally):
            break
        sampler.evaluator.show("pf", math.exp(tally.log_pf))
        settled = tally.cov <= sampler.target_cov and tally.steady
        if settled or tally.log_pf == -math.inf:
            break
        missing = sampler.needed(tally.samples, tally.cov) - tally.samples
        wanted = min(_OF_THE_MISSING * missing, _MOST_GROWTH * tally.samples)
        wanted = max(wanted, tally.samples / 10, _FIRST_RUN / 2)
        affordable = sampler.left * tally.samples / (before - sampler.left) / _COST_MARGIN
        count = int(min(wanted, largest, affordable))
    if not tally.samples:  # the budget allows no run
        return monte_carlo(sampler)
    return sampler.concluded(sampler.weighted(tally, "subset"), settled=settled)


def _run(sampler: Sampler, count: int, tally: Tally) -> bool:
    """Add one run to the tally, unless the budget ends before it does."""
    points, g = sampler.plain_sample(count)
    g, families = _ranked(g), np.arange(count)
    log_level, step = 0.0, _FIRST_STEP
    thresholds: list[float] = []
    while np.count_nonzero(g <= 0) < _LEVEL_SHARE * count:
        seeds = _next_level(g)
        thresholds.append(float(g[seeds].max(initial=0)))
        if thresholds[-1] <= 0 or log_level < _LOG_LEAST_PF:
            break
        if _levels_off(thresholds) and not (g <= 0).any():
            break
        if count - seeds.sum() > sampler.left:
            return False
        log_level += math.log(seeds.mean())
        points, g, parents, step = _grow(sampler, points[seeds], g[seeds], count, step)
        families = families[seeds][parents]
    sizes = np.bincount(families[g <= 0], minlength=count)
    known = np.bincount(families[(g <= 0) & (g > -np.inf)], minlength=count)
    tally.add(count, log_level + np.log(sizes[sizes > 0]), known[sizes > 0] / sizes[sizes > 0])
    return True


def _ranked(g: Array) -> Array:
    """g with a failed call as -inf, below every failure."""
    return np.nan_to_num(g, nan=-np.inf)


def _next_level(g: Array) -> Mask:
    """The tenth of the samples with the lowest g. If g is mostly constant, those below it."""
    rank = math.ceil(_LEVEL_SHARE * len(g)) - 1
    threshold = np.partition(g, rank)[rank]
    return np.asarray(g <= threshold if threshold < g.max() else g < threshold)


def _levels_off(thresholds: list[float]) -> bool:
    """Whether the thresholds are converging to a minimum of g that is above 0."""
    falls = [high - low for high, low in itertools.pairwise(thresholds[-3:])]
    return len(falls) == 2 and falls[1] < min(falls[0] / 2, _LEVELLED_OFF * thresholds[-1])


def _grow(
    sampler: Sampler, points: Array, g: Array, count: int, step: float
) -> tuple[Array, Array, Indices, float]:
    """Run Markov chains that start at these points and stay within their level.

    It returns `count` states, g at each, the point from which each stems, and the adapted step.
    """
    rng, threshold = sampler.rng, g.max()
    order = rng.permutation(len(points))  # so that random chains get the one extra state
    states = [(points[order], g[order])]
    while (missing := count - len(order) * len(states)) > 0:
        points, g = (each[:missing] for each in states[-1])
        # This move keeps the standard normal density, in any dimension.
        trials = math.sqrt(1 - step**2) * points + step * rng.standard_normal(points.shape)
        values = _ranked(sampler.g(trials))
        taken = values <= threshold
        states.append((np.where(taken[:, None], trials, points), np.where(taken, values, g)))
        step = min(step * math.exp((taken.mean() - _ACCEPTANCE) / math.sqrt(len(states) - 1)), 1.0)
    points, g = (np.concatenate(each) for each in zip(*states, strict=True))
    return points, g, np.resize(order, count), step
