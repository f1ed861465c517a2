"""The first-order reliability method: HL-RF with a line search (Zhang & Der Kiureghian, 1995)."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError, read_fields, whole_number
from convexrel._published_methods.confirm import (
    FixedPointMethod,
    contested,
    is_stationary,
    lower_probe,
    noise_in_size,
    salvaged,
    slide_to_root,
    unsettled,
)
from convexrel._published_methods.governing_check import on_governing_check
from convexrel._results.index import Iteration
from convexrel._search.method import Finding
from convexrel._search.problem import Problem
from convexrel._search.problem.differences import gradient
from convexrel._search.settings import DEFAULT_TOL
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet

if TYPE_CHECKING:
    from optimizers import Optimizer

_LONGEST_FIRST_STEP = 8.0  # a gradient near 0 would otherwise give the model extreme inputs
_HALVINGS = 12
# After this many shortened steps, a search that learns the curvature does better than HL-RF.
_ZIGZAG = 5
_SUFFICIENT_DECREASE = 0.1
_LEAST_SLOPE = 1e-100
_ADVICE = "Try method='auto'."


@dataclass(frozen=True, kw_only=True)
class Form(FixedPointMethod):
    """Improved HL-RF, for `Random`: steps to the design point of each tangent plane in turn.

    A step is halved until it lowers the merit |u|² / 2 + c |g|, so the iteration cannot cycle.

    Attributes:
        max_iterations: The most steps. Each takes one gradient.
        verify: Look for failure nearer than the point reached, and let a local search finish
            where HL-RF stalls. Without it this is the textbook method.
    """

    name = "form"

    max_iterations: int = 100

    def __post_init__(self) -> None:
        super().__post_init__()
        read_fields(self, whole_number, "max_iterations")

    def _check(self, inputs: Uncertainty) -> None:
        if isinstance(inputs, ConvexSet):
            raise InputError("The method 'form' needs a Random. For a convex set, use 'auto'.")

    def _search(self, problem: Problem, optimizer: "Optimizer | None") -> Finding:
        return on_governing_check(problem, self._iterate)

    def _iterate(self, problem: Problem) -> Finding:
        u, shortened = np.zeros(problem.dimension), 0
        for _ in range(self.max_iterations):
            h, slope = problem.value(u), gradient(problem, u)
            size = problem.norm.size(u)
            tolerance = (problem.tol or DEFAULT_TOL) * size / 2 + noise_in_size(problem, slope)
            if size and is_stationary(problem, u, h, slope, tolerance):
                problem.roots.append(root := slide_to_root(problem, u, h, slope))
                finding = Finding([root], True, accuracy=tolerance)
                return contested(problem, finding, tolerance) if self.verify else finding
            following, halvings = _step(problem, u, h, slope)
            shortened += halvings > 0
            if self.verify and shortened > _ZIGZAG:
                if (finding := self._stalled(problem)).roots:
                    return finding
                shortened = 0
            if following is None and problem.crossing.u is None:
                following = lower_probe(problem, u)
            if following is None:
                return self._stalled(problem)
            u = following
            _record(problem, u)
        message = f"FORM had not settled after {self.max_iterations} steps. {_ADVICE}"
        return unsettled(problem, message)

    def _stalled(self, problem: Problem) -> Finding:
        stall = "HL-RF stalled, as it does at a kink or a sharp bend of g."
        finding = salvaged(problem, refine=self.verify)
        outcome = (
            "A local search on the true g then found the design point."
            if finding.converged
            else _ADVICE
        )
        return replace(finding, message=f"{stall} {finding.message or outcome}")


def _step(problem: Problem, u: Array, h: float, slope: Array) -> tuple[Array | None, int]:
    """The next point by Armijo's rule, if there is one, and how often the step was halved."""
    steepness, size = float(np.linalg.norm(slope)), problem.norm.size(u)
    if not _LEAST_SLOPE < steepness < np.inf:
        return None, 0
    normal = slope / steepness
    move = normal * (normal @ u - h / steepness) - u
    length = problem.norm.size(move)
    if not length:
        return None, 0
    # Any weight above |u| / |slope| makes the move one of descent.
    weight = 2 * max(size, problem.norm.size(u + move)) / steepness
    merit, descent = size**2 / 2 + weight * abs(h), float(u @ move) - weight * abs(h)
    share = min(1.0, max(_LONGEST_FIRST_STEP, 2 * size) / length)
    for halvings in range(_HALVINGS):
        trial = u + share * move
        reached = trial @ trial / 2 + weight * abs(problem.value(trial))
        if reached <= merit + _SUFFICIENT_DECREASE * share * descent + weight * problem.noise:
            return np.asarray(trial), halvings
        share /= 2
    return None, 0


def _record(problem: Problem, u: Array) -> None:
    step = Iteration(
        calls=problem.evaluator.consulted,
        index=problem.index_of(problem.norm.size(u)),
        design_point=problem.inputs._named(u),
        g=problem.value(u) * problem.g0,
    )
    problem.record(step)
