"""The history of a design, its cost against the target, and the structure with its sizes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from convexrel._design.inputs import Certain
from convexrel._errors import InputError
from convexrel._models.base import switches_of
from convexrel._models.binding import G, bind
from convexrel._results.design import DesignResult
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.sets.switches import with_switches
from convexrel.plot._design import check_variables
from convexrel.plot._structure_drawing import choose_case
from convexrel.plot._structures import show_case
from convexrel.plot._style import BLUE, GREY, RED, axes, expect, finish

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def design_history(result: DesignResult, *, ax: Axes | None = None) -> Axes:
    """The cost by iteration, with the estimated index on a second scale."""
    expect(result, DesignResult)
    ax, steps = axes(ax), np.arange(len(result.history))
    ax.plot(steps, [step.cost for step in result.history], "o-", color=BLUE, ms=4, label="cost")
    ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    indices = np.array([step.index for step in result.history])
    if np.isfinite(indices).any():
        twin = ax.twinx()
        twin.plot(steps, np.where(np.isfinite(indices), indices, np.nan), "s-", color=RED, ms=4)
        twin.axhline(result.target, color=RED, ls="--", lw=1)
        twin.set_ylabel("estimated index", color=RED)
        twin.spines["top"].set_visible(False)
        ax.plot([], [], "s-", color=RED, ms=4, label="index")  # for the one legend
        ax.plot([], [], "--", color=RED, lw=1, label="target")
    return finish(ax, "iteration", "cost", result)


def cost_curve(result: DesignResult, *, ax: Axes | None = None) -> Axes:
    """The cost against the target, for a design to several targets."""
    expect(result, DesignResult)
    if not result.curve:
        raise InputError("This plot needs a design to a list of targets, such as target=[1, 2].")
    ax = axes(ax)
    for converged, style, colour, label in (True, "o-", BLUE, "met"), (False, "x", RED, "not met"):
        if marks := [(r.target, r.cost) for r in result.curve if r.converged is converged]:
            ax.plot(*np.transpose(marks), style, color=colour, label=f"target {label}")
    ax.grid(color=GREY, alpha=0.3)
    return finish(ax, "target index", "cost")


def sized_truss(
    result: DesignResult,
    inputs: Uncertainty | None,
    g: G,
    *,
    case: object = None,
    ax: Axes | None = None,
) -> Axes:
    """The designed truss or frame at its design point.

    Widths show the areas, and colours the utilisation. The arguments are as for `truss`.
    """
    expect(result, DesignResult)
    where, point = list(_points_of(result, inputs).items())[-1]
    point = dict.fromkeys(switches_of(g), 1.0) | point
    solved = choose_case(bind(g, tuple(point)), np.array(list(point.values())), case)
    return show_case(solved, where, result, magnify=0, ax=ax)


def _points_of(result: DesignResult, inputs: Uncertainty | None) -> dict[str, dict[str, float]]:
    """The values of all variables at the nominal point, and at the design point if there is one."""
    expect(inputs, Uncertainty, type(None))
    if result.reliability:
        inputs = with_switches(inputs or Certain(), result.reliability.design_point)
    nominal = inputs._named(np.zeros(inputs.dimension)) if inputs else {}
    points = {"nominal point": result.design | nominal}
    if result.reliability and (worst := result.reliability.design_point):
        check_variables(worst, nominal)
        points["design point"] = result.design | worst
    return points
