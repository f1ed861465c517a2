"""A model that returns its checks, and one that hides them in their least."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference_cases import Counted

import convexrel as cr

BOX = cr.Interval(["R", "S"], [100, 40], [6, 2])
DISC = cr.Ellipsoid(["x", "y"], 0, 1)


def named(R, S):
    return {"yield": R - 2 * S, "slip": 6 * (43 - S)}  # which fail at 2 and at 1.5


@pytest.mark.parametrize(
    ("g", "governing"),
    [
        (named, "slip"),
        (lambda R, S: dict(sorted(named(R, S).items(), key=lambda item: item[1])), "slip"),
        (lambda R, S: pd.Series(named(R, S)), "slip"),
        (lambda R, S: list(named(R, S).values()), "g2"),
        (lambda R, S: np.array([*named(R, S).values()]), "g2"),
        (cr.Model(named, vectorized=True), "slip"),
        (cr.Model(lambda R, S: np.array([*named(R, S).values()]), vectorized=True), "g2"),
        (cr.Model(lambda R, S: np.column_stack([*named(R, S).values()]), vectorized=True), "g2"),
    ],
)
def test_checks_need_no_wrapper(g, governing):
    result = cr.reliability_index(g, BOX)
    assert (result.index, result.governing) == (pytest.approx(1.5), governing)
    assert list(result.components.values()) == pytest.approx([1.5, 2])


def planes(seed, count, checks):
    """Linear checks that are all nearly critical, and the index of each on the unit box."""
    rng = np.random.default_rng(seed)
    slopes = rng.normal(size=(checks, count)) * (rng.random((checks, count)) < 0.4)
    slopes[:, 0] += 0.1
    indices = rng.uniform(1, 1.2, checks)
    margins = indices * np.abs(slopes).sum(axis=1)
    return (
        cr.Interval([f"x{i}" for i in range(count)], 0, 1),
        lambda x: margins - slopes @ x,
        indices,
    )


@settings(max_examples=4)
@given(st.integers(0, 10**6))
def test_hundreds_of_checks_share_their_gradients(seed):
    inputs, g, indices = planes(seed, 20, 300)
    result = cr.reliability_index(g, inputs)
    assert result.index == pytest.approx(indices.min(), rel=1e-4)
    assert result.governing == next(iter(result.components)) == f"g{indices.argmin() + 1}"
    assert list(result.components.values()) == pytest.approx(np.sort(indices), rel=1e-4)
    assert result.calls <= 300 + 6 * 21  # a call for each check, and a few gradients


def test_a_long_list_is_cut_at_its_safe_end():
    inputs, g, indices = planes(0, 5, 300)
    text = str(cr.reliability_index(g, inputs))
    assert all(f"g{at + 1} " in text for at in indices.argsort()[:10])
    assert f"g{indices.argmax() + 1} " not in text


def test_nested_checks_have_full_paths_and_the_sensitivities_are_the_governing_ones():
    result = cr.reliability_index(cr.Series(snow="R - 1.5*S", wind=named), BOX)
    assert result.governing == "wind/slip"
    assert {"snow", "wind/yield", "wind/slip"} <= result.components.keys()
    assert (result.sensitivities["S"].share, result.sensitivities["R"].share) == (1, 0)


def two_modes(x):
    return min(1 - x[0] / 5, 160 + 40 * x[0] + x[1])


def test_one_number_that_hides_two_modes_says_so():
    result = cr.reliability_index(two_modes, DISC)
    assert result.index == pytest.approx(160 / math.hypot(40, 1), rel=1e-4)
    assert result.modes_seen == 2
    assert "return them all" in result.message


def test_the_local_method_follows_one_mode_in_fewer_calls():
    local = cr.reliability_index(two_modes, DISC, method="local")
    assert (local.index, local.claim, local.converged) == (pytest.approx(5), "local", True)
    assert local.calls <= 3 * 3


def test_a_budget_that_ends_in_the_look_for_other_modes_leaves_the_local_answer():
    g = Counted(lambda x: 3 - x[0] - 0.1 * x[1] ** 2)
    budget = cr.reliability_index(g, DISC, method="local").calls
    result = cr.reliability_index(g, DISC, max_calls=budget)
    assert (result.index, result.converged) == (pytest.approx(3, rel=1e-4), True)
    assert "cut short" in result.message


@pytest.mark.parametrize("seed", range(3))
def test_a_design_point_on_the_edge_of_a_discontinuity(index_of, seed):
    result = index_of("where(y <= 1, 4 - x - y, 5 - x - y)", DISC, seed=seed)
    assert result.index == pytest.approx(math.sqrt(10), rel=1e-4)


def test_a_load_that_is_seldom_present():
    inputs = cr.Random({"R": cr.Normal(100, 20), "Q": cr.Normal(90, 15), "z": cr.Uniform(0, 1)})
    result = cr.reliability_index(lambda R, Q, z: R - 30 - Q * (z < 1e-3), inputs)
    assert result.index == pytest.approx(3.090232, rel=1e-4)


def test_the_least_stress_margin_of_a_redundant_truss_agrees_with_its_vertices():
    angles = np.radians([30, 70, 100, 140, 160])
    cosines = np.array([np.cos(angles), np.sin(angles)])
    inputs = cr.Interval([*"abcde", "H", "V"], [1] * 5 + [0.3, 1], [0.1] * 5 + [0.3, 0.1])

    def stresses(x):
        return np.linalg.solve(cosines * x[:5] @ cosines.T, x[5:]) @ cosines

    limits = 1.6 * np.maximum(np.abs(stresses(inputs.center)), 0.3)

    def margins(x):
        return 1 - np.abs(stresses(x)) / limits

    for g in margins, lambda x: margins(x).min():
        size = cr.reliability_index(g, inputs).index
        corners = size * np.array(list(itertools.product([-1.0, 1.0], repeat=7)))
        least = min(margins(inputs.to_physical(u)).min() for u in corners)
        assert least == pytest.approx(0, abs=1e-4)
