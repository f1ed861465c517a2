"""The critical-difference diagram of Demšar (2006)."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from convexrel._comparison.ranking import nemenyi, undistinguished
from convexrel._errors import InputError
from convexrel._results.comparison import Comparison
from convexrel._results.contender import Ranking
from convexrel._results.suite import SuiteComparison
from convexrel.plot._style import BLUE, GREY, INK, axes, expect, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BAR_SPACING = 0.4  # a share of the space between two names


def critical_difference(result: Comparison | SuiteComparison, *, ax: Axes | None = None) -> Axes:
    """The mean ranks over all the problems, or over the seeds if there is only one problem.

    A bar joins rows among which Wilcoxon's test with Holm's correction finds no difference. The
    grey line below shows the critical difference of Nemenyi's test at 5%.
    """
    ranking, blocks = _overall(result)
    ax, ranks, count = axes(ax), ranking.ranks, len(ranking.ranks)
    stretches = undistinguished(ranking)
    for at, names in enumerate(stretches, 1):
        ends = ranks[names[0]], ranks[names[-1]]
        ax.plot(ends, [at * _BAR_SPACING] * 2, color=BLUE, lw=4, solid_capstyle="round", zorder=3)
    top, half = _BAR_SPACING * len(stretches) + 0.7, math.ceil(count / 2)
    for at, name in enumerate(sorted(ranks, key=ranks.__getitem__)):
        # The better half is named on the left, and the outermost first, so that no lines cross.
        on_left = at < half
        edge, depth = (0.8, top + at) if on_left else (count + 0.2, top + count - 1 - at)
        ax.plot([ranks[name], ranks[name], edge], [0, depth, depth], color=INK, lw=0.8)
        gap, side = (-4, "right") if on_left else (4, "left")
        label = f"{plain(name)} ({ranks[name]:.2f})"
        ax.annotate(
            label, (edge, depth), (gap, 0), textcoords="offset points", ha=side, va="center"
        )
    least, depth = nemenyi(count, blocks), top + half + 0.3
    ax.plot([1, 1 + least], [depth] * 2, "|-", color=GREY)
    ax.text(1, depth + 0.3, f"Nemenyi's critical difference: {least:.2f}", va="top", color=GREY)
    ax.set(xlim=(0.8, count + 0.2), ylim=(depth + 1, 0), xticks=range(1, count + 1), yticks=[])
    ax.spines[["left", "right", "bottom"]].set_visible(False)
    ax.spines["top"].set_bounds(1, count)
    ax.xaxis.tick_top()
    ax.xaxis.set_label_position("top")
    ax.set_xlabel("mean rank")
    return ax


def _overall(result: Comparison | SuiteComparison) -> tuple[Ranking, int]:
    """The ranking over all the problems, and its number of blocks."""
    expect(result, Comparison, SuiteComparison)
    rankings: tuple[Ranking, ...]
    if isinstance(result, SuiteComparison):
        rankings, blocks = (result.ranking,), len(result.problems)
    else:
        rankings, blocks = result.rankings[-1:], len(result.rankings) - 1 or len(result.seeds)
    if not rankings or len(rankings[0].ranks) < 2:
        raise InputError("There is nothing to rank. Compare at least two optimisers or methods.")
    return rankings[0], blocks
