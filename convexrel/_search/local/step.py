"""The step: the best point of the model, shortened to a radius by Levenberg-Marquardt damping."""

from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array
from convexrel._search.local import subproblem
from convexrel._search.local.goals import Goal
from convexrel._search.local.model import LocalModel, NoGradient
from convexrel._search.local.subproblem import Quadratic

MOST_DAMPINGS = 6  # the most subproblems that are solved to fit a step into the trust region
SLACK = 1.2  # a step may exceed the trust radius by this factor, since the radius is only a guess
# A second try must promise to add at least this share to the gain of a step.
WORTH_RETRYING = 0.15
# If SLSQP fails, these dampings are tried in turn. Their unit is slope / length.
STIFFENING = (1.0, 4.0, 16.0, 64.0, 256.0)


@dataclass(frozen=True, eq=False)
class Step:
    """The point that a model proposes.

    Attributes:
        gain: The fall in merit that the model predicts.
        weights: The Lagrange multipliers of the model's pieces.
        damping: What was added to the curvature; 0 for the full step.
    """

    model: Quadratic
    u: Array
    gain: float
    weights: Array
    damping: float

    @property
    def length(self) -> float:
        """Its distance from the anchor."""
        return float(np.linalg.norm(self.u - self.model.anchor))


def full_step(goal: Goal, model: LocalModel) -> Step:
    """The step of sequential quadratic programming, whose multipliers the model keeps."""
    step = _damped(goal, model, 0.0)
    if step is None and model.curvature.any():
        model.forget_curvature()
        step = _damped(goal, model, 0.0)
    stiffness = max(np.abs(plane.slope).max() for plane in model.planes) / model.length
    for factor in STIFFENING:
        step = step or _damped(goal, model, factor * stiffness)
    if step is None:
        raise NoGradient
    model.weights = step.weights
    return step


def shortened(goal: Goal, model: LocalModel, full: Step, radius: float, least_gain: float) -> Step:
    """The step within a radius, but not so short that it promises less than ``least_gain``.

    1 / length is nearly linear in the damping, so the secant method finds that (Moré, 1978).
    """
    step, too_long = full, 0.0  # the greatest damping that was not enough
    stiffness = 2 * full.gain * goal.rate(model.gradient) / (full.length**2 or np.inf)
    for _ in range(MOST_DAMPINGS):
        if step.length > SLACK * radius:
            too_long = step.damping
            damping = (step.damping + stiffness) * step.length / radius - stiffness
            damping = max(damping, 2 * step.damping)
        elif step.damping and step.length < radius / 2:
            damping = too_long + (step.damping - too_long) * step.length / radius
        else:
            break
        other = _damped(goal, model, damping)
        if other is None or other.gain < least_gain:
            break
        step = other
    return step


def second_try(goal: Goal, model: LocalModel, step: Step, actual: float) -> Step | None:
    """The step again, with the curvature that explains its actual gain, if that promises more."""
    error = (step.gain - actual) * goal.rate(model.gradient)
    again = _damped(goal, model, step.damping + 2 * error / step.length**2)
    return again if again and again.gain > (1 + WORTH_RETRYING) * actual else None


def _damped(goal: Goal, model: LocalModel, damping: float) -> Step | None:
    quadratic = model.quadratic(damping)
    if (solved := subproblem.solve(quadratic, goal.mode.norm, goal.size)) is None:
        return None
    u, weights = solved
    gain = goal.predicted(quadratic, quadratic.anchor) - goal.predicted(quadratic, u)
    return Step(quadratic, u, gain, weights, damping)
