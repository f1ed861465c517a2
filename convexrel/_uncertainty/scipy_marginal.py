"""Any continuous distribution of scipy.stats as a marginal."""

import contextlib
import numbers
from collections.abc import Callable, Iterator
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._uncertainty.marginal import LAST_QUANTILE, Marginal, from_tails, log_normal_density
from convexrel._uncertainty.marginals import Normal, finite_number
from convexrel._uncertainty.quantile_bisection import QuantileBisection
from convexrel._uncertainty.quantile_table import QuantileTable
from optimizers._stdlib import silenced

_FROZEN = ("cdf", "sf", "ppf", "isf", "std")
_NEWER = ("cdf", "ccdf", "icdf", "iccdf", "standard_deviation")
_QUARTERS = np.array([0.25, 0.5, 0.75])
_CHECKED = np.linspace(-5, 5, 20)
_PROBES = np.array([1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 16, 22, 30, LAST_QUANTILE])


class ScipyMarginal(Marginal):
    """A frozen distribution, or one of the newer distribution objects.

    Many of them compute the upper tail as 1 - cdf, which has no correct digit at 8 standard
    deviations. So their own quantiles are used only as far out as they agree with the tail
    probability. Beyond that, a table is used.
    """

    _is_constant = False

    def __init__(self, name: str, distribution: Any) -> None:
        self._name, self._distribution = name, distribution
        methods = _NEWER if hasattr(distribution, "iccdf") else _FROZEN
        self._cdf, self._sf, self._ppf, self._isf, self._deviation = (
            getattr(distribution, method) for method in methods
        )
        with _quiet():
            try:
                self._support = distribution.support()
            except TypeError:
                raise InputError(
                    f"The distribution of {name!r} lacks its parameters. Call it with them, as in "
                    "scipy.stats.gamma(2, scale=3)."
                ) from None
            if np.ndim(self._support[0]):
                raise InputError(
                    f"The distribution of {name!r} has arrays as its parameters. Give each "
                    "variable a distribution of its own, with one number for each parameter."
                )
            self._quartiles = self._ppf(_QUARTERS)
            if not (np.diff(self._quartiles) > 0).all():
                raise InputError(f"The distribution of {name!r} has invalid parameters.")
            self._reach = (np.inf, -np.inf)
            if not _inverts_point_by_point(distribution):
                self._reach = (-_reach(self._ppf, self._cdf), _reach(self._isf, self._sf))

    def __setstate__(self, state: dict[str, Any]) -> None:
        # scipy.stats.Normal(mu, sigma) comes out of a pickle as the standard normal.
        vars(self).update(state)
        with _quiet():
            drift = np.abs(self._ppf(_QUARTERS) - self._quartiles).max()
        if not drift <= 1e-6 * np.ptp(self._quartiles):
            raise InputError(
                f"scipy changed the distribution of {self._name!r} in copying or pickling it. "
                "Use a frozen one, such as scipy.stats.truncnorm(...), or create the Random again."
            )

    @cached_property
    def mean(self) -> float:
        """The mean."""
        with _quiet():
            return float(self._distribution.mean())

    @cached_property
    def std(self) -> float:
        """The standard deviation."""
        with _quiet():
            return float(self._deviation())

    @cached_property
    def _table(self) -> QuantileTable | QuantileBisection:
        """The quantile table, or bisection if the table stops at a gap or misses a peak."""
        log_pdf = self._distribution.logpdf
        bisection = QuantileBisection(self._cdf, self._sf, log_pdf, self._support)
        with contextlib.suppress(ValueError, IndexError):  # the table had too few usable knots
            table = QuantileTable(log_pdf, self._support, self._quartiles)
            x, tails = table.physical(_CHECKED), scipy.special.ndtr(-np.abs(_CHECKED))
            # Rounding x can move a tail a long way, and scipy integrates a cdf to 1.5e-8.
            low, high = (self._cdf(x + side * 4 * np.spacing(np.abs(x))) for side in (-1, 1))
            wanted, slack = scipy.special.ndtr(_CHECKED), 1e-3 * tails + 3e-8
            if not ((wanted < low - slack) | (wanted > high + slack)).any():
                return table
        return bisection

    def _physical(self, z: Array) -> Array:
        own, tail = self._is_own(z), scipy.special.ndtr(-np.abs(z))
        x = np.empty_like(z)
        with _quiet():
            for rows, quantile in ((own & (z > 0), self._isf), (own & (z <= 0), self._ppf)):
                if rows.any():
                    x[rows] = quantile(tail[rows])
            if not own.all():
                x[~own] = self._table.physical(z[~own])
                if self._reach[0] <= self._reach[1]:  # x must not step back where they meet
                    first, last = self._physical(np.array(self._reach))
                    x[~own] = np.where(z[~own] > 0, x[~own].clip(last), x[~own].clip(max=first))
        return x

    def _standard(self, x: Array) -> Array:
        with _quiet():
            if self._reach[0] > self._reach[1]:
                return self._table.standard(x)
            z = from_tails(self._cdf(x), self._sf(x))
            if (far := ~self._is_own(z)).any():
                z[far] = self._table.standard(x[far])
        return z

    def _slope(self, z: Array) -> Array:
        with _quiet():
            slope = np.exp(log_normal_density(z) - self._distribution.logpdf(self._physical(z)))
            if (far := ~(self._is_own(z) & np.isfinite(slope))).any():
                slope[far] = self._table.slope(z[far])
        return np.asarray(slope)

    def _is_own(self, z: Array) -> Any:
        return (self._reach[0] <= z) & (z <= self._reach[1])


