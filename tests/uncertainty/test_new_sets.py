"""Polytopes, budgets, intersections and custom sets, as a user states them."""

import math

import numpy as np
import pandas as pd
import pytest

import convexrel as cr

AB = ["a", "b"]
TRIANGLE = [[0, 0], [90, 0], [0, 90]]
BOX, DISC = cr.Interval(AB, 0, 1), cr.Ellipsoid(AB, 0, 1.2)


@pytest.mark.parametrize(
    "given",
    [
        {"vertices": [*TRIANGLE, [30, 30]]},
        {"vertices": pd.DataFrame({"b": [0, 0, 90], "a": [0, 90, 0]})},
        {"matrix": [[-1, 0], [0, -1], [1, 1]], "limits": [0, 0, 90]},
        {"constraints": ["a >= 0", "0 ≤ b", "2*(a + b)/4 < 50 - 5"]},
        {"constraints": ["0 <= a <= 90 - b <= 90", "b >= 0", "a <= 1e9"], "nominal": 30},
    ],
)
def test_one_triangle_stated_in_five_ways(given):
    inputs = cr.Polytope(AB, **given)
    assert inputs.center == pytest.approx([30, 30])
    assert [*inputs.lower, *inputs.upper] == pytest.approx([0, 0, 90, 90], abs=1e-9)
    assert inputs.volume == pytest.approx(4050)
    assert cr.reliability_index("200 - 2*a - b", inputs).index == pytest.approx(110 / 90)


@pytest.mark.parametrize(
    "given", [{"vertices": TRIANGLE}, {"constraints": ["a>=0", "b>=0", "a+b<=90"]}]
)
def test_the_nominal_point_may_be_a_corner(given):
    inputs = cr.Polytope(AB, nominal=[0, 0], **given)
    g = "20 - sqrt(a) - sqrt(b)"  # it has no value beyond the faces through that corner
    result = cr.reliability_index(lambda a, b: 20 - math.sqrt(a) - math.sqrt(b), inputs)
    assert (result.index, result.failed_calls) == (pytest.approx(200 / 90, rel=2e-4), 0)
    assert cr.reliability_index(g, inputs).index == pytest.approx(200 / 90)
    proof = cr.certify("200 - 2*a + b", inputs)
    assert proof.lower <= 100 / 90 <= proof.upper
    assert not inputs.contains([-1e-3, 5], scale=100)


def test_units_and_distance_from_zero_do_not_matter():
    constraints = ["2e11 <= E", "1e-3 <= A", "(E - 2e11)/1e6 + (A - 1e-3)/1e-8 <= 1"]
    inputs = cr.Polytope(["E", "A"], constraints=constraints)
    assert inputs.upper - [2e11, 1e-3] == pytest.approx([1e6, 1e-8], rel=1e-6, abs=0)
    assert cr.reliability_index("2e11 + 2e6 - E", inputs).index == pytest.approx(2.5, rel=1e-6)


def test_one_variable_is_an_interval():
    sets = [
        cr.Polytope("x", vertices=[0, 5], nominal=1),
        cr.Polytope("x", constraints="0 <= x <= 5", nominal=1),
        cr.CustomSet("x", 1, lambda direction: 5 * (direction > 0)),
        cr.Intersection(
            cr.Superellipsoid("x", 1, 4), cr.Interval("x", lower=0, upper=9, nominal=1)
        ),
    ]
    for inputs in sets:
        assert cr.reliability_index("9 - x", inputs).index == pytest.approx(2)
        assert cr.reliability_index("x + 2", inputs).index == pytest.approx(3)


@pytest.mark.parametrize(("budget", "rate"), [(0.5, 1.5), (1, 3), (1.5, 4), (2, 5), (7, 6)])
def test_a_budget_goes_to_the_variables_that_matter_most(budget, rate):
    inputs = cr.Interval(["a", "b", "c", "k"], 0, [1, 1, 1, 0], budget=budget)
    assert cr.reliability_index("6 - a - 2*b - 3*c + k", inputs).index == pytest.approx(6 / rate)


@pytest.mark.thorough
def test_the_ellipse_and_the_box_of_li_wang_and_su():
    inputs = cr.Intersection(BOX, cr.Ellipsoid(["b", "a"], 0, [1.2, 1.1]))
    corner = 1.2 * math.sqrt(1 - 1 / 1.1**2)
    assert cr.reliability_index("3 - a - 0.1*b", inputs).index == pytest.approx(
        3 / (1 + corner / 10)
    )
    proof = cr.certify("3 - a - b", inputs)
    assert proof.lower <= 3 / math.hypot(1.1, 1.2) <= proof.upper


