"""What a descent has learnt of a mode: slopes, curvature, and the sides of a kink."""

import itertools

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._search.local.planes import (
    Plane,
    adjusted_curvature,
    no_curvature,
    updated_curvature,
)
from convexrel._search.local.subproblem import Quadratic
from convexrel._search.problem.differences import difference_step, gradients
from convexrel._search.problem.modes import Mode
from convexrel._search.settings import (
    CLEARLY_NEARER,
    LEAST_JUMP,
    MOST_CONCAVE,
    PRESSING,
    ROUNDED,
    SHARP,
)


class NoGradient(Exception):
    """The model fails on both sides of a point."""


class LocalModel:
    """A plane for each smooth piece, and one curvature that they share.

    A mode's own pieces are measured together. A function that hides a maximum shows only one
    piece at a point, so the others are discovered as kinks and measured each on its own side.

    Attributes:
        has_far_side: A side of a kink is known only from afar, and may not reach the anchor.
        is_partial: Some slopes are from an earlier point.
        beyond: A point that is too high for the planes, as if g jumped on the way to it.
    """

    def __init__(self, mode: Mode, anchor: Array, length: float, slope: Array | None) -> None:
        self.mode, self.anchor, self.length = mode, anchor, length
        self.has_far_side = self.is_partial = False
        self.beyond: Array | None = None
        self.planes = self._measure_free(slope)
        self.weights = np.eye(len(self.planes))[np.argmax([p.value for p in self.planes])]
        self.forget_curvature()

    def forget_curvature(self) -> None:
        """Start again from flat pieces."""
        self.curvature = no_curvature(self.mode.dimension)

    def quadratic(self, *, damping: float = 0.0, softening: float = 1.0) -> Quadratic:
        """The model at the anchor, with its curvature divided by softening, plus damping."""
        values = np.array([plane.at(self.anchor) for plane in self.planes])
        if self._has_kink:
            true = self.mode.value(self.anchor)
            values = np.minimum(values + max(true - values.max(), 0), true)
        slopes = np.array([plane.slope for plane in self.planes])
        extent = max(float(np.linalg.norm(self.anchor)), self.length)
        least = -MOST_CONCAVE * float(np.linalg.norm(self.weights @ slopes)) / extent
        curvature = adjusted_curvature(self.curvature, 1 / softening, damping, least)
        return Quadratic(self.anchor, values, slopes, curvature)

    def move(self, anchor: Array) -> None:
        """Measure the pieces at a new anchor."""
        old, self.anchor = self.planes, anchor
        if self._has_kink:
            self._measure_sides()
        else:
            new = self._measure_free(old[0].slope)
            if len(old) == 1 and not self.is_partial and self._is_kink(old[0], new[0]):
                self._add_side(new[0])
            else:
                self.planes = new
                self._learn(old, new)

    @property
    def is_fresh(self) -> bool:
        """Whether all its slopes were measured at or beside the anchor."""
        return not (self.is_partial or self.has_far_side)

    def complete(self) -> None:
        """Measure the slopes that were left out."""
        self.planes, self.is_partial = self._measure(self.anchor), False

    def fits_anchor(self) -> bool:
        """Whether the sides of a kink meet at the true value, as those of a pole do not."""
        return not self._misfit()

    def _misfit(self) -> int:
        """1 if g is clearly above the sides at the anchor, as in a round valley; -1 if below."""
        values = np.array([plane.at(self.anchor) for plane in self.planes])
        error = self.mode.value(self.anchor) - float(values.max())
        reach = np.abs(values - [plane.value for plane in self.planes]).max()
        allowed = 4 * (self.mode.tol + self.mode.noise) + ROUNDED * reach
        return int(np.sign(error) * (abs(error) > allowed))

    def lies_beyond_ridge(self, u: Array) -> bool:
        """Whether g falls again at a refused point, which then says nothing of the anchor."""
        step, planes = u - self.anchor, self._measure(u)
        falls = len(planes) == 1 and float(planes[0].slope @ step) <= 0
        return falls and not self._jumps(planes[0])

    def _jumps(self, new: Plane) -> bool:
        """Whether a plane is parallel to a known one, and clearly above it."""
        old = self.planes[self._most_like(new)]
        is_parallel = np.linalg.norm(new.slope - old.slope) < np.linalg.norm(old.slope) / 2
        return bool(is_parallel and new.value > old.at(new.point) + LEAST_JUMP)

    def learn_from_refused(self, u: Array) -> bool:
        """Measure at a point that was no better. Returns False if the slopes are contradicted."""
        if self.has_far_side and self.mode.norm.size(u - self.anchor) < 0.02 * self.length:
            self._measure_sides()  # the kink is so near that differences here would straddle it
            return True
        measured = self._measure(u)
        if len(measured) > 1:
            self._learn(self.planes, measured)
            return True
        new, old = measured[0], self.planes[self._most_like(measured[0])]
        step = u - old.point
        rise, slopes = new.value - old.value, (float(old.slope @ step), float(new.slope @ step))
        if rise > max(slopes) + LEAST_JUMP:
            self.beyond = u
        short = self.mode.norm.size(step) < 0.1 * self.length
        if short and not self._has_kink and rise > max(slopes) + 0.5 * abs(slopes[0]):
            return False
        if self._is_kink(old, new):
            self._add_side(new)
        else:
            self._update_curvature(step, new.slope - old.slope)
        return True

    @property
    def _has_kink(self) -> bool:
        return len(self.planes) > len(self.mode.terms)

    def _measure(self, u: Array, axes: Mask | None = None) -> list[Plane]:
        slopes = gradients(self.mode, u, self.length, axes)
        if not np.isfinite(slopes).all():
            raise NoGradient
        values = self.mode.pieces(u[None])[0]
        return [Plane(u, value, slope) for value, slope in zip(values, slopes, strict=True)]

    def _measure_free(self, slope: Array | None) -> list[Plane]:
        """The planes at the anchor, keeping the slopes of the intervals that press on a bound.

        That is an active set: if the other slopes promise a step, these calls are saved.
        """
        mode, u = self.mode, self.anchor
        held = np.zeros(len(u), dtype=bool)
        if slope is not None and len(mode.terms) == 1 and not mode.has_gradient:
            falls = -slope * u
            bound = 0.999 * max(mode.norm.size(u), CLEARLY_NEARER * self.length)
            at_bound = mode.norm.block_sizes(u)[mode.norm.block_of] > bound
            held = at_bound & ~mode.norm.in_ball & (falls > PRESSING * np.abs(falls).mean())
        self.is_partial = bool(held.any() and not held.all())
        if slope is None or not self.is_partial:
            return self._measure(u)
        free = self._measure(u, ~held)[0]
        return [Plane(u, free.value, np.where(held, slope, free.slope))]

    def _most_like(self, plane: Plane) -> int:
        return int(np.argmin([np.linalg.norm(plane.slope - p.slope) for p in self.planes]))

    def _is_kink(self, old: Plane, new: Plane) -> bool:
        """Whether the function, where two planes meet, lies on them and not on a rounded arc."""
        step = new.point - old.point
        turn = float((new.slope - old.slope) @ step)
        sharp = turn * self.length > SHARP * np.linalg.norm(old.slope) * (step @ step)
        if not sharp or turn < 50 * self.mode.noise:
            return False
        share = float(np.clip((old.value - new.at(old.point)) / turn, 0, 1))
        if not 0.15 < share < 0.98:
            return True  # nearly all of the turn is at one end
        meeting = old.point + share * step
        return bool(self.mode.value(meeting) - old.at(meeting) < 0.12 * turn * share * (1 - share))

    def _add_side(self, plane: Plane) -> None:
        self.planes = [*self.planes, plane][-len(self.anchor) - 1 :]
        self.weights = np.full(len(self.planes), 1 / len(self.planes))
        self.has_far_side = True
        self.forget_curvature()

    def _measure_sides(self) -> None:
        """Measure each piece a little way into its own side, where differences do not straddle."""
        old = self.planes = list(itertools.compress(self.planes, self.weights > 0))
        self.weights = self.weights[self.weights > 0]
        new = list(old)
        for plane in old:
            measured = self._measure(self.anchor + self._into_side(plane))[0]
            new[self._most_like(measured)] = measured
        self._learn(old, new)
        true = self.mode.value(self.anchor)
        # An old plane that should have shown itself here, and did not, was no piece.
        real = [
            n is not o or float(n.at(self.anchor)) < true - 1e-3
            for n, o in zip(new, old, strict=True)
        ]
        self.planes, self.has_far_side = list(itertools.compress(new, real)), False
        too_high = (
            plane.point
            for plane, is_real in zip(new, real, strict=True)
            if not is_real or plane.at(self.anchor) > true + LEAST_JUMP
        )
        self.beyond = next(too_high, None)
        self.weights = self.weights[real] / self.weights[real].sum()
        if len(self.planes) > 1 and self._misfit() > 0:
            first, second = self.planes[:2]
            self._update_curvature(second.point - first.point, second.slope - first.slope)
            self.planes, self.weights = self._measure(self.anchor), np.ones(1)

    def _into_side(self, plane: Plane) -> Array:
        """The least shift of the anchor after which a plane leads the others by a few steps."""
        lead = np.array([plane.slope - other.slope for other in self.planes if other is not plane])
        if not len(lead):
            return np.zeros(self.mode.dimension)
        distance = 3 * difference_step(self.mode, self.length)
        error = self.mode.value(self.anchor) - max(float(p.at(self.anchor)) for p in self.planes)
        margins = distance * np.abs(lead).max(axis=1) + 2 * abs(error)
        shift = np.linalg.lstsq(lead, margins, rcond=1e-3)[0].astype(float)
        return self.mode.norm.project(shift, 0.2 * self.length)

    def _learn(self, old: list[Plane], new: list[Plane]) -> None:
        pairs = list(zip(old, new, strict=True))
        step = self.weights @ np.array([after.point - before.point for before, after in pairs])
        change = self.weights @ np.array([after.slope - before.slope for before, after in pairs])
        self._update_curvature(step, change)

    def _update_curvature(self, step: Array, change: Array) -> None:
        # Differences over a step hardly longer than their own show nothing but their error.
        shortest = 0.0
        if not self.mode.has_gradient:
            shortest = 3 * difference_step(self.mode, self.length)
        if np.linalg.norm(step) > shortest:
            self.curvature = updated_curvature(self.curvature, step, change)
