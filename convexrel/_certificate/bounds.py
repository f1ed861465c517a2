"""Proved outer bounds for the ranges and the member schedules that a search has found."""

import contextlib
import functools
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic import clock, terms
from convexrel._certificate.arithmetic.program import Term
from convexrel._certificate.arithmetic.ranges import ONE, TINY, ival
from convexrel._certificate.branch_and_bound.least_value import LeastValue, Piece, tighten
from convexrel._certificate.branch_and_bound.region import Region
from convexrel._certificate.enclosures.columns import Columns
from convexrel._certificate.enclosures.model import ModelTerms
from convexrel._certificate.enclosures.places import with_places
from convexrel._evaluation.evaluator import BudgetSpent, Evaluator
from convexrel._models.layout import Layout
from convexrel._results.base import Claim
from convexrel._results.bounds import BoundsResult, OutputRange
from convexrel._uncertainty.convex import ConvexSet

TOLERANCE = 1e-3  # a bound is close enough at this gap, as a share of the range
# A gap counts as round-off up to these multiples of the width of an enclosure at one point.
_ROUNDINGS = 4
_ROUNDINGS_OF_A_CONSTANT = 1000  # for an output with no range, such as the moment at a hinge
_MOST_COMBINED = 64  # the most columns whose minimum or maximum is proved as one term
_SIDES = {"lower": 1.0, "upper": -1.0}

_Goals = dict[str, list[LeastValue]]  # by side, and then by scale
_Range = TypeVar("_Range", BoundsResult, OutputRange)


class OuterBounds:
    """Proves outer bounds of a model's outputs.

    The constructor refuses a model that no proof covers. It does not call the model.
    """

    def __init__(self, evaluator: Evaluator, inputs: ConvexSet) -> None:
        self._evaluator, self._inputs = evaluator, inputs
        model, placed = with_places(evaluator.model, inputs)
        with np.errstate(all="ignore"):
            self._region = Region(placed)
            self._columns = Columns(ModelTerms(model, self._region.variables))
        self._goals: list[tuple[LeastValue, float]] = []
        self._ranges = functools.cache(self._enclose)

    @contextlib.contextmanager
    def proving(self, tol: float, seconds: float) -> Iterator[None]:
        """Collect the goals that are set in the `with` block, and work on them at its end."""
        deadline = time.monotonic() + seconds
        with np.errstate(all="ignore"), clock.limited(deadline):
            yield
            tighten(self._goals, self._region, tol, deadline)

    def goal(
        self, part: Layout, start: int, sign: float, scale: float, seen: Any, unit: float
    ) -> LeastValue:
        """Add the goal of a lower bound for sign times one part of the layout.

        The part's columns begin at `start`. `seen` holds the extreme value that the search found,
        and its point. The gap between that value and the bound is measured in multiples of `unit`.
        """
        found, point = seen
        x = np.array([point[name] for name in self._inputs.names]) if point else self._inputs.center
        ends = self._ranges(scale)[int(sign < 0), start : start + part.width]
        below = self._columns.below
        if part.width == 1 or (part._is_uniform and (part.combine == "min") == (sign > 0)):
            own = enumerate((sign * ends).tolist(), start)
            pieces = [Piece(end, functools.partial(below, at, sign, x)) for at, end in own]
        else:
            pieces = [
                Piece(sign * float(part.value(ends)), lambda: self._tree(part, start, sign, x))
            ]

        def values(points: Array) -> Array:
            return sign * part.value(self._call(points)[:, start : start + part.width])

        goal = LeastValue(pieces, sign * found, unit, values)
        is_large = part.width > _MOST_COMBINED or self._columns.varies_along(start, part.width)
        goal.is_stuck = not math.isfinite(found) or (len(pieces) < part.width and is_large)
        self._goals.append((goal, scale))
        return goal

    def point(self, goal: LeastValue) -> dict[str, float] | None:
        """The point at which the proof found a value beyond that of the search, if it found one."""
        return None if goal.u is None else self._inputs._named(goal.u[: self._inputs.dimension])

    def round_off(self, scale: float) -> Array:
        """The width of the enclosure of each column at one point."""
        with contextlib.suppress(clock.OutOfTime):
            return self._columns.rounding(self._region.bounds(scale)[1])
        return np.zeros(self._evaluator.layout.width)

    def _enclose(self, scale: float) -> Array:
        with contextlib.suppress(clock.OutOfTime):
            return self._columns.ranges(ival.Interval(*self._region.bounds(scale)))
        return np.multiply.outer([-np.inf, np.inf], np.ones(self._evaluator.layout.width))

    def _tree(self, part: Layout, start: int, sign: float, x: Array) -> tuple[Term, frozenset[int]]:
        return terms.linear([(ONE * sign, self._columns.tree(part, start, x))]), frozenset()

    def _call(self, points: Array) -> Array:
        physical = self._inputs._physical(points[:, : self._inputs.dimension])
        with contextlib.suppress(BudgetSpent):
            return self._evaluator.columns(physical, remember=False)
        return np.full((len(points), self._evaluator.layout.width), np.nan)


