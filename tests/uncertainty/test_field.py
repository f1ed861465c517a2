"""Fields, against the ellipsoid with the whole correlation matrix."""

import math

import mpmath
import numpy as np
import pytest
from scipy.spatial.distance import cdist

import convexrel as cr


def names(count):
    return [f"q{at}" for at in range(count)]


def spread(weights, positions, length):
    places = np.reshape(positions, (len(weights), -1)) / length
    return math.sqrt(weights @ np.exp(-cdist(places, places, "sqeuclidean")) @ weights)


@pytest.mark.parametrize(("axes", "length"), [(1, 2), (1, 0.05), (2, [6, 3]), (3, 12)])
def test_a_weighted_sum(axes, length):
    rng = np.random.default_rng(axes)
    positions, weights = rng.uniform(0, 10, (150, axes)), rng.normal(size=150)
    radii = rng.uniform(1, 3, 150) * (np.arange(150) > 0)
    field = cr.Field(names(150), positions, 10, radii, length)
    result = cr.reliability_index(lambda x: 50 - weights @ (x - 10), field)
    assert result.index == pytest.approx(50 / spread(weights * radii, positions, length), rel=1e-6)
    assert field.left_out <= 1e-5
    assert field.contains(result.design_point, scale=1.0001 * result.index)


def test_the_calls_follow_the_terms_and_not_the_points():
    for count in 50, 5000:
        field = cr.Field(names(count), np.linspace(0, 10, count), 10, 2, correlation_length=2)
        assert field.dimension < 25
        assert cr.reliability_index(lambda x: 13 - x.mean(), field).calls < 6 * field.dimension
    assert f"keeps {field.dimension} terms" in str(field)


def test_what_is_left_out_is_what_it_says():
    field = cr.Field(names(60), np.linspace(0, 10, 60), 0, 1, 2, tol=0.05)
    kept = np.linalg.norm(field.to_physical(np.eye(field.dimension)), axis=0)
    assert field.left_out == pytest.approx(np.sqrt(1 - kept**2).max())
    assert 0.005 < field.left_out <= 0.05


@pytest.mark.filterwarnings("ignore::convexrel.ConvergenceWarning")
@pytest.mark.parametrize(("tol", "least_converged"), [(1e-5, 3), (1e-3, 1), (0.05, 0)])
def test_the_terms_left_out_never_raise_the_index_in_silence(tol, least_converged):
    """Differences of ever higher order feel ever shorter waves."""
    field, converged = cr.Field(names(50), np.arange(50), 0, 1, 10, tol=tol), 0
    for order in range(8):
        weights = np.diff(np.eye(order + 1), order)[:, 0]
        with mpmath.workdps(50):
            pairs = np.ndenumerate(np.outer(weights, weights))
            total = sum(w * mpmath.exp(-((mpmath.mpf(i - j) / 10) ** 2)) for (i, j), w in pairs)
        weights /= math.sqrt(total)
        result = cr.reliability_index(lambda x, w=weights: 1 - w @ x[: len(w)], field)
        converged += result.converged
        assert result.index <= 1.001 or "smaller tol" in result.message, order
    assert least_converged <= converged < 8


def test_a_rough_profile_is_outside():
    field = cr.Field(names(50), np.linspace(0, 10, 50), 0, 1, 2)
    assert field.contains(0.99 * np.exp(-((np.linspace(0, 10, 50) / 2) ** 2)))
    assert not field.contains(0.01 * (-1) ** np.arange(50))
    assert field.volume == 0


def test_the_loads_and_the_areas_of_a_truss():
    """A bar in 30 pieces is pulled at each node, and its first piece carries all the loads."""
    count, places = 30, np.arange(30.0)
    loads = cr.Field(names(count), places, 10, 2, correlation_length=6)
    areas = cr.Field([f"A{at}" for at in range(count)], places, 4, 0.2, correlation_length=9)
    truss = cr.Truss(
        nodes={at: (at, 0) for at in range(count + 1)},
        bars=[(at, at + 1) for at in range(count)],
        supports={0: "xy"} | dict.fromkeys(range(1, count + 1), "y"),
        loads={at + 1: (name, 0) for at, name in enumerate(loads.names)},
        area=list(areas.names),
        modulus=1e5,
        tension_limit=100,
    )
    total = 2 * spread(np.ones(count), places, 6)
    result = cr.reliability_index(truss, cr.Mixed(loads, areas))
    assert result.index == pytest.approx(100 / (total + 20), rel=1e-5)
    assert result.sensitivities["q7"].center == pytest.approx(-1 / (total + 20), rel=1e-3)
    assert result.sensitivities["A0"].share == pytest.approx(20 / (total + 20), rel=1e-3)
    fixed = cr.reliability_index(truss, cr.Mixed(loads, cr.Fixed(areas)))
    assert fixed.index == pytest.approx(80 / total, rel=1e-5)


def test_every_analysis():
    positions = np.linspace(0, 10, 40)
    field = cr.Field(names(40), positions, 10, 2, 8)
    rate = 2 * spread(np.full(40, 1 / 40), positions, 8)

    def g(x):
        return x[0] - x[1:].mean()

    mixed = cr.Mixed(cr.Interval("R", 15, 1), field)
    for options in {}, {"method": "bucher"}, {"optimizer": "goa"}:
        result = cr.reliability_index(g, mixed, **options)
        assert result.index == pytest.approx(5 / (1 + rate), rel=1e-4)
        assert result.sensitivities.keys() == {"R"}
        assert result.sensitivities["R"].share == pytest.approx(1 / (1 + rate), rel=1e-3)
    assert cr.response_bounds(g, mixed).upper == pytest.approx(6 + rate, rel=1e-4)
    hybrid = cr.hybrid_reliability(g, cr.Random({"R": cr.Normal(15, 1)}), field)
    assert hybrid.beta_min == pytest.approx(5 - rate, rel=1e-3)
    sized = cr.optimize_design("R", g, field, {"R": (1, 50)}, target=1.5)
    assert sized.cost == pytest.approx(10 + 1.5 * rate, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"positions": [0, 1]}, "for each of the 3 names"),
        ({"positions": np.zeros((3, 4))}, "up to three"),
        ({"positions": [0, np.nan, 1]}, "position of 'q1'"),
        ({"correlation_length": 0}, "must be a positive number"),
        ({"correlation_length": [1, 2]}, "or 1 of them"),
        ({"radius": -1}, "radius of 'q0' is negative"),
        ({"tol": 1e-12}, "at least 1e-07"),
    ],
)
def test_a_mistake_is_named(changes, message):
    given = {"positions": [0, 1, 2], "center": 0, "radius": 1, "correlation_length": 1}
    with pytest.raises(cr.InputError, match=message):
        cr.Field(names(3), **given | changes)
