"""Find the design points, and test with wide samples whether they explain every failure."""

import math

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._sampling.densities import Density, ScaleMixture
from convexrel._sampling.fitting import effective_count, fit
from convexrel._sampling.modes import Modes
from convexrel._sampling.pool import Pool
from convexrel._sampling.sampler import Sampler

# The pilot samples should hit a plane failure mode that holds this share of Pf. Their widest scale
# is chosen so that the plane lies this many of their standard deviations from the origin.
_SOUGHT_SHARE, _SOUGHT_AT = 0.02, 1.6
# The number of pilot samples. Even the smaller number hits such a mode about a dozen times.
_PILOT, _PILOT_OF_A_FORMULA = 500, 1500
# Standard deviations of the pilot samples: the least, the first, and the greatest while no design
# point is known.
_INMOST_SCALE, _FIRST_SCALE, _WIDEST_BLIND_SCALE = 0.05, 2.0, 8.0
_SAME_SCALE = math.log(1.25)  # a smaller change of the scale is not worth another round
_FEW_HITS = 0.02  # failures are rare if fewer than this share of the pilot samples fail
_MEASURING_ROUNDS = 12
_WELL_MEASURED = 20  # a region is well measured once its effective sample size reaches this
_SLIGHT_SHARE = 1e-3  # a region with less than this share of Pf need not be well measured
_TOLERATED_SHARE = 0.2  # a share of Pf below this multiple of target_cov may stay unexplained


class Exploration:
    """The failure modes, as far as a search and rounds of pilot samples reveal them.

    A search alone can miss a mode, and samples round the other modes would never show it. So pilot
    samples are drawn with larger standard deviations. A failing sample is called unexplained if it
    is on the safe side of every known tangent plane. Another descent starts from such a sample.

    Attributes:
        wide: The density of the latest pilot samples that favoured no direction.
        doubt: Why the design points do not describe the failure domain, if they do not.
    """

    def __init__(self, sampler: Sampler, pool: Pool) -> None:
        self._sampler, self._pool = sampler, pool
        pilot = _PILOT_OF_A_FORMULA if sampler.evaluator.model.cheap else _PILOT
        self._pilot = min(pilot, sampler.left // 5)
        self._reserve = sampler.left // 2
        self.modes = Modes(sampler, pool, self._reserve)
        self.wide = ScaleMixture(sampler.dimension, _INMOST_SCALE, _FIRST_SCALE)
        if sampler.problem.g0 > 0:
            self._explore()
        else:
            self._explore_round_a_failing_centre()
        self.doubt = ""
        if not self._measure_unexplained():
            self.doubt = (
                "some failures lie far from every design point, and their probability could not "
                "be measured"
            )

    def _explore(self) -> None:
        modes = self.modes
        modes.search()
        scale = _scale_for(modes.log_pf()) if modes.roots else _FIRST_SCALE
        while True:
            points, g = self._sample_outward(scale)
            known = len(modes.leading)
            modes.follow(points[g <= 0], failed_calls=False)
            # If even the Monte Carlo samples met failed calls, those are common and need no search.
            if not self._sampler.plain.unknown:
                modes.follow(points[np.isnan(g)], failed_calls=True)
            if modes.crowded or self._sampler.left <= self._reserve or not len(g):
                return
            earlier = scale
            if modes.roots:
                scale = _scale_for(modes.log_pf())
            elif (g > 0).mean() > 1 - _FEW_HITS:
                scale = min(2 * scale, _WIDEST_BLIND_SCALE)
            if known >= len(modes.leading) and abs(math.log(scale / earlier)) < _SAME_SCALE:
                return

    def _explore_round_a_failing_centre(self) -> None:
        """Explore when the centre itself fails.

        The failure region there may be small, and a distant mode may then hold as much probability.
        """
        self._sample(self.wide)
        self._measure_unexplained()
        if len(self._pool.points):
            self._sample_outward(_scale_for(min(self._pool.log_pf(), 0)))

    def _measure_unexplained(self) -> bool:
        """Sample round the unexplained failures. Return False if their probability stays unknown.

        A mode that lies far from the origin can still be likely, if it spans many directions.
        """
        pool, crowded, share = self._pool, self.modes.crowded, 0.0
        for round_ in range(_MEASURING_ROUNDS + 1):
            unexplained = self.modes.unexplained(pool.points)
            masses = pool.log_masses()[unexplained]
            density = fit(pool.points[unexplained], masses, np.zeros(self._sampler.dimension))
            if density is None:
                break
            share = math.exp(np.logaddexp.reduce(masses) - pool.log_pf())
            slight = share < _SLIGHT_SHARE and round_ >= 2 and not crowded
            if slight or effective_count(masses) >= _WELL_MEASURED:
                return True
            if round_ == _MEASURING_ROUNDS or self._sampler.left <= self._reserve:
                break
            self._sample(density)
        return not crowded and share <= _TOLERATED_SHARE * self._sampler.target_cov

    def _sample_outward(self, scale: float) -> tuple[Array, Array]:
        self.wide = ScaleMixture(self._sampler.dimension, 1.0, scale)
        return self._sample(self.wide)

    def _sample(self, density: Density) -> tuple[Array, Array]:
        points = density.draw(min(self._pilot, self._sampler.left // 4), self._sampler.rng)
        g = self._sampler.g(points)
        self._pool.add(density, len(points), points[~(g > 0)])
        return points, g


def _scale_for(log_pf: float) -> float:
    """The widest scale of the pilot samples, if this much probability is known."""
    distance = -float(scipy.special.ndtri_exp(log_pf + math.log(_SOUGHT_SHARE)))
    return max(distance / _SOUGHT_AT, _FIRST_SCALE)
