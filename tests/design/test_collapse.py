"""Designs that are governed by a collapse which the model shows only by giving no value."""

import math
import sys

import pytest

import convexrel as cr

INPUTS = cr.Interval(["P", "f"], 1, [0.2, 0.1])


def collapsing(stands, margins, calls=None):
    def g(x):
        if calls is not None:
            calls.append(x)
        if not stands(*x):
            raise cr.FailedCall("diverged")
        return margins(*x)

    return cr.Model(g, failed_call_is_failure=True)


@pytest.mark.parametrize("start", [0.2, 1.5, 5])
def test_collapse_governs_from_any_start(start):
    calls = []
    g = collapsing(lambda A, P, f: P / A <= 0.7, lambda A, P, f: f - P / A, calls)
    result = cr.optimize_design("A", g, INPUTS, {"A": (0.1, 10)}, target=1, start={"A": start})
    assert result.cost == pytest.approx(12 / 7, rel=2e-4)
    assert (result.active_checks, result.calls) == (("collapse",), len(calls))


@pytest.mark.thorough
def test_two_sizes_share_the_collapse_load_beside_another_check():
    # With 1.2/a + 4.8/b = 1, the least a + b is at b = 2a. Then c is needed for the opposite end.
    g = collapsing(
        lambda a, b, c, P, f: P / a + 4 * P / b <= 1,
        lambda a, b, c, P, f: {"uplift": c * f + P - 2, "stress": f - P / a},
    )
    result = cr.optimize_design("a + b + c", g, INPUTS, dict.fromkeys("abc", (0.1, 30)), target=1)
    assert result.cost == pytest.approx(10.8 + 4 / 3, rel=5e-4)
    assert result.design == pytest.approx({"a": 3.6, "b": 7.2, "c": 4 / 3}, rel=0.03)


def test_collapse_at_a_corner_where_no_check_is_least():
    g = collapsing(lambda A, P, f: A * P >= 2, lambda A, P, f: f - P / A)
    result = cr.optimize_design("A", g, INPUTS, {"A": (0.1, 10)}, target=1)
    assert result.cost == pytest.approx(2.5, rel=2e-4)


def test_a_collapse_that_does_not_govern_takes_no_bisection():
    g = collapsing(lambda A, P, f: P / A <= 1.5, lambda A, P, f: f - P / A**2)
    result = cr.optimize_design("A", g, INPUTS, {"A": (0.1, 10)}, target=1)
    assert result.cost == pytest.approx(math.sqrt(4 / 3), rel=2e-4)
    assert result.calls < 60


def test_catalogues():
    g = collapsing(lambda a, b, P, f: P / a + 4 * P / b <= 1, lambda a, b, P, f: f - P / a)
    result = cr.optimize_design(
        "a + b", g, INPUTS, dict.fromkeys("ab", cr.Choice(range(1, 40))), target=1
    )
    assert (result.cost, result.locally_optimal) == (11, True)  # 4 and 7


def test_a_member_of_a_system_collapses_with_nothing_uncertain():
    g = cr.Series(frame=collapsing(lambda A: A >= 3, lambda A: A - 1), weld="A - 2")
    result = cr.optimize_design("A", g, None, {"A": (0.1, 4)})
    assert result.cost == pytest.approx(3, rel=2e-4)


def test_failed_calls_that_are_not_declared_are_no_optimum():
    g = collapsing(lambda A, P, f: P / A <= 0.7, lambda A, P, f: f - P / A).function
    with pytest.warns(cr.ConvergenceWarning, match="failed_call_is_failure=True"):
        assert not cr.optimize_design("A", g, INPUTS, {"A": (0.1, 10)}, target=1).locally_optimal


def test_a_model_that_collapses_at_every_design_raises_its_own_error():
    with pytest.raises(cr.FailedCall, match="diverged"):
        cr.optimize_design("A", collapsing(lambda *x: False, None), INPUTS, {"A": (1, 2)}, target=1)


@pytest.mark.slow
def test_a_program_whose_deck_rounds_the_sizes(tmp_path):
    deck = "A, P, f = {{A:.3f}}, {{P:.4f}}, {{f:.4f}}\nassert P/A <= 0.7\nprint(f'm {f - P/A:.5f}')"
    (tmp_path / "deck.py").write_text(deck)
    model = cr.ExternalModel(
        templates={"run.py": tmp_path / "deck.py"},
        command=[sys.executable, "-S", "run.py"],
        outputs={"m": ("solver.log", r"^m (\S+)")},
        g="m",
        failed_call_is_failure=True,
    )
    result = cr.optimize_design("A", model, INPUTS, {"A": (0.1, 10)}, target=1, start={"A": 1})
    assert 12 / 7 <= result.cost <= 12 / 7 + 0.005
