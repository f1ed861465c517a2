"""Bad input is an InputError that names the cause, before g is called."""

import math

import numpy as np
import pytest

import convexrel as cr

AB, ABC = ["a", "b"], ["a", "b", "c"]
BOX = cr.Interval(["load", "strength"], 0, 1)
CONTRADICTORY = [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]

BAD_SETS = {
    "radius of 'b' is negative": lambda: cr.Interval(AB, 0, [1, -1]),
    "radius of 'a' is negative": lambda: cr.Ellipsoid(AB, 0, [-1, 1], 0.5),
    "'b' has lower 3.0 above upper 2.0": lambda: cr.Interval(AB, lower=[0, 3], upper=2),
    "center of 'b' must be finite, not nan": lambda: cr.Interval(AB, [0, math.nan], 1),
    "upper of 'a' must be finite, not inf": lambda: cr.Interval("a", lower=0, upper=math.inf),
    "radii of 'b' must be finite": lambda: cr.Ellipsoid(AB, 0, np.ma.masked_equal([1, 9], 9)),
    "center of a must be real numbers, not '1,5'": lambda: cr.Interval("a", "1,5", 1),
    "center of a must be real numbers, not 1000": lambda: cr.Interval("a", 10**400, 1),
    "radius of a, b must be real numbers": lambda: cr.Interval(AB, 0, [1, None]),
    "must be one number or 2": lambda: cr.Interval(AB, [1, 2, 3], 1),
    "center has no value for 'b'": lambda: cr.Interval(AB, {"a": 1, "B": 2}, 1),
    "either center and radius, or lower and upper": lambda: cr.Interval("a", 0, upper=1),
    "'a' is declared 2 times": lambda: cr.Interval(["a", "b", "a"], 0, 1),
    "'load' is declared 2 times": lambda: cr.Mixed(BOX, cr.Interval("load", 0, 1)),
    "a Python set has no order": lambda: cr.Interval({"a", "b"}, [1, 2], 1),
    "name must be text, not 3": lambda: cr.Interval(3, 0, 1),
    "At least one variable": cr.Mixed,
    "as separate arguments": lambda: cr.Mixed([BOX]),
    "use hybrid_reliability": lambda: cr.Mixed(BOX, cr.Random({"a": cr.Normal(mean=0, std=1)})),
    "not positive definite: .* a, b, c": lambda: cr.Ellipsoid(ABC, 0, 1, CONTRADICTORY),
    "not positive definite: .* a, b ": lambda: cr.Parallelepiped(AB, 0, 1, 1),
    "'a' with 'b' is 1.2, and must be from -1 to 1": lambda: cr.Ellipsoid(AB, 0, 1, 1.2),
    "'a' with 'b' is nan": lambda: cr.Ellipsoid(AB, 0, 1, math.nan),
    "'b' with 'b' is 0.5, and must be 1": lambda: cr.Ellipsoid(AB, 0, 1, [[1, 0], [0, 0.5]]),
    "mirror entry": lambda: cr.Ellipsoid(AB, 0, 1, [[1, 0.5], [0, 1]]),
    "3 × 3 matrix": lambda: cr.Ellipsoid(ABC, 0, 1, 0.5),
    "2 values a point": lambda: BOX.contains([1, 2, 3]),
    "no value for 'strength'": lambda: BOX.contains({"load": 1}),
    "equally many values": lambda: BOX.contains({"load": [1, 2], "strength": [1, 2, 3]}),
    "scale must be zero or a positive number": lambda: BOX.contains([0, 0], scale=-1),
    "count must be a whole number": lambda: BOX.sample(2.5),
}


@pytest.mark.parametrize("cause", BAD_SETS)
def test_a_set(cause):
    with pytest.raises(cr.InputError, match=cause):
        BAD_SETS[cause]()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"method": "butcher"}, "'butcher'; did you mean 'bucher'"),
        ({"optimizer": "psoo"}, "'psoo'. Did you mean 'pso'"),
        ({"method": "auto", "optimizer": "goa"}, "uses no optimizer"),
        ({"method": "form"}, "Random"),
        ({"inputs": {"load": (0, 1)}}, "inputs must be an Interval"),
        ({"tol": 0}, "tol must be"),
        ({"tol": 5}, "tol is relative"),
        ({"seed": -1}, "seed must be"),
        ({"seed": None}, "seed must be"),
        ({"max_calls": 0}, "max_calls must be"),
        ({"max_calls": True}, "max_calls must be"),
        ({"max_calls": 10**400}, "max_calls must be"),
        ({"executor": "all"}, "executor must be"),
        ({"store": 5}, "store must be"),
        ({"progress": "yes"}, "progress must be"),
    ],
)
def test_an_argument(arguments, cause, spy):
    g = spy()
    with pytest.raises(cr.InputError, match=cause):
        cr.reliability_index(g, **{"inputs": BOX} | arguments)
    assert g.points == []


@pytest.mark.parametrize(
    ("g", "cause"),
    [
        ("strenght - load", "'strenght'; did you mean 'strength'"),
        (lambda load, strenght: 1, "'strenght'; did you mean 'strength'"),
        (lambda: 1, "must take one array, or the variables by name"),
        (3.5, "g must be a formula"),
    ],
)
def test_one_component_before_another_is_called(g, cause, spy):
    other = spy()
    with pytest.raises(cr.InputError, match=cause):
        cr.reliability_index(cr.Series(other, g), BOX)
    assert other.points == []


def test_names_that_differ_only_in_case_are_all_listed():
    with pytest.raises(cr.InputError, match=r"Known: E, e\."):
        cr.reliability_index("F", cr.Interval(["E", "e"], 1, 1))


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        (None, "returned None"),
        ("1.5", "returned '1.5'"),
        (True, "returned True"),
        ([], r"one for each check, but returned \[\]"),
        (math.nan, "nan at the nominal point"),
        (math.inf, "inf at the nominal point"),
    ],
)
def test_what_g_returns(returned, cause, spy):
    g = spy(lambda x: returned)
    with pytest.raises(cr.InputError, match=cause):
        cr.reliability_index(g, BOX)
    assert len(g.points) == 1


def test_a_branch_that_forgets_to_return_is_no_failed_call():
    with pytest.raises(cr.InputError, match="returned None"):
        cr.reliability_index(lambda x: 3 - x[0] if x[0] < 2 else None, BOX)


def test_a_gradient_of_the_wrong_length(spy):
    with pytest.raises(cr.InputError, match="gradient must return 2 numbers"):
        cr.reliability_index(cr.Model(spy(), gradient=lambda x: [1]), BOX)


def test_it_is_a_value_error():
    assert issubclass(cr.InputError, ValueError)
