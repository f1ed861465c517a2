"""The colours, axes and labels that all the plots share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from convexrel._errors import InputError
from convexrel._results.base import Result
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, RED, GREY, INK = "#0072b2", "#d55e00", "#8c8c8c", "#222222"
PALE_BLUE, PALE_RED = "#cce3f0", "#f9e4d6"


def axes(ax: Axes | None) -> Axes:
    """The given Axes, or those of a new figure."""
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("Plots need matplotlib: install convexrel[plot].") from None
    return pyplot.subplots(layout="constrained")[1]


def plain(text: object) -> str:
    """A user's text with `$` escaped for matplotlib, and without control codes, which SVG bans."""
    return "".join(c if c.isprintable() else " " for c in str(text)).replace("$", r"\$")


def symbol(inputs: Uncertainty) -> str:
    """The letter of the index of these inputs."""
    return "η" if isinstance(inputs, ConvexSet) else "β"


def widen(limits: tuple[float, float]) -> tuple[float, float]:
    """Widen the limits of an axis of the index, so that negligible differences look small."""
    low, high = limits
    padding = max(0.0, 1e-3 * abs(low + high) - (high - low)) / 2
    return low - padding, high + padding


def say_where_others_are(ax: Axes, point: str) -> None:
    """Say in the title at which point the variables that are not drawn are held."""
    ax.set_title(f"Other variables at the {point} point", loc="left", fontsize="small")


def finish(ax: Axes, x_label: str, y_label: str, result: Result | None = None) -> Axes:
    """Label the axes, put any legend below them, and mark a result that did not converge."""
    ax.set_xlabel(plain(x_label))
    ax.set_ylabel(plain(y_label))
    ax.spines[["top", "right"]].set_visible(False)
    if result is not None and not result.converged:
        ax.set_title("NOT CONVERGED", loc="right", color=RED, fontsize="medium")
    if ax.get_legend_handles_labels()[0]:
        from matplotlib.transforms import offset_copy

        below = offset_copy(
            ax.transAxes, ax.figure.figure, y=-34 if x_label else -4, units="points"
        )
        ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=below,
            ncols=2,
            frameon=False,
            fontsize="small",
        )
    return ax


def expect(value: object, *kinds: type) -> None:
    """Refuse an argument that is not of a kind that the plot shows."""
    if not isinstance(value, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise InputError(f"This plot needs {wanted}, not {type(value).__name__}.")
