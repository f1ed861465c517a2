"""A quadratic surface in standard coordinates, and its fit by least squares."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from convexrel._arrays import Array, Indices, Mask

Pairs = Sequence[tuple[int, int]]

_RANK_CUTOFF = 1e-13
_NEGLIGIBLE = 1e-9  # a term below this share of the largest is set to 0
_ROUNDING = 1e-14  # the round-off of a fit, as a share of the largest value


@dataclass(frozen=True, eq=False)
class Quadratic:
    """s(u) = constant + linear · z + z · matrix · z, with z = u − center. Call it on points.

    Attributes:
        center: The point about which it is expanded.
        constant: Its value there.
        linear: Its gradient there.
        matrix: Half its symmetric matrix of second derivatives.
        pairs: The positions (i, j) of the cross terms that were fitted.
    """

    center: Array
    constant: float
    linear: Array
    matrix: Array
    pairs: Pairs = ()

    @classmethod
    def fit(
        cls,
        center: Array,
        points: Array,
        values: Array,
        weights: Array | None = None,
        *,
        squares: bool = True,
        pairs: Pairs = (),
    ) -> "Quadratic":
        """The least-squares fit of 1, each z_i, each z_i² if `squares`, and z_i z_j for `pairs`."""
        n, terms = len(center), design_matrix(points - center, squares, pairs)
        # The weights span twelve orders of magnitude, so the normal equations would lose all
        # digits.
        roots = np.ones(len(points)) if weights is None else np.sqrt(weights)
        weighted = terms * roots[:, None]
        reach = np.abs(weighted).max(axis=0)
        reach[reach == 0] = 1
        effects = np.linalg.lstsq(weighted / reach, values * roots, rcond=_RANK_CUTOFF)[0]
        # In a box, even a slope that is only round-off would send its variable to a bound.
        least = max(
            _NEGLIGIBLE * np.abs(effects[1:]).max(), _ROUNDING * np.abs(values * roots).max()
        )
        effects[1:][np.abs(effects[1:]) < least] = 0
        coefficients, matrix = effects / reach, np.zeros((n, n))
        matrix[_products(n, squares, pairs)] = coefficients[n + 1 :] / 2
        linear = coefficients[1 : n + 1]
        return cls(center, float(coefficients[0]), linear, matrix + matrix.T, tuple(pairs))

    def __call__(self, points: Array) -> Array:
        """s at one point or at each row."""
        z = points - self.center
        return np.asarray(self.constant + ((self.linear + z @ self.matrix) * z).sum(axis=-1))

    def gradient(self, u: Array) -> Array:
        """ds/du at one point."""
        return self.linear + 2 * self.matrix @ (u - self.center)

    def _tangent(self) -> "Quadratic":
        """The tangent plane at the centre."""
        return replace(self, matrix=np.zeros_like(self.matrix))

    def _normalised(self) -> "Quadratic":
        """The surface with the same roots that is 1 at the origin, expanded about it."""
        origin = np.zeros_like(self.center)
        factor = 1 / float(self(origin))
        return Quadratic(origin, 1.0, factor * self.gradient(origin), factor * self.matrix)

    @property
    def _used(self) -> Mask:
        """The coordinates on which it depends."""
        return np.asarray((self.linear != 0) | self.matrix.any(axis=0))

    def _slide(self, directions: Array) -> tuple[Array, Array]:
        """Each ray's first root, or else its lowest point, and the normalised surface there."""
        slope = directions @ self.linear
        bend = ((directions @ self.matrix) * directions).sum(axis=-1)
        discriminant = slope * slope - 4 * bend
        denominator = np.sqrt(np.maximum(discriminant, 0)) - slope
        has_root = (discriminant >= 0) & (denominator > 0)
        if has_root.all():
            return directions * (2 / denominator)[:, None], np.zeros(len(directions))
        with np.errstate(divide="ignore", invalid="ignore"):
            lowest = np.where((slope < 0) & (bend > 0), -slope / (2 * bend), 0.0)
            t = np.where(has_root, 2 / denominator, lowest)
        return directions * t[:, None], np.where(has_root, 0.0, 1 + t * (slope + t * bend))


def design_matrix(z: Array, squares: bool, pairs: Pairs) -> Array:
    """The value of each term at each row."""
    first, second = _products(z.shape[1], squares, pairs)
    return np.column_stack([np.ones(len(z)), z, z[:, first] * z[:, second]])


def _products(n: int, squares: bool, pairs: Pairs) -> tuple[Indices, Indices]:
    diagonal = [(i, i) for i in range(n)] if squares else []
    first, second = np.array([*diagonal, *pairs], dtype=np.intp).reshape(-1, 2).T
    return first, second