@pytest.mark.thorough
def test_a_member_may_be_mixed_or_an_intersection():
    cylinder = cr.Mixed(cr.Ellipsoid(["c", "a"], 0, 1), cr.Interval(["b", "k"], 0, [9, 0]))
    box = cr.Interval([*AB, "c", "k"], 0, [0.6, 1, 2, 0])
    inputs = cr.Intersection(cr.Intersection(box, cylinder), box)
    assert cr.reliability_index("6 - a - b - c", inputs).index == pytest.approx(6 / 2.4)
    proof = cr.certify("6 - a - b - c", inputs)
    assert proof.lower <= 2.5 <= proof.upper


def test_an_ellipsoid_from_its_characteristic_matrix():
    units, slope = np.array([1e9, 1e-4]), np.array([1, 2])
    weights = np.array([[4, -1], [-1, 0.5]])
    inputs = cr.Ellipsoid(AB, 0, matrix=weights / np.outer(units, units))
    index = 9 / np.sqrt(slope @ np.linalg.solve(weights, slope))
    assert cr.reliability_index("9 - a/1e9 - 2*b/1e-4", inputs).index == pytest.approx(index)


@pytest.mark.parametrize("exponent", [1, 1.01, 2, 4, 500, math.inf])
def test_a_superellipsoid_by_holders_inequality(exponent):
    dual = math.inf if exponent == 1 else 1 / (1 - 1 / exponent)
    index = 9 / np.linalg.norm([2, 3], dual)
    inputs = cr.Superellipsoid(AB, 0, [2, 1], exponent)
    assert cr.reliability_index("9 - a - 3*b", inputs).index == pytest.approx(index)
    proof = cr.certify("9 - a - 3*b", inputs)
    assert proof.lower <= index * (1 + 1e-12) <= proof.upper * (1 + 1e-11)


def polytope(*constraints, **options):
    return lambda: cr.Polytope(AB, constraints=constraints, **options)


def custom(extreme, nominal=0):
    return lambda: cr.CustomSet(AB, nominal, extreme)


