"""certify on trusses, as a user calls it."""

import math
import runpy
from pathlib import Path

import numpy as np
import pytest

import convexrel as cr
from convexrel._certificate.branch_and_bound import prover

ROOT = Path(__file__).parents[2]
BENCHMARK = runpy.run_path(ROOT / "benchmarks" / "truss_certificate.py")
LOAD, AREA = cr.Interval("P", 10, 2), cr.Interval("A", 1, 0.1)
BOTH = cr.Mixed(LOAD, AREA)


def bar(**given):
    """One bar of length 2, pulled by P."""
    defaults = {"area": "A", "modulus": 100, "supports": {0: "xy", 1: "y"}, "loads": {1: ("P", 0)}}
    return cr.Truss([(0, 0), (2, 0)], [(0, 1)], **defaults | given)


def pair(**given):
    """Two bars in a line between walls, which share P in proportion to their areas."""
    defaults = {"area": ["A", 1], "modulus": 100, "loads": {1: ("P", 0)}}
    supports = {0: "xy", 1: "y", 2: "xy"}
    return cr.Truss(
        [(0, 0), (1, 0), (2, 0)], [(0, 1), (1, 2)], supports=supports, **defaults | given
    )


CLOSED_FORMS = {
    "stress": (bar(tension_limit=15), BOTH, 5 / 3.5),
    "displacement": (bar(displacement_limits={1: {"x": 0.3}}), BOTH, 5 / 3.5),
    "uncertain limit": (
        bar(tension_limit="f"),
        cr.Mixed(LOAD, cr.Interval(["A", "f"], [1, 16], [0, 1])),
        2,
    ),
    "ellipsoid": (bar(tension_limit=15), cr.Ellipsoid(["P", "A"], [10, 1], [2, 0.1]), 2),
    "parallelepiped": (
        bar(tension_limit=15),
        cr.Parallelepiped(["P", "A"], [10, 1], [2, 0.1], 0.5),
        7.5 / 1.75,
    ),
    "redundant": (pair(tension_limit=8), BOTH, 6 / 2.8),
    "negative quantities": (
        bar(area="-B", modulus="-E", displacement_limits={1: {"x": 0.3}}),
        cr.Mixed(LOAD, cr.Interval(["B", "E"], [-1, -100], [0.1, 0])),
        5 / 3.5,
    ),
    "buckling": (
        bar(loads={1: ("-P", 0)}, second_moment="0.06*bar_area"),
        BOTH,
        (1.5 * math.pi**2 - 10) / (2 + 0.15 * math.pi**2),
    ),
    "fixed area": (bar(tension_limit=15), cr.Mixed(LOAD, cr.Fixed(AREA)), 1.75),
    "one-sided": (
        bar(tension_limit=15),
        cr.Mixed(LOAD, cr.Interval("A", lower=1, upper=2, nominal=1)),
        2.5,
    ),
    "fails": (bar(tension_limit=8), BOTH, -2 / 2.8),
    "fails in two checks": (pair(tension_limit=4, compression_limit=4.1), BOTH, -2 / 2.4),
    "fails by its tolerance": (bar(tension_limit=10.5), cr.Mixed(LOAD, cr.Fixed(AREA)), -0.275),
    "series": (cr.Series(bar(tension_limit=20), pair(tension_limit=8), "17 - P"), BOTH, 6 / 2.8),
    "parallel": (cr.Parallel(bar(tension_limit=15), pair(tension_limit=8)), BOTH, 6 / 2.8),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
@pytest.mark.filterwarnings("ignore:No limit checks")
def test_the_bracket_closes_round_the_true_index(name):
    truss, inputs, index = CLOSED_FORMS[name]
    proof = cr.certify(truss, inputs)
    assert proof.lower - 1e-15 <= index <= proof.upper + 1e-15
    assert proof.upper - proof.lower <= 1e-4 * abs(index)


@pytest.mark.parametrize(
    ("name", "index"),
    [
        ("ten-bar", 1.389049),
        ("girder", 2.603907),
        ("18 bars", 0.568838),
        pytest.param("72 bars", 0.509991, marks=pytest.mark.slow),
        pytest.param("180 bars", 0.513062, marks=pytest.mark.slow),
    ],
)
def test_the_proof_finds_the_index_of_a_structure_with_no_search(name, index, monkeypatch):
    monkeypatch.setattr(prover, "search", lambda *arguments: ([], False))
    proof = cr.certify(*BENCHMARK["CASES"][name](), tol=1e-3, max_seconds=600)
    assert proof.lower - 1e-6 <= index <= proof.upper + 1e-6
    assert proof.boxes < 5000


def test_the_governing_check_is_named():
    truss = pair(
        load_cases={"calm": {}, "storm": {1: (1, 0)}}, tension_limit=8, compression_limit=9
    )
    assert cr.certify(truss, BOTH).governing == "storm: bar 0 tension"


@pytest.mark.filterwarnings("ignore:No limit checks")
def test_a_weak_spot_that_the_search_misses_becomes_the_answer():
    truss = pair(area=["1 - 0.9*exp(-1e12*(d - 0.3)^2)", 1], tension_limit=8)
    proof = cr.certify(truss, cr.Mixed(LOAD, cr.Interval("d", 0, 1)))
    assert proof.index == pytest.approx(0.3, abs=1e-4)


@pytest.mark.parametrize(
    "given", [{}, {"area": "A"}, {"area": 1, "modulus": "100*A"}, {"area": "A", "modulus": "100/A"}]
)
@pytest.mark.filterwarnings("ignore:No limit checks")
def test_nothing_is_proved_past_a_bar_with_no_stiffness(given):
    truss = pair(**given, compression_limit={1: "1000/A"}, loads={1: ("P", 0)})
    with pytest.warns(cr.ConvergenceWarning, match="no value"):
        proof = cr.certify(truss, BOTH, tol=1e-2)
    assert 9.9 <= proof.lower <= 10


@pytest.mark.parametrize("max_seconds", [1e-9, 0.3])
def test_the_bracket_is_true_when_time_runs_out(max_seconds):
    with pytest.warns(cr.ConvergenceWarning, match="Time ran out"):
        proof = cr.certify(*BENCHMARK["tower"](4), tol=1e-9, max_seconds=max_seconds)
    assert 0 <= proof.lower <= 0.509991 <= proof.upper + 1e-6


@pytest.mark.parametrize(
    ("nodes", "roller", "cause"),
    [
        ([(0, 0), (2, 0), (1, "A")], "y", "node 2 in y is uncertain"),
        ([(0, 0), ("2*A", 0), ("A", "P")], "y", "node 2 in y is uncertain"),
        ([(0, 0), ("2*A", 0), ("A", "A^2")], "y", "node 2 in y is uncertain"),
        ([(0, 0), (2, 0), (1, 1)], ("A", 5), "slope of a roller"),
    ],
)
def test_an_uncertain_shape_is_refused(nodes, roller, cause):
    given = {"area": 1, "modulus": 1, "loads": {2: (0, "P")}, "tension_limit": 99}
    truss = cr.Truss(nodes, [(0, 1), (1, 2), (0, 2)], supports={0: "xy", 1: roller}, **given)
    with pytest.raises(cr.InputError, match=cause):
        cr.certify(truss, BOTH)


def test_a_mechanism_is_refused():
    with pytest.raises(cr.InputError, match="mechanism"):
        cr.certify(bar(supports={0: "xy"}, tension_limit=15), BOTH)


@pytest.mark.parametrize("unit", [1e-9, 1e12])
@pytest.mark.filterwarnings("ignore:No limit checks")
def test_units_do_not_matter(unit):
    truss = pair(modulus=100 * unit, loads={1: (f"P*{unit}", 0)}, tension_limit=8 * unit)
    proof = cr.certify(truss, BOTH)
    np.testing.assert_allclose([proof.lower, proof.upper], 6 / 2.8, rtol=1e-4)
