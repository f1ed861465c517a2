"""Double weights with vector projection, after Xia & Wang (2022)."""

import itertools
from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import flag, fraction, positive_number, read_fields
from convexrel._surfaces.designs import projected_axes
from convexrel._surfaces.quadratic import Quadratic
from convexrel._surfaces.scheme import Scheme
from convexrel._surfaces.schemes.classical import interpolated_center, joined, shrunk
from convexrel._surfaces.state import Design, SchemeState, Step

_ON_LIMIT_STATE = 1e-6
_WEIGHT_ON_LIMIT_STATE = 1.2
_SMALL_STEP = 1e-2
_MOST_LARGE_STEPS = 10


@dataclass(frozen=True, kw_only=True)
class WeightedProjection(Scheme):
    """A plane first, then weighted quadratics on projected axial designs.

    The centre is the last design point. Once that moves only a little between iterations, the
    interpolated centre is used instead.

    Attributes:
        offset: The half-width of the first two designs; then its sixth root each iteration.
        epsilon: The part of each axis's normal component that is kept. 1 gives the axes.
        memory: Fit the previous design too, which costs no call. Without it, as in the paper, the
            quadratic passes through every point and the weights have no effect.
    """

    name = "weighted-projection"

    offset: float = 2.0
    epsilon: float = 0.1
    memory: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        read_fields(self, positive_number, "offset")
        read_fields(self, fraction, "epsilon")
        read_fields(self, flag, "memory")

    def next_center(self, state: SchemeState) -> Array:
        large_step = state.steps and not _large_steps_are_over(state.steps)
        return state.steps[-1].u if large_step else interpolated_center(state)

    def sample(self, state: SchemeState, center: Array) -> Array:
        steps = state.steps
        axes = projected_axes(steps[-1].slope, self.epsilon) if len(steps) > 1 else None
        return state.axial(center, shrunk(self.offset, max(len(steps) - 1, 0), root=6), axes)

    def fit(self, state: SchemeState, design: Design) -> Quadratic:
        if not state.steps:
            return Quadratic.fit(design.center, design.points, design.values, squares=False)
        last = state.steps[-1]
        remembered = [last.design] if self.memory and len(state.steps) > 1 else []
        points, values = joined(design, *remembered)
        return Quadratic.fit(design.center, points, values, double_weights(points, values, last.u))

    def may_stop(self, state: SchemeState) -> bool:
        return _large_steps_are_over(state.steps[:-1])


def double_weights(points: Array, values: Array, design_point: Array) -> Array:
    """The mean of one weight for nearness to the limit state and one for the design point."""
    distance = np.abs(values)
    off = distance > _ON_LIMIT_STATE
    by_value = np.full(len(values), _WEIGHT_ON_LIMIT_STATE)
    by_value[off] = distance[off].min(initial=np.inf) / distance[off]
    by_place = np.exp(-((points - design_point) ** 2).sum(axis=1) / 2)
    return np.asarray((by_value + by_place) / 2)


def _large_steps_are_over(steps: tuple[Step, ...]) -> bool:
    moves = (np.linalg.norm(after.u - before.u) for before, after in itertools.pairwise(steps))
    return len(steps) >= _MOST_LARGE_STEPS or any(move < _SMALL_STEP for move in moves)
