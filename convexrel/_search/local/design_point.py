"""From a crossing of the limit state to the local minimum of the size below it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from convexrel._arrays import Array
from convexrel._search.local import subproblem
from convexrel._search.local.boundary import Boundary
from convexrel._search.local.descent import RESTARTS, Descent, Stop
from convexrel._search.local.discontinuities import NearSide
from convexrel._search.local.goals import NearestRoot, Position
from convexrel._search.local.ray import ROOT_SHARE, ROUGH_ROOT, Crossing, Ray, is_on_floor
from convexrel._search.method import Finding
from convexrel._search.problem import Problem, Root
from convexrel._search.problem.modes import Mode
from convexrel._search.settings import ROUND_OFF

# If the exact root lies more than this multiple of the accuracy from the last point, the slopes
# there no longer apply to it.
MOVED_ROOT = 4.0
# A value below this counts as 0, for a ray that may only touch the failure domain at a corner.
AT_CORNER = 1e-6
# The mode is taken not to depend on a variable whose slope is below this share of the whole.
IGNORED = 1e-9
# At a root on an edge, the mode may differ from 0 by this multiple of the error of a value.
ON_EDGE = 10.0
# The tolerance where calls are free. It is fine, since an error ε in the size leaves an error √ε in
# the point.
POLISH_TOL = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class Minimum(Root):
    """Where a descent to the nearest root ended, and why."""

    crossing: Crossing
    stop: Stop = Stop.STALLED
    accuracy: float = 0.0
    is_irregular: bool = False

    @classmethod
    def at(cls, crossing: Crossing) -> "Minimum":
        """A root that is not known to be locally nearest."""
        return cls(crossing.u, crossing.size, crossing=crossing)

    @property
    def converged(self) -> bool:
        """Whether it is locally nearest."""
        return self.stop is Stop.CONVERGED

    def beats(self, twin: "Minimum") -> bool:
        """Whether it is to be kept in place of another at about the same point."""
        if self.converged == twin.converged:
            return self.size < twin.size - twin.accuracy
        settled, stalled = (self, twin) if self.converged else (twin, self)
        return (stalled.size < settled.size - 2 * settled.accuracy) == (self is stalled)


def descend(problem: Problem, u: Array) -> Finding:
    """A local search on the true g from the direction u."""
    mode = Mode.whole(problem)
    crossing = Ray(mode, u).root(ROUGH_ROOT) if problem.norm.project(u, 1).any() else None
    minimum = minimise(mode, crossing) if crossing else None
    if minimum is None:
        return Finding(message="g does not change sign in the direction found. Try method='auto'.")
    problem.roots.append(minimum)
    stalled = not minimum.converged
    return Finding([minimum], minimum.converged, stalled=stalled, accuracy=minimum.accuracy)


def minimise(
    mode: Mode,
    crossing: Crossing,
    abandon: Callable[[Position, float], bool] = lambda position, gain: False,
    slope: Array | None = None,
) -> Minimum | None:
    """Descend from a crossing, with a slope from elsewhere if one is known.

    There is no minimum if the descent is abandoned, or if the rough crossing proves to be no root.
    """
    if slope is not None and crossing.rate < 0 and slope @ crossing.direction < 0:
        slope = slope * crossing.rate / (slope @ crossing.direction)
    for _ in range(RESTARTS):
        descent = Descent(NearestRoot(mode), Position.at(crossing))
        stop = Stop.DISCONTINUITY if crossing.jump else descent.run(abandon, slope)
        if stop is Stop.ABANDONED:
            return None
        converged, last = stop is Stop.CONVERGED, descent.position.crossing
        assert last is not None
        if descent.near_side is not None:
            return _along_edge(mode, descent.near_side, last)
        is_measured = converged and descent.last and descent.last.model.anchor is last.beside
        if (mode.has_gradient or not is_measured) and is_on_floor(mode, last):
            crossing = Ray(mode, last.beside).root(ROUGH_ROOT) or last
            continue
        exact = None if last.jump else _exact(descent, last, converged)
        if exact is None and not last.jump and mode.value(last.beside) > mode.noise:
            return None  # g came near 0 here without reaching it
        if exact is None or exact.jump:
            return _along_jump(mode, exact or last)
        crossing = exact
        if not converged or abs(exact.size - last.size) <= MOVED_ROOT * descent.accuracy:
            break
    crossing = _centred(mode, crossing, descent.gradient)
    found = replace(Minimum.at(crossing), gradient=descent.gradient, stop=stop)
    return replace(found, accuracy=descent.accuracy, is_irregular=descent.is_irregular)


def _exact(descent: Descent, crossing: Crossing, converged: bool) -> Crossing | None:
    """The root on the last ray, to the tolerance."""
    # The last step along the ray is not evaluated. On a smooth mode its error is of second order.
    is_smooth = converged and descent.last is not None and len(descent.last.weights) == 1
    if converged and not is_smooth and abs(descent.mode.value(crossing.beside)) < AT_CORNER:
        return crossing
    slope = None if descent.gradient is None else float(descent.gradient @ crossing.direction)
    rtol = descent.mode.tol * (MOVED_ROOT if is_smooth else ROOT_SHARE)
    exact = Ray(descent.mode, crossing.beside).root(rtol, slope=slope)
    if exact is None and converged and descent.last and not is_smooth:
        return _inside_corner(descent.mode, descent.last.model, rtol)
    return exact


def _inside_corner(mode: Mode, model: subproblem.Quadratic, rtol: float) -> Crossing | None:
    """The root on a ray that enters a corner of the failure domain, where the last one missed."""
    depth = ROOT_SHARE * rtol
    for _ in range(RESTARTS):
        solved = subproblem.solve(replace(model, values=model.values + depth), mode.norm, None)
        if solved is None:
            break
        if not (value := mode.value(solved[0])) > 0:
            return Ray(mode, solved[0]).root(rtol)
        depth += 2 * value
    return None


def _centred(mode: Mode, crossing: Crossing, gradient: Array | None) -> Crossing:
    """Move the variables that the mode ignores to their centres, wherever the start left them."""
    if gradient is None or mode.is_derived:
        return crossing
    norm = mode.norm
    matters = (norm.block_lengths(gradient) > IGNORED * norm.dual(-gradient))[norm.block_of]
    direction, beside = crossing.direction * matters, crossing.beside * matters
    if (beside == crossing.beside).all() or norm.size(direction) < 1 - mode.tol:
        return crossing
    is_same = abs(mode.value(beside) - mode.value(crossing.beside)) <= ROUND_OFF + 2 * mode.noise
    return replace(crossing, direction=direction, beside=beside) if is_same else crossing


def _along_jump(mode: Mode, crossing: Crossing) -> Minimum | None:
    """The nearest point of a boundary at which the mode jumps from safe to failed."""
    if isinstance(mode, Boundary) or not crossing.jump:
        return Minimum.at(crossing)
    boundary = Boundary(mode, crossing.size)
    start = Ray(boundary, crossing.u).root(ROOT_SHARE * mode.tol)
    minimum = minimise(boundary, start) if start else Minimum.at(crossing)
    return minimum and replace(minimum, crossing=replace(minimum.crossing, jump=True))


def _along_edge(mode: Mode, side: NearSide, crossing: Crossing) -> Minimum | None:
    """The nearest root on the near side of a discontinuity that cuts the failure domain."""
    exact = Ray(mode, crossing.beside).root(mode.tol) or crossing
    if exact.jump:  # the rough root was the edge itself
        return _along_jump(mode, exact)
    start = Ray(side, crossing.u).root(ROUGH_ROOT)
    minimum = minimise(side, start) if start else None
    if minimum is not None and minimum.size <= crossing.size * (1 + ROUGH_ROOT):
        u = side.feet(minimum.u)
        if abs(mode.value(u)) <= ON_EDGE * (mode.tol + mode.noise):  # else the edge is no plane
            size = mode.norm.size(u)
            return replace(minimum, u=u, size=size, crossing=Crossing(u / size, size, u, True))
    return Minimum.at(exact)


def polished(mode: Mode, minimum: Minimum) -> Minimum:
    """The minimum to many more digits, for a model whose calls are free."""
    if not minimum.converged or minimum.crossing.jump:
        return minimum
    fine = Mode(mode.problem, mode.terms, mode.units)
    fine.tol, fine.is_clipped = min(mode.tol, POLISH_TOL), mode.is_clipped
    better = minimise(fine, minimum.crossing)
    is_better = better and better.converged and better.size <= minimum.size + minimum.accuracy
    return better if better and is_better else minimum
