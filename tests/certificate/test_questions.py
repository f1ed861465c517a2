"""at_least, the time limit, and bounds from outside."""

import json
import math
import runpy
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from exact_trusses import margins, random_truss
from seeds import seeds

import convexrel as cr
from convexrel._app.cli import main
from convexrel._certificate import bounds
from convexrel._certificate.arithmetic import clock
from convexrel._certificate.branch_and_bound import prover

BENCHMARK = runpy.run_path(Path(__file__).parents[2] / "benchmarks" / "truss_certificate.py")
DISC, BOX = cr.Ellipsoid(["x", "y"], 0, 1), cr.Interval(["x", "y"], 0, 1)


@pytest.mark.parametrize(
    ("g", "at_least", "meets"),
    [
        ("3 - x*y", 1.2, True),
        ("3 - x*y", 2.449, True),
        ("3 - x*y", 2.45, False),
        ("3 - x - 5*exp(-1e12*((x + 0.6)^2 + (y - 0.8)^2))", 1.2, False),
        ("x - 1", 1.2, False),
        ("x", 1.2, False),
        ("1 + x^2", 1.2, True),
    ],
)
def test_at_least_is_proved_or_refuted(g, at_least, meets):
    proof = cr.certify(g=g, inputs=DISC, at_least=at_least)
    assert (proof.meets, proof.converged) == (meets, True)
    assert proof.lower >= at_least if meets else proof.upper < at_least
    assert f"at least {at_least}" in str(proof)


@pytest.mark.thorough
def test_at_least_takes_less_work():
    g, inputs = BENCHMARK["wide_ranges"](3)
    assert cr.certify(g, inputs, at_least=1).boxes < cr.certify(g, inputs, tol=1e-3).boxes / 2


