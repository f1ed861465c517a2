"""Random variables that are uniform over a convex set."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from convexrel._arrays import Array, Mask, read_only
from convexrel._errors import InputError
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.geometry.radial import MOST_DIMENSIONS
from convexrel._uncertainty.geometry.transport import Transport
from convexrel._uncertainty.norm import Norm
from convexrel._uncertainty.random import Random
from convexrel._uncertainty.sets.mixed import leaves
from convexrel._uncertainty.shapes.ball import ball
from convexrel._uncertainty.shapes.budget import MOST_MAPPED

_STEP = 1e-4  # the step of the central differences that give the slopes of a map
_SAMPLES = 20_000  # the samples from which the correlations are estimated


class UniformOnSet(Random):
    """Standard normal coordinates, mapped onto each shape of the set."""

    def __init__(self, convex_set: ConvexSet) -> None:
        if not convex_set.dimension:
            raise InputError(
                "uniform() needs a set with a volume, but every variable is a constant."
            )
        Uncertainty.__init__(self, convex_set.names, Norm([ball(convex_set.dimension)]))
        self._set = convex_set
        self._maps: list[tuple[slice, Transport]] = []
        start = 0
        for leaf, _ in leaves(convex_set):
            for factor in leaf._factors:
                own, start = slice(start, start + factor.shape.dimension), start + leaf.dimension
                if (transport := factor.shape.transport()) is None:
                    raise InputError(
                        f"uniform() takes at most {MOST_DIMENSIONS} variables in a polytope, an "
                        f"intersection or a custom set, and {MOST_MAPPED} in a budget. The "
                        f"{type(leaf).__name__} of {leaf.names[0]!r} has {leaf.dimension}. Count "
                        "the failures among the points of sample() instead."
                    )
                self._maps.append((own, transport))

    @property
    def marginals(self) -> Mapping[str, Any]:
        """Empty, since the variables are not given one by one."""
        return MappingProxyType({})

    @property
    def correlation(self) -> Array:
        """Pearson's correlation matrix, estimated from a sample."""
        matrix, free = np.eye(len(self.names)), self._set._free
        matrix[np.ix_(free, free)] = np.corrcoef(self.sample(_SAMPLES)[:, free].T)
        return read_only(matrix)

    def _draw(self, count: int, rng: np.random.Generator) -> Array:
        return self._physical(rng.standard_normal((count, self.dimension)))

    def _physical(self, u: Array) -> Array:
        return self._set._physical(self._in_set(u))

    def _standard(self, x: Array) -> Array:
        inside = self._set._standard(x)
        with np.errstate(all="ignore"):
            return np.concatenate([each.back(inside[..., own]) for own, each in self._maps], -1)

    def _jacobian(self, u: Array) -> Array:
        return self._set._matrix @ self._slopes(u)

    def _pulled_back(self, u: Array, gradients: Array) -> Array:
        return self._set._pulled_back(u, gradients) @ self._slopes(u)

    def _importance(self, u: Array, gradient: Array | None) -> dict[str, float]:
        return {}

    @property
    def _is_tied(self) -> Mask:
        return self._set._is_tied

    def _ranges(self) -> Array:
        return self._set._ranges()

    def _in_set(self, u: Array) -> Array:
        return np.concatenate([each.forward(u[..., own]) for own, each in self._maps], axis=-1)

    def _slopes(self, u: Array) -> Array:
        steps = _STEP * np.eye(len(u))
        return np.asarray((self._in_set(u + steps) - self._in_set(u - steps)).T / (2 * _STEP))

    def __repr__(self) -> str:
        return f"{self._set!r}.uniform()"
