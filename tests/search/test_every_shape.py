"""Every analysis on every shape, against an independent search with an independent size."""

import functools
import itertools

import numpy as np
import pytest
from scipy.optimize import linprog
from set_zoo import SHAPES, UNPROVABLE, Quadric, specimen

import convexrel as cr

G = Quadric(3)
SOME = ["power 1.3", "one-sided budget", "thin hull", "a face at the origin", "box and ball"]
ALL = [
    s if s in SOME or s in ("hull", "zonotope") else pytest.param(s, marks=pytest.mark.slow)
    for s in SHAPES
]


@functools.cache
def solved(shape):
    inputs, size = specimen(shape, 3)
    return inputs, size, G.index(size), G.least(size)


@pytest.mark.parametrize("shape", ALL)
def test_the_index(shape):
    inputs, size, index, _ = solved(shape)
    result = cr.reliability_index(lambda x: G(x), inputs)
    assert result.index == pytest.approx(index, rel=3e-4)
    assert size([*result.design_point.values()]) == pytest.approx(result.index, rel=1e-4)
    assert sum(each.share for each in result.sensitivities.values()) == pytest.approx(1)


@pytest.mark.parametrize("shape", ALL)
def test_bounds_never_leave_the_set(shape):
    inputs, size, _, least = solved(shape)

    def g(x):
        assert size(x) < 1 + 1e-4
        return G(x)

    assert cr.response_bounds(g, inputs).lower == pytest.approx(least, abs=2e-4)


@pytest.mark.parametrize("shape", ALL)
def test_fixed_beside_a_lopsided_interval(shape):
    inputs, _, _, least = solved(shape)
    mixed = cr.Mixed(cr.Fixed(inputs), cr.Interval("z", lower=-1, upper=0.5, nominal=0))
    for constant, width in (2, 0.5), (-3, 1):
        result = cr.reliability_index(lambda x, c=constant: G(x[:3]) + c - x[3], mixed)
        assert result.index == pytest.approx((least + constant) / width, rel=3e-4)


@pytest.mark.parametrize("shape", ALL)
def test_the_bucher_loop(shape):
    inputs, size = specimen(shape, 3, seed=3)
    result = cr.reliability_index(lambda x: Quadric(3, 3)(x), inputs, method="bucher")
    assert result.index == pytest.approx(Quadric(3, 3).index(size), rel=1e-3)


@pytest.mark.parametrize(
    ("shape", "optimizer"),
    [
        pair if pair == ("hull", "goa") else pytest.param(*pair, marks=pytest.mark.slow)
        for pair in itertools.product(SHAPES, ["goa", "pso", "ga"])
    ],
)
def test_an_optimiser_unaided(shape, optimizer):
    (inputs, size), g = specimen(shape, 2, seed=4), Quadric(2, 4)
    method = cr.methods.Bucher(polish=False)
    result = cr.reliability_index(lambda x: g(x), inputs, method=method, optimizer=optimizer)
    assert result.optimizer_index == pytest.approx(g.index(size), rel=3e-3)


@pytest.mark.parametrize("shape", ALL)
def test_hybrid(shape):
    inputs, _, _, least = solved(shape)
    random = cr.Random({"S": cr.Normal(-2, 0.8)})
    result = cr.hybrid_reliability(lambda x: G(x[1:]) - x[0], random, inputs)
    assert result.beta_min == pytest.approx((least + 2) / 0.8, rel=1e-3)


@pytest.mark.parametrize("shape", ALL)
def test_design(shape):
    inputs, _, _, least = solved(shape)
    result = cr.optimize_design(
        "A", lambda x: x[0] * G(x[1:]) - 1, inputs, {"A": (0.1, 20)}, target=1
    )
    assert result.cost == pytest.approx(1 / least, rel=1e-3)


@pytest.mark.parametrize(
    "shape", [s for s in ALL if getattr(s, "values", [s])[0] not in UNPROVABLE]
)
@pytest.mark.thorough
def test_a_proof(shape):
    inputs, _, index, least = solved(shape)
    text, fixed = G.text(inputs.names), cr.Mixed(cr.Fixed(inputs), cr.Interval("z", 0, 1))
    for g, own, true in (text, inputs, index), (f"{text} + 2 - z", fixed, least + 2):
        proof = cr.certify(g, own, tol=1e-3)
        assert proof.lower <= true * (1 + 1e-5)
        assert proof.upper >= true * (1 - 1e-5)


