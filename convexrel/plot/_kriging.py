"""The limit state that Kriging has learned, with its band and its calls."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._kriging.estimate import Learned
from convexrel._kriging.population import DEVIATIONS
from convexrel._results.probability import ProbabilityResult
from convexrel._uncertainty.random import Random
from convexrel.plot import _contours
from convexrel.plot._design import OTHER_VARIABLES, read_design
from convexrel.plot._plane import Plane, lattice, window
from convexrel.plot._style import (
    BLUE,
    GREY,
    INK,
    PALE_RED,
    RED,
    axes,
    expect,
    finish,
    say_where_others_are,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEAST_SIZE = 3.0  # the view spans at least this many standard deviations from the centre
_SURE = 50.0  # scores are clipped to this, so that contours can be interpolated


def kriging(
    result: ProbabilityResult,
    inputs: Random,
    *,
    variables: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The surrogate's limit state, the band in which its sign is in doubt, and the calls of g.

    The result must come from `failure_probability(method="kriging")`. The calls are projected on
    the plane. `variables` and `ax` are those of `limit_state`.
    """
    expect(result, ProbabilityResult)
    expect(inputs, Random)
    learned = result._learned
    if not isinstance(learned, Learned):
        raise InputError(f"The method {result.method!r} left no surrogate to draw; use 'kriging'.")
    if learned.inputs.names != inputs.names:
        raise InputError(OTHER_VARIABLES)
    design = read_design(result, inputs)
    plane = Plane.choose(inputs, variables, design.point, design.weights)
    if len(plane.pair) == 1:
        raise InputError("The learned limit state is drawn for two or more variables.")
    calls = learned.inputs._physical(learned.points)[:, plane.pair]
    view = window(plane.shadow(max(design.size, _LEAST_SIZE) + 0.5))
    points = lattice(view, _contours.FINE_SIDE)
    scores = _scores(learned, plane.lift(points))
    ax = axes(ax)
    x, y = points[..., 0], points[..., 1]
    _contours.draw_zero(ax, points, scores, "learned limit state", color=RED, linewidth=1.5)
    if (scores <= 0).any():
        ax.contourf(x, y, scores, [-np.inf, 0], colors=[PALE_RED], zorder=0)
    if (np.abs(scores) < DEVIATIONS).any():
        band = [-DEVIATIONS, DEVIATIONS]
        ax.contourf(x, y, scores, band, colors=[GREY], alpha=0.45, zorder=1)
    ax.fill([], [], color=GREY, alpha=0.45, label="95% band")
    ax.plot(*calls[~learned.failing].T, "o", color=BLUE, ms=3.5, label="safe calls", zorder=4)
    ax.plot(*calls[learned.failing].T, "x", color=RED, ms=5, label="failing calls", zorder=4)
    ax.plot(*plane.nominal, "+", color=INK, markersize=9, label="nominal point", zorder=5)
    ax.set(xlim=view[:, 0], ylim=view[:, 1])
    if inputs.dimension > 2:
        say_where_others_are(ax, "design" if design.point else "nominal")
    return finish(ax, plane.names[0], plane.names[1], result)


def _scores(learned: Learned, points: Array) -> Array:
    """The safety of each point in standard deviations; NaN outside the variables' ranges."""
    with np.errstate(all="ignore"):
        u = learned.inputs._standard(points)
    scores, possible = np.full(points.shape[:-1], np.nan), np.isfinite(u).all(axis=-1)
    scores[possible] = learned.surrogate.scores(u[possible])[0].clip(-_SURE, _SURE)
    return scores
