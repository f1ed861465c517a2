"""The root of a mode along a ray from the centre. Each one is a true upper bound of the index.

The method is safeguarded interpolation, like Brent's. scipy's needs a bracket to start from and a
value everywhere, and it spends calls on closing the bracket, where here the root alone is wanted.
"""

import itertools
import math
from dataclasses import dataclass

from convexrel._arrays import Array
from convexrel._search.problem import Problem, Root
from convexrel._search.problem.modes import Mode
from convexrel._search.settings import DEFAULT_TOL, HORIZON, ROUND_OFF

ROUGH_ROOT = 0.01  # the relative error of a root from which a descent starts
ROOT_SHARE = 0.2  # the error of a final root may use up this share of the tolerance
MOST_CALLS = 80  # enough to bisect from the horizon to round-off
MOST_GROWTH = 10.0  # until a root is bracketed, the size grows by at most this factor in one call

# What the values along a ray show
WAVE = 0.05  # a rise or a fall greater than this is more than noise
# A fall steeper than this multiple of the slope of a linear mode is taken as a discontinuity.
STEEPEST = 100.0
OVER_NOISE = 10.0  # a change of this multiple of the noise is real
# If the slope at a root is below this share of that of a linear mode, noise moves the root too far.
FLATTEST = 0.05
NO_CHANGE = 1e-200  # a difference of values by which it is not safe to divide

# An interpolated root is accepted without a further call if the last value is small enough. Each
# pair is a relative spacing of the secant's points, and the largest such value as a multiple of
# rtol.
NEAR_SECANT, LOOSE_VALUE = 0.02, 1e3  # for points that are close together
FAR_SECANT, CLOSE_VALUE = 0.3, 10.0  # for points that are farther apart
LARGEST_VALUE = 0.1  # the largest such value whatever rtol is, as a share of the nominal value
LARGEST_NOISE = 0.03  # noise widens the accepted error, but by no more than this

# Where calls fail
FAILED_PRECISION = (
    0.02  # the relative precision with which the start of the failed calls is located
)
MOST_FAILED = 8
# Three limits by which a root is judged to lie out of reach behind failed calls: how near those
# calls are, how high the value still is, and how far off the estimated root lies.
OUT_OF_REACH = 0.6, 0.4, 1.5
OVERSHOOT = 1.1  # one call is tried beyond the failed ones, at this multiple of the estimated root


@dataclass(frozen=True, eq=False)
class Crossing:
    """Where a ray meets the limit state.

    Attributes:
        size: The size of the root.
        beside: The evaluated point nearest to the root.
        jump: The value jumps across 0 here, so that its slope says nothing of the boundary.
        rate: The slope of the value along the ray there, if it is known.
    """

    direction: Array
    size: float
    beside: Array
    jump: bool = False
    rate: float = math.nan

    @property
    def u(self) -> Array:
        """The root."""
        return self.size * self.direction


