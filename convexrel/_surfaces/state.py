"""What the loop shows to a scheme."""

import math
from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array
from convexrel._surfaces.lopsided import stepped
from convexrel._surfaces.surface import SurfaceFunction, as_surface
from convexrel._uncertainty.base import Uncertainty

_LEAST_OFFSET = 1e-3


@dataclass(frozen=True, eq=False)
class Design:
    """The points that were sampled in one iteration.

    Attributes:
        center: The centre that the scheme chose.
        offset: The distance from it to the nearest other point asked for; 0 if there was none.
        points: The centre, then the scheme's other points in their order, as (m, d). One at which
            the model failed has been moved towards one at which it did not, and one on a
            side of an interval that has no width has been moved to the other side of the centre.
            Where a solver's deck rounds the inputs, these are the points as it wrote them.
        values: h at each, always finite.
    """

    center: Array
    offset: float
    points: Array
    values: Array


@dataclass(frozen=True, eq=False)
class Step:
    """One finished iteration.

    Attributes:
        design: What was sampled.
        surface: What `Scheme.fit` returned.
        u: The surface's design point, or the point that a safeguard put in its place.
        h: The true h there.
        others: The other locally nearest points, nearest first, if the surface is not a
            `Quadratic`. g has not been called at them.
    """

    design: Design
    surface: SurfaceFunction
    u: Array
    h: float
    others: tuple[Array, ...] = ()

    @property
    def slope(self) -> Array:
        """The surface's gradient at u."""
        return as_surface(self.surface, self.design.points).gradient(self.u)

    @property
    def interpolated(self) -> Array:
        """Where h would be 0 if it were linear on the ray through u, within a factor of 2."""
        ratio = 1 / (1 - self.h) if self.h < 1 else 1.0
        return self.u * min(max(ratio, 0.5), 2.0)


@dataclass(frozen=True, eq=False)
class SchemeState:
    """All that a scheme knows, in standard coordinates u and with h = g / g(nominal).

    h is 1 at u = 0 and falls to 0 on the limit state, whatever the unit and the sign of g.

    Attributes:
        inputs: The convex set or the `Random`, for its `dimension`, `size` and `extreme`.
        steps: The iterations so far.
        points: Every distinct point at which h is known, as (m, d), the nominal point first.
        values: h at each, always finite.
        noise: The absolute error of h.
        rng: The only source of randomness that a scheme may use.
        resolution: The least step that is not lost when a deck rounds the inputs, or 0 if they are
            not rounded.
    """

    inputs: Uncertainty
    steps: tuple[Step, ...]
    points: Array
    values: Array
    noise: float
    rng: np.random.Generator
    resolution: float = 0.0

    def axial(self, center: Array, offset: float, directions: Array | None = None) -> Array:
        """The axial design: the centre, and centre ± offset along each axis or unit direction.

        After the first iteration, the offset is kept so wide that h changes by more than its noise.
        In a lopsided interval it is in units of the side on which it falls.
        """
        if self.steps:
            # Rounding gives a false curvature of noise / offset², extrapolated to the origin.
            above_noise = 5 * max(float(self.inputs.size(center)), 1) * math.sqrt(self.noise)
            wanted = max(above_noise, 10 * self.resolution, _LEAST_OFFSET)
            offset = max(offset, min(wanted, self.steps[0].design.offset))
        steps = max(offset, self.resolution) * (
            np.eye(len(center)) if directions is None else directions
        )
        return np.vstack([center, stepped(self.inputs._norm, center, np.vstack([steps, -steps]))])
