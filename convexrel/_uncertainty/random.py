"""Random variables, mapped from independent standard normal coordinates."""

import itertools
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from convexrel._arrays import Array, read_only
from convexrel._errors import InputError, whole_number
from convexrel._names import read_names
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.checks import read_correlation
from convexrel._uncertainty.marginal import Marginal
from convexrel._uncertainty.nataf import nataf_factor
from convexrel._uncertainty.norm import Norm
from convexrel._uncertainty.normals import fill_normal
from convexrel._uncertainty.scipy_marginal import read_marginal
from convexrel._uncertainty.shapes.ball import ball


class Random(Uncertainty):
    """Random variables, joined by Nataf's model. The nominal point is that of their medians.

    Args:
        marginals: The distribution of each variable, by name: a `Normal`, `Lognormal`, `Gumbel`,
            `Weibull`, `Gamma`, `Uniform` or `Exponential`, or any continuous distribution of
            `scipy.stats`. A number, or a distribution with a `std` of 0, is a constant.
        correlation: Pearson's correlation matrix of the physical variables, in the order of the
            names. For two random variables, one number is enough. The correlations of a constant
            are ignored.

    Raises:
        InputError: A distribution cannot be used, or the marginals cannot have this correlation.
    """

    def __init__(self, marginals: Mapping[str, Any], correlation: ArrayLike | None = None) -> None:
        if not isinstance(marginals, Mapping):
            raise InputError(
                f"Random takes a mapping from names to distributions, not {marginals!r:.200}."
            )
        names = read_names(list(marginals))
        self._given = dict(marginals)
        self._marginals = [read_marginal(name, marginals[name]) for name in names]
        self._varies = np.array([not marginal._is_constant for marginal in self._marginals])
        self._varying = list(itertools.compress(self._marginals, self._varies))
        if not self._varying:
            raise InputError(
                f"Every variable is a constant: {names[0]!r} needs a continuous distribution with "
                "some spread, or another variable does."
            )
        super().__init__(names, Norm([ball(len(self._varying))]))
        self._correlation = self._read_correlation(correlation)
        self._factor: Array | None = None  # L, with z = L u; None is identity
        if self._correlation is not None and np.triu(self._correlation, 1).any():
            self._factor = nataf_factor(self._correlation, self._varying, self._varying_names)

    @property
    def marginals(self) -> Mapping[str, Any]:
        """The distribution of each variable, as it was given."""
        return MappingProxyType(self._given)

    @property
    def correlation(self) -> Array:
        """Pearson's correlation matrix of the physical variables."""
        matrix = np.eye(len(self.names))
        if self._correlation is not None:
            matrix[np.ix_(self._varies, self._varies)] = self._correlation
        return read_only(matrix)

    def sample(self, count: int, *, seed: int = 0) -> Array:
        """Points drawn from the joint distribution, one in each row."""
        rng = np.random.default_rng(whole_number("seed", seed, least=0))
        return self._draw(whole_number("count", count, least=0), rng)

    @property
    def _varying_names(self) -> tuple[str, ...]:
        return tuple(itertools.compress(self.names, self._varies))

    def _read_correlation(self, correlation: ArrayLike | None) -> Array | None:
        """The correlation of the variables that are not constant.

        The given matrix may include the constants, or leave them out.
        """
        if self._varies.all() or not _has_length(correlation, len(self.names)):
            return read_correlation(correlation, self._varying_names)
        matrix = read_correlation(correlation, self.names)
        return None if matrix is None else matrix[np.ix_(self._varies, self._varies)]

    def _draw(self, count: int, rng: np.random.Generator) -> Array:
        """Physical points. Each variable is contiguous in memory, which a formula reads fastest."""
        columns = np.empty((self.dimension, count))
        if self._factor is not None:
            return self._marginal_values((self._factor @ fill_normal(columns, rng)).T)
        for marginal, column in zip(self._varying, columns, strict=True):
            marginal._draw(column, rng)
        return self._with_constants(columns.T)

    def _physical(self, u: Array) -> Array:
        return self._marginal_values(self._correlated(u))

    def _marginal_values(self, z: Array) -> Array:
        x = self._each(lambda marginal, column: marginal._physical(column), z)
        return self._with_constants(x)

    def _with_constants(self, x: Array) -> Array:
        constants = np.flatnonzero(~self._varies)
        if not constants.size:
            return x
        values = [self._marginals[column].mean for column in constants]
        return np.insert(x, constants - np.arange(constants.size), values, axis=-1)

    def _standard(self, x: Array) -> Array:
        z = self._each(lambda marginal, values: marginal._standard(values), x[..., self._varies])
        return z if self._factor is None else z @ np.tril(np.linalg.inv(self._factor)).T

    def _jacobian(self, u: Array) -> Array:
        slopes = self._each(lambda marginal, z: marginal._slope(z), self._correlated(u))
        rows = np.diag(slopes) if self._factor is None else slopes[:, None] * self._factor
        jacobian = np.zeros((len(self.names), self.dimension))
        jacobian[self._varies] = rows
        return jacobian

    def _importance(self, u: Array, gradient: Array | None) -> dict[str, float]:
        """The squares of dg/dz, scaled to add up to 1.

        Without correlation they are the squared direction cosines. With it, those would depend
        on the order of the variables, and would credit a variable that g ignores.
        """
        normal = u if u.any() or gradient is None else gradient
        if self._factor is not None:
            normal = np.linalg.solve(self._factor.T, normal).astype(float)
        total = normal @ normal
        if not 0 < total < np.inf:
            return {}
        shares = zip(self._varying_names, (normal**2 / total).tolist(), strict=True)
        return dict.fromkeys(self.names, 0.0) | dict(shares)

    def _correlated(self, u: Array) -> Array:
        return u if self._factor is None else u @ self._factor.T

    def _each(self, function: Callable[[Marginal, Array], Array], points: Array) -> Array:
        """Apply a map of the marginals to their columns, keeping the order in memory."""
        rows = points.reshape(-1, self.dimension)
        result = np.empty_like(rows, dtype=float)
        with np.errstate(divide="ignore", over="ignore"):
            for column, marginal in enumerate(self._varying):
                result[:, column] = function(marginal, rows[:, column])
        return result.reshape(points.shape)

    def __repr__(self) -> str:
        matrix = "" if self._factor is None else f", correlation={self.correlation.tolist()}"
        return f"Random({self._given!r}{matrix})"


def _has_length(value: Any, length: int) -> bool:
    try:
        return len(value) == length
    except TypeError:
        return False