class Ray:
    """A mode along t · direction, where it starts from 1."""

    def __init__(self, mode: Mode, through: Array) -> None:
        through = mode.norm.project(through, HORIZON)  # an interval may have a side of no width
        self.mode, self.start = mode, mode.norm.size(through)
        self.direction = through / (self.start or 1.0)
        self.values = {0.0: 1.0}
        self._points = {self.start: through}  # as given, so that the cache knows it

    def at(self, t: float) -> float:
        """The value at size t."""
        if t not in self.values:
            self.values[t] = self.mode.value(self._points.setdefault(t, t * self.direction))
            self._note_shape()
        return self.values[t]

    def root(
        self, rtol: float, *, slope: float | None = None, limit: float = HORIZON
    ) -> Crossing | None:
        """The first root known, to a relative error; ``slope`` is dh/dt near the start, if known.

        There is none if the value stops falling, the model fails, or the root is beyond ``limit``.
        """
        if not self.start:
            return None
        self.at(self.start)
        if slope is not None and (crossing := self._newton_step(slope, rtol, limit)):
            return crossing
        widths: list[float] = []
        for _ in range(MOST_CALLS):
            inner, outer = self._bracket()
            nearest, estimate, is_accurate = self._interpolate(inner, outer, rtol)
            if is_accurate:
                rate = self.values[nearest] / (nearest - estimate or math.nan)
                return Crossing(self.direction, estimate, self._points[nearest], rate=rate)
            if outer - inner <= rtol * outer < math.inf:
                return self._between(inner, outer)
            following = self._next(inner, outer, estimate, widths, limit)
            if following is None or following in self.values:
                break
            self.at(following)
        return None

    def _note_shape(self) -> None:
        """Mark the mode if it turns twice along the ray, or if it stays at 0.

        A value of 0 then counts as failure.
        """
        mode, path = self.mode, [self.values[t] for t in sorted(self.values)]
        rises = [b > a for a, b in itertools.pairwise(path) if abs(b - a) > WAVE]
        mode.is_wavy |= sum(a != b for a, b in itertools.pairwise(rises)) > 1
        zeros = [t for t, value in self.values.items() if value == 0]
        if zeros and max(zeros) > min(zeros) * (1 + DEFAULT_TOL + OVER_NOISE * mode.noise):
            mode.is_clipped = True
        if mode.is_clipped:
            self.values.update(dict.fromkeys(zeros, -math.inf))

    def _newton_step(self, slope: float, rtol: float, limit: float) -> Crossing | None:
        """The root, if the step from the start is too short to need a call. Else make that call."""
        start, value = self.start, self.values[self.start]
        if not (slope < 0 and math.isfinite(value) and len(self.values) == 2):
            return None
        t = start - value / slope
        allowed = max(rtol, min(self.mode.noise, LARGEST_NOISE) / -(slope * start))
        if abs(t - start) <= allowed * start and abs(value) <= CLOSE_VALUE * allowed:
            return Crossing(self.direction, t, self._points[start])
        if start / 2 < t < 2 * start:
            self.at(min(t, limit))
        return None

    def _bracket(self) -> tuple[float, float]:
        outer = min((t for t, value in self.values.items() if value <= 0), default=math.inf)
        return max(t for t, value in self.values.items() if value > 0 and t < outer), outer

    def _interpolate(self, inner: float, outer: float, rtol: float) -> tuple[float, float, bool]:
        """The best point, the root that its neighbours give, and whether that is good enough."""
        values = self.values
        best = outer if outer < math.inf and -math.inf < -values[inner] < values[outer] else inner
        value, others = values[best], self._neighbours(best)
        if not others or abs(values[others[0]] - value) < NO_CHANGE:
            return best, math.nan, False
        slope = (values[others[0]] - value) / (others[0] - best)
        if best and abs(value) <= ROUND_OFF + self.mode.noise <= -FLATTEST * slope * best:
            return best, best, True
        secant = best - value / slope
        rational = _rational_root([(t, values[t]) for t in (best, *others)])
        estimate = rational if inner <= rational <= outer else secant
        is_close = slope < 0 and abs(secant - best) <= rtol * best and inner <= estimate <= outer
        spacing = abs(others[0] - best) / best if best else math.inf
        allowed = LOOSE_VALUE if spacing <= NEAR_SECANT else CLOSE_VALUE * (spacing <= FAR_SECANT)
        return best, estimate, is_close and abs(value) < min(allowed * rtol, LARGEST_VALUE)

    def _neighbours(self, at: float) -> list[float]:
        """The two nearest points with a value. On a step made by rounding there is no slope."""
        level = self.values[at] if self.mode.noise else None
        known = [t for t, h in self.values.items() if t != at and math.isfinite(h) and h != level]
        return sorted(known, key=lambda t: abs(t - at))[:2]

    def _between(self, inner: float, outer: float) -> Crossing:
        drop = self.values[inner] - self.values[outer]
        if self.mode.is_clipped and self.values[outer] == -math.inf:
            drop = self.values[inner]
        jump = drop > STEEPEST * (outer - inner) / outer + OVER_NOISE * self.mode.noise
        t = inner if jump else inner + (outer - inner) * self.values[inner] / drop
        return Crossing(self.direction, t, self._points[inner], jump)

    def _next(
        self, inner: float, outer: float, estimate: float, widths: list[float], limit: float
    ) -> float | None:
        failed = [t for t, value in self.values.items() if math.isnan(value) and inner < t < outer]
        if failed and not max(failed) < estimate < outer < math.inf:
            if t := self._before_failed_calls(inner, failed, estimate):
                return t
            if outer == math.inf:
                is_first = max(failed) == max(self.values) < min(2 * min(failed), estimate)
                return OVERSHOOT * estimate if is_first and not math.isnan(estimate) else None
            if (inner := max(failed)) > (1 - FAILED_PRECISION) * outer:
                return None
        if outer < math.inf:
            return self._within(inner, outer, estimate, widths)
        return self._outward(inner, estimate, limit)

    def _before_failed_calls(self, inner: float, failed: list[float], estimate: float) -> float:
        """The next size to try while a root may still lie before the failed calls; otherwise 0."""
        first_failed, (near, high, far) = min(failed), OUT_OF_REACH
        is_hopeless = (
            inner > near * first_failed
            and self.values[inner] > high
            and not estimate < far * first_failed
        )
        if (
            is_hopeless
            or inner >= (1 - FAILED_PRECISION) * first_failed
            or len(failed) >= MOST_FAILED
        ):
            return 0.0
        return estimate if inner < estimate < first_failed else (inner + first_failed) / 2

    def _within(self, inner: float, outer: float, estimate: float, widths: list[float]) -> float:
        """The estimate, or a bisection if three steps have not halved the bracket."""
        widths.append(outer - inner)
        is_slow = len(widths) > 3 and widths[-1] > widths[-4] / 2
        is_steep = not (self.values[outer] > -STEEPEST or self.mode.is_clipped)
        if inner < estimate < outer and not is_slow and not is_steep:
            return estimate
        return math.sqrt(inner * outer) if 0 < 4 * inner < outer else (inner + outer) / 2

    def _outward(self, inner: float, estimate: float, limit: float) -> float | None:
        """A farther point, unless the value has stopped falling for more than a rounding step."""
        before = max(t for t, value in self.values.items() if t < inner and value > 0)
        fall = self.values[before] - self.values[inner]
        if inner >= limit or fall < 0 or (not fall and inner >= before * (1 + ROUGH_ROOT)):
            return None
        return min(estimate if estimate > inner else 2 * inner, MOST_GROWTH * inner, limit)


