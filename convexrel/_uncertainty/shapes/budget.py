"""A box with a budget of uncertainty (Bertsimas & Sim, 2004)."""

import math
from functools import cached_property

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._uncertainty.geometry.transport import Transport
from convexrel._uncertainty.shapes.box import Box
from convexrel._uncertainty.shapes.common import Common
from convexrel._uncertainty.shapes.enclosure import Enclosure
from convexrel._uncertainty.shapes.p_ball import PBall

# With many more coordinates than this, the budget's share of the box's volume underflows.
MOST_MAPPED = 100
_BISECTIONS = 52


class Budget(Common):
    """A box whose coordinates use shares of their sides that add up to a budget of 1 or more."""

    def __init__(self, box: Box, budget: float) -> None:
        self._diamond = PBall(budget * box.below, budget * box.above, 1.0)
        super().__init__(box, [self._diamond])
        self._budget = budget
        self.below, self.above = box.below, box.above

    @cached_property
    def stencil(self) -> tuple[Array, Array]:
        return PBall(self.below, self.above, 1.0).stencil

    def enclosure(self) -> Enclosure:
        return Enclosure.all_of([self._box.enclosure(), self._diamond.enclosure()])

    @cached_property
    def log_volume(self) -> float:
        share = scipy.stats.irwinhall(self.dimension).cdf(self._budget)
        return self._box.log_volume + math.log(share) if share > 0 else math.nan

    def sample(self, scattered: Array, rng: np.random.Generator) -> Array:
        if (transport := self.transport()) is None:
            return super().sample(scattered, rng)
        return transport.forward(rng.normal(size=scattered.shape))

    def transport(self) -> Transport | None:
        return _Conditionals(self._box, self._budget) if self.dimension <= MOST_MAPPED else None


class _Conditionals(Transport):
    """Each coordinate in turn, from its distribution given those before it (Rosenblatt, 1952).

    The density of a share t is the chance that the shares after it fit into what t leaves of the
    budget. That is the Irwin–Hall distribution, which is the integral of a B-spline.
    """

    def __init__(self, box: Box, budget: float) -> None:
        self._below, self._above, self._budget = box.below, box.above, budget
        self._splines = [
            scipy.interpolate.BSpline.basis_element(np.arange(count + 1)).antiderivative(2)
            for count in range(1, box.dimension)
        ]

    def forward(self, z: Array) -> Array:
        u, left = np.empty(z.shape), np.full(z.shape[:-1], self._budget)
        for axis, (below, above) in enumerate(zip(self._below, self._above, strict=True)):
            lower, upper = (scipy.special.ndtr(s * z[..., axis]) * (below + above) for s in (1, -1))
            sides = np.where((lower < below) | (above == 0), -below, above)
            beyond = np.where(sides < 0, lower, upper) / np.abs(sides)
            low, high = np.zeros(left.shape), np.minimum(left, 1.0)
            wanted = beyond * self._beyond(axis, left, low)
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                is_short = self._beyond(axis, left, middle) > wanted
                low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
            u[..., axis], left = sides * low, left - low
        return u

    def back(self, u: Array) -> Array:
        z, left = np.empty(u.shape), np.full(u.shape[:-1], self._budget)
        for axis, (below, above) in enumerate(zip(self._below, self._above, strict=True)):
            sides = np.where((u[..., axis] < 0) | (above == 0), -below, above)
            shares = u[..., axis] / sides
            beyond = self._beyond(axis, left, shares) / self._beyond(axis, left, 0 * shares)
            tails = beyond * np.abs(sides) / (below + above)
            z[..., axis], left = -np.sign(sides) * scipy.special.ndtri(tails), left - shares
        return z

    def _beyond(self, axis: int, left: Array, shares: Array) -> Array:
        """In proportion to the chance that a coordinate uses more than a share."""
        count, ends = len(self._splines) - axis, np.array([left - shares, left - 1]).clip(min=0)
        integrals = self._splines[count - 1](ends.clip(max=count)) if count else 0.0
        integrals = integrals + (ends - count).clip(min=0)
        return np.asarray(integrals[0] - integrals[1])
