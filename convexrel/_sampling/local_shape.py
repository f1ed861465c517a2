"""The tangent planes and the curvatures of a cut set at its design point."""

from functools import cached_property

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._sampling.halfspaces import Polyhedron
from convexrel._search.problem import Root
from convexrel._search.problem.differences import gradients
from convexrel._search.problem.modes import Mode

# The difference step, in standard deviations. The curvature over such distances is what matters for
# Pf.
_STEP = 0.05
_ACTIVE = 0.02  # a piece this near to the design point passes through it
# A misfit above this marks a kink. It applies to the normals, and to the curvatures over two step
# lengths.
_KINK = 0.1
_INDEPENDENT = 1e-3  # a multiplier or a singular value below this counts as 0


class Unusable(Exception):
    """The model does not give the derivatives that an approximation needs. The text says why."""


class LocalShape:
    """The region near a design point in which every piece of a mode is below 0."""

    def __init__(self, mode: Mode, root: Root) -> None:
        self.mode, self.root = mode, root

    def polyhedron(self) -> Polyhedron:
        """The region with every piece linearised at the point."""
        u, size = self.root.u, self.root.size
        if len(self.mode.terms) == 1 and size:
            return Polyhedron(u[None] / size, np.array([size]))
        _, normals, gaps = self._planes
        return Polyhedron(normals, normals @ u + gaps)

    def curvatures(self) -> Array:
        """The principal curvatures, positive where the region is smaller than its polyhedron.

        Where several pieces meet, they are those of the Lagrangian along the common edge.
        """
        scales, normals, gaps = self._planes
        active = np.abs(gaps) <= _ACTIVE
        if not active.any():
            raise Unusable("g jumps at a design point")
        direction = self.root.u / self.root.size if self.root.size else normals[active][0]
        multipliers, misfit = scipy.optimize.nnls(normals[active].T, direction)
        if misfit > _KINK:
            raise Unusable("g has a kink at a design point")
        binding = normals[active][multipliers > _INDEPENDENT]
        tangents = scipy.linalg.null_space(binding, rcond=_INDEPENDENT).T
        if not len(tangents):
            return np.empty(0)
        hessian = self._hessian(multipliers @ scales[active], tangents)
        return np.linalg.eigvalsh(hessian).astype(float)

    @cached_property
    def _planes(self) -> tuple[Array, Array, Array]:
        """The tangent plane of each piece whose gradient is not zero.

        It returns the matrix that turns the pieces' values into distances, the unit normals, and
        the distances from the design point to the planes.
        """
        u = self.root.u
        values, slopes = _finite(self.mode.pieces(u[None])[0]), _finite(gradients(self.mode, u))
        lengths = np.linalg.norm(slopes, axis=1)
        sloped = lengths > 0
        if not sloped.any() or (values[~sloped] > 0).any():
            raise Unusable("the gradient of g is zero at a design point")
        scales = np.eye(len(values))[sloped] / lengths[sloped, None]
        return scales, -scales @ slopes, scales @ values

    def _hessian(self, weights: Array, tangents: Array) -> Array:
        """The Hessian of the weighted sum of the pieces, along the tangents."""
        mode, u = self.mode, self.root.u
        reach = max(self.root.size, 1)
        step = max(_STEP, 10 * reach * mode.noise**0.5)
        centre = mode.pieces(u[None])[0] @ weights

        def bends(directions: Array) -> Array:
            points = u + step * np.vstack([directions, -directions])
            ahead, behind = np.split(_finite(mode.pieces(points)) @ weights, 2)
            return np.asarray(np.asarray(ahead + behind - 2 * centre) / step**2)

        diagonal, wider = bends(tangents), bends(2 * tangents) / 4
        if (reach * np.abs(diagonal - wider) > _KINK * (1 + reach * np.abs(wider))).any():
            raise Unusable("g has a kink at a design point, or is far from a quadratic there")
        if mode.has_gradient:
            changes = [gradients(mode, u + t) - gradients(mode, u - t) for t in step * tangents]
            hessian = weights @ _finite(np.array(changes)) @ tangents.T / (2 * step)
            return np.asarray((hessian + hessian.T) / 2)
        hessian = np.diag(diagonal)
        for i in range(1, len(tangents)):
            mixed = (bends(tangents[i] + tangents[:i]) - diagonal[i] - diagonal[:i]) / 2
            hessian[i, :i] = hessian[:i, i] = mixed
        return hessian


def _finite(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise Unusable("the model gave no value beside a design point")
    return values
