"""Several sets in one plane, and a field along its positions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from convexrel._errors import InputError
from convexrel._models.binding import G
from convexrel._results.set_comparison import SetComparison
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.fitting.fittable import FittableSet
from convexrel._uncertainty.sets.field import Field
from convexrel._uncertainty.sets.mixed import Fixed, leaves
from convexrel.plot import _contours
from convexrel.plot._design import PointResult, design_points
from convexrel.plot._plane import Plane, window
from convexrel.plot._style import (
    BLUE,
    GREY,
    INK,
    PALE_BLUE,
    RED,
    axes,
    expect,
    finish,
    plain,
    say_where_others_are,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours. Each has its own line style, for printing in grey.
_LINES = [(BLUE, "-"), ("#009e73", "--"), ("#e69f00", "-."), ("#cc79a7", ":"), (INK, "-")]
_OBLIQUE = np.array([[1, 0], [0.4, 0.3], [0, 1]])  # how three axes are seen
_SAMPLES = 5


def sets(
    sets: SetComparison | Mapping[str, ConvexSet] | Sequence[ConvexSet] | ConvexSet,
    g: G | None = None,
    *,
    variables: Sequence[str] | None = None,
    max_calls: int = 0,
    ax: Axes | None = None,
) -> Axes:
    """The outlines of some sets, with any measurements that they were fitted to.

    Args:
        sets: A `SetComparison`, or one or more sets of the same variables. The keys of a dict
            become the labels.
        g: The limit state, which is drawn with the other variables at their nominal values.
        variables: The two variables along the axes; by default the first two.
        max_calls: The most calls of a function or a solver that the plot may make. Formulas and
            structures are evaluated without a limit.
        ax: The Axes to draw on.
    """
    labelled = _labelled(sets)
    first = Plane.choose(labelled[0][1], variables)
    if len(first.pair) < 2:
        raise InputError("This plot needs two variables that are not constants.")
    outlines = [Plane.choose(each, first.names).shadow(1) for _, each in labelled]
    found = [row.result for row in sets.rows] if isinstance(sets, SetComparison) else []
    points = [first.project([each.design_point]) for each in found if each.design_point]
    view = window(*outlines, *points)
    values = _contours.sample(g, first, view, max_calls)
    ax, labels = axes(ax), first.labels
    for at, ((label, _), outline) in enumerate(zip(labelled, outlines, strict=True)):
        colour, style = _LINES[at % len(_LINES)]
        ax.plot(*outline.T, color=colour, linestyle=style, linewidth=1.4, label=plain(label))
    for leaf, _ in leaves(labelled[0][1]):
        data = leaf.measurements if isinstance(leaf, FittableSet) else None
        if data and set(first.names) <= set(leaf.names):
            measured = data.points[:, [leaf.names.index(name) for name in first.names]]
            ax.plot(*measured.T, ".", color=GREY, ms=4, label="measurements", zorder=1)
            labels = [data._label(name) for name in first.names]
    if values is not None:
        _contours.draw_failure(ax, *values)
    ax.set(xlim=view[:, 0], ylim=view[:, 1])
    if values is not None and labelled[0][1].dimension > 2:
        say_where_others_are(ax, "nominal")
    return finish(ax, labels[0], labels[1])


def _labelled(given: object) -> list[tuple[str, ConvexSet]]:
    if isinstance(given, SetComparison):
        return [(f"{row.shape}, η = {row.result.index:.3f}", row.inputs) for row in given.rows]
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        several = given if isinstance(given, Sequence) else [given]
        pairs = [(type(each).__name__, each) for each in several]
    for _, each in pairs or [("", None)]:
        expect(each, ConvexSet)
    return pairs


def field(
    field: Field | Fixed, result: PointResult | None = None, *, ax: Axes | None = None
) -> Axes:
    """A field at the design point of a result, or samples of it if no result is given.

    A field along one axis is drawn as a curve within its bounds. In two or three dimensions, each
    point is coloured by its deviation from the nominal value, as a share of its radius.

    Args:
        field: A `Field`. If it is part of a `Mixed`, take it from the attribute `sets`.
        result: A result that was found for inputs with this field.
        ax: The Axes to draw on.
    """
    own = field.set if isinstance(field, Fixed) else field
    expect(own, Field)
    assert isinstance(own, Field)
    values, label = (
        own._physical(own._norm.to_boundary(own._standard(own.sample(_SAMPLES)))),
        "samples",
    )
    if result is not None:
        expect(result, *PointResult.__args__)
        if not (points := design_points(result)[0]):
            raise InputError("The result has no design point to draw.")
        values, label = own._read_points(points[0])[None], "at the design point"
    ax, places, name = axes(ax), own.positions, f"{own.names[0]} to {own.names[-1]}"
    if places.shape[1] > 1:
        places = places @ _OBLIQUE if places.shape[1] == 3 else places
        shares = (values[0] - own.center) / np.where(own.radii > 0, own.radii, 1.0)
        reach = max(float(np.abs(shares).max()), 1.0)
        x, y = places.T
        marks = ax.scatter(x, y, c=shares, cmap="RdBu_r", vmin=-reach, vmax=reach, ec=GREY)
        ax.figure.colorbar(marks, ax=ax, label="deviation / radius")
        ax.set_title(plain(f"{name}: {label}"), loc="left", fontsize="small")
        ax.set_aspect("equal", "datalim")
        return finish(ax, "x", "y" if own.positions.shape[1] == 2 else "z, with y oblique", result)
    order = places[:, 0].argsort()
    along = places[order, 0]
    ax.fill_between(along, own.lower[order], own.upper[order], color=PALE_BLUE, label="bounds")
    ax.plot(along, own.center[order], color=BLUE, linewidth=1, label="nominal")
    lines = ax.plot(along, values[:, order].T, color=RED if result else GREY, linewidth=1.5)
    lines[0].set_label(label)
    return finish(ax, "position", name, result)
