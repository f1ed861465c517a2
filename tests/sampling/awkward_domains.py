"""Synthetic failure domains that mislead a design-point method, each with an exact probability.

Every g takes rows of points. The probabilities are closed forms or one-dimensional integrals.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from reference_cases import NUMPY_NAMES
from scipy import integrate, special, stats

import convexrel as cr

tail = stats.norm.sf


@dataclass(frozen=True)
class Domain:
    g: Callable
    dimension: int
    pf: float
    marginal: object = None

    @property
    def model(self):
        return cr.Model(self.g, vectorized=True)

    @property
    def inputs(self):
        return standard_normals(self.dimension, self.marginal)


def on_rows(case):
    """The formula of a reference case as a function of rows of points, evaluated by Python."""
    code = compile(case.formula, case.name, "eval")
    return lambda rows: eval(code, NUMPY_NAMES | dict(zip(case.inputs.names, rows.T, strict=True)))


def standard_normals(count, marginal=None):
    return cr.Random({f"x{i + 1}": marginal or cr.Normal(0, 1) for i in range(count)})


def either(*probabilities):
    """The probability of any of some independent events."""
    return -math.expm1(sum(math.log1p(-p) for p in probabilities))


def paraboloid(dimension, beta, curvature):
    """x1 >= beta + curvature/2 times the sum of the others' squares."""
    chi2 = stats.chi2(dimension - 1)
    pf = integrate.quad(lambda s: tail(beta + curvature * s / 2) * chi2.pdf(s), 0, 600, epsabs=0)
    return Domain(lambda x: beta - x[:, 0] + curvature / 2 * squares(x[:, 1:]), dimension, pf[0])


def squares(x):
    return (x**2).sum(axis=1)


def diagonal(x):
    return x.sum(axis=1) / math.sqrt(x.shape[1])


def jump(x, beta):
    """Flat, and far from failure, until just before it."""
    return np.minimum(50 * (beta - x), 10)


def beyond_product(level):
    return integrate.quad(lambda t: special.k0(t) / math.pi, level, np.inf, epsabs=0)[0]


DOMAINS = {
    "plane, 200 variables": Domain(lambda x: 4 - diagonal(x), 200, tail(4)),
    "plane at 9": Domain(lambda x: 9 - diagonal(x), 5, tail(9)),
    "hidden jump, 2 variables": Domain(
        lambda x: np.minimum(4 - x[:, 0], jump(x[:, 1], 4)), 2, either(tail(4), tail(4))
    ),
    "hidden jump, 40 variables": Domain(
        lambda x: np.minimum(4 - diagonal(x[:, :20]), jump(diagonal(x[:, 20:]), 4.2)),
        40,
        either(tail(4), tail(4.2)),
    ),
    "hidden step, 10 variables": Domain(
        lambda x: np.where(diagonal(x[:, 1:]) > 3.7, -1, 3.5 - x[:, 0]),
        10,
        either(tail(3.5), tail(3.7)),
    ),
    "hidden crash, 20 variables": Domain(
        lambda x: np.where(diagonal(x[:, 1:]) > 3.7, np.nan, 3.5 - x[:, 0]),
        20,
        either(tail(3.5), tail(3.7)),
    ),
    "hidden corner, 6 variables": Domain(
        lambda x: np.minimum(4 - x[:, 0], jump(x[:, 1:4].min(axis=1), 1.9)),
        6,
        either(tail(4), tail(1.9) ** 3),
    ),
    "hidden shell, 50 variables": Domain(
        lambda x: np.minimum(3.5 - x[:, 0], 95 - squares(x[:, 1:])),
        50,
        either(tail(3.5), stats.chi2.sf(95, 49)),
    ),
    "hidden shell in 12 of 50": Domain(
        lambda x: np.minimum(3.5 - x[:, 0], 38 - squares(x[:, 1:13])),
        50,
        either(tail(3.5), stats.chi2.sf(38, 12)),
    ),
    "hidden island": Domain(
        lambda x: np.minimum(3.5 - x[:, 0], jump(-np.hypot(x[:, 0] + 2.5, x[:, 1] - 2.5), -0.5)),
        2,
        tail(3.5) + stats.ncx2.cdf(0.25, 2, 12.5),
    ),
    "needle before a far plane": Domain(
        lambda x: np.minimum(np.maximum(2 - x[:, 0], 1e8 * x[:, 1] ** 2 - 1), jump(x[:, 2], 4.6)),
        10,
        either(tail(2) * (1 - 2 * tail(1e-4)), tail(4.6)),
    ),
    "failing centre and a far plane": Domain(
        lambda x: np.minimum(squares(x) - 0.01, 3.5 - x[:, 0]),
        3,
        stats.chi2.cdf(0.01, 3) + tail(3.5),
    ),
    "rippled plane": Domain(
        lambda x: 3.3 - x[:, 0] + 0.05 * np.sin(500 * diagonal(x[:, 1:])),
        5,
        tail(3.3 + 0.05 * np.sin(np.linspace(0, 2 * np.pi, 64, endpoint=False))).mean(),
    ),
    "80 equal modes": Domain(lambda x: 4.2 - x.max(axis=1), 80, either(*[tail(4.2)] * 80)),
    "150 equal modes": Domain(lambda x: 4.2 - x.max(axis=1), 150, either(*[tail(4.2)] * 150)),
    "30 equal modes": Domain(lambda x: 4 - x.max(axis=1), 30, either(*[tail(4)] * 30)),
    "one near and 19 far modes": Domain(
        lambda x: np.minimum(3.5 - x[:, 0], 4.3 - x[:, 1:].max(axis=1)),
        20,
        either(tail(3.5), *[tail(4.3)] * 19),
    ),
    "256 corners": Domain(lambda x: 1 - np.abs(x).min(axis=1), 8, (2 * tail(1)) ** 8),
    "corner of 6": Domain(lambda x: 1.2 - x.min(axis=1), 6, tail(1.2) ** 6),
    "thin slab": Domain(lambda x: np.abs(x[:, 0] - 3) - 0.02, 3, tail(2.98) - tail(3.02)),
    "outside a circle": Domain(lambda x: 20 - squares(x), 2, stats.chi2.sf(20, 2)),
    "outside a sphere, 10 variables": Domain(lambda x: 40 - squares(x), 10, stats.chi2.sf(40, 10)),
    "inside a sphere, 10 variables": Domain(lambda x: squares(x) - 1, 10, stats.chi2.cdf(1, 10)),
    "convex paraboloid, 30 variables": paraboloid(30, 2.5, 0.2),
    "concave paraboloid, 30 variables": paraboloid(30, 6, -0.12),
    "four hyperbolas": Domain(
        lambda x: 12.5 - np.abs(x[:, 0] * x[:, 1]), 2, 2 * beyond_product(12.5)
    ),
    "pass or fail, 8 variables": Domain(lambda x: np.sign(3.5 - diagonal(x)), 8, tail(3.5)),
    "small sum of 20 exponentials": Domain(
        lambda x: x.sum(axis=1) - 8, 20, stats.gamma.cdf(8, 20), cr.Exponential(1)
    ),
    "large sum of 50 exponentials": Domain(
        lambda x: 80 - x.sum(axis=1), 50, stats.gamma.sf(80, 50), cr.Exponential(1)
    ),
}