def test_compare():
    inputs, _, index, _ = solved("hull")
    table = cr.compare(G.text(inputs.names), inputs, methods=["auto", "bucher"], seeds=1)
    assert [row.runs[0].index for row in table.rows] == pytest.approx([index] * 2, rel=1e-3)


def test_sensitivities_are_the_derivatives_of_the_index():
    corners = np.array([[0, 0], [4, 1], [1, 3], [-1, 2.0]])

    def result(shift=0.0, stretch=1.0):
        moved = (corners - 1) * [stretch, 1] + [1 + shift, 1]
        inputs = cr.Polytope(["a", "b"], vertices=moved, nominal=[1 + shift, 1])
        return cr.reliability_index("20 - a^2 - 2*b", inputs)

    found, index = result().sensitivities["a"], result().index
    assert found.center == pytest.approx((result(shift=1e-4).index - index) / 1e-4, rel=1e-3)
    assert found.radius == pytest.approx((result(stretch=1.0001).index - index) / 3e-4, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_variables_that_compete_for_a_budget(seed):
    """A concave g is least at a corner, and many corners are local minima."""
    rng, axes = np.random.default_rng(seed), np.vstack([np.eye(8), -np.eye(8)])
    slope, bend = 0.4 * rng.uniform(0.5, 1, 8) * rng.choice([-1, 1], 8), rng.uniform(0, 0.12, 8)
    corners = np.array([a + b for a, b in itertools.combinations(axes, 2) if (a + b).any()])
    along = corners @ slope
    index = (2 / (np.sqrt(along**2 + 4 * corners**2 @ bend) - along)).min()
    inputs = cr.Interval([f"x{at}" for at in range(8)], 0, 1, budget=2)
    result = cr.reliability_index(lambda x: 1 + x @ slope - x**2 @ bend, inputs, seed=seed)
    assert result.index == pytest.approx(index, rel=2e-3)


@pytest.mark.parametrize(("count", "seed"), [(20, 5), pytest.param(40, 1, marks=pytest.mark.slow)])
def test_a_kink_of_three_sides_on_a_budget(count, seed):
    rng = np.random.default_rng(seed)
    slopes = rng.uniform(size=(3, count)) * rng.integers(0, 2, (3, count))
    # The least size s with 4 <= slopes @ x, 0 <= x <= s and Σ x <= 5 s.
    rows = np.vstack([-slopes, np.eye(count), np.ones(count)])
    rows = np.column_stack([rows, np.r_[np.zeros(3), -np.ones(count), -5]])
    index = linprog(np.eye(count + 1)[-1], rows, np.r_[np.full(3, -4), np.zeros(count + 1)]).fun
    inputs = cr.Interval([f"x{at}" for at in range(count)], 0, 1, budget=5)
    result = cr.reliability_index(lambda x: (4 - slopes @ x).max(), inputs)
    assert result.index == pytest.approx(index, rel=1e-4)


def test_many_checks_on_large_shapes():
    rng = np.random.default_rng(0)
    points, slopes = rng.gamma(2, size=(60, 9)), rng.normal(size=(50, 9 + 12 + 80))
    rows = np.vstack([np.eye(12), 3 * np.diff(np.eye(12), axis=0)])
    rows, points = np.vstack([rows, -rows]), points - points.mean(axis=0)
    names = [f"x{at}" for at in range(101)]
    inputs = cr.Mixed(
        cr.Polytope(names[:9], vertices=points),
        cr.Polytope(names[9:21], matrix=rows, limits=1),
        cr.Interval(names[21:], 0, 1, budget=7),
    )
    rates = (slopes[:, :9] @ points.T).max(axis=1) + np.sort(abs(slopes[:, 21:]))[:, -7:].sum(1)
    rates -= [linprog(-s[9:21], rows, np.ones(46), bounds=(None, None)).fun for s in slopes]
    result = cr.reliability_index(lambda x: 30 - slopes @ x, inputs)
    assert [result.components[f"g{at + 1}"] for at in range(50)] == pytest.approx(30 / rates)
    assert result.calls < 5 * 102


def test_a_set_gives_the_same_result_whatever_it_was_used_for():
    fresh, used = specimen("zonotope", 3).inputs, specimen("zonotope", 3).inputs
    cr.response_bounds(lambda x: G(x), used)
    assert cr.reliability_index(lambda x: G(x), used) == cr.reliability_index(lambda x: G(x), fresh)
