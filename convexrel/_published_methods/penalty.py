"""The penalty objective of Li, Wang & Su (2022), and its minimisation by a named optimiser."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import optimizers
from convexrel._arrays import Array
from convexrel._search.method import Finding
from convexrel._uncertainty.norm import Norm
from optimizers._errors import NoEvaluationError

PENALTY = 1e6
MAX_SCALE = 10.0
_WIDENING = 10.0
_WIDEST = 1e6  # the bound on the scale is widened to at most this multiple of the first
_TOUCHING = 0.99  # an answer touches the bound if it is beyond this share of it
_TOLERATED_MISS = 0.01  # a larger relative error of the optimiser is reported
_ON_LIMIT_STATE = 1e-2  # a finite penalty leaves h a little above 0


def penalised(norm: Norm, u: Array, h: Array, penalty: float, scale: Array | None = None) -> Array:
    """F = λ + P · (max(0, h)² + Σ max(0, block size − λ)²); without `scale`, λ = size(u)."""
    with np.errstate(over="ignore"):
        violation = np.maximum(h, 0) ** 2
        if scale is None:
            return np.asarray(norm.sizes(u) + penalty * violation)
        excess = np.maximum(norm.block_sizes(u) - np.where(norm.fixed, 1, scale[..., None]), 0)
        return np.asarray(scale + penalty * (violation + (excess**2).sum(axis=-1)))


def penalty_bounds(norm: Norm, max_scale: float, *, with_scale: bool) -> Array:
    """The box of u, or of (u, λ), that holds the set scaled by `max_scale`."""
    box = norm.limits(max_scale)[:, None] * np.column_stack([-norm.below, norm.above]) + 0.0
    return np.vstack([box, (0, max_scale)]) if with_scale else box


@dataclass(frozen=True, eq=False)
class Winner:
    """The best point of an optimiser, with h there, its λ, and the record of the run."""

    u: Array
    h: float
    scale: float
    history: tuple[tuple[int, float], ...]
    evaluations: int

    @property
    def reached(self) -> bool:
        """Whether it lies on the limit state, or beyond."""
        return self.h <= _ON_LIMIT_STATE

    def index(self, g0: float) -> float:
        """Its index, with the sign of the nominal g; NaN if it did not reach the limit state."""
        return math.copysign(self.scale, g0) + 0.0 if self.reached else math.nan

    def fields(self, g0: float) -> dict[str, Any]:
        """The fields of an `OptimizerStep` that describe this run."""
        return {
            "optimizer_index": self.index(g0),
            "optimizer_history": self.history,
            "optimizer_evaluations": self.evaluations,
        }


def with_miss(
    finding: Finding, optimizer: optimizers.Optimizer, own: float, right: float
) -> Finding:
    """The finding, with a message that names the optimiser if its index missed the right one."""
    if not 0 < abs(right) < math.inf or (miss := abs(own / right - 1)) <= _TOLERATED_MISS:
        return finding
    what = "did not reach the limit state" if math.isnan(own) else f"missed by {miss:.1%}"
    note = f"The optimiser {optimizer.name!r} by itself {what}, where the index was {right:.6g}."
    return replace(finding, message=f"{finding.message} {note}".lstrip())


def run_optimizer(
    objective: Callable[[Array], Array],
    bounds: Array,
    optimizer: optimizers.Optimizer,
    rng: np.random.Generator,
    max_calls: float = np.inf,
    start: Array | None = None,
) -> optimizers.Result:
    """One run on a vectorised objective, with a seed of its own."""
    budget = int(max_calls) if max_calls < np.inf else None
    seed = int(rng.integers(2**31))
    return optimizers.minimize(
        objective, bounds, optimizer, seed=seed, vectorized=True, max_calls=budget, start=start
    )


def minimize_penalty(
    h: Callable[[Array], Array],
    norm: Norm,
    optimizer: optimizers.Optimizer,
    rng: np.random.Generator,
    *,
    penalty: float,
    max_scale: float,
    with_scale: bool,
    max_evaluations: float = math.inf,
) -> Winner:
    """Minimise F over (u, λ) or over u alone, widening the bounds while the answer touches them."""
    dimension = norm.dimension

    def objective(points: Array) -> Array:
        u = points[:, :dimension]
        return penalised(norm, u, h(u), penalty, points[:, -1] if with_scale else None)

    best, bound, spent = None, max_scale, 0
    history: list[tuple[int, float]] = []
    while True:
        bounds = penalty_bounds(norm, bound, with_scale=with_scale)
        left = max(max_evaluations - spent, 1)
        try:
            result = run_optimizer(objective, bounds, optimizer, rng, left)
        except NoEvaluationError:
            if best is None:
                raise
            break  # the rest of the budget is too small for this optimiser
        history += [(spent + at, f) for at, f in result.history if best is None or f < best.fun]
        spent += result.nfev
        if best is not None and result.fun >= best.fun:
            break
        best, u = result, result.x[:dimension]
        scale = max(norm.size(u), float(result.x[-1]) if with_scale else 0.0)
        if scale < _TOUCHING * bound or bound >= _WIDEST * max_scale or spent + 1 > max_evaluations:
            break
        bound *= _WIDENING
    return Winner(u, float(h(u[None])[0]), scale, tuple(history), spent)
