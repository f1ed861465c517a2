"""What a descent has learnt of a mode: its tangent planes, and their curvature."""

import itertools

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._search.local.curvature import (
    no_curvature,
    shifted_curvature,
    sized_curvature,
    updated_curvature,
)
from convexrel._search.local.kinks import CLEARANCE, Bundle, is_kink, most_like
from convexrel._search.local.subproblem import Quadratic
from convexrel._search.problem.differences import difference_step, gradients, roughen
from convexrel._search.problem.modes import Mode
from convexrel._search.problem.tangents import Plane
from convexrel._search.settings import CLEARLY_NEARER

# The quadratic model may be at most this share as curved as the set's boundary. A more concave one
# would have false roots far away.
MOST_CONCAVE = 0.92
AT_BOUND = 0.999  # an interval beyond this share of the size counts as being at its bound
# A bound whose multiplier exceeds this share of the mean seldom becomes inactive.
STRONGLY_ACTIVE = 0.25
# Over a step below this share of the length, the values must agree with the slopes.
SHORT_STEP = 0.1


class NoGradient(Exception):
    """The model fails on both sides of a point, or its values contradict all differences."""


class LocalModel:
    """A plane for each smooth piece of a mode, and one curvature that they share.

    Attributes:
        anchor: The point at which it is accurate.
        length: The size of the set there, to which other lengths are relative.
        weights: The Lagrange multipliers of the pieces in the latest subproblem.
        is_partial: The slopes of some intervals, at their bounds, come from an earlier point.
        has_smoothed_kink: Its curvature stands for sides that it could not tell apart.
        kink: The pieces that the mode hides, once a second has been found.
    """

    def __init__(self, mode: Mode, anchor: Array, length: float, slope: Array | None) -> None:
        """A ``slope`` from elsewhere tells which intervals are likely to stay at their bounds."""
        self.mode, self.anchor, self.length = mode, anchor, length
        self.kink: Bundle | None = None
        self._planes: list[Plane] = []
        self.is_partial = self.has_smoothed_kink = False
        self._start(slope)

    @property
    def planes(self) -> list[Plane]:
        """The tangent plane of each piece."""
        return self.kink.sides if self.kink else self._planes

    @property
    def gradient(self) -> Array:
        """The mode's gradient. Where pieces meet, it is the weighted mean of their gradients."""
        return np.asarray(self.weights @ np.array([plane.slope for plane in self.planes]))

    @property
    def is_stale(self) -> bool:
        """Whether some slopes were measured far from the anchor."""
        return self.kink.is_stale if self.kink else self.is_partial

    @property
    def fits_anchor(self) -> bool:
        """Whether the sides of a kink meet at the true value. Those of a pole do not."""
        return not (self.kink and self.kink.misfit(self.anchor))

    def quadratic(self, damping: float = 0.0) -> Quadratic:
        """The model at the anchor, with the damping added to its curvature."""
        values = np.array([plane.value for plane in self.planes])
        values = self.kink.values_at(self.anchor) if self.kink else values
        extent = max(float(np.linalg.norm(self.anchor)), self.length)
        least = -MOST_CONCAVE * float(np.linalg.norm(self.gradient)) / extent
        slopes = np.array([plane.slope for plane in self.planes])
        return Quadratic(
            self.anchor, values, slopes, shifted_curvature(self.curvature, damping, least)
        )

    def move(self, anchor: Array, length: float) -> None:
        """Measure the pieces at a new anchor."""
        self.anchor, self.length = anchor, length
        if self.kink:
            self._measure_sides(self.kink)
            return
        old, new = self._planes, self._measure_inactive(self._planes[0].slope)
        if self.is_partial or not self._finds_side(old[0], new):
            self._planes = new
            self._learn(old, new)

    def refresh(self) -> None:
        """Measure the stale slopes again."""
        if self.kink:
            self._measure_sides(self.kink)
        else:
            self._planes, self.is_partial = self.measure(self.anchor), False

    def learn_from(self, far: list[Plane]) -> None:
        """Take in the planes at a point that was no better: a null step, in bundle methods."""
        if len(far) > 1:
            self._learn(self.planes, far)
            return
        near = self.planes[most_like(self.planes, far[0])]
        if not self.kink and self._is_contradicted(near, far[0]):
            if not roughen(self.mode, self.length):
                raise NoGradient
            self._start(None)
        elif not self._finds_side(near, far):
            self._update_curvature(far[0].point - near.point, far[0].slope - near.slope)

    def forget_curvature(self) -> None:
        """Start again from flat pieces."""
        self.curvature = no_curvature(self.mode.dimension)

    def measure(self, u: Array, axes: Mask | None = None) -> list[Plane]:
        """The planes of the mode's own pieces at any point."""
        slopes = gradients(self.mode, u, self.length, axes)
        if not np.isfinite(slopes).all():
            raise NoGradient
        values = self.mode.pieces(u[None])[0]
        return [Plane(u, value, slope) for value, slope in zip(values, slopes, strict=True)]

    def _start(self, slope: Array | None) -> None:
        self._planes = self._measure_inactive(slope)
        self.weights = np.zeros(len(self._planes))
        self.weights[np.argmax([plane.value for plane in self._planes])] = 1.0
        self.forget_curvature()

    def _measure_inactive(self, slope: Array | None) -> list[Plane]:
        """The planes at the anchor, with the old slopes of the bounds that are strongly active.

        That is an active-set strategy: while the other slopes lead on, these calls are saved.
        """
        mode, norm, u = self.mode, self.mode.norm, self.anchor
        self.is_partial = False
        if slope is None or len(mode.terms) > 1 or mode.has_gradient:
            return self.measure(u)
        multipliers, size = -slope * u, max(norm.size(u), CLEARLY_NEARER * self.length)
        at_bound = (norm.block_sizes(u)[norm.block_of] > AT_BOUND * size) & norm.is_interval
        active = at_bound & (multipliers > STRONGLY_ACTIVE * np.abs(multipliers).mean())
        if active.all() or not active.any():
            return self.measure(u)
        self.is_partial, (inactive,) = True, self.measure(u, ~active)
        return [Plane(u, inactive.value, np.where(active, slope, inactive.slope))]

    def _finds_side(self, known: Plane, new: list[Plane]) -> bool:
        """Whether a new plane is another side of a kink, in which case it joins the bundle."""
        if len(new) > 1 or not self._is_resolved(new[0].point - known.point):
            return False
        if not is_kink(self.mode, known, new[0], self.length):
            return False
        self.kink = self.kink or Bundle(self.mode, known)
        self.kink.add(new[0])
        self.weights = np.full(len(self.kink.sides), 1 / len(self.kink.sides))
        self.forget_curvature()
        return True

    def _measure_sides(self, kink: Bundle) -> None:
        old = kink.sides = list(itertools.compress(kink.sides, self.weights > 0))
        self.weights = self.weights[self.weights > 0]
        new = kink.measure(self.anchor, self.length, lambda u: self.measure(u)[0])
        self._learn(old, new)
        weights = self.weights[[side in kink.sides for side in new]]
        self.weights = weights / weights.sum()
        if len(kink.sides) > 1 and kink.misfit(self.anchor) <= 0:
            return
        if len(kink.sides) > 1:  # it is a round valley, whose curvature the two sides give
            first, second = kink.sides[:2]
            self._update_curvature(second.point - first.point, second.slope - first.slope)
        self.has_smoothed_kink |= len(kink.sides) > 1
        self.kink, self.weights = None, np.ones(1)
        self.refresh()

    def _is_contradicted(self, near: Plane, far: Plane) -> bool:
        """Whether the value rose over a short step by clearly more than either slope allows."""
        step = far.point - near.point
        here, there = float(near.slope @ step), float(far.slope @ step)
        is_short = self.mode.norm.size(step) < SHORT_STEP * self.length
        return is_short and far.value - near.value > max(here, there) + abs(here) / 2

    def _learn(self, old: list[Plane], new: list[Plane]) -> None:
        pairs = list(zip(old, new, strict=True))
        step = self.weights @ np.array([after.point - before.point for before, after in pairs])
        change = self.weights @ np.array([after.slope - before.slope for before, after in pairs])
        if self._is_resolved(step):
            self.curvature = updated_curvature(self.curvature, step, change)
        else:
            excess = [after.value - before.at(after.point) for before, after in pairs]
            self.curvature = sized_curvature(self.curvature, step, 2 * float(self.weights @ excess))

    def _update_curvature(self, step: Array, change: Array) -> None:
        if self._is_resolved(step):
            self.curvature = updated_curvature(self.curvature, step, change)

    def _is_resolved(self, step: Array) -> bool:
        """Whether two points lie far enough apart for their gradients to be compared."""
        shortest = 0 if self.mode.has_gradient else difference_step(self.mode, self.length)
        return bool(np.linalg.norm(step) > CLEARANCE * shortest)
