"""Kriging as a scheme of the response-surface loop."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from convexrel._arrays import Array
from convexrel._kriging.population import DEVIATIONS
from convexrel._kriging.surrogate import Surrogate, check_usable
from convexrel._models.layout import SINGLE
from convexrel._published_methods.confirm import nearer_by_search
from convexrel._search.method import Finding
from convexrel._search.methods import Auto, effort_for
from convexrel._search.problem import Problem
from convexrel._surfaces.scheme import Scheme
from convexrel._surfaces.state import Design, SchemeState
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet

if TYPE_CHECKING:
    from optimizers import Optimizer

# These five are multiples of the size of the design point.
_COMPETING = 1.2  # g is called at any other design point of the surface within this size
_SETTLING = 0.02  # the gradient is measured once the design point is this near to the limit state
_OFFSET = 0.02  # the least step by which the gradient is measured
_LOCAL = 0.1  # only points within this distance show the gradient
_INSIDE = 0.9  # a point is clearly nearer than the design point if it is within this size

_CANDIDATES = 1000  # the random points at which the surface is asked for a nearer failure


@dataclass(frozen=True, kw_only=True)
class Kriging(Scheme):
    """A Gaussian process through every point so far, for up to 30 variables.

    After one axial design, it calls g at the surface's design points, and at nearer points where
    the surface cannot exclude failure. When the design point stops moving, one more call for each
    variable measures the gradient there. It needs scikit-learn, from `convexrel[kriging]`.
    """

    name = "kriging"

    def check(self, inputs: Uncertainty) -> None:
        """Refuse too many variables."""
        check_usable(inputs.dimension, instead="auto")

    def _search(self, problem: Problem, optimizer: "Optimizer | None") -> Finding:
        """Follow Kriging with the default search.

        A Gaussian process can be confident about regions in which it has no point.
        """
        finding, default = super()._search(problem, optimizer), Auto()
        if not self.verify:
            return finding
        effort = effort_for(problem)
        nearer = nearer_by_search(problem, finding, effort, default.margin, default.max_points)
        if nearer is None:
            return finding
        note = "The index is that of the default search, which found a nearer point than Kriging."
        return replace(nearer, message=f"{note} {nearer.message}".strip())

    def sample(self, state: SchemeState, center: Array) -> Array:
        """First the axial design; later other design points, doubtful points and gradient steps."""
        if not state.steps:
            return state.axial(center, 1.0 if isinstance(state.inputs, ConvexSet) else 2.0)
        last, size = state.steps[-1], float(state.inputs.size(center))
        points = [u for u in last.others if state.inputs.size(u) < _COMPETING * size]
        points = [u for u in points if not _is_known(state, u)]
        points += list(_doubtful(state))
        is_settling = abs(last.h) <= _SETTLING * abs(last.slope @ center)
        if is_settling and not _has_slope(state, center):
            # Step towards the nominal point, where the model is known to work.
            offset = max(_OFFSET, min(5 * state.noise**0.5, _LOCAL / 2)) * size
            points += list(center - offset * np.diag(np.where(center > 0, 1.0, -1.0)))
        return np.reshape(points, (-1, len(center)))

    def fit(self, state: SchemeState, design: Design) -> Surrogate:
        """The surrogate of h."""
        last = state.steps[-1].surface if state.steps else None
        earlier = last if isinstance(last, Surrogate) else None
        values, noise = state.values[:, None], np.array([state.noise])
        return Surrogate.fit(state.inputs, state.points, values, SINGLE, noise, earlier)

    def may_stop(self, state: SchemeState) -> bool:
        """Stop only if the gradient has been measured, and no nearer point is likely to fail."""
        return _has_slope(state, state.steps[-1].u) and not len(_doubtful(state))


def _doubtful(state: SchemeState) -> Array:
    """The clearly nearer point that is likeliest to fail, if the band there includes failure."""
    last, norm = state.steps[-1], state.inputs._norm
    assert isinstance(last.surface, Surrogate)
    if not np.isfinite(norm.size(last.u)):
        return np.empty((0, norm.dimension))
    rng = np.random.default_rng(len(state.steps))  # the same points for `may_stop` and `sample`
    points = norm.scatter(_CANDIDATES, rng) * norm.limits(_INSIDE * norm.size(last.u))
    scores = last.surface.scores(points)[0]
    return points[[scores.argmin()] if scores.min() < DEVIATIONS else []]


def _is_known(state: SchemeState, u: Array) -> bool:
    return bool(np.abs(state.points - u).max(axis=1).min() < 1e-3 * state.inputs.size(u))


def _has_slope(state: SchemeState, u: Array) -> bool:
    """Whether the points near u span every direction."""
    offsets = (state.points - u) / state.inputs.size(u)
    near = offsets[np.abs(offsets).max(axis=1) <= _LOCAL]
    if len(near) <= len(u):
        return False
    return bool(np.linalg.matrix_rank(near - near.mean(axis=0), _OFFSET / 4 / len(u)) == len(u))
