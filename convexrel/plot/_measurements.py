"""Measurements with the set that was fitted to them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from convexrel._errors import InputError
from convexrel._uncertainty.fitting.fittable import FittableSet
from convexrel._uncertainty.sets.mixed import Fixed
from convexrel.plot._plane import Plane
from convexrel.plot._style import BLUE, INK, PALE_BLUE, RED, axes, finish

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NUMBERED_POINTS = 20


def measurements(
    fitted: FittableSet | Fixed, *, variables: Sequence[str] | None = None, ax: Axes | None = None
) -> Axes:
    """The measurements in their fitted set. Those on its boundary get a ring and a row number.

    Args:
        fitted: A set that `fit` returned.
        variables: The two variables along the axes; by default the first two. If the set has more
            than two, a point on its boundary may lie well inside the outline.
        ax: The Axes to draw on.
    """
    if isinstance(fitted, Fixed) and isinstance(fitted.set, FittableSet):
        fitted = fitted.set
    if not isinstance(fitted, FittableSet) or (data := fitted.measurements) is None:
        raise InputError(
            "This plot needs a set that fit() returned. If it is part of a Mixed, take it from "
            "the attribute sets."
        )
    plane = Plane.choose(fitted, variables)
    labels = [data._label(name) for name in plane.names]
    points = data.points[:, plane.pair]
    outlines = plane.shadow(1), plane.shadow(1 / (1 + data.margin))
    if len(plane.pair) == 1:
        points, labels = np.column_stack([points, data.rows]), [*labels, "row"]
        heights = np.array([-1, 1, 1, -1, -1]) + np.array(data.rows)[[0, -1, -1, 0, 0]]
        wide, tight = ([*[x.min()] * 2, *[x.max()] * 2, x.min()] for x in outlines)
        outlines = np.column_stack([wide, heights]), np.column_stack([tight, heights])
    ax = axes(ax)
    kind = type(fitted).__name__.lower()
    ax.fill(*outlines[0].T, facecolor=PALE_BLUE, edgecolor=BLUE, label=f"fitted {kind}")
    if data.margin:
        label = f"before the margin of {100 * data.margin:g}%"
        ax.plot(*outlines[1].T, "--", color=BLUE, linewidth=1, label=label)
    many = len(points) > 1000
    label = f"{len(points):,} measurements"
    ax.plot(*points.T, ".", color=INK, ms=1.5 if many else 6, label=label, rasterized=many)
    where = f" in {len(fitted.names)} variables" if len(fitted.names) > 2 else ""
    numbered = data.boundary if len(data.boundary) <= _NUMBERED_POINTS else ()
    label = f"on the boundary{where}" + (", by row" if numbered else "")
    ringed = points[list(data.boundary)].T
    ax.plot(*ringed, "o", color=RED, ms=9, fillstyle="none", label=label)
    for at in numbered:
        text = str(data.rows[at])
        ax.annotate(text, points[at], (6, 4), textcoords="offset points", fontsize="small")
    return finish(ax, labels[0], labels[1])
