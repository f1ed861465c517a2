"""Calls of a scheme's methods, with checks of what they return."""

from dataclasses import replace
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from convexrel._arrays import Array, real_array
from convexrel._errors import InputError
from convexrel._surfaces.lopsided import evened, within_sides
from convexrel._surfaces.state import Design, SchemeState, Step
from convexrel._surfaces.surface import SurfaceFunction, as_surface
from convexrel._uncertainty.base import Uncertainty


class Hooks(Protocol):
    """What the loop uses of a `Scheme`."""

    @property
    def name(self) -> str: ...
    def next_center(self, state: SchemeState) -> ArrayLike: ...
    def sample(self, state: SchemeState, center: Array) -> ArrayLike: ...
    def fit(self, state: SchemeState, design: Design) -> SurfaceFunction: ...
    def may_stop(self, state: SchemeState) -> bool: ...


def plan(scheme: Hooks, state: SchemeState) -> Design:
    """The scheme's next design, still without values."""
    norm, d = state.inputs._norm, state.inputs.dimension
    center = _points(scheme, "next_center", scheme.next_center(state), (d,))
    center[norm.reach(center) == 0] = 0
    points = _points(scheme, "sample", scheme.sample(state, center.copy()), (-1, d))
    points = points[(points != center).any(axis=1)]
    lengths = np.linalg.norm(evened(norm, points) - evened(norm, center), axis=1)
    offset = float(f"{min(lengths, default=0):.10g}")  # without the rounding of the subtraction
    points = np.vstack([center, within_sides(norm, center, points)])
    return Design(center, offset, points, np.empty(0))


def fit(scheme: Hooks, state: SchemeState, design: Design) -> SurfaceFunction:
    """The scheme's surface."""
    function = scheme.fit(state, design)
    if not callable(function):
        raise InputError(
            f"fit of the scheme {scheme.name!r} must return a Quadratic or a function of points, "
            f"not {function!r:.200}."
        )
    surface = as_surface(function, design.points)
    if not np.isfinite([*surface(design.points), *surface.gradient(design.points[0])]).all():
        raise InputError(f"The surface of the scheme {scheme.name!r} is not finite on its design.")
    return function


def _points(scheme: Hooks, hook: str, returned: object, shape: tuple[int, ...]) -> Array:
    what = f"What {hook} of the scheme {scheme.name!r} returns"
    points = np.array(real_array(what, returned))
    if not points.size and len(shape) == 2:
        return points.reshape(0, shape[1])
    if points.ndim != len(shape) or points.shape[-1] != shape[-1]:
        wanted = str(shape).replace("-1", "m")
        raise InputError(f"{what} must have shape {wanted}, not {points.shape}.")
    if not np.isfinite(points).all():
        raise InputError(f"{what} must be finite.")
    return points


def dry_run(scheme: Hooks, inputs: Uncertainty) -> None:
    """Run two iterations on a test function, so that a faulty scheme costs no call of g."""
    if not inputs.dimension:
        return
    norm = inputs._norm
    wider_sides = np.where(norm.above < norm.below, -1, 1)
    root = norm.limits(2) * norm.extreme(wider_sides * np.linspace(1, 2, inputs.dimension))

    def h(points: Array) -> Array:
        return np.asarray(1 - np.arctan(points @ root / (root @ root)) / np.arctan(1))

    def knowing(state: SchemeState, points: Array) -> SchemeState:
        both = np.vstack([state.points, points])
        both = both[np.sort(np.unique(both, axis=0, return_index=True)[1])]
        return replace(state, points=both, values=h(both))

    origin = np.zeros((1, inputs.dimension))
    state = SchemeState(inputs, (), origin, h(origin), 0.0, np.random.default_rng(0))
    try:
        for u in (0.9 * root, root):
            design = plan(scheme, state)
            design = replace(design, values=h(design.points))
            state = knowing(state, design.points)
            step = Step(design, fit(scheme, state, design), u, float(h(u)))
            state = replace(knowing(state, u[None]), steps=(*state.steps, step))
        scheme.may_stop(state)
    except (InputError, ImportError):
        raise
    except Exception as error:
        raise InputError(
            f"The scheme {scheme.name!r} failed in a trial on a made-up limit state: {error!r}"
        ) from error
