"""What every shape can do. Only its extreme points must be written; the rest follows from them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
import scipy

from convexrel._arrays import Array, Indices
from convexrel._uncertainty.geometry import measure
from convexrel._uncertainty.geometry.constraints import Constraints
from convexrel._uncertainty.geometry.decomposition import Part, minimise
from convexrel._uncertainty.geometry.gauge import Gauge
from convexrel._uncertainty.geometry.programme import Separable
from convexrel._uncertainty.geometry.radial import MOST_DIMENSIONS, RadialTransport
from convexrel._uncertainty.geometry.transport import Transport
from convexrel._uncertainty.shapes.enclosure import Enclosure

# Rounding may put a point beyond a boundary by this share of its length.
ROUNDING = 1e-9
# A difference step is shortened by at most this factor. A shorter one would show only noise.
MOST_SHORTENING = 16.0
_AXES_IN_A_BATCH = 256


class Shape(ABC):
    """A bounded convex set that holds the origin, and grows from there.

    Methods take one point (d,) or many (..., d). A closed form may replace any of them.

    Attributes:
        has_exact_lowest: Whether `lowest` is a closed form, and so finds the global minimum.
        is_round: Whether a rotation leaves it as it is.
        is_bounded: False only for a member of an intersection that limits some of its coordinates.
    """

    has_exact_lowest = False
    is_round = False
    is_bounded = True

    def __init__(self, dimension: int) -> None:
        self.dimension = dimension

    @abstractmethod
    def extreme(self, direction: Array) -> Array:
        """The point that lies farthest in a direction; the origin if that is 0."""

    def sizes(self, u: Array) -> Array:
        """The least factor by which it must be scaled to hold each point: its gauge."""
        return np.asarray(np.vecdot(self.normals(u), u))

    def normals(self, u: Array) -> Array:
        """The gradient of the size, which is normal to the boundary."""
        return self._gauge.normals(u)

    def constraints(self) -> Constraints | None:
        """The inequalities that define it, if it knows them."""
        return None

    def enclosure(self) -> Enclosure | None:
        """The shape in terms that a proof can take, if it has them."""
        return None

    def lowest(self, linear: Array, squares: Array, size: float, start: Array | None) -> Array:
        """The u of at most this size that minimises linear @ u + squares @ u², near a start."""
        plane = size * self.extreme(-linear)
        if not squares.any():
            return plane
        start = plane if start is None else self.project(start, size)
        if not (start.any() or linear.any()):  # the centre is stationary, and may be a maximum
            start = size * self.extreme(np.eye(self.dimension)[squares.argmin()])
        whole = Part(slice(None), self, size)
        solved = minimise([whole], Separable(linear, squares), start, size)
        return start if solved is None else solved[0]

    @cached_property
    def below(self) -> Array:
        """How far each coordinate reaches below 0."""
        return self._reaches(-1.0)

    @cached_property
    def above(self) -> Array:
        """How far each coordinate reaches above 0."""
        return self._reaches(1.0)

    @property
    def origin_faces(self) -> Array:
        """The outward normals of any faces through the origin, which no scaling moves."""
        return np.empty((0, self.dimension))

    def within_cone(self, u: Array) -> Array:
        """The nearest points of its conic hull, which is the union of all its scalings."""
        if not len(faces := self.origin_faces):
            return u
        points = u.reshape(-1, self.dimension).copy()
        for row in np.flatnonzero((points @ faces.T > 0).any(axis=1)):
            length = np.abs(points[row]).max()
            points[row] -= scipy.optimize.nnls(faces.T, points[row])[0] @ faces
            points[row, np.abs(points[row]) < ROUNDING * length] = 0.0
        return points.reshape(u.shape)

    def to_boundary(self, u: Array) -> Array:
        """Where the ray through each point leaves it, block by block."""
        u = self.within_cone(u)
        sizes = self.sizes(u)[..., None]
        return u / np.where(sizes > 0, sizes, 1.0)

    def project(self, u: Array, size: float) -> Array:
        """The points, drawn back towards the origin until their size is at most this."""
        u = self.within_cone(u)
        outside = np.repeat(self.block_sizes(u) > size, self.widths, axis=-1)
        return np.where(outside, self.to_boundary(u) * size, u) if outside.any() else u

    @cached_property
    def stencil(self) -> tuple[Array, Array] | None:
        """A point and a step along each axis that stays inside on both sides of it.

        A difference towards the origin may leave a polytope, so it is taken from a point that has
        been moved towards this one. A shape that needs no such move gives `None`.
        """
        faces, axes = self.origin_faces, np.arange(self.dimension)
        inner = np.zeros(self.dimension)
        if len(faces):
            margins = np.abs(faces).max(axis=1) * (1 + ROUNDING)
            # The shortest point with faces @ inner <= -margins (Lawson & Hanson, algorithm 23.27).
            system, last = np.vstack([-faces.T, margins]), np.eye(self.dimension + 1)[-1]
            residual = system @ scipy.optimize.nnls(system, last)[0] - last
            inner = -residual[:-1] / residual[-1]
        greatest = 1.0
        for batch in np.array_split(axes, 1 + self.dimension // _AXES_IN_A_BATCH):
            steps = np.equal.outer(batch, axes)
            greatest = max(greatest, self.sizes(np.array([inner + steps, inner - steps])).max())
        step = 1 / min(greatest, MOST_SHORTENING + np.abs(inner).sum())
        return step * inner, np.full(self.dimension, step)

    @cached_property
    def log_volume(self) -> float:
        """The logarithm of its volume; NaN if that cannot be estimated well."""
        return measure.log_volume(self)

    def sample(self, scattered: Array, rng: np.random.Generator) -> Array:
        """Uniform points, from as many that have random directions and uniform sizes."""
        return measure.sample(self, scattered, rng)

    def transport(self) -> Transport | None:
        """A map of standard normal points onto uniform ones in it, if it is small enough."""
        return RadialTransport(self) if self.dimension <= MOST_DIMENSIONS else None

    def stretched(self, factors: Array) -> "Shape | None":
        """The shape with each coordinate times a factor, if that has closed forms too."""
        return None

    def extreme_within(self, direction: Array, below: Array, above: Array) -> Array | None:
        """The extreme point of its part within a box, if that has a closed form."""
        return None

    # For speed, many like shapes side by side may be one object, of which each is a block.

    @classmethod
    def side_by_side(cls, shapes: Sequence[Self]) -> Self | None:
        """One shape for several of this class, if it has such a form."""
        return None

    @cached_property
    def widths(self) -> Indices:
        """The number of coordinates of each block."""
        return np.array([self.dimension])

    def block_sizes(self, u: Array) -> Array:
        """The size of each block."""
        return self.sizes(u)[..., None]

    def block_supports(self, direction: Array) -> Array:
        """The greatest `direction @ u` of each block."""
        return np.asarray(np.vecdot(direction, self.extreme(direction)))[..., None]

    @cached_property
    def _gauge(self) -> Gauge:
        return Gauge(self.extreme, self.dimension)

    def _reaches(self, sign: float) -> Array:
        reaches = sign * np.diag(self.extreme(sign * np.eye(self.dimension)))
        return np.where(reaches > ROUNDING * reaches.max(), reaches, 0.0)