def with_proved_bounds(
    result: BoundsResult, outer: OuterBounds, layout: Layout, tol: float, seconds: float
) -> BoundsResult:
    """The result, with proved outer bounds of g and of each output."""
    scales = result.scale if isinstance(result.scale, tuple) else (result.scale,)
    tol, parts = max(tol, TOLERANCE), layout.outputs

    def goals(found: _Range, part: Layout, start: int) -> _Goals:
        own: _Goals = {}
        ends = np.array([_by_scale(found.lower), _by_scale(found.upper)])
        seen = np.vstack([ends, np.full(len(scales), found.nominal)])
        seen[~np.isfinite(seen)] = found.nominal
        ranges, width = np.ptp(seen, axis=0), round_off[start : start + part.width].max()
        allowed = (
            np.where(ranges > _ROUNDINGS * width, _ROUNDINGS, _ROUNDINGS_OF_A_CONSTANT) * width
        )
        units = ranges + allowed / tol + TINY
        for (side, sign), values in zip(_SIDES.items(), ends.tolist(), strict=True):
            pairs = zip(values, _by_scale(getattr(found, f"{side}_point")), strict=True)
            if not np.isnan(values).all():
                each = zip(scales, pairs, units.tolist(), strict=True)
                own[side] = [outer.goal(part, start, sign, *given) for given in each]
        return own

    with outer.proving(tol, seconds):
        round_off = outer.round_off(max(scales))
        of_outputs = {name: goals(each, *parts[name]) for name, each in result.outputs.items()}
        of_g = goals(result, layout, 0)
    # g is the least or the greatest of the outputs, so their bounds give a bound of g too.
    for side, own in of_g.items() if of_outputs else ():
        for at, goal in enumerate(own):
            ends = [_SIDES[side] * each[side][at].proved for each in of_outputs.values()]
            combined = min(ends) if layout.combine == "min" else max(ends)
            goal.proved = max(goal.proved, _SIDES[side] * combined)
    every = [
        goal for each in of_outputs.values() or [of_g] for own in each.values() for goal in own
    ]
    outputs = {name: _filled(result.outputs[name], own, outer) for name, own in of_outputs.items()}
    excess = max((goal.excess for goal in every), default=0.0)
    message = f"{result.message} {in_words(every, tol, 'the range')}"
    # The claim rests on the outputs, since the least of many responses is seldom of interest.
    if excess <= tol < max((goal.excess for own in of_g.values() for goal in own), default=0.0):
        message += (
            " That holds for each output. For g, which combines the outputs, the proved range is "
            "true but wider than that."
        )
    return replace(
        _filled(result, of_g, outer),
        outputs=outputs,
        claim=Claim.PROVED if excess <= tol else result.claim,
        message=message,
    )


def in_words(goals: Sequence[LeastValue], tol: float, unit: str) -> str:
    """A sentence on how close the proved bounds are to the values that were found."""
    widest = max(goals, key=lambda goal: goal.excess)
    if widest.excess <= tol:
        gap = f"at most {100 * tol:g}% of {unit}"
        return f"The proved bounds differ from those values by {gap}, apart from rounding."
    advice = "More time would not" if widest.is_stuck else "A greater max_seconds may"
    if widest.excess == math.inf:
        cause = "The model may have no value somewhere in the set."
        return f"The proved bounds are not all finite. {cause} {advice} narrow them."
    gap = f"up to {100 * widest.excess:.2g}% of {unit}"
    return f"The proved bounds differ from those values by {gap}. {advice} narrow them."


def _by_scale(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def _filled(found: _Range, goals: _Goals, outer: OuterBounds) -> _Range:
    fields: dict[str, Any] = {}
    for side, own in goals.items():
        sign, points = _SIDES[side], _by_scale(getattr(found, f"{side}_point"))
        fields[side] = [sign * goal.found + 0.0 for goal in own]
        fields[f"{side}_point"] = [outer.point(g) or p for g, p in zip(own, points, strict=True)]
        # A value that was computed in floats may lie a rounding error beyond the true range.
        fields[f"proved_{side}"] = [sign * min(goal.proved, goal.found) + 0.0 for goal in own]
    if isinstance(found.lower, tuple):
        unproved = {f"proved_{side}": [math.nan] * len(found.lower) for side in _SIDES}
        fields = {key: tuple(each) for key, each in (unproved | fields).items()}
    else:
        fields = {key: each[0] for key, each in fields.items()}
    return replace(found, **fields)
