"""The place along a frame's members, as one more variable of a proof.

A check holds along the whole of its member if it holds for every value of this variable, from 0 to
1. A `Fixed` interval has just that meaning, so the proof needs no special case for it.
"""

import copy
import functools
from collections.abc import Iterator, Sequence

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.enclosures.selection import names_within, positions_of, whole_and_names
from convexrel._certificate.enclosures.structure.checks import needs_a_place
from convexrel._models.base import LimitState, Outcome
from convexrel._models.layout import Layout
from convexrel._models.structure.cases import structures_in
from convexrel._models.structure.limit_state import BoundStructure
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.sets.interval import Interval
from convexrel._uncertainty.sets.mixed import Fixed, Mixed


class WithPlaces(LimitState):
    """A model with one more variable for each frame: the place along its members.

    Only the terms of the proof use those variables. A call of the model ignores them.

    Attributes:
        frames: Each frame, with the positions of its selected checks.
    """

    cheap = vectorized = has_gradient = has_components = True

    def __init__(self, whole: LimitState) -> None:
        self.whole, self.work, self.frames = whole, whole.work, dict(_frames(whole))
        self.names = [f"share of the length in frame {n + 1}" for n in range(len(self.frames))]

    def evaluate(self, points: Array) -> Outcome:
        return self.whole.evaluate(points[:, : -len(self.frames)])

    def gradient(self, point: Array, columns: Sequence[int], layout: Layout) -> Array:
        own = self.whole.gradient(point[: -len(self.frames)], columns, layout)
        return np.pad(own, [(0, 0), (0, len(self.frames))])

    def identity(self) -> str:
        return self.whole.identity()

    def branched(self) -> LimitState | None:
        if (branches := self.whole.branched()) is None:
            return None
        branched = copy.copy(self)
        branched.whole = branches
        return branched

    def held(self, inputs: ConvexSet) -> ConvexSet:
        """The set from `with_places`, with the places as constants. They come last in it."""
        return Mixed(*Mixed(inputs).sets[:-1], Interval(self.names, center=0.5, radius=0))

    def worst_places(self, points: Array) -> Array:
        """The worst place of each frame's governing check at each point, (points, frames)."""
        places = np.empty((len(points), len(self.frames)))
        for at, (frame, checks) in enumerate(self.frames.items()):
            statics = frame.solve(points[:, : -len(self.frames)])
            least = frame.checks.values(statics, frame.measure)[:, checks].argmin(axis=1)
            places[:, at] = frame.checks.responses.places(
                statics, np.array(checks)[least]
            ).diagonal()
        return np.nan_to_num(places).clip(0, 1)


def with_places(model: LimitState, inputs: ConvexSet) -> tuple[LimitState, ConvexSet]:
    """The model and its set, with a place for each frame."""
    placed = WithPlaces(model)
    if not placed.frames:
        return model, inputs
    return placed, Mixed(inputs, Fixed(Interval(placed.names, lower=0, upper=1)))


def _frames(model: LimitState) -> Iterator[tuple[BoundStructure, list[int]]]:
    whole, names = whole_and_names(model)
    for path, frame in structures_in(whole):
        checks = positions_of(functools.reduce(names_within, path, names), frame)
        if checks and needs_a_place(frame):
            yield frame, checks
