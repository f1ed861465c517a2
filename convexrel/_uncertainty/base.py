"""The one interface through which every search sees the uncertain variables."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from convexrel._arrays import Array, Mask, real_array
from convexrel._errors import InputError
from convexrel._uncertainty.checks import in_order, is_by_name
from convexrel._uncertainty.norm import Norm

Points = ArrayLike | Mapping[str, ArrayLike]


class Uncertainty(ABC):
    """Named variables x, and their map from standard coordinates u, in which 0 is nominal.

    Each method takes one point, or an array with a point in each row.
    """

    _has_sensitivities = False  # they need the gradient exactly at the design point

    def __init__(self, names: tuple[str, ...], norm: Norm) -> None:
        self._names = names
        self._norm = norm

    @property
    def names(self) -> tuple[str, ...]:
        """The variables, in the order in which a function of one array receives them."""
        return self._names

    @property
    def dimension(self) -> int:
        """The number of standard coordinates: one for each variable that is not constant.

        A `Field` has one for each term that it keeps.
        """
        return self._norm.dimension

    def to_physical(self, u: ArrayLike) -> Array:
        """The variables' values at standard coordinates `u`."""
        return self._physical(_rows("u", u, self.dimension))

    def to_standard(self, x: Points) -> Array:
        """The standard coordinates of `x`, which may also be given by name."""
        with np.errstate(invalid="ignore"):  # outside a variable's support, u is not finite
            return self._standard(self._read_points(x))

    def size(self, u: ArrayLike) -> float | Array:
        """The size of `u`: the index that it would give as a design point."""
        sizes = self._norm.sizes(_rows("u", u, self.dimension))
        return sizes if sizes.ndim else float(sizes)

    def extreme(self, direction: ArrayLike) -> Array:
        """The `u` of size 1 that lies farthest in a direction."""
        return self._norm.extreme(_rows("direction", direction, self.dimension))

    @abstractmethod
    def _physical(self, u: Array) -> Array:
        """x (..., n) at u (..., d), unchecked."""

    @abstractmethod
    def _standard(self, x: Array) -> Array:
        """u (..., d) at x (..., n), unchecked."""

    @abstractmethod
    def _jacobian(self, u: Array) -> Array:
        """dx/du at one point, of shape (n, d)."""

    def _pulled_back(self, u: Array, gradients: Array) -> Array:
        """Rows of dg/dx at one point as rows of dg/du."""
        with np.errstate(invalid="ignore"):
            return gradients @ self._jacobian(u)

    @property
    def _is_tied(self) -> Mask:
        """The variables that cannot move one by one, since they share fewer coordinates."""
        return np.zeros(len(self.names), dtype=bool)

    def _ranges(self) -> Array:
        """Each variable's nominal value, and its least and greatest at size 1, as three rows."""
        origin = np.zeros(self.dimension)
        directions = self._jacobian(origin)
        ends = [np.diag(self._physical(self._norm.extreme(s * directions))) for s in (-1, 1)]
        return np.array([self._physical(origin), *ends])

    def _importance(self, u: Array, gradient: Array | None) -> dict[str, float]:
        """Importance factors at the design point u, where the uncertainty defines them."""
        return {}

    def _named(self, u: Array) -> dict[str, float]:
        """The physical point at one u, by name."""
        return dict(zip(self.names, self._physical(u).tolist(), strict=True))

    def _read_points(self, x: Points) -> Array:
        if not is_by_name(x, self.names):
            return _rows("x", x, len(self.names))
        columns = list(map(real_array, self.names, in_order("x", x, self.names)))
        try:
            return np.stack(np.broadcast_arrays(*columns), axis=-1)
        except ValueError:
            raise InputError("x must have equally many values of each variable.") from None


def _rows(name: str, points: object, width: int) -> Array:
    array = np.atleast_1d(real_array(name, points))
    if array.shape[-1] != width:
        raise InputError(f"{name} must have {width} values a point, not shape {array.shape}.")
    return array
