"""Every shape that can be fitted to a table, with the index that it gives."""

from typing import Any

from convexrel._analyses.index import reliability_index
from convexrel._analyses.setup import require
from convexrel._errors import positive_number
from convexrel._models.binding import G
from convexrel._results.set_comparison import FittedShape, SetComparison
from convexrel._tables.columns import Columns
from convexrel._tables.reader import Source
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.fitting.fittable import FittableSet, read_measurements
from convexrel._uncertainty.sets.correlated import Ellipsoid, Parallelepiped
from convexrel._uncertainty.sets.interval import Interval
from convexrel._uncertainty.sets.mixed import Mixed
from convexrel._uncertainty.sets.polytope import Polytope
from convexrel._uncertainty.sets.superellipsoid import Superellipsoid

_SHAPES: list[type[FittableSet]] = [Interval, Superellipsoid, Ellipsoid, Parallelepiped, Polytope]


def compare_sets(
    g: G,
    data: Source,
    columns: Columns | None = None,
    *,
    others: ConvexSet | None = None,
    margin: float = 0.0,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    **options: Any,
) -> SetComparison:
    """Fit five shapes to a table. For each, give the volume, the chance of a point outside, and η.

    A smaller set gives a larger η, but the next measurement is more likely to fall outside it.
    `data`, `columns`, `margin`, `sheet`, `decimal` and `encoding` are the arguments of `fit`.

    Args:
        g: The limit state, in any of the forms that `reliability_index` takes.
        data: The table of measurements.
        others: A set of any other variables of g. A function of one array gets them after the
            variables of the table.
        **options: Options of `reliability_index`, for the search on each shape.

    Raises:
        InputError: Some shape cannot be fitted, or an argument cannot be used. g has not been
            called.
    """
    margin = positive_number("margin", margin, allow_zero=True)
    if others is not None:
        require("others", others, ConvexSet)
    table = read_measurements(data, columns, sheet=sheet, decimal=decimal, encoding=encoding)
    rows = []
    for fitted in [shape._fitted(table, margin) for shape in _SHAPES]:
        assert fitted.measurements is not None
        inputs = fitted if others is None else Mixed(fitted, others)
        row = FittedShape(
            shape=type(fitted).__name__,
            volume=fitted.volume,
            outside_chance=fitted.measurements.outside_chance,
            result=reliability_index(g, inputs, **options),
            _set=fitted,
            _inputs=inputs,
        )
        rows.append(row)
    return SetComparison(rows=tuple(rows))
