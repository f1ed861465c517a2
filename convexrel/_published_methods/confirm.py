"""Checks on the true g, for methods that may converge to a point that is not the nearest one."""

import contextlib
import math
from dataclasses import dataclass, replace

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import flag, read_fields
from convexrel._evaluation.evaluator import BudgetSpent
from convexrel._search import settings
from convexrel._search.index import search
from convexrel._search.local.descent import Stop
from convexrel._search.local.design_point import Minimum, descend
from convexrel._search.local.ray import Crossing, root_towards
from convexrel._search.method import Finding, Method
from convexrel._search.multistart.driver import MultiStart
from convexrel._search.multistart.nearest_failure import NearestFailure
from convexrel._search.problem import Problem, Root
from convexrel._search.problem.modes import Modes, Term
from convexrel._search.settings import Effort

_PROBE_SIZES = (1.0, 4.0, 16.0)  # the distances at which a flat g is probed
# The number of probes along diagonals, which reveal cross terms. Each axis is probed as well.
_PROBES = 8
_SHORT_NEWTON_STEP = 0.01  # a Newton step is short if it is below this share of the size


@dataclass(frozen=True, kw_only=True)
class FixedPointMethod(Method):
    """A published iteration, whose answer is put to these checks unless `verify` is off."""

    verify: bool = True

    def __post_init__(self) -> None:
        read_fields(self, flag, "verify")


def noise_in_size(problem: Problem, slope: Array) -> float:
    """The error in the size of a root that the model's rounding can cause."""
    rate = problem.norm.dual(-slope)
    return 2 * problem.noise / rate if rate > 0 else 0.0


def slide_to_root(problem: Problem, u: Array, h: float, slope: Array) -> Root:
    """Move u, which is almost on the limit state, onto it by a Newton step along its ray."""
    along = float(slope @ u)
    if abs(h) < _SHORT_NEWTON_STEP * abs(along):
        u = u * (1 - h / along)
    return Root(u, problem.norm.size(u), slope)


def is_stationary(problem: Problem, u: Array, h: float, slope: Array, tolerance: float) -> bool:
    """Whether u lies on the limit state and is the design point of its own tangent plane."""
    along, rate = float(slope @ u), problem.norm.dual(-slope)
    size = problem.norm.size(u)
    if not along < 0:  # if g is constant at 0 here, the limit state begins at a nearer point
        return False
    return abs(h) * size <= -along * 2 * tolerance and size * rate + along <= tolerance * rate


def lower_probe(problem: Problem, center: Array) -> Array | None:
    """Probe round a `center` where the gradient is zero. Return a point with a lower h, if any."""
    axes = np.vstack([np.eye(len(center)), -np.eye(len(center))])
    diagonals = problem.norm.extreme(problem.rng.choice([-1.0, 1.0], (_PROBES, len(center))))
    directions = np.vstack([diagonals, axes])
    level = problem.value(center)
    for size in _PROBE_SIZES:
        probes = center + size * directions
        h = problem.values(probes)
        h[~np.isfinite(h)] = np.inf
        if h.min() < level - max(1e-9 * abs(level), 2 * problem.noise):
            return np.asarray(probes[h.argmin()])
    return None


def contested(problem: Problem, finding: Finding, tolerance: float) -> Finding:
    """The finding, or a nearer one if the multi-start of the default search finds one."""
    root, modes = finding.roots[0], Modes.of(problem, Term(problem.layout))
    points, columns = problem.trials()
    beside = np.linalg.norm(points - root.u, axis=1).argmin()
    number = int(modes.values_of(columns[beside]).argmin())
    crossing = Crossing(root.u / root.size, root.size, points[beside])
    known = replace(Minimum.at(crossing), gradient=root.gradient, stop=Stop.CONVERGED)
    target = NearestFailure(modes, settings.AUTO)
    multistart = MultiStart(target, settings.AUTO)
    if not problem.norm.has_exact_lowest:  # the corners are compared on the nominal tangent planes
        multistart.linearise_centre(1.0)
    multistart.keep_end(number, target.add(number, replace(known, accuracy=tolerance / 2)), 0)
    if np.count_nonzero(problem.h(columns) == 0) > 1:  # a rounded or clipped g may be 0 nearer too
        problem.value(root.u * (1 - 2 * max(tolerance / root.size, target.tol)))
    multistart.follow_checks()
    multistart.look_for_hidden_modes()
    nearest = target.minima[0][0]
    if nearest.size >= root.size - tolerance:
        return finding
    problem.roots.append(nearest)
    message = (
        f"The method settled at size {root.size:.6g}, but a point nearer than that failed. The "
        "index comes from a local search on the true g, which started at that point."
    )
    converged = nearest.converged
    return Finding([nearest], converged, message, stalled=not converged, accuracy=nearest.accuracy)


def nearer_by_search(
    problem: Problem, finding: Finding, effort: Effort, margin: float, max_points: int
) -> Finding | None:
    """The finding of the library's own search, started afresh, if that is clearly nearer."""
    fresh = problem.afresh()  # starts at the method's points would be slower, and biased
    other = Finding()
    with contextlib.suppress(BudgetSpent):
        other = search(fresh, effort, margin, max_points)
    problem.columns(fresh.trials()[0])
    size = finding.roots[0].size - finding.accuracy if finding.roots else math.inf
    if not other.roots or other.roots[0].size >= size - other.accuracy:
        return None
    problem.roots.append(other.roots[0])
    return replace(other, effort=finding.effort)


def salvaged(problem: Problem, *, refine: bool) -> Finding:
    """Find a point on the limit state from the calls so far. `refine` adds a local search."""
    for towards in _promising(problem):
        if root := root_towards(problem, towards):
            problem.roots.append(root)
            if refine and (local := descend(problem, root.u)).roots:
                return contested(problem, local, local.accuracy)
            return Finding([root])
    return Finding(no_failure=problem.crossing.u is None)


def unsettled(problem: Problem, message: str, *, refine: bool = False) -> Finding:
    """The finding of an iteration that failed: a bound of the index, if one can be found."""
    finding = salvaged(problem, refine=refine)
    bound = (
        " The index belongs to a point on the limit state that may not be the nearest one, so the "
        "true index may be closer to zero."
    )
    return replace(
        finding, converged=False, stalled=False, message=message + bound * bool(finding.roots)
    )


def _promising(problem: Problem) -> Array:
    """The nearest point beyond the limit state, or else those towards which h fell the fastest."""
    if problem.crossing.u is not None:
        return problem.crossing.u[None]
    points, columns = problem.seen()
    h = problem.h(columns)
    points, h = points[h < 1], h[h < 1]
    if not len(points):
        return points
    return points[[h.argmin(), (problem.norm.sizes(points) / (1 - h)).argmin()]]
