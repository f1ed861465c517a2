"""The weighted linear surface, after Kaymaz & McMahon (2005)."""

from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import positive_number, read_fields
from convexrel._surfaces.quadratic import Quadratic
from convexrel._surfaces.scheme import Scheme
from convexrel._surfaces.schemes.classical import interpolated_center, shrunk
from convexrel._surfaces.state import Design, SchemeState

_LEAST_BEST = 1e-12
_LEAST_WEIGHT = 1e-6  # otherwise only the centre, which is almost on the limit state, would count


@dataclass(frozen=True, kw_only=True)
class Weighted(Scheme):
    """A plane fitted to an axial design, with weights that favour points near the limit state.

    Attributes:
        offset: The half-width of the first design. It falls to its square root each iteration.
    """

    name = "weighted"

    offset: float = 2.0

    def __post_init__(self) -> None:
        super().__post_init__()
        read_fields(self, positive_number, "offset")

    def next_center(self, state: SchemeState) -> Array:
        return interpolated_center(state)

    def sample(self, state: SchemeState, center: Array) -> Array:
        return state.axial(center, shrunk(self.offset, len(state.steps)))

    def fit(self, state: SchemeState, design: Design) -> Quadratic:
        distance = np.abs(design.values)
        best = max(distance.min(), _LEAST_BEST)
        weights = np.exp(np.clip(1 - distance / best, np.log(_LEAST_WEIGHT), 0))
        return Quadratic.fit(design.center, design.points, design.values, weights, squares=False)
