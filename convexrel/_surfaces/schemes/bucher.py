"""The dynamic Bucher loop of Li, Wang & Su (2022), and the classical scheme that it comes from."""

from dataclasses import dataclass
from typing import Literal

from convexrel._arrays import Array
from convexrel._errors import positive_number, read_fields, unknown_name
from convexrel._surfaces.quadratic import Quadratic
from convexrel._surfaces.scheme import Scheme
from convexrel._surfaces.schemes.classical import interpolated_center, shrunk
from convexrel._surfaces.state import Design, SchemeState
from convexrel._uncertainty.convex import ConvexSet

_CENTERS = ("design-point", "interpolated")


@dataclass(frozen=True, kw_only=True)
class Bucher(Scheme):
    """A quadratic without cross terms through a moving axial design of 2n + 1 points.

    Attributes:
        offset: The design's half-width in standard coordinates. For a convex set it is 1 unless
            given, and stays so. For `Random` it is 2 unless given, and falls to its square root
            after each iteration.
        recenter: The next centre: "design-point" (the default for a convex set), or
            "interpolated" (for `Random`), where g would be 0 if it were linear on the ray to it.
    """

    name = "bucher"

    offset: float | None = None
    recenter: Literal["design-point", "interpolated"] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.offset is not None:
            read_fields(self, positive_number, "offset")
        if self.recenter is not None and self.recenter not in _CENTERS:
            raise unknown_name("recenter", self.recenter, _CENTERS)

    def next_center(self, state: SchemeState) -> Array:
        usual = "design-point" if isinstance(state.inputs, ConvexSet) else "interpolated"
        on_design_point = state.steps and (self.recenter or usual) == "design-point"
        return state.steps[-1].u if on_design_point else interpolated_center(state)

    def sample(self, state: SchemeState, center: Array) -> Array:
        if isinstance(state.inputs, ConvexSet):
            return state.axial(center, self.offset or 1.0)
        return state.axial(center, shrunk(self.offset or 2.0, len(state.steps)))

    def fit(self, state: SchemeState, design: Design) -> Quadratic:
        return Quadratic.fit(design.center, design.points, design.values)
