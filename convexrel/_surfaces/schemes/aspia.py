"""The all sample point interpolation approach (Adv. Mech. Eng., doi 10.1155/2014/305473)."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import flag, fraction, positive_number, read_fields, whole_number
from convexrel._surfaces.designs import corners, refuse_large_design
from convexrel._surfaces.quadratic import Pairs, Quadratic, design_matrix
from convexrel._surfaces.scheme import Scheme
from convexrel._surfaces.schemes.classical import interpolated_center, joined
from convexrel._surfaces.state import Design, SchemeState
from convexrel._uncertainty.base import Uncertainty

_ANCHOR_WEIGHT = 1e-12  # so that the old points decide only what the new ones leave open


@dataclass(frozen=True, kw_only=True)
class Aspia(Scheme):
    """Each iteration interpolates every point of the first design towards the limit state.

    The new points crowd together as the design point nears the limit state. The point from which
    they are interpolated, which the paper calls the mobile design point, is then moved towards the
    nominal point until they lie apart again.

    Attributes:
        offset: The half-width of the first design, in standard coordinates.
        cross_terms: Fit a full quadratic, and add the 2ⁿ corners to the design. At most 10
            variables.
        contraction: The factor on the mobile design point at each move; the paper's λ.
        threshold: The points are too crowded if the design matrix's determinant is below this.
        max_moves: The greatest number of moves in an iteration. With 0, the points are always
            interpolated from the design point itself.
    """

    name = "aspia"

    offset: float = 2.0
    cross_terms: bool = False
    contraction: float = 0.9
    threshold: float = 1e-6
    max_moves: int = 10

    def __post_init__(self) -> None:
        super().__post_init__()
        read_fields(self, positive_number, "offset")
        read_fields(self, flag, "cross_terms")
        read_fields(self, fraction, "contraction", allow_one=False)
        read_fields(self, positive_number, "threshold")
        read_fields(self, whole_number, "max_moves", least=0)

    def check(self, inputs: Uncertainty) -> None:
        if self.cross_terms:
            refuse_large_design(
                2**inputs.dimension,
                f"ASPIA with cross terms needs 2^{inputs.dimension} corner points an iteration",
                "Use cross_terms=False, method='cross-terms' or method='auto'.",
            )

    def next_center(self, state: SchemeState) -> Array:
        return interpolated_center(state)

    def sample(self, state: SchemeState, center: Array) -> Array:
        if not state.steps:
            extra = [corners(state.inputs, self.offset)] if self.cross_terms else []
            return np.vstack([state.axial(center, self.offset), *extra])
        first, last, pairs = state.steps[0].design, state.steps[-1], self._pairs(len(center))
        for move in range(self.max_moves + 1):
            share = self.contraction**move
            points = _interpolated(first, share * last.u, 1 + share * (last.h - 1))
            points[0] = center
            singular = np.linalg.svd(design_matrix(points - center, True, pairs), compute_uv=False)
            if singular.all() and np.log(singular).sum() >= math.log(self.threshold):
                break
        return points

    def fit(self, state: SchemeState, design: Design) -> Quadratic:
        # Points on the limit state cannot show the slope or the sign of g. The first design does.
        points, values = joined(design, *(step.design for step in state.steps[:1]))
        weights = np.where(np.arange(len(points)) < len(design.points), 1, _ANCHOR_WEIGHT)
        pairs = self._pairs(len(design.center))
        return Quadratic.fit(design.center, points, values, weights, pairs=pairs)

    def _pairs(self, dimension: int) -> Pairs:
        return tuple(itertools.combinations(range(dimension), 2)) if self.cross_terms else ()


def _interpolated(first: Design, pivot: Array, pivot_value: float) -> Array:
    """Where h would be 0 if it were linear between the pivot and each point of the first design."""
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.nan_to_num(pivot_value / (pivot_value - first.values)).clip(-1, 1)
    return np.asarray(pivot + shares[:, None] * (first.points - pivot))
