"""A discontinuity: g jumps up across a surface, so that the design point may lie on its edge.

No value on the near side tells of the edge. It is found by bisection, taken to be a plane, and
given to the descent as a second piece.
"""

from collections.abc import Callable

import numpy as np

from convexrel._arrays import Array
from convexrel._search.local.model import LocalModel
from convexrel._search.problem.modes import Mode
from convexrel._search.problem.tangents import Plane
from convexrel._search.settings import DEFAULT_TOL

LEAST_JUMP = 0.01  # a smaller discontinuity moves the index by less than 1%
LEAST_OVER_NOISE = 10.0  # a jump below this multiple of the noise may be noise
# A discontinuity is located at points this share of the size apart, which gives its direction.
SIDEWAYS = 0.01
# The greatest slope of a discontinuity's edge, relative to the direction in which it was met.
STEEPEST_EDGE = 8.0


class NearSide(Mode):
    """The near side of a mode, continued smoothly over the edge, and the edge as a piece.

    For a root that piece is a constraint, and for a lowest value an exact penalty.
    """

    is_derived = True

    def __init__(self, mode: Mode, slope: Array, edge: Array, normal: Array, is_root: bool) -> None:
        super().__init__(mode.problem, [mode.terms[0]] * 2, np.full(2, np.inf))
        self.roughness, self.tol, self._is_root = mode.noise, mode.tol, is_root
        self._mode, self._slope, self._edge = mode, slope, edge
        self._normal = normal / np.linalg.norm(normal)

    def feet(self, points: Array) -> Array:
        """Each point itself, or its projection onto the edge if it lies beyond the edge."""
        beyond = np.maximum((points - self._edge) @ self._normal, 0)
        return np.asarray(points - beyond[..., None] * self._normal)

    def pieces(self, points: Array) -> Array:
        feet = self.feet(points)
        values = self._mode.values(feet) + (points - feet) @ self._slope
        beyond = (points - self._edge) @ self._normal
        if self._is_root:
            return np.column_stack([values, beyond / np.linalg.norm(self._edge)])
        return np.column_stack([values, values + 2 * np.linalg.norm(self._slope) * beyond])


def near_side_of(model: LocalModel, planes: list[Plane], *, is_root: bool) -> NearSide | None:
    """The mode up to the edge, if it jumps on the way to a point with these tangent planes."""
    mode, beyond = model.mode, planes[0]
    near = max(model.planes, key=lambda plane: float(plane.at(model.anchor)))
    step = beyond.point - near.point
    steepest = max(float(near.slope @ step), float(beyond.slope @ step))
    if len(planes) > 1 or beyond.value - near.value <= steepest + LEAST_JUMP:
        return None
    return _located(mode, near, beyond.point, is_root)


def _located(mode: Mode, near: Plane, far: Array, is_root: bool) -> NearSide | None:
    """Bisect for the edge. If the rise spreads out as the bracket narrows, there is none."""
    size = mode.norm.size(near.point)
    precision, span = size * min(mode.tol, DEFAULT_TOL) / 4, float(np.linalg.norm(far - near.point))
    if not 0 < precision < span:
        return None
    way = (far - near.point) / span

    def excess(u: Array) -> float:
        return mode.value(u) - float(near.at(u))

    low, high = near.point, far
    while True:
        jump = excess(high) - excess(low)
        level, middle = excess(low) + jump / 2, (low + high) / 2
        if not jump >= LEAST_JUMP + LEAST_OVER_NOISE * mode.noise:
            return None
        if np.linalg.norm(high - low) <= precision:
            break
        low, high = (middle, high) if excess(middle) < level else (low, middle)
    normal = _normal(mode, lambda u: not excess(u) < level, low, way, precision)
    return NearSide(mode, near.slope, low - precision * way, normal, is_root)


def _normal(
    mode: Mode, is_beyond: Callable[[Array], bool], edge: Array, way: Array, precision: float
) -> Array:
    """The edge's normal, one physical variable at a time, since few of them decide an edge."""
    rows = mode.problem.physical_axes(edge)
    step = SIDEWAYS * mode.norm.size(edge)
    moves = step * np.linalg.inv(rows).T
    felt = [
        axis
        for axis, move in enumerate(moves)
        if is_beyond(edge + move - precision * way)
        or not is_beyond(edge + move + 2 * precision * way)
    ]
    if len(felt) < 2:
        return np.asarray(rows[felt[0]] * np.sign(rows[felt[0]] @ way) if felt else way)
    weights = np.zeros(len(rows))
    for axis in felt:
        low, high = -STEEPEST_EDGE * step, STEEPEST_EDGE * step
        while high - low > precision:
            middle = (low + high) / 2
            beyond = is_beyond(edge + moves[axis] + middle * way)
            low, high = (low, middle) if beyond else (middle, high)
        weights[axis] = -low
    return np.asarray(weights @ rows)