SEVEN = [f"x{at}" for at in range(7)]
MISTAKES = [
    (polytope("0 <= a <= 1", "0 <= b <= 1", "a + b >= 3"), r"empty: .*'a \+ b >= 3'"),
    (polytope("0 <= a <= 1", "b >= a"), "unbounded: nothing limits 'b' from above"),
    (polytope("0 <= a <= 1"), "unbounded: nothing limits 'b'"),
    (polytope("1 <= 2"), "unbounded"),
    (polytope("0 <= a <= 1", "a <= b <= a"), "flat: 'a', 'b' are tied"),
    (polytope("0 <= a <= 1", "2 <= b <= 2"), "flat: 'b' is constant"),
    (polytope("0 <= a <= 1", "0 <= b <= a", nominal=[0.2, 0.5]), "outside.*'0 <= b <= a'"),
    (polytope("a + b == 1"), "must be an inequality"),
    (polytope("a + b"), "must be an inequality"),
    (polytope("a*b <= 1"), "not linear"),
    (polytope("abs(a) <= 1"), "not linear"),
    (polytope("a + c <= 1"), "Unknown variable 'c'"),
    (lambda: cr.Polytope(AB), "vertices, or matrix and limits, or constraints"),
    (lambda: cr.Polytope(AB, matrix=[[1, 0]], limits=[1, 2]), "one for each row"),
    (lambda: cr.Polytope(AB, vertices=[[0, 0, 1]]), "rows of 2 numbers"),
    (lambda: cr.Polytope(AB, vertices=[[0, 0], [1, np.nan]]), "nan for 'b' in row 2"),
    (lambda: cr.Polytope(AB, vertices=[[0, 0], [1, 2], [2, 4]]), "flat: 'a', 'b' are tied"),
    (lambda: cr.Polytope(AB, vertices=[[0, 0], [1, 2]]), "flat"),
    (lambda: cr.Polytope(AB, vertices=TRIANGLE, nominal=[50, 50]), "nominal is outside"),
    (lambda: cr.Polytope(SEVEN, vertices=np.eye(8, 7), nominal=0.2), "nominal is outside"),
    (lambda: cr.Polytope(SEVEN, vertices=np.eye(8, 7), nominal=0), "strictly inside"),
    (lambda: cr.Intersection(BOX), "two or more"),
    (lambda: cr.Intersection(BOX, cr.Ellipsoid(AB, [0, 0.1], 1)), "same centre.*'b' has 0.0"),
    (lambda: cr.Intersection(BOX, cr.Interval(["a", "c"], 0, 1)), "not all have 'b', 'c'"),
    (lambda: cr.Intersection(BOX, cr.Fixed(DISC)), "Make the whole Fixed"),
    (lambda: cr.Intersection(BOX, cr.Interval(AB, 0, [1, 0])), "'b' is a constant in only some"),
    (lambda: cr.Intersection(BOX, cr.Field(AB, [0, 1], 0, 1, 1)), "Field cannot"),
    (
        lambda: cr.Intersection(
            *(cr.Interval(AB, lower=s, upper=s + 1, nominal=0) for s in (0, -1))
        ),
        "flat: 'a' is constant",
    ),
    (lambda: cr.Interval(AB, 0, 1, budget=0), "budget must be a positive number"),
    (lambda: cr.Superellipsoid(AB, 0, 1, 0.5), "at least 1"),
    (lambda: cr.Ellipsoid(AB, 0), "either radii"),
    (lambda: cr.Ellipsoid(AB, 0, 1, matrix=np.eye(2)), "either radii"),
    (lambda: cr.Ellipsoid(AB, 0, matrix=[[1, 2], [2, 1]]), "not positive definite"),
    (lambda: cr.Ellipsoid(AB, 0, matrix=[[1, 0], [0.5, 1]]), "not symmetric"),
    (lambda: cr.Ellipsoid(AB, 0, matrix=[[1, 0], [0, -1]]), "row of 'b'"),
    (custom(3), "must be a function"),
    (custom(lambda d: -d), "lies farther that way"),
    (custom(lambda d: d * [1, 3]), "lies farther that way"),  # on an ellipse, but not extreme
    (custom(lambda d: d / abs(d).max()), "lies farther that way"),  # where the ray leaves a box
    (custom(lambda d: d, nominal=[5, 0]), "nominal is outside"),
    (custom(lambda d: d, nominal=[0.72, 0.72]), "nominal is outside"),
    (lambda: cr.CustomSet(SEVEN, 1.01 / 7**0.5, lambda d: d), "nominal is outside"),
    (custom(lambda d: np.where(d > 0, np.inf, -1)), "must be bounded"),
    (custom(lambda d: np.sign(d.sum()) * np.ones(2)), "flat: 'a', 'b'"),
    (custom(lambda d: np.zeros(2)), "flat"),
    (custom(lambda d: [1, 2, 3]), "a point of 2 numbers"),
    (custom(lambda d: None), "real numbers"),
    (custom(lambda d: 1 / 0), "raised ZeroDivisionError"),
]


@pytest.mark.parametrize(("make", "message"), MISTAKES)
def test_a_mistake_is_named(make, message):
    with pytest.raises(cr.InputError, match=message):
        make()


@pytest.mark.parametrize(
    "inputs",
    [
        custom(lambda direction: direction)(),
        cr.Field(AB, [0, 1], 0, 1, 1),
        cr.Intersection(BOX, custom(lambda direction: direction)()),
        cr.Polytope([*AB, *SEVEN[2:]], vertices=np.eye(8, 7)),
    ],
    ids=lambda inputs: type(inputs).__name__,
)
def test_what_cannot_be_enclosed_is_refused_by_name(inputs):
    with pytest.raises(cr.InputError, match=f"cannot enclose the {type(inputs).__name__} of 'a'"):
        cr.certify("3 - a - b", cr.Mixed(cr.Interval("z", 0, 1), inputs))


def test_an_overridden_size_is_not_ignored_in_silence():
    with pytest.warns(UserWarning, match="Diamond overrides size.*CustomSet"):

        class Diamond(cr.Interval):
            def size(self, u):
                return np.abs(u).sum()


def test_samples_of_a_shape_that_fills_little_of_its_box():
    simplex = cr.Polytope(SEVEN, matrix=[*-np.eye(7), np.ones(7)], limits=np.eye(8)[-1])
    points = simplex.sample(1500)
    assert simplex.contains(points).all()
    assert np.mean(points > 0.3) == pytest.approx(0.7**7, rel=0.1)
