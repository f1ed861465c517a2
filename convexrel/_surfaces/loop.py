"""The one response-surface loop: sample, fit, solve the surface, check g there, and repeat."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from convexrel._arrays import Array
from convexrel._published_methods.confirm import lower_probe, noise_in_size, unsettled
from convexrel._search.method import Finding
from convexrel._search.problem import Problem
from convexrel._surfaces import hooks
from convexrel._surfaces.design_point import SurfaceSolver
from convexrel._surfaces.designs import as_written, resolution, sample
from convexrel._surfaces.lopsided import distance
from convexrel._surfaces.record import record_step
from convexrel._surfaces.state import SchemeState, Step
from convexrel._surfaces.surface import Fitted, as_surface
from convexrel._surfaces.verdict import accept, verify

_PAPERS_TOLERANCE = 1e-3
_ROUNDING = 1e-9
_FIRST_REACH = 9.0
_LEAST_REACH = 3.0
_GROWTH = 4.0
# A prediction is good if its error is below this share of the predicted change.
_GOOD_PREDICTION = 0.25
_FALSE_ROOTS = 3
_LARGEST_VALUE = 1e100  # h is clipped to this in a fit, since the coefficients get squared


@dataclass(frozen=True)
class Settings:
    """The options of a `Scheme` that steer the loop."""

    verify: bool
    max_passes: int


def iterate(
    scheme: hooks.Hooks, problem: Problem, solver: SurfaceSolver, settings: Settings
) -> Finding:
    """Run a scheme on one limit state."""
    steps: list[Step] = []
    reach = _FIRST_REACH
    while len(steps) < settings.max_passes:
        design = hooks.plan(scheme, _state(problem, steps))
        points, values = sample(
            problem, as_written(problem, design.points), _anchor(problem, steps)
        )
        design = replace(design, points=points, values=_bounded(values))
        function, center = hooks.fit(scheme, _state(problem, steps), design), points[0]
        surface = as_surface(function, design.points)
        solution = solver.design_point(surface, local=_far_roots_mislead(problem, steps))
        target = lower_probe(problem, center) if solution.u is None else solution.u
        if target is None:
            record_step(problem, Step(design, function, center, design.values[0]), solution)
            message = "The response surface is flat, and has no root. Try method='auto'."
            return unsettled(problem, message, refine=settings.verify)
        u, h = _tried(problem, surface, _within(problem, center, target, reach), center)
        steps.append(last := Step(design, function, u, h, solution.others))
        if solution.u is not None and (u != target).any():
            solution = replace(solution, safeguard="shortened")
        record_step(problem, last, solution)
        # No iteration is left to show that the last point is steady, but the true g can still
        # confirm it.
        final = settings.verify and len(steps) == settings.max_passes
        on_limit_state, steady = _stopping_tests(problem, steps)
        if on_limit_state and (final or (steady and scheme.may_stop(_state(problem, steps)))):
            return (verify if settings.verify else accept)(problem, last)
        reach = _next_reach(problem, last, float(surface(u)))
    return unsettled(
        problem,
        f"The scheme had not settled after {settings.max_passes} iterations. Try a smaller "
        "offset, method='shrinking' or method='auto'.",
        refine=settings.verify,
    )


def _tried(problem: Problem, surface: Fitted, u: Array, center: Array) -> tuple[Array, float]:
    """A point and h there. If a deck rounds the point, the surface's slopes correct h."""
    written = as_written(problem, u[None])
    (reached,), (h,) = sample(problem, written, center)
    if (reached != written[0]).any() or (reached == u).all():
        return reached, float(h)
    return u, float(h + surface.gradient(u) @ (u - reached))


def _state(problem: Problem, steps: Sequence[Step]) -> SchemeState:
    points, columns = problem.seen()
    h = problem.h(columns)
    known = np.isfinite(h)
    points, values = points[known], _bounded(h[known])
    first = np.sort(np.unique(points, axis=0, return_index=True)[1])
    least_step = resolution(problem, _anchor(problem, steps))
    return SchemeState(
        problem.inputs,
        tuple(steps),
        points[first],
        values[first],
        problem.noise,
        problem.rng,
        least_step,
    )


def _anchor(problem: Problem, steps: Sequence[Step]) -> Array:
    """The latest point at which the model is known to have a value."""
    return steps[-1].u if steps else np.zeros(problem.dimension)


def _bounded(h: Array) -> Array:
    return h.clip(-_LARGEST_VALUE, _LARGEST_VALUE)


def _stopping_tests(problem: Problem, steps: Sequence[Step]) -> tuple[bool, bool]:
    """Whether u is on the true limit state, and whether the index is steady. Both are needed."""
    last, norm = steps[-1], problem.norm
    size, slope = norm.size(last.u), last.slope
    papers = max(_PAPERS_TOLERANCE * min(size, 1), _ROUNDING * size)
    tolerance = papers if problem.tol is None else problem.tol * size
    tolerance += noise_in_size(problem, slope)
    on_limit_state = size > 0 and abs(last.h) <= tolerance * norm.dual(-slope)
    return on_limit_state, len(steps) > 1 and abs(size - norm.size(steps[-2].u)) < tolerance


def _far_roots_mislead(problem: Problem, steps: Sequence[Step]) -> bool:
    """Whether g is repeatedly safe at the surface's distant roots, so the loop would cycle."""
    false_roots = sum(
        each.h > _PAPERS_TOLERANCE
        and distance(problem.norm, each.u, each.design.center) > each.design.offset
        for each in steps[1:]
    )
    return false_roots >= _FALSE_ROOTS


def _within(problem: Problem, center: Array, target: Array, reach: float) -> Array:
    """The target, or the point on the way to it at which the step reaches its limit."""
    length = distance(problem.norm, target, center)
    if length <= reach or problem.norm.size(target) <= problem.norm.size(center):
        return target
    return center + (target - center) * (reach / length)


def _next_reach(problem: Problem, last: Step, predicted: float) -> float:
    """The step limit grows while the surface predicts well, so that a far index is reached."""
    design = last.design
    well = abs(last.h - predicted) <= abs(design.values[0] - predicted) * _GOOD_PREDICTION
    return max(_LEAST_REACH, well * _GROWTH * distance(problem.norm, last.u, design.points[0]))
