"""A map of normal points onto uniform points of any shape in a few dimensions.

The direction comes first. Its density is the radius of the shape to the power d, which is
tabulated over the angles and inverted one angle at a time (Rosenblatt, 1952). The distance along
the ray is then drawn against the true boundary, and makes up there for the error of the table. So
the density is right where rare failures lie, and elsewhere its error averages out over each cell.
"""

import math
from typing import TYPE_CHECKING

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._uncertainty.geometry.measure import log_volume_of_ball
from convexrel._uncertainty.geometry.transport import Transport

if TYPE_CHECKING:
    from convexrel._uncertainty.shapes.base import Shape

# The number of nodes along each angle, for each dimension. In more dimensions, no table of a
# practical size is fine enough.
NODES = {2: 2049, 3: 129}
MOST_DIMENSIONS = max(NODES)
OFF_CENTRE = 4.0  # the ratio of two opposite radii beyond which rays start elsewhere than at 0
_BISECTIONS = 50


class RadialTransport(Transport):
    """The table is in shares of the sphere's area, in which a ball has the density 1."""

    def __init__(self, shape: "Shape") -> None:
        self._shape, self._dimension = shape, shape.dimension
        axes = np.eye(shape.dimension)
        radii = 1 / shape.sizes(np.array([axes, -axes]))
        self._centre = np.zeros(shape.dimension)
        if (
            len(shape.origin_faces)
            or not (radii.max(axis=0) < OFF_CENTRE * radii.min(axis=0)).all()
        ):
            directions = np.random.default_rng(0).normal(size=(64 * len(axes), len(axes)))
            self._centre = shape.extreme(directions).mean(axis=0)
        # A polar angle has an area in proportion to a power of its sine, and the last has none.
        self._powers = (len(axes) - 1 - np.arange(len(axes) - 1)) / 2
        evenly = (1 - np.cos(np.linspace(0, np.pi, NODES[len(axes)]))) / 2
        self._nodes = [scipy.special.betainc(a, a, evenly) for a in self._powers[:-1]]
        self._nodes.append(np.linspace(0, 1, 2 * len(evenly) - 1))
        places = np.stack(np.meshgrid(*self._nodes, indexing="ij"), axis=-1)
        density = self._radii(self._directions(places)) ** len(axes)
        # For each angle, the joint density of those up to it, and its integral along that angle.
        self._tables: list[tuple[Array, Array]] = []
        for nodes in reversed(self._nodes):
            integral = scipy.integrate.cumulative_trapezoid(density, nodes, initial=0)
            self._tables.insert(0, (density, integral))
            density = integral[..., -1]
        ball = log_volume_of_ball(len(axes))
        excess = float(density) / math.exp(shape.log_volume - ball)  # of the table's integral
        self._excess = excess if math.isfinite(excess) else 1.0

    def forward(self, z: Array) -> Array:
        points = z.reshape(-1, self._dimension)
        shares, cells = self._places(points), np.empty((0, len(points)))
        places = np.empty(shares.shape)
        for axis, (nodes, (density, integral)) in enumerate(
            zip(self._nodes, self._tables, strict=True)
        ):
            wanted = shares[:, axis] * _read(integral, cells, len(nodes) - 1)
            low, high = np.zeros(len(points), int), np.full(len(points), len(nodes) - 1)
            while (high - low > 1).any():
                middle = (low + high) // 2
                is_below = _read(integral, cells, middle) <= wanted
                low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
            width, first = nodes[low + 1] - nodes[low], _read(density, cells, low)
            rest, last = (
                (wanted - _read(integral, cells, low)) / width,
                _read(density, cells, low + 1),
            )
            # The density is linear within the cell.
            part = 2 * rest / (first + np.sqrt((first**2 + 2 * (last - first) * rest).clip(min=0)))
            places[:, axis], cells = nodes[low] + width * part, np.vstack([cells, low + part])
        directions = self._directions(places)
        radii = self._radii(directions)
        volumes = scipy.special.chdtr(self._dimension, np.vecdot(points, points))
        lengths = radii * volumes ** (self._ratio(cells, radii) / self._dimension)
        return np.asarray(self._centre + lengths[:, None] * directions).reshape(z.shape)

    def back(self, u: Array) -> Array:
        points = u.reshape(-1, self._dimension) - self._centre
        places, cells = self._places(points), np.empty((0, len(points)))
        radii, shares = self._radii(self._directions(places)), np.empty(places.shape)
        for axis, (nodes, (density, integral)) in enumerate(
            zip(self._nodes, self._tables, strict=True)
        ):
            cell = np.interp(places[:, axis], nodes, np.arange(len(nodes)))
            low = np.nan_to_num(cell).astype(int)
            mean = (_read(density, cells, low) + _read(density, cells, cell)) / 2
            below = _read(integral, cells, low) + mean * (places[:, axis] - nodes[low])
            shares[:, axis] = below / _read(integral, cells, len(nodes) - 1)
            cells = np.vstack([cells, cell])
        sizes = np.linalg.norm(points, axis=1) / radii
        volumes = sizes ** (self._dimension / self._ratio(cells, radii))
        lengths = np.sqrt(2 * scipy.special.gammaincinv(self._dimension / 2, volumes))
        return np.asarray(lengths[:, None] * self._directions(shares)).reshape(u.shape)

    def _ratio(self, cells: Array, radii: Array) -> Array:
        """The density with which a direction is drawn, over that which it should have."""
        drawn = _read(self._tables[-1][0], cells[:-1], cells[-1])
        return np.asarray(drawn / self._excess / radii**self._dimension)

    def _radii(self, directions: Array) -> Array:
        if not self._centre.any():
            return 1 / self._shape.sizes(directions)
        low = np.zeros(directions.shape[:-1])
        high = low + np.linalg.norm(self._shape.below + self._shape.above)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            inside = self._shape.sizes(self._centre + middle[..., None] * directions) <= 1
            low, high = np.where(inside, middle, low), np.where(inside, high, middle)
        return low

    def _directions(self, places: Array) -> Array:
        """Unit vectors, from the share of the sphere's area that lies before each angle."""
        polar = self._powers[:-1]
        cosines = 1 - 2 * scipy.special.betaincinv(polar, polar, places[..., :-1].clip(0, 1))
        sines = np.cumprod(np.sqrt(1 - cosines**2), axis=-1)
        sines = np.concatenate([np.ones((*places.shape[:-1], 1)), sines], axis=-1)
        turn = 2 * np.pi * places[..., -1:]
        ends = [sines[..., -1:] * np.cos(turn), sines[..., -1:] * np.sin(turn)]
        return np.concatenate([sines[..., :-1] * cosines, *ends], axis=-1)

    def _places(self, points: Array) -> Array:
        """The inverse of `_directions`, for vectors of any length."""
        polar, tails = self._powers[:-1], np.sqrt(np.cumsum(points[:, ::-1] ** 2, axis=1)[:, :1:-1])
        cosines = (points[:, :-2] / np.where(tails > 0, tails, 1.0)).clip(-1, 1)
        turn = np.arctan2(points[:, -1], points[:, -2]) / (2 * np.pi) % 1
        return np.column_stack([scipy.special.betainc(polar, polar, (1 - cosines) / 2), turn])


def _read(table: Array, cells: Array, last: Array | int) -> Array:
    """A table between its nodes, which are counted along each of its axes."""
    places = np.vstack([cells, np.broadcast_to(last, cells.shape[1])])
    return np.asarray(scipy.ndimage.map_coordinates(table, places, order=1, mode="nearest"))
