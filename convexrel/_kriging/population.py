"""Weighted samples of the region in which the surrogate predicts failure, or cannot exclude it."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from convexrel._arrays import Array, Indices
from convexrel._kriging.surrogate import Surrogate
from convexrel._sampling.densities import Density, ScaleMixture
from convexrel._sampling.fitting import shares_of
from convexrel._sampling.pool import Pool
from convexrel._sampling.proposal import propose

DEVIATIONS = 1.96  # the half-width of the confidence band, in standard deviations
_KEPT_DEVIATIONS = 2.5  # a sample is dropped if it is safe by more standard deviations than this
_DOUBTFUL = 300  # the number of candidates for the next calls
# The samples of each stage. The first covers every direction, and the other two cover the places
# where failure was found.
_SAMPLES = (2500, 1500, 2500)
# Two estimates agree within this many standard errors. It is large, since a small sample tends to
# understate its error.
_SCATTER = 6.0
_INMOST_SCALE = 0.3
_MOST_CENTRES = 8
# A centre explains the failures that lie beyond this share of the way to its tangent plane.
_EXPLAINED = 0.8


@dataclass(frozen=True, eq=False)
class Doubtful:
    """Samples whose predicted sign may be wrong, and the correlation of the errors at them."""

    points: Array
    weights: Array
    correlation: Array


@dataclass(frozen=True, eq=False)
class Population:
    """The samples that are predicted to fail, or whose confidence band includes failure.

    Attributes:
        masses: The probability that each stands for.
        scores: By how many standard deviations each is safe.
        columns: For each, the check that gives that score.
    """

    points: Array
    masses: Array
    scores: Array
    columns: Indices
    doubtful: Doubtful

    @classmethod
    def draw(
        cls,
        surrogate: Surrogate,
        design_points: Array,
        radius: float,
        rng: np.random.Generator,
    ) -> "Population":
        """Draw the samples by adaptive importance sampling, out to a radius in every direction."""
        pool = Pool(design_points.shape[1])
        wide = ScaleMixture(design_points.shape[1], _INMOST_SCALE, max(radius / 1.6, 2.0))
        kept_scores, kept_columns = [], []
        density: Density = wide
        for count in _SAMPLES:
            if pool.samples:
                density = propose(_centres(design_points, pool.points), wide, pool)
            points = density.draw(count, rng)
            score, columns = surrogate.scores(points)
            kept = score <= _KEPT_DEVIATIONS
            pool.add(density, count, points[kept])
            kept_scores.append(score[kept])
            kept_columns.append(columns[kept])
        scores, columns = np.concatenate(kept_scores), np.concatenate(kept_columns)
        log_masses = pool.log_masses()
        logs = log_masses + scipy.special.log_ndtr(-np.abs(scores))
        rows = np.argsort(-logs - rng.gumbel(size=len(logs)))[:_DOUBTFUL]  # drawn by these weights
        # Heavy samples are always drawn, and keep their weights. Light ones were drawn in
        # proportion to their weights, so they now get equal ones.
        logs = np.maximum(logs[rows], np.logaddexp.reduce(logs) - math.log(_DOUBTFUL))
        correlation = surrogate.correlation(pool.points[rows], columns[rows])
        doubtful = Doubtful(pool.points[rows], shares_of(logs), correlation)
        return cls(pool.points, np.exp(log_masses), scores, columns, doubtful)

    @property
    def pf(self) -> float:
        """The probability that the prediction is a failure."""
        return self._below(0)

    @property
    def band(self) -> tuple[float, float]:
        """Pf if the whole confidence band is safe, and if all of it fails."""
        return self._below(-DEVIATIONS), self._below(DEVIATIONS)

    @property
    def cov(self) -> float:
        """The relative error of `pf`, from the width of the band and from the expected bias.

        The errors are taken not to cancel, since at a kink they all have one sign.
        """
        if not self.pf:
            return math.inf
        lower, upper = self.band
        deviation = (upper - lower) / (2 * DEVIATIONS)
        bias = float(self.masses @ scipy.special.ndtr(-self.scores)) - self.pf
        return math.hypot(deviation, bias) / self.pf

    def admits(self, pf: float) -> bool:
        """Whether another estimate of Pf lies in the band, allowing for the sampling error."""
        (lower, upper), scatter = self.band, _SCATTER * float(np.linalg.norm(self.masses))
        return lower - scatter <= pf <= upper + scatter

    def _below(self, score: float) -> float:
        return float(self.masses[self.scores <= score].sum())


def _centres(design_points: Array, failing: Array) -> Array:
    """The design points, and the nearest failing samples that no tangent plane explains."""
    centres = list(design_points)
    failing = failing[np.linalg.norm(failing, axis=1).argsort()]
    for number in range(len(design_points) + _MOST_CENTRES):
        if number == len(centres):
            if not len(failing):
                break
            centres.append(failing[0])
        centre = centres[number]
        failing = failing[failing @ centre < _EXPLAINED * centre @ centre]
    return np.reshape(centres, (-1, design_points.shape[1]))
