"""The four examples of the convex index."""

from functools import partial

from convexrel._uncertainty.sets.correlated import Ellipsoid
from convexrel._uncertainty.sets.interval import Interval
from convexrel._uncertainty.sets.mixed import Mixed
from convexrel.published._problem import Problem
from convexrel.published._structures import girder, ten_bar

_example = partial(
    Problem, source="Li, Wang & Su (2022), Buildings 12, 1061", method="bucher", optimizer="goa"
)
_AREAS = [f"A{bar}" for bar in range(1, 11)]
_LOADS = [f"P{node}" for node in range(1, 7)]

PROBLEMS = [
    _example(
        name="convex-1",
        title="Two intervals and two design points",
        g="exp(-x1^2/10) + (x1/5)^4 - x2 + 2",
        inputs=Interval(["x1", "x2"], center=0, radius=1),
        index=2.584188,
        printed_index=2.5838,
        printed_calls=16,
        tags=("several design points",),
    ),
    _example(
        name="convex-2",
        title="An interval and an ellipse",
        g="5*x1 - x2*x3/4",
        inputs=Mixed(Interval("x1", 10, 1), Ellipsoid(["x2", "x3"], [5, 7], [2, 3])),
        index=3.277526,
        printed_index=1.6388,
        printed_calls=29,
        tags=("plain",),
        note="The paper's own design point (6.72, 9.51, 14.13) lies at 3.278. It prints half of "
        "that, which would be right for sets twice as large as those that it states.",
    ),
    _example(
        name="ten-bar",
        title="Ten-bar truss with 15 intervals",
        g=ten_bar("L", _AREAS, "E", {4: (0, "-P1"), 2: ("P3", "-P2")}, limit=0.06),
        inputs=Mixed(
            Interval(_AREAS, center=1e-3, radius=2e-4),
            Interval("E", center=1e11, radius=1e10),
            Interval(["P1", "P2", "P3"], center=[8e5, 1e5, 1e5], radius=[1.4e5, 1.5e4, 1e4]),
            Interval("L", center=1, radius=0.01),
        ),
        index=1.389049,
        printed_index=1.4611,
        printed_calls=51,
        tags=("several design points", "vertex"),
        note="The paper's drawing was not available, so the layout is the textbook one. The "
        "printed index does not follow from that layout, and we do not know why.",
    ),
    _example(
        name="girder",
        title="23-bar girder with six intervals and two ellipses",
        g=girder(2.0, ("E1", "A1"), ("E2", "A2"), _LOADS, limit=0.15),
        inputs=Mixed(
            Interval(_LOADS, center=49e3, radius=7.5e3),
            Ellipsoid(["E1", "A1"], center=[206.9e9, 2e-3], radii=[20.69e9, 2e-4]),
            Ellipsoid(["E2", "A2"], center=[206.9e9, 2e-3], radii=[20.69e9, 2e-4]),
        ),
        index=2.603907,
        printed_index=2.6102,
        printed_calls=75,
        tags=("plain",),
        note="The paper gives no radii for the ellipses. We assume 10%, which comes within 0.1% "
        "of the 2.6013 that it finds by simulation.",
    ),
]
