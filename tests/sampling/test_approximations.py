"""FORM and SORM against the closed forms of their own formulas."""

import math

import numpy as np
import pytest
from sampling.awkward_domains import either, standard_normals, tail
from scipy import stats

import convexrel as cr

TWO, THREE = standard_normals(2), standard_normals(3)


def test_form_is_the_probability_beyond_the_tangent_plane(model):
    result = cr.failure_probability(model("3 - x1 + 0.2*x2**2", TWO), TWO, method="form")
    assert result.pf == pytest.approx(tail(3), rel=2e-3)
    assert math.isnan(result.cov)
    assert np.isnan(result.interval).all()
    assert "approximation" in result.message


@pytest.mark.parametrize("side", [1, -1], ids=["safe centre", "failing centre"])
def test_sorm_has_both_formulas_on_a_turned_paraboloid(side, model):
    formula = f"{side}*(3 - x1 + 0.1*(x2 + x3)**2 - 0.025*(x2 - x3)**2)"
    result = cr.failure_probability(model(formula, THREE), THREE, method="sorm")
    curvatures, hazard = np.array([0.4, -0.1]), stats.norm.pdf(3) / tail(3)
    beyond = {name: pf if side > 0 else 1 - pf for name, pf in result.approximations.items()}
    assert beyond == pytest.approx(
        {
            "form": tail(3),
            "breitung": tail(3) / np.sqrt(1 + 3 * curvatures).prod(),
            "hohenbichler": tail(3) / np.sqrt(1 + hazard * curvatures).prod(),
        },
        rel=3e-3,
    )
    assert result.pf == result.approximations["hohenbichler"]


def test_every_design_point_adds_its_share(model):
    result = cr.failure_probability(model("3 - x1*x2", TWO), TWO, method="sorm")
    index = math.sqrt(6)  # at which the hyperbola's curvature is 1 / index
    assert result.approximations["form"] == pytest.approx(2 * tail(index), rel=2e-3)
    assert result.approximations["breitung"] == pytest.approx(2**0.5 * tail(index), rel=5e-3)


@pytest.mark.parametrize("method", ["form", "sorm"])
@pytest.mark.parametrize(
    ("formula", "pf"),
    [
        ("min(3 - x1, 3.2 - x2)", either(tail(3), tail(3.2))),
        ("min(3 - x1, 3.5 + x1)", tail(3) + tail(3.5)),
    ],
)
def test_a_minimum_inside_g_is_a_series_system(formula, pf, method, model):
    result = cr.failure_probability(model(formula, TWO), TWO, method=method)
    assert result.pf == pytest.approx(pf, rel=3e-3)


def test_a_limit_state_through_the_nominal_point_gives_a_half(model):
    assert cr.failure_probability(model("x1 - x2", TWO), TWO, method="form").pf == pytest.approx(
        0.5
    )


@pytest.mark.parametrize("formula", ["3 - x1 + abs(x2)", "9 - x1**2 - x2**2"])
def test_sorm_refuses_a_kink_and_a_circle_of_design_points(formula):
    g = cr.Model(lambda x: eval(formula, {"x1": x[0], "x2": x[1]}))
    with pytest.warns(cr.ConvergenceWarning, match='method="auto"'):
        result = cr.failure_probability(g, TWO, method="sorm")
    assert math.isnan(result.pf)


def test_beta_outlasts_a_probability_that_underflows():
    result = cr.failure_probability("50 - x1", TWO, method="form")
    assert (result.pf, result.beta) == (0, pytest.approx(50, rel=1e-4))
    assert "too small" in result.message