def test_an_index_beyond_a_pole_is_neither_proved_nor_refuted():
    with pytest.warns(cr.ConvergenceWarning, match="neither proved nor refuted.*no value"):
        assert cr.certify("2 - x + sqrt(0.5 + y)", BOX, at_least=1).meets is None


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"g": "x", "formula": "x", "inputs": BOX}, "either formula or g"),
        ({"g": "x"}, "either convex_set or inputs"),
        ({"g": "x", "inputs": BOX, "at_least": 0}, "at_least must be a positive"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(cr.InputError, match=cause):
        cr.certify(**arguments)


@pytest.mark.parametrize(("required", "code", "words"), [(1.2, 0, "met"), (3, 1, "at most 2,")])
def test_a_study_proves_what_it_requires(required, code, words, tmp_path, capsys):
    (study := tmp_path / "study.toml").write_text(
        f'[variables]\nx = {{ center = 0, radius = 1 }}\n[model]\ng = "2 - x"\n'
        f'[analysis]\nkind = "certify"\nrequire = {required}\n'
    )
    assert main(["run", str(study), "--json"]) == code
    printed = capsys.readouterr()
    assert json.loads(printed.out)["meets"] is (not code)
    assert words in printed.err


@pytest.mark.parametrize("looks", [0, 30, 300, 1000, 3000])
@pytest.mark.filterwarnings("ignore::convexrel.ConvergenceWarning")
def test_the_bracket_is_true_wherever_the_clock_stops_the_work(looks, monkeypatch):
    left = iter(range(looks))

    def check():
        if next(left, None) is None and clock._end.get() < math.inf:
            raise clock.OutOfTime

    monkeypatch.setattr(clock, "check", check)
    proof = cr.certify(*BENCHMARK["tower"](1), tol=1e-3)
    assert proof.lower <= 0.568838 <= proof.upper + 1e-6
    assert looks < 1000 or proof.lower >= 0  # what was proved by then is kept
    assert proof.converged == (proof.upper - proof.lower <= 1e-3 * proof.lower)


@pytest.mark.thorough
def test_checks_that_are_far_from_critical_take_no_boxes():
    truss, inputs = BENCHMARK["many_load_cases"](10, 30)
    proof = cr.certify(truss, inputs, tol=1e-3)
    assert proof.index == pytest.approx(cr.reliability_index(truss, inputs).index, rel=1e-3)
    assert proof.boxes < 51 * 2 * 30 / 3


@pytest.mark.thorough
def test_wide_ranges_are_split_at_their_ends():
    truss, inputs = BENCHMARK["wide_ranges"]()
    assert cr.certify(truss, inputs, tol=1e-3).boxes < 3000


@pytest.mark.parametrize("area", ["A", "A^2 + 1"])
@pytest.mark.filterwarnings("ignore:No limit checks")
def test_a_variable_that_does_more_than_stiffen_a_bar_may_be_worst_inside(area, monkeypatch):
    monkeypatch.setattr(prover, "search", lambda *arguments: ([], False))
    load = "P*(1 - (A - 0.6)^2)" if area == "A" else "P"
    truss = cr.Truss(
        [(0, 0), (1, 0), (2, 0)],
        [(0, 1), (1, 2)],
        supports={0: "xy", 1: "y", 2: "xy"},
        area=[area, 1],
        modulus=1,
        loads={1: (load, 0)},
        displacement_limits={1: {"x": 1}},
    )
    lower = 0.05 if area == "A" else -0.7
    inputs = cr.Mixed(cr.Interval("P", 1, 1), cr.Fixed(cr.Interval("A", lower=lower, upper=1.3)))
    a = np.linspace(lower, 1.3, 20001)
    index = ((a + 1) / (1 - (a - 0.6) ** 2) if area == "A" else a**2 + 2).min() - 1
    proof = cr.certify(truss, inputs, tol=1e-3)
    assert proof.lower <= index <= proof.upper + 1e-6


def test_bounds_of_a_formula_at_several_scales():
    found = cr.response_bounds("2 + (x - 0.3)^2 + y", BOX, scale=[1, 2], prove=True)
    assert found.claim == "proved"
    for lower, upper, truth in zip(
        found.proved_lower, found.proved_upper, [(1, 4.69), (0, 9.29)], strict=True
    ):
        assert truth[0] - 0.01 < lower <= truth[0] < truth[1] <= upper < truth[1] + 0.01


def test_bounds_of_a_system_and_of_one_side():
    found = cr.response_bounds(cr.Series(a="x", b="1 - x"), DISC, side="upper", prove=True)
    assert 0.5 <= found.proved_upper < 0.502
    assert 2 <= found.outputs["b"].proved_upper < 2.002
    assert math.isnan(found.proved_lower)


def test_a_dip_that_the_search_misses_is_enclosed_and_reported():
    g = "x - 5*exp(-1e10*((x + 0.6)^2 + (y - 0.8)^2))"
    assert cr.response_bounds(g, BOX).lower == -1
    found = cr.response_bounds(g, BOX, prove=True)
    assert -5.61 < found.proved_lower <= -5.6 <= found.lower < -5.59
    assert found.lower_point == pytest.approx({"x": -0.6, "y": 0.8}, abs=1e-4)


@pytest.mark.filterwarnings("ignore::convexrel.ConvergenceWarning")
def test_nothing_bounds_a_pole():
    found = cr.response_bounds("1/(x - 0.3)", BOX, prove=True)
    assert (found.proved_lower, found.proved_upper) == (-math.inf, math.inf)
    assert found.claim != "proved"
    assert "not all finite" in found.message


def rod(modulus):
    """Its force is P, whatever the modulus is."""
    given = {"supports": {0: "xy", 1: "y"}, "loads": {1: ("P", 0)}, "tension_limit": 10}
    return cr.Truss([(0, 0), (1, 0)], [(0, 1)], area=1, modulus=modulus, **given)


@pytest.mark.thorough
def test_nothing_is_proved_where_a_structure_has_no_solution():
    truss = rod("1 - 2*exp(-1e12*(x - 0.3137)^2)")  # negative in a gap that no search finds
    inputs = cr.Interval(["P", "x"], [1, 0], 1)
    assert cr.member_schedule(truss, inputs, prove=True).members["0"].proved == math.inf
    found = cr.response_bounds(truss, inputs, prove=True)
    assert (found.proved_lower, found.proved_upper) == (-math.inf, math.inf)
    assert found.claim != "proved"


def test_a_modulus_that_only_seems_to_reach_zero_is_no_obstacle():
    inputs = cr.Interval(["P", "x"], [1, 0], 1)
    schedule = cr.member_schedule(rod("x^2 - x + 0.5"), inputs, prove=True)  # at least 0.25
    assert 0.2 <= schedule.members["0"].proved <= 0.201


def test_the_message_says_if_only_the_outputs_are_proved_closely(monkeypatch):
    monkeypatch.setattr(bounds, "_MOST_COMBINED", 1)
    found = cr.response_bounds(cr.Series(a="x", b="1 - x"), BOX, side="upper", prove=True)
    assert (found.upper, found.proved_upper) == pytest.approx((0.5, 1), abs=1e-3)
    assert "true but wider" in found.message


def test_a_function_is_refused_before_it_is_called():
    with pytest.raises(cr.InputError, match="can only be called"):
        cr.response_bounds(lambda x, y: 1 / 0 * x, BOX, prove=True)


@pytest.mark.parametrize("seed", seeds(thorough=1, slow=5))
def test_no_vertex_refutes_the_bounds_of_a_truss(seed):
    rng, names = np.random.default_rng(seed), ["a", "b", "c"]
    given, box = random_truss(rng, names), cr.Interval(names, 1, rng.uniform(0.02, 0.15, 3))
    unused = "tension_limit", "compression_limit", "second_moment", "effective_length_factor"
    found = cr.response_bounds(cr.Truss(**given | dict.fromkeys(unused)), box, prove=True)
    assert found.claim == "proved"
    for signs in np.ndindex(2, 2, 2):
        x = [1 + (2 * s - 1) * Fraction(r) for s, r in zip(signs, box.radii, strict=True)]
        truth = margins(given, dict(zip(names, x, strict=True)))
        for name, own in found.outputs.items():
            assert own.proved_lower <= truth[name] <= own.proved_upper


def test_a_proved_schedule(tmp_path):
    truss = cr.Truss(
        [(0, 0), (2, 0)],
        {"tie": (0, 1)},
        supports={0: "xy", 1: "y"},
        area="A",
        modulus=100,
        loads={1: ("P", 0)},
        tension_limit=15,
    )
    inputs = cr.Interval("P", 10, 2)
    schedule = cr.member_schedule(truss, inputs, design={"A": 0.9}, prove=True)
    assert 12 / 13.5 <= schedule.members["tie"].proved <= 12 / 13.5 + 1e-3
    assert schedule.to_csv().splitlines()[0].endswith(",nominal,proved")
    assert "proved" not in cr.member_schedule(truss, inputs, design={"A": 0.9}).to_csv()
