"""The range of g over a convex set."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from convexrel._names import is_switch
from convexrel._results.base import Claim, Record, Result, describe_point
from convexrel._results.certificate import rounded_down, rounded_up
from convexrel._results.index import CLAIM_IN_WORDS
from convexrel._text import LISTED

_Format = Callable[[float], str]


class Level(NamedTuple):
    """The range at one scale."""

    scale: float
    lower: float
    upper: float
    lower_point: dict[str, float]
    upper_point: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class OutputRange(Record):
    """The range of one output of a model. Each attribute means the same as in `BoundsResult`."""

    lower: Any
    upper: Any
    lower_point: Any = field(repr=False)
    upper_point: Any = field(repr=False)
    nominal: float
    proved_lower: Any = math.nan
    proved_upper: Any = math.nan


@dataclass(frozen=True, kw_only=True)
class BoundsResult(Result):
    """The least and the greatest g that were found. The true range is never narrower.

    If several scales were given, `scale`, `lower`, `upper` and the two points are tuples, with one
    item for each scale. If only one side was asked for, the other bound is NaN, and its point is
    empty.

    Attributes:
        scale: The factor by which the set was scaled about its centre.
        lower: The least g. It is `-inf` if a failed call counts as a failure of the structure.
        upper: The greatest g.
        lower_point: The point at which g is least, by name.
        upper_point: The point at which g is greatest.
        nominal: g at the centre.
        proved_lower: With `prove=True`, a proved lower bound of g; otherwise NaN. It is a tuple if
            `lower` is.
        proved_upper: A proved upper bound of g, in the same form.
        claim: How far to trust the range: "local", "global" (searched globally) or "proved". It is
            "proved" only if the proved bounds of every output agree with those that the search
            found.
        outputs: For a model with several outputs, an `OutputRange` for each, by name.
    """

    _kind = "bounds"

    scale: Any
    lower: Any
    upper: Any
    lower_point: Any
    upper_point: Any
    nominal: float
    proved_lower: Any = math.nan
    proved_upper: Any = math.nan
    claim: Claim
    outputs: dict[str, OutputRange] = field(default_factory=dict, repr=False)

    def _levels(self) -> list[Level]:
        """The range at each distinct scale, in ascending order of scale."""
        fields = [getattr(self, name) for name in Level._fields]
        rows = zip(*fields, strict=True) if isinstance(self.scale, tuple) else [fields]
        return sorted({row[0]: Level(*row) for row in rows}.values())

    def _main_level(self) -> Level:
        """The range at scale 1 if that was asked for, or else at the largest scale."""
        return max(self._levels(), key=lambda level: (level.scale == 1, level.scale))

    def _main(self, value: Any) -> float:
        """The item of ``value`` for the main level, if it has one item for each scale."""
        is_by_scale = isinstance(value, tuple)
        return float(value[self.scale.index(self._main_level().scale)] if is_by_scale else value)

    def _proved(self, of: "BoundsResult | OutputRange") -> str:
        """The proved bounds at the main level as text, rounded outward; empty if there are none."""
        lower, upper = self._main(of.proved_lower), self._main(of.proved_upper)
        return _in_words(lower, upper, rounded_down, rounded_up)

    def _shows_fixed_sets(self) -> bool:
        """Whether the result itself shows that some of the variables do not grow."""
        first = self._levels()[0]
        has_range = first.scale == 0 and (first.lower < self.nominal or first.upper > self.nominal)
        return has_range or any(map(is_switch, first.lower_point or first.upper_point))

    def _crossing(self, has_fixed: bool) -> tuple[float, float, float] | None:
        """The scale before g first changes sign, an estimate of |η|, and the scale after it."""
        side, levels = 1 if self.nominal > 0 else -1, self._levels()
        before, margin = 0.0, abs(self.nominal)
        if has_fixed or self._shows_fixed_sets():
            # The nominal g is then not the least g at scale 0, and the greatest g does not give η.
            if not levels[0].lower > 0:
                return None
            before, margin = levels[0].scale, levels[0].lower
        for level in levels:
            least = level.lower if side > 0 else -level.upper
            if least <= 0 < margin:
                return (
                    before,
                    before + (level.scale - before) * margin / (margin - least),
                    level.scale,
                )
            before, margin = level.scale, least
        return None

    def _answer_rows(self) -> list[tuple[str, str]]:
        levels, main = self._levels(), self._main_level()
        suffix = f" at scale {main.scale:g}" if len(levels) > 1 else ""
        rows = [
            *((f"g at scale {each.scale:g}", _in_words(each.lower, each.upper)) for each in levels),
            (f"proved{suffix}", self._proved(self)),
            ("nominal g", f"{self.nominal:.6g}"),
            (f"lower point{suffix}", describe_point(main.lower_point)),
            (f"upper point{suffix}", describe_point(main.upper_point)),
        ]
        for name, output in list(self.outputs.items())[:LISTED]:
            text = _in_words(self._main(output.lower), self._main(output.upper))
            proved = self._proved(output)
            rows.append((name + suffix, f"{text}; proved {proved}" if proved else text))
        if len(self.outputs) > LISTED:
            rows.append(("other outputs", f"{len(self.outputs) - LISTED}, in result.outputs"))
        return [*rows, ("evidence", CLAIM_IN_WORDS[self.claim])]


def _in_words(
    lower: float, upper: float, down: _Format = "{:.6g}".format, up: _Format = "{:.6g}".format
) -> str:
    if math.isnan(lower):
        return "" if math.isnan(upper) else f"at most {up(upper)}"
    return f"at least {down(lower)}" if math.isnan(upper) else f"{down(lower)} to {up(upper)}"
