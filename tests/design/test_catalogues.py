import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import convexrel as cr
import optimizers

LOAD = cr.Interval("P", 100, 20)
SIZES = [4, 6, 9, 12, 17, 23, 30, 41, 55, 70]
BEAMS = {
    "IPE 160": {"A": 20.1, "W": 109},
    "HEA 140": {"A": 31.4, "W": 155},
    "IPE 200": {"A": 28.5, "W": 194},
    "HEA 180": {"A": 45.3, "W": 294},
    "IPE 240": {"A": 39.1, "W": 324},
    "IPE 300": {"A": 53.8, "W": 557},
}


@settings(derandomize=True, max_examples=5, deadline=None)
@given(st.tuples(*[st.floats(0.3, 1.5)] * 3), st.tuples(*[st.floats(1, 5)] * 3))
def test_the_cheapest_of_all_combinations(forces, lengths):
    def g(x):
        assert set(x[:3]) <= set(SIZES)
        return 20 - x[3] * (forces / x[:3]).sum()

    design = dict.fromkeys("abc", cr.Choice(SIZES))
    result = cr.optimize_design(lambda x: x @ lengths, g, LOAD, design, target=1)
    everything = np.array([[*x, 120.0] for x in itertools.product(SIZES, repeat=3)])
    assert result.converged
    assert result.cost == pytest.approx(min(x[:3] @ lengths for x in everything if g(x) >= 0))


def test_an_entry_that_meets_the_target_exactly():
    result = cr.optimize_design("A", "10*A - P", LOAD, {"A": cr.Choice(SIZES)}, target=1)
    assert (result.converged, result.design) == (True, {"A": 12})


@pytest.mark.parametrize("as_frame", [False, True])
def test_a_section_gives_several_properties(as_frame):
    table = pytest.importorskip("pandas").DataFrame(BEAMS).T if as_frame else BEAMS

    def g(beam_A, beam_W, P):
        return 1 - P / beam_A / 20 - 1.5 * P / beam_W

    design = {"beam": cr.Choice(table)}
    result = cr.optimize_design("beam_A", g, LOAD, design, target=1, start={"beam": "IPE 160"})
    assert result.sections == {"beam": "IPE 240"}
    assert result.design == {"beam_A": 39.1, "beam_W": 324}


def test_a_catalogue_beside_a_continuous_size_under_a_constraint():
    design = {"b": cr.Choice([2, 4, 5, 6, 7, 9]), "h": (1, 30)}
    g = lambda b, h, P: 1 - 6 * P / (b * h * h)  # noqa: E731
    result = cr.optimize_design("b*h", g, LOAD, design, target=1, constraints=["2*b - h"])
    assert result.design == pytest.approx({"b": 6, "h": 120**0.5}, rel=1e-4)


def test_no_entry_is_large_enough():
    with pytest.warns(cr.ConvergenceWarning, match="upper bound of A"):
        result = cr.optimize_design("A", "10*A - P", LOAD, {"A": cr.Choice([5, 11])}, target=1)
    assert (result.cost, result.index) == pytest.approx((11, 0.5))


PAIR = ("a + 4*b", "1 - P/100*(1/a + 9/b)", LOAD, dict.fromkeys("ab", (1, 100)))


def test_a_named_optimiser_takes_the_design_steps():
    de = optimizers.get("de", population=15, iterations=50)
    result = cr.optimize_design(*PAIR, target=1, optimizer=de)
    assert (result.converged, result.optimizer) == (True, "de")
    assert result.index >= 1
    assert result.cost == pytest.approx(49 * 1.2, rel=1e-3)
    assert result.history[-1].optimizer_history[-1][1] == result.cost


def test_nothing_hides_a_poor_optimiser():
    def run(share):
        plugin = optimizers._function.FunctionOptimizer("one", lambda f, box, rng: f([share] * 2))
        return cr.optimize_design(*PAIR, target=1, optimizer=plugin)

    assert run(1).cost == 500
    with pytest.warns(cr.ConvergenceWarning, match="'one' more iterations"):
        assert run(0).index < 0


def test_optimisers_are_compared_on_a_design():
    cost, g, inputs, design = PAIR
    weak = optimizers.get("goa", population=4, iterations=3)
    options = {"optimizers": ["de", weak, None], "seeds": 2, "evaluations": 1200}
    table = cr.compare(g, inputs, cost=cost, design=design, target=1, **options)
    assert table.rows[0].reference == pytest.approx(49 * 1.2, rel=1e-4)
    assert [row.success for row in table.rows] == [1, 0, 1]
    assert table.rows[0].evaluations == 1200
    assert "design with de" in table.to_markdown(table="ranks")
