"""The shrinking step, after Xia, Kong, Yu, Hu & Li (2023)."""

from dataclasses import dataclass

from convexrel._arrays import Array
from convexrel._errors import fraction, positive_number, read_fields
from convexrel._surfaces.quadratic import Quadratic
from convexrel._surfaces.scheme import Scheme
from convexrel._surfaces.schemes.classical import interpolated_center
from convexrel._surfaces.state import Design, SchemeState


@dataclass(frozen=True, kw_only=True)
class Shrinking(Scheme):
    """The classical scheme, with a design that shrinks so that its slope approaches that of g.

    Attributes:
        offset: The half-width of the first axial design, in standard coordinates.
        reduction: The factor on the offset after each iteration; 1 is the paper's "traditional"
            method. The offset stops at 1e-3, or higher for a model with rounded output.
    """

    name = "shrinking"

    offset: float = 3.0
    reduction: float = 0.2

    def __post_init__(self) -> None:
        super().__post_init__()
        read_fields(self, positive_number, "offset")
        read_fields(self, fraction, "reduction")

    def next_center(self, state: SchemeState) -> Array:
        return interpolated_center(state)

    def sample(self, state: SchemeState, center: Array) -> Array:
        return state.axial(center, self.offset * self.reduction ** len(state.steps))

    def fit(self, state: SchemeState, design: Design) -> Quadratic:
        return Quadratic.fit(design.center, design.points, design.values)
