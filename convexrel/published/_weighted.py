"""Examples for the weighted, projected and interpolated surfaces.

The equations and tables of these two papers were not available. So every example except the
first is a substitute of the same kind.
"""

from functools import partial

from convexrel._uncertainty.marginals import Normal
from convexrel._uncertainty.random import Random
from convexrel.published._problem import Problem
from convexrel.published._structures import ten_bar

_XY, _XYZ = (Random(dict.fromkeys(names, Normal(0, 1))) for names in ("xy", "xyz"))
_AREAS = Random({"a": Normal(13, cov=0.1), "b": Normal(2, cov=0.1), "c": Normal(9, cov=0.1)})

_weighted = partial(
    Problem,
    source="Xia & Wang (2022), Mathematical Problems in Engineering, 5104027",
    method="weighted-projection",
    inputs=_XY,
    stand_in=True,
)
_aspia = partial(
    _weighted,
    source="Advances in Mechanical Engineering (2014), doi 10.1155/2014/305473",
    method="aspia",
)
_extra = partial(_aspia, source="Test functions from none of the papers")
_truss = partial(ten_bar, 360, list("aaaabbcccc"), 1e7, {2: (0, -1e5), 4: (0, -1e5)})

PROBLEMS = [
    _weighted(
        name="weighted-1",
        title="Two exponentials that meet in a straight line",
        g="exp(0.2*x + 6.2) - exp(0.47*y + 5)",
        index=2.349331,
        pf=9.403590e-3,
        stand_in=False,
    ),
    _weighted(
        name="weighted-2",
        title="A parabola with a cross term",
        g="0.1*(x - y)^2 - (x + y)/sqrt(2) + 2.5",
        index=2.5,
        pf=4.207306e-3,
    ),
    _weighted(
        name="weighted-3",
        title="An exponential that bends away from the origin",
        g="exp(0.2*x + 1.4) - y",
        index=3.349695,
        pf=3.584925e-4,
    ),
    _weighted(
        name="weighted-4",
        title="Two exponentials that bend towards the origin",
        g="exp(0.4*(x + 2) + 6.2) - exp(0.3*y + 5) - 200",
        index=2.709902,
        pf=3.621505e-3,
    ),
    _weighted(
        name="weighted-5",
        title="Ten-bar truss with three random areas, in pounds and inches",
        g=_truss(limit=4.5),
        inputs=_AREAS,
        index=2.528228,
        pf=7.726e-3,
    ),
    _weighted(
        name="weighted-5b",
        title="The same truss with the paper's limit, which it exceeds at the mean",
        g=_truss(limit=3.5),
        inputs=_AREAS,
        index=-0.915145,
        pf=0.836400,
    ),
    _aspia(
        name="aspia-1",
        title="A quartic in three variables",
        g="x^4/40 + 2*y^2 + z + 3",
        inputs=_XYZ,
        index=3.0,
        pf=3.042914e-4,
    ),
    _aspia(
        name="aspia-1b",
        title="A plastic moment against a random load",
        g="(40 + 5*x)*(50 + 2.5*y) - (1000 + 200*z)",
        inputs=_XYZ,
        index=3.049073,
        pf=1.176882e-3,
    ),
    _aspia(
        name="aspia-2",
        title="The exponential of weighted-3",
        g="exp(0.2*x + 1.4) - y",
        index=3.349695,
        pf=3.584925e-4,
    ),
    _extra(
        name="cubic",
        title="A cubic on which a quadratic surface has false branches",
        g="4 - y + 0.16*(x - 1)^3 - 0.04*cos(x*y)",
        index=1.858002,
        pf=3.305011e-2,
    ),
    _extra(
        name="product",
        title="An unsymmetric cross term",
        g="(40 + 5*x)*(50 + 2.5*y) - 1400",
        index=2.305387,
        pf=1.097431e-2,
    ),
    _extra(
        name="plane",
        title="A plane, onto which all interpolated points fall",
        g="3 - (x + 2*y + 2*z)/3",
        inputs=_XYZ,
        index=3.0,
        pf=1.349898e-3,
    ),
    _extra(
        name="cubes",
        title="A sum of cubes, too curved for a linear surface",
        g="(10 + 5*x)^3 + (9.9 + 5*y)^3 - 18",
        index=2.225988,
        pf=5.708461e-3,
    ),
]
