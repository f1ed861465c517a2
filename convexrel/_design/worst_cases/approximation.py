"""The conditions near a design, as linear functions of the reciprocals of its sizes.

That is exact for the stresses and displacements of a statically determinate structure, and close
for others (Schmit & Farshi 1974).
"""

from dataclasses import dataclass

import numpy as np
import scipy

from convexrel._arrays import Array, Indices, Mask
from convexrel._design import settings
from convexrel._design.problem.space import Catalogue, Design
from convexrel._design.worst_cases.case import NoValue
from convexrel._design.worst_cases.checks import Conditions
from convexrel._design.worst_cases.work import Work
from convexrel._search.settings import CLEARLY_NEARER


def reciprocal(t: Array) -> Array:
    """1 − (size before) / (size after) for a step t. To first order it equals t."""
    return -np.expm1(-t)


@dataclass(frozen=True, eq=False)
class Approximation:
    """The conditions at a design. Each is divided by its scale.

    Attributes:
        size: The size of the set for the checks with the greatest target.
        scales: About how much each changes when all the sizes double. So a violation of 0.01 takes
            1% more material to remove, whatever the units of the check.
        slopes: (conditions, numbers of the design), per step t.
        margins: What each is to keep above 0, so that the errors of the search cannot undo it.
        rates: How fast each falls as the set grows.
        noise: The error of each that comes from rounding.
    """

    design: Design
    conditions: Conditions
    size: float
    scales: Array
    values: Array
    slopes: Array
    margins: Array
    rates: Array
    noise: Array

    def after(self, t: Array) -> Array:
        """The conditions after a step t of all the numbers, or after each row."""
        return np.asarray(self.values + reciprocal(t) @ self.slopes.T)

    def measured(self, work: Work, designs: Array) -> Array:
        """The conditions at other designs, from calls of g."""
        return work.values(designs, self.conditions) / self.scales

    def only(self, rows: Indices) -> "Approximation":
        """The approximation of only some of the conditions."""
        arrays = self.scales, self.values, self.slopes, self.margins, self.rates, self.noise
        own = (each[rows] for each in arrays)
        return Approximation(self.design, self.conditions.only(rows), self.size, *own)

    @property
    def index(self) -> float:
        """The greatest target that could be met, with the others in proportion, extrapolated."""
        return float(self._indices().min())

    @property
    def own_index(self) -> float:
        """The least index of any check, extrapolated."""
        return float((self._indices() * self.conditions.share).min())

    def _indices(self) -> Array:
        indices, grows = np.where(self.values < 0, -np.inf, np.inf), self.rates > 0
        indices[grows] = self.size + self.values[grows] / self.rates[grows]
        return indices

    def weights(self, by_index: bool) -> Array:
        """The weight of each violation: all equal, or in proportion to its effect on the index."""
        if not (by_index and self.rates.any()):
            return np.ones(len(self.values))
        falls = (self.size or 1.0) * self.rates
        return np.asarray(1 / (falls + 1e-3 * min(falls.max(), 1.0)))

    def critical(self, variables: int, values: Array) -> Mask:
        """The lowest of the conditions that are near 0.

        Their number is limited, since only so many can be active for a given number of variables.
        """
        lowest = np.isin(np.arange(len(values)), values.argsort(kind="stable")[: variables + 1])
        return np.asarray(lowest & (values < max(values.min(), 0) + settings.CRITICAL))


