"""The range of g over a convex set."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from convexrel._results.base import LISTED, Claim, Record, Result, describe_point
from convexrel._results.certificate import rounded_down, rounded_up
from convexrel._results.index import CLAIM_IN_WORDS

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
    """The range of one output of a model. The attributes are as those of a `BoundsResult`."""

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

    If several scales were given, each of the first five attributes is a tuple in their order.
    A side that was not asked for is NaN, and its point is empty.

    Attributes:
        scale: The factor by which the set was scaled about its centre.
        lower: The least g. It is `-inf` if a failed call counts as a failure of the structure.
        upper: The greatest g.
        lower_point: The point at which g is least, by name.
        upper_point: The point at which g is greatest.
        nominal: g at the centre.
        proved_lower: With `prove=True`, a number that g is proved not to fall below; else NaN.
            It is a tuple if `lower` is.
        proved_upper: The same for a number that g does not exceed.
        claim: How far to trust the range: "local", "global" (searched globally), or "proved" if
            the proved bounds of every output have closed on those that were found.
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
        """The range at each distinct scale, from the least."""
        fields = [getattr(self, name) for name in Level._fields]
        rows = zip(*fields, strict=True) if isinstance(self.scale, tuple) else [fields]
        return sorted({row[0]: Level(*row) for row in rows}.values())

    def _main_level(self) -> Level:
        """The range over the set as given if that was asked for, or else at the largest scale."""
        return max(self._levels(), key=lambda level: (level.scale == 1, level.scale))

    def _main(self, value: Any) -> float:
        """One of its numbers, or of an output's, at that scale."""
        is_by_scale = isinstance(value, tuple)
        return float(value[self.scale.index(self._main_level().scale)] if is_by_scale else value)

    def _proved(self, of: "BoundsResult | OutputRange") -> str:
        """Its proved bounds at that scale, rounded outward; empty if there are none."""
        lower, upper = self._main(of.proved_lower), self._main(of.proved_upper)
        return _in_words(lower, upper, rounded_down, rounded_up)

    def _crossing(self) -> tuple[float, float, float] | None:
        """The scales between which g first changes sign, and between them the estimate of |η|."""
        side = 1 if self.nominal > 0 else -1
        before, margin = 0.0, abs(self.nominal)
        for level in self._levels():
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
        return [row for row in rows if row[1]] + [("evidence", CLAIM_IN_WORDS[self.claim])]


def _in_words(
    lower: float, upper: float, down: _Format = "{:.6g}".format, up: _Format = "{:.6g}".format
) -> str:
    if math.isnan(lower):
        return "" if math.isnan(upper) else f"at most {up(upper)}"
    return f"at least {down(lower)}" if math.isnan(upper) else f"{down(lower)} to {up(upper)}"
