"""A polytope, whose supporting planes are sums of its faces with multipliers from HiGHS."""

import numpy as np
import scipy

from convexrel._arrays import Array, Indices
from convexrel._certificate.arithmetic.ranges import (
    Range,
    column_sums,
    finite,
    ival,
    matrix_product,
)
from convexrel._certificate.branch_and_bound.bodies.base import Body, Support, solved_bound
from convexrel._uncertainty.shapes.enclosure import HalfSpaces, Vertices

_PENALTY = 1e4  # the cost of leaving the polytope, so that a box outside it has multipliers too
_WORK_PER_ROW = 3000  # the cost of a linear programme per coordinate, as a `workspace`
_ON_FACE = 1e-9


class Polyhedron(Body):
    """normals @ y <= size · reaches."""

    def __init__(self, rows: Indices, data: HalfSpaces, *, is_fixed: bool) -> None:
        super().__init__(rows, is_fixed=is_fixed)
        self._normals, self._reaches = data.normals, data.reaches[:, None]
        self.workspace = _WORK_PER_ROW * len(rows) + 8 * len(data.reaches)

    def extents(self) -> tuple[Array, Array]:
        """±y is at most a plane's reach, plus the error of its slopes times the greatest |y|."""
        count = len(self.rows)
        axes, programme = np.hstack([np.eye(count), -np.eye(count)]), scipy.optimize.linprog
        solved = [
            programme(axis, self._normals, self._reaches, bounds=(None, None)) for axis in axes.T
        ]
        support = self._support(-np.array([each.ineqlin.marginals for each in solved]).T)
        errors = column_sums(ival.Interval((support.slopes - axes).mag))
        greatest = solved_bound(support.reach.hi.max(), errors.hi.max())
        ends = (support.reach + errors * greatest).hi
        # A face along an axis gives its bound without any error, and that may have to be 0.
        for face in np.flatnonzero(np.count_nonzero(self._normals, axis=1) == 1):
            at = np.abs(self._normals[face]).argmax()
            normal, side = self._normals[face, at], at + count * (self._normals[face, at] > 0)
            ends[side] = min(ends[side], (ival.Interval(self._reaches[face]) / abs(normal)).hi[0])
        return ends[:count], ends[count:]

    def lowest(self, slopes: Array, low: Array, high: Array, size: float) -> tuple[Array, Support]:
        """One linear programme for all the boxes, each in coordinates from −1 to 1."""
        middle, half = low / 2 + high / 2, high / 2 - low / 2
        excess, spreads = self._excess(middle, half, size)
        y, multipliers = middle - np.sign(slopes) * half, np.zeros(excess.shape)
        costs = finite(slopes * half)
        scales = np.abs(costs).sum(axis=0)
        # A box needs no linear programme if its own lowest corner lies inside the polytope.
        boxes = np.flatnonzero(
            (self._normals @ y > size * self._reaches).any(axis=0) & (scales > 0)
        )
        faces, places = np.nonzero((excess > -spreads)[:, boxes] & (spreads[:, boxes] > 0))
        if not len(faces):
            return y, self._support(multipliers)
        own, width = boxes[places], len(self.rows) + 1
        entries = self._normals[faces] * half.T[own] / spreads[faces, own, None]
        entries = np.column_stack([entries, -np.ones(len(faces))])
        columns = places[:, None] * width + np.arange(width)
        matrix = scipy.sparse.csr_array(
            (entries.ravel(), columns.ravel(), np.arange(len(faces) + 1) * width),
            (len(faces), len(boxes) * width),
        )
        solved = scipy.optimize.linprog(
            np.vstack([costs[:, boxes] / scales[boxes], np.full(len(boxes), _PENALTY)]).T.ravel(),
            matrix,
            (-excess[faces, own] / spreads[faces, own]).clip(min=-2),
            bounds=np.tile([(-1, 1)] * len(self.rows) + [(0, np.inf)], (len(boxes), 1)),
            options={"presolve": False},
        )
        if solved.success:
            multipliers[faces, own] = -solved.ineqlin.marginals * scales[own] / spreads[faces, own]
            y[:, boxes] = middle[:, boxes] + half[:, boxes] * solved.x.reshape(-1, width).T[:-1]
        return y, self._support(multipliers)

    def facing(self, low: Array, high: Array, size: float) -> Support:
        excess, spreads = self._excess(low / 2 + high / 2, high / 2 - low / 2, size)
        faces = np.nan_to_num(excess / spreads, nan=-np.inf).argmax(axis=0)
        return Support(
            ival.Interval(-self._normals[faces].T), ival.Interval(self._reaches[faces, 0])
        )

    def image(self, y: Array) -> tuple[Range, Array]:
        heights = matrix_product(self._normals, y).hi.clip(min=0)
        shares = (ival.Interval(heights) / self._reaches).hi
        sizes = np.where(self._reaches > 0, shares, np.where(heights > 0, np.inf, 0.0))
        return ival.Interval(y), sizes.max(axis=0)

    def _excess(self, middle: Array, half: Array, size: float) -> tuple[Array, Array]:
        """How far the middle of each box lies beyond each face, and how far that varies."""
        return self._normals @ middle - size * self._reaches, np.abs(self._normals) @ half

    def _support(self, multipliers: Array) -> Support:
        weights = finite(multipliers).clip(min=0)
        slopes = matrix_product(-self._normals.T, weights)
        return Support(slopes, matrix_product(self._reaches.T, weights)[0])


class ConvexHull(Polyhedron):
    """Qhull's faces are rounded, so each is moved out until every vertex is proved behind it."""

    def __init__(self, rows: Indices, data: Vertices, *, is_fixed: bool) -> None:
        self._points, self._heights = data.points.T, matrix_product(data.normals, data.points.T).hi
        super().__init__(rows, HalfSpaces(data.normals, self._heights.max(1)), is_fixed=is_fixed)

    def extents(self) -> tuple[Array, Array]:
        return -self._points.min(axis=1).clip(max=0), self._points.max(axis=1).clip(min=0)

    def image(self, y: Array) -> tuple[Range, Array]:
        """A weighted sum of the vertices of the face towards y. Its weights add up to its size."""
        reaches = np.where(self._reaches > _ON_FACE, self._reaches, np.inf)
        weights = np.zeros((self._points.shape[1], y.shape[1]))
        for at, face in enumerate((self._normals @ finite(y) / reaches).argmax(axis=0)):
            corners = self._heights[face] >= self._reaches[face] - _ON_FACE
            weights[corners, at] = scipy.optimize.nnls(self._points[:, corners], finite(y[:, at]))[
                0
            ]
        return matrix_product(self._points, weights), column_sums(ival.Interval(weights)).hi
