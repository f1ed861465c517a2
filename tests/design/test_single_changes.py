"""What a result says of cheaper designs, against enumeration."""

import itertools
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import convexrel as cr

LOAD = cr.Interval("P", 100, 20)


def unrelated_sections(seed, count):
    """Neither their order nor their weight says much of their strength."""
    rng = np.random.default_rng(seed)
    areas = rng.uniform(20, 200, count)
    rows = zip(areas, areas * rng.uniform(2, 20, count), rng.uniform(1, 9, count), strict=True)
    return {f"S{at}": {"A": a, "W": w, "i": i} for at, (a, w, i) in enumerate(rows)}


def used(A, W, i, P):
    return P * (4 / W + 0.1 / A * (1 + (4 / i) ** 2))


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_one_variable_gets_the_lightest_of_all_sections(seed):
    table = unrelated_sections(seed, 80)

    def g(s_A, s_W, s_i, P):
        return 1 - used(s_A, s_W, s_i, P)

    result = cr.optimize_design("s_A", g, LOAD, {"s": cr.Choice(table)}, target=1.2)
    assert result.cost == min(row["A"] for row in table.values() if used(**row, P=124) <= 1)
    assert result.converged
    assert result.locally_optimal
    assert result.calls < 200


@settings(max_examples=3)
@given(st.integers(0, 10**6))
def test_no_single_change_is_lighter_and_safe(seed):
    table, lengths = unrelated_sections(seed, 30), np.array([1.0, 2.0, 3.0])

    def g(x):
        sizes, shares = x[:9].reshape(3, 3), x[0:9:3] / x[0:9:3].sum()
        return 1 - used(*sizes.T, x[9] * (0.5 + shares) * (1 + 0.2 * x[10:] * [1, -1, 1]))

    inputs = cr.Mixed(
        cr.Interval("P", lower=90, upper=120, nominal=100), cr.Fixed(cr.Interval(list("uvw"), 0, 1))
    )
    design = dict.fromkeys("abc", cr.Choice(table))
    result = cr.optimize_design(lambda x: x[::3] @ lengths, g, inputs, design, target=1, seed=seed)

    def is_safe(labels):
        sizes = [value for label in labels for value in table[label].values()]
        return g(np.array([*sizes, 120, 1, -1, 1])).min() >= 0

    chosen = list(result.sections.values())
    assert result.locally_optimal
    assert is_safe(chosen)
    for at, label in itertools.product(range(3), table):
        if table[label]["A"] < table[chosen[at]]["A"]:
            assert not is_safe([*chosen[:at], label, *chosen[at + 1 :]])


def test_the_only_safe_section_is_found():
    table = {f"S{n}": {"A": 50.0 + n, "W": 100.0 + n % 7} for n in range(40)}
    table["odd"] = {"A": 20.0, "W": 101.0}

    def g(s_A, s_W, P):
        return (130 if s_A < 30 else s_W) - P

    result = cr.optimize_design("s_A", g, LOAD, {"s": cr.Choice(table)}, target=1)
    assert (result.sections, result.converged) == ({"s": "odd"}, True)


def sized(g, sizes, **options):
    return cr.optimize_design("A", g, LOAD, {"A": sizes}, target=1, **options)


@pytest.mark.parametrize(
    ("sizes", "reason"),
    [
        (
            cr.Choice([1, 2, 50]),
            "all 2 were seen to fail. The design is well above its target, since the s",
        ),
        (cr.Choice([50, 60]), "No other entry .* the bounds or the constraints decide"),
        ((50, 60), "The design is well above its target, since the bounds"),
    ],
)
def test_a_design_far_above_its_target_says_why(sizes, reason):
    result = sized("10*A - P", sizes)
    assert (result.cost, result.converged, result.locally_optimal) == (50, True, True)
    assert re.search(reason, result.message)


def test_entries_with_no_value_are_not_said_to_fail():
    def g(A, P):
        if A < 20:
            raise cr.FailedCall("no mesh")
        return 10 * A - P

    with pytest.warns(cr.ConvergenceWarning, match="of the 2 that are cheaper, 2 gave no value"):
        result = sized(g, cr.Choice([13, 15, 30, 40, 50]))
    assert (result.cost, result.locally_optimal) == (30, False)


def test_a_budget_that_cuts_the_last_pass_is_reported():
    result = sized(lambda A, P: A - P, cr.Choice(np.arange(1, 400) + 0.1), max_calls=100)
    assert (result.cost, result.converged, result.locally_optimal) == (120.1, True, False)
    assert "were not tried" in result.message


def test_a_spent_budget_leaves_the_cheapest_design_that_was_safe():
    def run(budget):
        with pytest.warns(cr.ConvergenceWarning, match="max_calls"):
            return sized(lambda A, P: A**0.2 - P / 50, cr.Choice(range(1, 400)), max_calls=budget)

    assert all(run(budget).cost >= 2.4**5 for budget in range(6, 16))
