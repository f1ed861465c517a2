"""The root of a mode along a ray from the centre. Each one is a true upper bound of the index."""

import itertools
import math
from dataclasses import dataclass

from convexrel._arrays import Array
from convexrel._search.problem import Problem, Root
from convexrel._search.problem.modes import Mode
from convexrel._search.settings import HORIZON, MOST_RAY_CALLS, ROUND_OFF, WAVE

_FLAT = 1e-200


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
            zeros = [at for at, value in self.values.items() if value == 0]
            if zeros and max(zeros) > min(zeros) * (1 + 1e-4 + 10 * self.mode.noise):
                self.mode.is_clipped = True
            path = [self.values[at] for at in sorted(self.values)]
            rises = [b > a for a, b in itertools.pairwise(path) if abs(b - a) > WAVE]
            self.mode.is_wavy |= sum(a != b for a, b in itertools.pairwise(rises)) > 1
            if self.mode.is_clipped:
                self.values.update(dict.fromkeys(zeros, -math.inf))
        return self.values[t]

    def root(
        self, rtol: float, *, slope: float | None = None, limit: float = HORIZON
    ) -> Crossing | None:
        """The first root known, to a relative error; ``slope`` is dh/dt near the start, if known.

        There is none if the value stops falling, the model fails, or the root is beyond ``limit``.
        """
        if not self.start:
            return None
        value = self.at(self.start)
        if slope is not None and slope < 0 and math.isfinite(value) and len(self.values) == 2:
            t = self.start - value / slope
            allowed = max(rtol, min(self.mode.noise, 0.03) / -(slope * self.start))
            if abs(t - self.start) <= allowed * self.start and abs(value) <= 10 * allowed:
                return Crossing(self.direction, t, self._points[self.start])
            if 0.5 * self.start < t < 2 * self.start:
                self.at(min(t, limit))
        widths: list[float] = []
        for _ in range(MOST_RAY_CALLS):
            inner, outer = self._bracket()
            nearest, estimate, trusted = self._interpolate(inner, outer, rtol)
            if trusted:
                rate = self.values[nearest] / (nearest - estimate or math.nan)
                return Crossing(self.direction, estimate, self._points[nearest], rate=rate)
            if outer < math.inf and outer - inner <= rtol * outer:
                return self._between(inner, outer)
            following = self._next(inner, outer, estimate, widths, limit)
            if following is None or following in self.values:
                return None
            self.at(following)
        return None

    def _bracket(self) -> tuple[float, float]:
        outer = min((t for t, value in self.values.items() if value <= 0), default=math.inf)
        return max(t for t, value in self.values.items() if value > 0 and t < outer), outer

    def _interpolate(self, inner: float, outer: float, rtol: float) -> tuple[float, float, bool]:
        """The best point, the root that its neighbours give, and whether that is good enough."""
        values = self.values
        best = outer if outer < math.inf and -math.inf < -values[inner] < values[outer] else inner
        finite = [t for t in values if t != best and math.isfinite(values[t])]
        if self.mode.noise:  # rounding makes steps, which have no slope
            finite = [t for t in finite if values[t] != values[best]]
        others = sorted(finite, key=lambda t: abs(t - best))[:2]
        if not others or abs(values[others[0]] - values[best]) < _FLAT:
            return best, math.nan, False
        (t1, *rest), h0 = others, values[best]
        slope = (values[t1] - h0) / (t1 - best)
        estimate = secant = best - h0 / slope
        if rest and values[rest[0]] not in (h0, values[t1]):
            # (a + b t) / (1 + c t) through three points, since a response often goes as 1/x.
            h1, h2 = values[t1], values[rest[0]]
            second = (h2 - h0) / (rest[0] - best)
            weight = slope * h2 - second * h1
            rational = best - h0 * (h2 - h1) / weight if weight else math.nan
            estimate = rational if inner <= rational <= outer else secant
        spacing = abs(t1 - best) / best if best else math.inf
        local = spacing <= 0.02 or (spacing <= 0.3 and abs(h0) <= 10 * rtol)
        close = slope < 0 and abs(secant - best) <= rtol * best and inner <= estimate <= outer
        rounding = ROUND_OFF + self.mode.noise
        if slope < 0 and best and abs(h0) <= rounding <= -0.05 * slope * best:
            return best, best, True
        return best, estimate, close and local and abs(h0) <= min(1e3 * rtol, 0.1)

    def _between(self, inner: float, outer: float) -> Crossing:
        drop = self.values[inner] - self.values[outer]
        if self.mode.is_clipped and self.values[outer] == -math.inf:
            drop = self.values[inner]
        jump = drop > 100 * (outer - inner) / outer + 10 * self.mode.noise
        t = inner if jump else inner + (outer - inner) * self.values[inner] / drop
        return Crossing(self.direction, t, self._points[inner], jump)

    def _next(
        self, inner: float, outer: float, estimate: float, widths: list[float], limit: float
    ) -> float | None:
        failed = [t for t, value in self.values.items() if math.isnan(value) and inner < t < outer]
        if failed and (outer == math.inf or not max(failed) < estimate < outer):
            wall = min(failed)
            hopeless = inner > 0.6 * wall and self.values[inner] > 0.4 and not estimate < 1.5 * wall
            if wall - inner > 0.02 * wall and len(failed) < 8 and not hopeless:
                return estimate if inner < estimate < wall else (inner + wall) / 2
            if outer == math.inf:  # one look beyond the calls that failed
                is_first = max(failed) == max(self.values) < min(2 * wall, estimate)
                return 1.1 * estimate if is_first and not math.isnan(estimate) else None
            inner = max(failed)
            if outer - inner < 0.02 * outer:
                return None
        if outer < math.inf:
            widths.append(outer - inner)
            slow = len(widths) > 3 and widths[-1] > 0.5 * widths[-4]
            steep = not (self.values[outer] > -100 or self.mode.is_clipped)
            if inner < estimate < outer and not slow and not steep:
                return estimate
            return math.sqrt(inner * outer) if 0 < 4 * inner < outer else (inner + outer) / 2
        before = max(t for t, value in self.values.items() if t < inner and value > 0)
        is_step = self.values[inner] == self.values[before] and inner < before * 1.01
        if inner >= limit or (self.values[inner] >= self.values[before] and not is_step):
            return None
        return min(estimate if estimate > inner else 2 * inner, 10 * inner, limit)


def is_on_floor(mode: Mode, crossing: Crossing) -> bool:
    """Whether an exact 0 is no root but the floor of a clipped g. It takes a call."""
    if mode.is_clipped or mode.noise or mode.value(crossing.beside) != 0:
        return False
    ray = Ray(mode, crossing.beside)
    ray.at(ray.start)
    ray.at(ray.start * (1 - 2e-4))
    return mode.is_clipped


def root_towards(problem: Problem, u: Array) -> Root | None:
    """The root of h on the ray through u, which is the first guess."""
    mode = Mode.whole(problem)
    crossing = Ray(mode, u).root(mode.tol / 5)
    if crossing is not None and is_on_floor(mode, crossing):
        crossing = Ray(mode, u).root(mode.tol / 5)
    return None if crossing is None else Root(crossing.u, crossing.size)
