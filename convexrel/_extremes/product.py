"""Random and bounded variables side by side."""

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.norm import Norm


class Product(Uncertainty):
    """The product of ``first``, scaled by ``reach``, and ``second``."""

    def __init__(self, first: Uncertainty, second: Uncertainty, reach: float = 1.0) -> None:
        norm = Norm.join([first._norm, second._norm]).with_fixed(False)
        super().__init__(first.names + second.names, norm)
        self._first, self._second, self._reach = first, second, reach

    def split(self, u: Array) -> tuple[Array, Array]:
        """The standard coordinates of each of the two."""
        return self._reach * u[..., : self._first.dimension], u[..., self._first.dimension :]

    def _physical(self, u: Array) -> Array:
        first, second = self.split(u)
        return np.concatenate([self._first._physical(first), self._second._physical(second)], -1)

    def _standard(self, x: Array) -> Array:
        first, second = np.split(x, [len(self._first.names)], axis=-1)
        parts = self._first._standard(first) / self._reach, self._second._standard(second)
        return np.concatenate(parts, axis=-1)

    def _jacobian(self, u: Array) -> Array:
        first, second = self.split(u)
        blocks = self._reach * self._first._jacobian(first), self._second._jacobian(second)
        return np.asarray(scipy.linalg.block_diag(*blocks))
