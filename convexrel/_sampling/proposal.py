"""A mixture over the design points, reshaped to the failures seen so far."""

import numpy as np
import scipy

from convexrel._arrays import Array, Indices
from convexrel._sampling.densities import Density, Mixture, ScaleMixture, Shifted
from convexrel._sampling.fitting import effective_count, fit, shares_of
from convexrel._sampling.pool import Pool

# The wide density puts a bound on every weight. A unit density at each design point bounds the
# weights near that point.
_WIDE_SHARE, _ANCHOR_SHARE = 0.15, 0.3
# This share of the samples is divided evenly among the modes, since a tangent plane can
# overestimate one mode by any factor.
_EVEN_SHARE = 0.3
# The greatest weight that the samples have in the shares of the modes, and the number of samples
# that gives half that weight.
_MOST_TRUST, _HALF_TRUSTED = 0.8, 15


def propose(centres: Array, wide: ScaleMixture, pool: Pool) -> Mixture:
    """The next sampling density.

    It has a fixed and a fitted part for each centre, and two more for the failures that belong to
    no centre.
    """
    anchors: list[Density] = [*map(Shifted, centres), wide]
    owners, log_masses = owners_of(pool.points, centres, wide), pool.log_masses()
    planes = shares_of(scipy.special.log_ndtr(-np.linalg.norm(centres, axis=1)))
    prior = np.ones(1)
    if len(planes):
        prior = np.append((1 - _EVEN_SHARE) * planes + _EVEN_SHARE / len(planes), 0)
    count = effective_count(log_masses)
    trust = _MOST_TRUST * count / (count + _HALF_TRUSTED)
    shares = trust * np.bincount(owners, shares_of(log_masses), len(anchors)) + (1 - trust) * prior
    parts: list[tuple[float, Density]] = [(_WIDE_SHARE, wide)]
    starts = np.vstack([centres, np.zeros(wide.dimension)])
    for number, (share, anchor) in enumerate(zip(shares, anchors, strict=True)):
        own = owners == number
        if fitted := fit(pool.points[own], log_masses[own], starts[number]):
            parts += [(share * _ANCHOR_SHARE, anchor), (share * (1 - _ANCHOR_SHARE), fitted)]
        else:
            parts.append((share, anchor))
    return Mixture(parts)


def owners_of(points: Array, centres: Array, wide: ScaleMixture) -> Indices:
    """For each point, the number of the centre whose density is highest there.

    The number after that of the last centre stands for `wide`.
    """
    ratios = [Shifted(centre).log_ratio(points) for centre in centres]
    return np.asarray(np.argmax([*ratios, wide.log_ratio(points) + np.log(_WIDE_SHARE)], 0))
