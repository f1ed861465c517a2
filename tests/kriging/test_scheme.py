"""reliability_index(method="kriging")."""

import pytest
from reference_cases import convex_cases

import convexrel as cr
import optimizers

SLOW = pytest.mark.slow


@pytest.mark.parametrize(
    "name",
    [
        "convex-1",
        pytest.param("convex-2", marks=SLOW),
        pytest.param("ten-bar", marks=SLOW),
        pytest.param("girder", marks=SLOW),
    ],
)
def test_the_examples_of_li_wang_and_su_take_fewer_calls_than_bucher(name):
    problem = cr.published.get(name)
    result = cr.reliability_index(problem.g, problem.inputs, method="kriging")
    assert result.index == pytest.approx(problem.index, rel=1e-3)
    # The scheme's own calls. Those of the default search, which follow, are free on a formula.
    bucher = cr.reliability_index(problem.g, problem.inputs, method="bucher")
    assert result.history[-1].calls < bucher.calls
    if name == "convex-1":
        first, second = (next(iter(point.values())) for point in result.design_points)
        assert first == pytest.approx(-second, rel=1e-2)


@SLOW
def test_it_looks_where_the_surface_is_in_doubt():
    """RP53 has an island of failure well inside its first design point."""
    (case,) = (each for each in convex_cases() if each.name == "RP53/interval")
    result = cr.reliability_index(case.formula, case.inputs, method="kriging")
    assert result.index == pytest.approx(case.index, rel=1e-3)


def test_the_named_optimiser_searches_the_surface_of_random_variables():
    inputs = cr.Random({"R": cr.Normal(150, 20), "S": cr.Normal(90, 15)})
    optimizer = optimizers.get("goa", population=20, iterations=30)
    result = cr.reliability_index("R - S", inputs, method="kriging", optimizer=optimizer)
    assert (result.method, result.optimizer) == ("kriging", "goa")
    assert result.index == pytest.approx(2.4, rel=1e-4)
    assert result.history[-1].optimizer_index == pytest.approx(2.4, rel=1e-2)


def test_a_check_that_only_a_cross_term_makes_critical():
    inputs = cr.Mixed(cr.Interval("a", 0, 1), cr.Interval(["b", "c"], lower=0, upper=1, nominal=0))

    def checks(a, b, c):
        return [3 - a, 2.5 - 0.5 * c - b * c, 4 + b + c]

    result = cr.reliability_index(checks, inputs, method="kriging")
    assert result.index == pytest.approx((10.25**0.5 - 0.5) / 2, rel=1e-3)