def read_marginal(name: str, distribution: Any) -> Marginal:
    """The marginal that a user's object describes."""
    if isinstance(distribution, Marginal):
        return distribution
    if isinstance(distribution, numbers.Number | np.ndarray):
        return Normal(finite_number(f"The constant {name!r}", distribution), std=0)
    discrete = any(kind.__name__ == "DiscreteDistribution" for kind in type(distribution).__mro__)
    usable = any(all(hasattr(distribution, m) for m in each) for each in (_FROZEN, _NEWER))
    if isinstance(distribution, type) or discrete or not usable or not hasattr(distribution, "pdf"):
        raise InputError(
            f"{name!r} needs a continuous distribution, such as Normal(mean=10, std=1) or "
            f"scipy.stats.norm(10, 1), or a number, not {distribution!r:.200}."
        )
    marginal = ScipyMarginal(name, distribution)
    if isinstance(distribution, scipy.stats.Normal):  # ours survives a pickle
        return Normal(*attrgetter("mu", "sigma")(distribution))
    return marginal


def _inverts_point_by_point(distribution: Any) -> bool:
    """Whether it has only scipy's generic quantile, which takes milliseconds for each sample."""
    family = type(getattr(distribution, "dist", distribution))
    return getattr(family, "_ppf", None) is scipy.stats.rv_continuous._ppf


def _reach(quantile: Callable[[Array], Array], tail: Callable[[Array], Array]) -> float:
    """The z up to which a quantile function inverts its tail, as well as the digits of x allow."""
    reach = 0.0
    for z in _PROBES:
        wanted = scipy.special.ndtr(-z)
        try:
            x = quantile(wanted)
            low, high = np.sort(tail(x + np.array([-4, 4]) * np.spacing(x)))
        except (ArithmeticError, ValueError, RuntimeError):
            break
        # 1 - cdf moves in steps of 1e-16, and could bracket the tail by rounding alone.
        if not low * (1 - 1e-9) <= wanted <= high * (1 + 1e-9) or (low == 0 and high < 1e-15):
            break
        reach = float(z)
    return reach


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    with silenced(), np.errstate(all="ignore"):
        yield
