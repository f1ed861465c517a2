"""Plain Monte Carlo, in blocks of bounded memory."""

import numpy as np

from convexrel._sampling.estimate import Estimate
from convexrel._sampling.sampler import Sampler

_LEAST_SAMPLES = 100
_WORKING_BYTES = 2**23


def monte_carlo(sampler: Sampler, patience: float = 0.1) -> Estimate:
    """Add Monte Carlo samples until `target_cov` is met.

    Without `max_calls`, it stops if no failure is seen within the share `patience` of the default
    limit on the calls.
    """
    # After one large array has been freed, glibc's malloc keeps the memory of each block for the
    # next. Returning it to the system and asking for it again can take a third of the time.
    np.empty(_WORKING_BYTES, np.uint8)
    count, evaluator = sampler.plain, sampler.evaluator
    fruitless = evaluator.options.max_calls or int(patience * sampler.limit)
    while count.samples < _LEAST_SAMPLES or count.cov > sampler.target_cov:
        block = sampler.next_block(count.samples, count.cov)
        if not count.failures:
            block = min(block, fruitless - count.samples)
        if block <= 0:
            break
        count.add(evaluator.values(sampler.inputs._draw(block, sampler.rng), remember=False))
        evaluator.show("pf", count.failures / count.samples)
    return sampler.concluded(count.estimate(), settled=count.cov <= sampler.target_cov)