def _rational_root(points: list[tuple[float, float]]) -> float:
    """The root of (a + b t) / (1 + c t) through three points. A response often varies as 1/x."""
    if len({h for _, h in points}) < 3:
        return math.nan
    (t0, h0), (t1, h1), (t2, h2) = points
    weight = (h1 - h0) / (t1 - t0) * h2 - (h2 - h0) / (t2 - t0) * h1
    return t0 - h0 * (h2 - h1) / weight if weight else math.nan


def is_on_floor(mode: Mode, crossing: Crossing) -> bool:
    """Whether an exact 0 comes from a g that is clipped at 0, and is not the root itself.

    The test takes one call.
    """
    if mode.is_clipped or mode.noise or mode.value(crossing.beside) != 0:
        return False
    ray = Ray(mode, crossing.beside)
    ray.at(ray.start)
    ray.at(ray.start * (1 - 2 * DEFAULT_TOL))
    return mode.is_clipped


def root_towards(problem: Problem, u: Array) -> Root | None:
    """The root of h on the ray through u, which is the first guess."""
    mode = Mode.whole(problem)
    crossing = Ray(mode, u).root(ROOT_SHARE * mode.tol)
    if crossing is not None and is_on_floor(mode, crossing):
        crossing = Ray(mode, u).root(ROOT_SHARE * mode.tol)
    return None if crossing is None else Root(crossing.u, crossing.size)
