"""Vector-projected sampling points, after Kim & Na (1997)."""

from dataclasses import dataclass, replace

from convexrel._arrays import Array
from convexrel._errors import fraction, positive_number, read_fields
from convexrel._surfaces.designs import projected_axes
from convexrel._surfaces.quadratic import Quadratic
from convexrel._surfaces.scheme import Scheme
from convexrel._surfaces.schemes.classical import interpolated_center, shrunk
from convexrel._surfaces.state import Design, SchemeState


@dataclass(frozen=True, kw_only=True)
class Projection(Scheme):
    """A plane fitted to an axial design that is laid almost flat on the previous plane.

    Attributes:
        offset: The half-width of the first design. It falls to its square root each iteration.
        epsilon: The part of each axis's normal component that is kept. 1 gives the axes.
    """

    name = "projection"

    offset: float = 2.0
    epsilon: float = 0.1

    def __post_init__(self) -> None:
        super().__post_init__()
        read_fields(self, positive_number, "offset")
        read_fields(self, fraction, "epsilon")

    def next_center(self, state: SchemeState) -> Array:
        return interpolated_center(state)

    def sample(self, state: SchemeState, center: Array) -> Array:
        axes = projected_axes(state.steps[-1].slope, self.epsilon) if state.steps else None
        return state.axial(center, shrunk(self.offset, len(state.steps)), axes)

    def fit(self, state: SchemeState, design: Design) -> Quadratic:
        plane = Quadratic.fit(design.center, design.points, design.values, squares=False)
        # If g is curved, a least-squares plane misses the value at the centre, and the iteration
        # would then settle off the limit state.
        miss = float(design.values[0] - plane(design.points[0]))
        return replace(plane, constant=plane.constant + miss)
