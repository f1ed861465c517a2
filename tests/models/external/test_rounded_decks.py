"""A deck that rounds its inputs gives the answer of the model that does not."""

import numpy as np
import pytest
import scipy

import convexrel as cr

CENTRE, RADII = np.array([5.003, 2.0]), np.array([0.5, 0.1])
PRODUCT = """awk '{printf "D = %.8e\\n", $1 * (NF > 1 ? $2 : 1)}' deck > out\n"""
DECKS = ["{{x}} {{y:.2f}}", "{{x:.1e}} {{y:4p}}", "{{x/2:.1f}} {{2*y}}", "{{x*y:.2f}}"]
box = cr.Interval(["x", "y"], CENTRE, RADII)
ellipse = cr.Ellipsoid(["x", "y"], CENTRE, RADII)
normal = cr.Random({"x": cr.Normal(5.003, 0.5), "y": cr.Normal(2, 0.1)})


def greatest_product(size, inputs=ellipse):
    angles = np.linspace(0, np.pi / 2, 2001)
    directions = np.ones((1, 2)) if inputs is box else np.c_[np.cos(angles), np.sin(angles)]
    return (CENTRE + size * RADII * directions).prod(axis=1).max()


def exact_index(inputs=ellipse):
    return scipy.optimize.brentq(lambda size: 12.34 - greatest_product(size, inputs), 0, 5)


@pytest.fixture
def rounded(program):
    return lambda deck=DECKS[1], g="12.34 - D": program(PRODUCT, deck, g=g)


@pytest.mark.parametrize("deck", DECKS)
@pytest.mark.parametrize("inputs", [box, ellipse])
def test_the_index(rounded, deck, inputs):
    result = cr.reliability_index(rounded(deck), inputs)
    assert result.index == pytest.approx(exact_index(inputs), rel=3e-3)


def test_a_shared_field_of_too_few_digits_is_not_claimed(rounded):
    with pytest.warns(cr.ConvergenceWarning, match="Give them more digits"):
        result = cr.reliability_index(rounded("{{x*y:.1f}}"), box)
    assert result.index == pytest.approx(exact_index(box), rel=0.05)


@pytest.mark.parametrize("method", ["local", "bucher", "form"])
def test_other_methods(rounded, method):
    result = cr.reliability_index(rounded(), normal, method=method)
    assert result.index == pytest.approx(exact_index(), rel=5e-3)


def test_a_bound(rounded):
    result = cr.response_bounds(rounded(g="D"), ellipse, side="upper")
    assert result.upper == pytest.approx(greatest_product(1), rel=5e-4)


def test_a_hybrid_analysis(rounded):
    random, bounded = cr.Random({"x": cr.Normal(5.003, 0.5)}), cr.Interval("y", 2.004, 0.1)
    result = cr.hybrid_reliability(rounded(), random, bounded)
    exact = (12.34 / np.array([2.104, 1.904]) - 5.003) / 0.5
    assert (result.beta_min, result.beta_max) == pytest.approx(exact, rel=3e-3)


def test_samples_are_not_shifted_by_the_rounding(program):
    # Every x from 0 to 0.25 is written as 0, so that the deck alone would give Pf = 0.40.
    model, x = program(PRODUCT, "{{2*x:.0f}}", g="0.01 - D"), cr.Random({"x": cr.Normal(0, 1.5)})
    results = [cr.failure_probability(g, x, method="mc", max_calls=n, target_cov=0.3)
               for g, n in [(model, 61), ("0.01 - 2*x", 60)]]  # fmt: skip
    assert results[0].pf == results[1].pf


@pytest.mark.parametrize(
    "analysis",
    [
        lambda g: cr.reliability_index(g, box),
        lambda g: cr.reliability_index(cr.Series(g, "9 - x"), ellipse, method="bucher"),
        lambda g: cr.response_bounds(g, ellipse),
        lambda g: cr.failure_probability(g, normal),
        lambda g: cr.hybrid_reliability(
            g, cr.Random({"x": cr.Normal(5, 1)}), cr.Interval("y", 2, 0.1)
        ),
        lambda g: cr.compare(g, box, methods=["auto"]),
    ],
)
def test_a_format_that_erases_a_variable_is_refused_before_any_run(program, tmp_path, analysis):
    with pytest.raises(cr.InputError, match=r"\{\{y:.0f\}\} in deck.template rounds away"):
        analysis(program(f"touch {tmp_path / 'ran'}", "{{x}} {{y:.0f}}"))
    assert not (tmp_path / "ran").exists()