def approximate(
    work: Work,
    design: Design,
    conditions: Conditions,
    size: float,
    *,
    entries: bool = False,
    step: float = settings.DIFFERENCE_STEP,
) -> Approximation:
    """Measure the slopes along the free variables, and with `entries` along the catalogues."""
    space, x = work.space, design.x
    values = work.values(x[None], conditions)[0]
    work.linearisations += len(conditions.points)
    slopes = np.zeros((len(values), len(x)))
    noise = abs(conditions.weights) @ np.tile(work.evaluator.column_noise(), len(conditions.points))
    resolution = work.resolution(x)
    if len(space.free):
        supplied = work.supplied_slopes(x, conditions)
        if supplied is None:
            supplied = _differences(
                work,
                x,
                conditions,
                max(step, _step(conditions, values, noise, size)) + 20 * resolution[space.free],
            )
        slopes[:, space.free] = supplied
    for catalogue in space.catalogues if entries else ():
        slopes[:, catalogue.span] = _secants(work, x, conditions, catalogue)
    scales = np.abs(slopes).sum(axis=1)
    # A check on which the design has next to no effect is measured by its own size.
    scales = np.maximum(scales, 1e-3 * (np.abs(values) + size * conditions.rate))
    scales[scales == 0] = 1.0
    errors = work.tol * size * conditions.rate + 2 * noise + np.abs(slopes) @ resolution
    # A worst case inside the set has no rate, and its own error would make the index jump.
    sizes = work.brief.inputs._norm.sizes(conditions.points)[conditions.point]
    errors += work.tol * scales * ((sizes > 0) & (sizes < CLEARLY_NEARER * size * conditions.share))
    return Approximation(
        design,
        conditions,
        size,
        scales,
        values=values / scales,
        slopes=slopes / scales[:, None],
        margins=errors / scales + settings.STRICTLY_SAFE,
        rates=conditions.rate / scales,
        noise=(noise + np.abs(slopes) @ resolution / 2) / scales,
    )


def _step(conditions: Conditions, values: Array, noise: Array, size: float) -> float:
    """A step for differences that balances truncation against the model's rounding."""
    magnitudes = np.abs(values) + size * conditions.rate
    relative = (noise / np.maximum(magnitudes, 1e3 * noise + 1e-300)).max()
    return float(np.sqrt(relative))


def _differences(work: Work, x: Array, conditions: Conditions, lengths: Array) -> Array:
    """Secants within the bounds; where the model fails, on the other side."""
    space, values = work.space, work.values(x[None], conditions)
    down, up = space.room(x)
    is_upward = (up >= lengths) | (up >= -down)
    ends = np.minimum(lengths, up), np.maximum(-lengths, down)
    slopes = np.full((len(up), values.shape[1]), np.nan)
    for steps in np.where(is_upward, *ends), np.where(~is_upward, *ends):
        missing = ~np.isfinite(slopes).all(axis=1) & (steps != 0)
        changes = work.values(space.moved(x, np.diag(steps)[missing]), conditions) - values
        slopes[missing] = changes / reciprocal(steps[missing])[:, None]
    if not np.isfinite(slopes).all():
        raise NoValue
    return slopes.T


def _secants(work: Work, x: Array, conditions: Conditions, catalogue: Catalogue) -> Array:
    """Slopes fitted to other catalogue entries, since g may have no values between the entries.

    One entry is called for each property that g uses. It is the entry that moves farthest in a
    direction not yet measured, relative to the square of its distance, because the error of a
    secant grows with that square.
    """
    points, base = catalogue.with_each_entry(x), work.values(x[None], conditions)[0]
    t = (work.space.step(x, points) * work.brief.is_used_by_g)[:, catalogue.span]
    steps, lengths = reciprocal(t), np.linalg.norm(t, axis=1) + 1e-12
    changes, is_open = np.zeros((len(t), len(base))), np.full(len(t), True)
    for _ in range(settings.SECANT_TRIES):
        chosen = _independent(steps * is_open[:, None], lengths)
        changes[chosen] = work.values(points[chosen], conditions) - base
        is_open[chosen] = np.isfinite(changes[chosen]).all(axis=1)
        if is_open[chosen].all():
            break
    chosen = chosen[is_open[chosen]]
    return np.asarray(np.linalg.lstsq(steps[chosen], changes[chosen])[0].T)


def _independent(steps: Array, lengths: Array) -> Indices:
    """The rows that a pivoted QR factorisation takes, while they show more than their errors."""
    errors = lengths * (lengths + settings.LEAST_SECANT_ERROR)
    r, order = scipy.linalg.qr((steps / errors[:, None]).T, mode="r", pivoting=True)
    shown = np.abs(r.diagonal())
    return np.asarray(order[: np.count_nonzero(shown > settings.LEAST_SHOWN * min(shown[0], 1))])
