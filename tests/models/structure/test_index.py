"""A truss as g, against indices in closed form."""

import pytest

import convexrel as cr


def test_the_governing_limit_is_named(bracket):
    # The tie carries 4P/3 and the strut -5P/3, with P = 3 ± 0.3 on an area of 2 ± 0.1.
    truss = bracket(tension_limit={"tie": 3}, compression_limit={"strut": 3})
    result = cr.reliability_index(truss, cr.Interval(["P", "A"], [3, 2], [0.3, 0.1]))
    assert (result.governing, result.index) == ("bar strut compression", pytest.approx(1 / 0.8))
    assert result.components["bar tie tension"] == pytest.approx(2 / 0.7, rel=1e-4)
    assert result.gradient_calls > 0


def test_a_two_way_limit_fails_on_the_side_that_the_set_reaches_first(bracket):
    truss = bracket(area=1, displacement_limits={"tip": {"x": 0.08}})  # reached at |P| = 3
    result = cr.reliability_index(truss, cr.Interval("P", -1, 1))
    assert (result.governing, result.index) == ("node tip -x", pytest.approx(2))


def test_every_area_of_a_long_truss(cantilever):
    # It is statically determinate, so the sag is greatest with all areas least, and goes as 1/A.
    names = [f"A{bar}" for bar in range(200)]
    sag = -cantilever(50).solve().displacements[100][1]
    truss = cantilever(50, area=names, displacement_limits={100: {"-y": 1.25 * sag}})
    result = cr.reliability_index(truss, cr.Interval(names, 1, 0.1))
    assert result.index == pytest.approx(2, rel=1e-4)
