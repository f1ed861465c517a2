"""The plots that need only a result, and not the model."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from convexrel._errors import InputError
from convexrel._results.bounds import BoundsResult
from convexrel._results.index import LEADING, IndexResult
from convexrel._text import listed
from convexrel._uncertainty.base import Uncertainty
from convexrel.plot._design import fixed_names
from convexrel.plot._style import (
    BLUE,
    GREY,
    INK,
    PALE_BLUE,
    PALE_RED,
    RED,
    axes,
    expect,
    finish,
    plain,
    widen,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LISTED_VARIABLES = 15


def convergence(result: IndexResult, *, ax: Axes | None = None) -> Axes:
    """The estimate of the index at each step of the search, against the calls spent."""
    expect(result, IndexResult)
    steps = [(step.calls, step.index) for step in result.history if np.isfinite(step.index)]
    if not steps:
        raise InputError("The search took no step with an estimate of the index.")
    ax = axes(ax)
    ax.plot(*np.transpose(steps), "o-", color=BLUE, ms=4, lw=1, label="estimate at each step")
    if np.isfinite(result.index):
        ax.axhline(result.index, color=INK, ls="--", lw=1, label=f"reported, {result.index:.6g}")
    spent = result.calls + result.reused_calls
    ax.axvline(spent, color=GREY, ls=":", label=f"end of the search, {spent:,} calls")
    if spent > 8 * steps[(len(steps) - 1) // 2][0]:  # most calls came after the descent
        ax.set_xscale("log")
        ax.set_xlim(left=1)
    else:
        ax.set_xlim(left=0)
        ax.locator_params(axis="x", integer=True)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.set_ylim(widen(ax.get_ylim()))
    return finish(ax, "calls of g", "index", result)


def sensitivities(
    result: IndexResult, inputs: Uncertainty | None = None, *, ax: Axes | None = None
) -> Axes:
    """Each variable's share of η, or of β², largest first. Many small shares make one bar.

    The variables of `Fixed` sets have no share. They are named below the others, without a bar.
    `inputs` is accepted, but is not needed.
    """
    expect(result, IndexResult)
    bars = list(result._shares().items())
    if not bars:
        raise InputError("This result has no sensitivities to draw.")
    if len(bars) > _LISTED_VARIABLES:
        leading = dict(sorted(bars, key=lambda bar: -abs(bar[1]))[: _LISTED_VARIABLES - 1])
        rest = [share for name, share in bars if name not in leading]
        bars = [bar for bar in bars if bar[0] in leading] + [(f"{len(rest)} others", sum(rest))]
    ax = axes(ax)
    percentages = [100 * share for _, share in bars]
    drawn = ax.barh(range(len(bars)), percentages, height=0.65, color=BLUE)
    labels = [f"{value:z.1f}%".replace("-", "−") for value in percentages]
    ax.bar_label(drawn, labels, padding=3, fontsize="small")
    names = [plain(name) for name, _ in bars]
    if fixed := [name for name, share in result._shares(fixed=True).items() if share]:
        text = plain(listed(fixed, LEADING))
        ax.annotate(
            text, (0, len(bars)), (3, 0), textcoords="offset points", va="center", color=GREY
        )
        names.append("fixed ranges")
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.margins(x=0.14)
    whole = "β²" if result.importance_factors else "η"
    return finish(ax, f"share of {whole} (%)", "", result)


def robustness(
    result: BoundsResult, inputs: Uncertainty | None = None, *, ax: Axes | None = None
) -> Axes:
    """The least and the greatest g against the scale of the set. The least crosses zero at η.

    The result must come from `response_bounds` with several scales. Straight lines join the scales,
    and begin at the nominal g at scale 0. With a `Fixed` set, g has a range even at scale 0, so in
    that case give `inputs`, or include the scale 0.
    """
    expect(result, BoundsResult)
    levels = result._levels()
    if len(levels) < 2:
        raise InputError("A robustness curve needs several scales, such as scale=[0, 1, 2, 3].")
    rows = [level[:3] for level in levels]
    has_fixed = bool(fixed_names(inputs)) or result._shows_fixed_sets()
    if levels[0].scale and not has_fixed:
        rows.insert(0, (0, result.nominal, result.nominal))
    scales, lower, upper = np.transpose(rows)
    ax = axes(ax)
    ax.fill_between(scales, lower, upper, color=PALE_BLUE, linewidth=0)
    if not np.isnan(upper[1:]).all():
        ax.plot(scales, upper, "o-", color=BLUE, ms=3, lw=1, label="greatest g")
    if not np.isnan(lower[1:]).all():
        ax.plot(scales, lower, "o-", color=RED, ms=4, lw=2, label="least g")
    ax.axhline(0, color=INK, linewidth=0.8)
    bottom, top = ax.get_ylim()
    ax.axhspan(bottom, 0, color=PALE_RED, zorder=0, label="failure, g ≤ 0")
    ax.set(xlim=(0, None), ylim=(bottom, top))
    if scales[-1] >= 1:
        ax.axvline(1, color=GREY, ls=":", label="the set as given")
    if (crossing := result._crossing(has_fixed)) and not np.isinf(lower).any():
        label = f"{'η' if result.nominal > 0 else '|η|'} ≈ {crossing[1]:.3g}, interpolated"
        ax.plot(crossing[1], 0, "D", color=INK, ms=5, label=label, clip_on=False)
    return finish(ax, "scale of the set", "g", result)
