"""The proof for frames, against closed forms and against exact fractions at every vertex."""

import functools
import itertools
import math
import time
import warnings
from fractions import Fraction

import numpy as np
import pytest
from exact_frames import FREEDOMS, ExactFrame, random_frame, vertices
from seeds import seeds

import convexrel as cr
from convexrel._analyses.certify import prove_index
from convexrel._certificate.arithmetic.affine import Boxes
from convexrel._certificate.arithmetic.program import Program
from convexrel._certificate.arithmetic.ranges import ival
from convexrel._certificate.branch_and_bound import prover
from convexrel._certificate.branch_and_bound.region import Region
from convexrel._certificate.enclosures.model import ModelTerms
from convexrel._certificate.enclosures.places import with_places
from convexrel._evaluation.options import Options
from convexrel._models.binding import bind
from convexrel._models.part import Part
from convexrel._uncertainty.sets.switches import with_switches

NAMES = ["a", "b", "c"]
SHARES = [Fraction(k, 8) for k in range(9)]
STRESS = "abs(bar_force)/bar_area + 3*abs(bar_moment)"


def beam(supports=None, **given):
    """A span of 4 under the load q."""
    defaults = {"area": 1, "modulus": 100, "second_moment": "I", "bar_loads": {0: (0, "-q")}}
    supports = supports or {0: "xy", 1: "y"}
    return cr.Frame([(0, 0), (4, 0)], [(0, 1)], supports=supports, **defaults | given)


STAYED = {"nodes": [(0, 0), (4, 0), (0, 3)], "supports": {0: "fixed", 2: "xy"}}
INPUTS = cr.Interval(["q", "I"], [10, 1], [2, 0.1])
CLOSED_FORMS = {
    "sagging at midspan": (beam(checks={"m": "bar_moment/30"}), 2.5),
    "sagging at 5/8 of a propped span": (
        beam({0: "fixed", 1: "y"}, checks={"m": "bar_moment/18"}),
        3,
    ),
    "shear at an end": (beam(checks={"v": "-bar_shear/26"}), 1.5),
    "deflection": (beam(checks={"d": "-2*bar_deflection"}), 5 / 3.5),
    "rotation": (beam(displacement_limits={1: {"rz": 0.4}}), 5 / 3.5),
    "already failing": (beam(checks={"m": "bar_moment/16"}), -1),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_the_bracket_closes_round_the_true_index(name):
    frame, index = CLOSED_FORMS[name]
    proof = cr.certify(frame, INPUTS, tol=1e-3)
    assert proof.lower - 1e-12 <= index <= proof.upper + 1e-12
    assert set(proof.design_point) == {"q", "I"}


def test_the_place_along_a_member_does_not_slow_the_search():
    frame, index = CLOSED_FORMS["sagging at midspan"]
    proof = cr.certify(frame, INPUTS, tol=1e-3)
    assert proof.upper == pytest.approx(index)
    assert proof.calls < 1000


@pytest.mark.thorough
def test_a_failure_between_the_stations_of_the_search_becomes_the_answer():
    # The shear is q (2 − s), so this peak is a thousandth of the span wide, at 0.3 of it.
    spike = "bar_moment/100 + where(abs(bar_shear/q - 0.8) < 0.002, q/17, 0)"
    frame = beam(checks={"m": spike})
    assert frame.solve({"q": 16, "I": 1}).utilisations["bar 0 m"] == pytest.approx(0.32)
    with warnings.catch_warnings(action="ignore", category=cr.ConvergenceWarning):
        proof = cr.certify(frame, INPUTS, tol=1e-2, max_seconds=20)
    index = (1 / (1 / 17 + 1.202 * 2.798 / 200) - 10) / 2
    assert index / 1.02 <= proof.lower <= index <= proof.upper <= 1.02 * index


def test_two_frames_in_parallel_fail_at_different_places():
    frames = beam(checks={"m": "bar_moment/30"}), beam(checks={"v": "-bar_shear/26"})
    proof = cr.certify(cr.Parallel(*frames), INPUTS, tol=1e-2)
    assert proof.lower <= 2.5 <= proof.upper + 1e-12


@pytest.mark.parametrize("capacity", [1.5, 0.9])
def test_lopsided_and_fixed_bounds_on_a_cantilever_with_a_spring(capacity):
    frame = beam(
        {0: "fixed"},
        springs={1: {"y": "k"}},
        modulus=1,
        second_moment="I",
        checks={"sagging": f"bar_moment/{capacity}"},
    )
    growing = cr.Interval(["q", "I"], lower=0.9, upper=[1.4, 1.05], nominal=1)
    spring = cr.Fixed(cr.Interval("k", lower=0.5, upper=3, nominal=1))
    proof = cr.certify(frame, cr.Mixed(growing, spring))

    def sagging(index):
        """The greatest moment, which needs the stiffest spring."""
        q, inertia = 1 + index * np.array([0.4, -0.1] if index > 0 else [0.1, -0.05])
        reaction = 32 * q / (64 / 3 + inertia / 3)
        return reaction**2 / (2 * q)

    assert proof.converged
    assert sagging(proof.lower) <= capacity <= sagging(proof.upper)
    assert "Fixed sets" in proof.message


@pytest.mark.parametrize("capacity", [3, 2])  # the second gives an index of 0
def test_the_place_along_a_member_is_not_called_a_fixed_set(capacity):
    frame = beam(second_moment=1, checks={"sagging": f"bar_moment/{capacity}"})
    proof = cr.certify(frame, cr.Interval("q", 1, 1))
    assert proof.lower <= capacity / 2 - 1 <= proof.upper
    assert "Fixed" not in proof.message


@pytest.mark.parametrize(
    ("selected", "index"), [(["a/bar 0 strong"], 5), (["a/bar 0 strong", "b"], 3)]
)
def test_a_design_may_select_some_checks_of_a_system(selected, index):
    frame = beam(checks={"weak": "bar_moment/30", "strong": "bar_moment/40"})  # M = 2 q
    model = Part(bind(cr.Series(a=frame, b="16 - q"), INPUTS.names), selected)
    proof = prove_index(model, INPUTS, 1e-3, time.monotonic() + 60, None, Options())
    assert index / 1.001 <= proof.lower <= index <= proof.upper <= index * 1.001


def test_a_pattern_is_found_with_no_search(monkeypatch):
    monkeypatch.setattr(prover, "search", lambda *arguments: ([], False))
    frame = cr.Frame(
        [(0, 0), (4, 0), (8, 0)],
        [(0, 1), (1, 2)],
        supports={0: "xy", 1: "y", 2: "y"},
        area=1,
        modulus=1,
        second_moment=1,
        load_cases={"live": {"bar_loads": dict.fromkeys([0, 1], (0, "-q")), "pattern": True}},
        checks={"m": "bar_moment/24.5"},  # with one span loaded, 49 q L² / 512
    )
    proof = cr.certify(frame, cr.Interval("q", 10, 2), tol=1e-2)
    assert proof.lower <= 3 <= proof.upper + 1e-12


def test_a_frame_in_space():
    # A cantilever with an arm at right angles: it bends both members and twists the first.
    given = {"area": 1e3, "modulus": 100, "minor_second_moment": 2, "shear_modulus": 40}
    frame = cr.Frame(
        [(0, 0, 0), (3, 4, 0), (-1, 7, 0)],
        [(0, 1), (1, 2)],
        supports={0: "fixed"},
        second_moment="I",
        torsion_constant="2*I",
        loads={2: (0, 0, "-q")},
        displacement_limits={2: {"-z": 15 * (2 * 125 / 300 + 125 / 80)}},
        checks={"twist": "abs(bar_torque)/500"},
        **given,
    )
    proof = cr.certify(frame, INPUTS, tol=1e-3)
    assert proof.lower <= 5 / 3.5 <= proof.upper + 1e-12


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"nodes": [(0, 0), ("4*I", 0)]}, "node 1 in x is uncertain.*the shape of a frame"),
        ({"tension_only": [1], "bars": [(0, 1), (1, 2)]} | STAYED, "tension-only bars"),
    ],
)
def test_what_is_not_covered_is_named(change, cause):
    given = {"nodes": [(0, 0), (4, 0)], "bars": [(0, 1)], "supports": {0: "fixed"}, "area": 1}
    given |= {"modulus": 1, "second_moment": 1, "loads": {1: ("q", 0)}, "tension_limit": 99}
    with pytest.raises(cr.InputError, match=cause):
        cr.certify(cr.Frame(**given | change), INPUTS)


def exact_column(solved, limit, share):
    response = limit.response
    if limit.bar is None:
        own = solved.reactions if response.kind == "reaction" else solved.moves
        return own[3 * response.node + response.freedom]
    share = share if response.at is None else Fraction(response.at)
    return response.sign * solved.sections(limit.bar, share)[response.kind]


@pytest.mark.parametrize("seed", seeds(thorough=1, slow=11))
@pytest.mark.usefixtures("quiet")
def test_every_response_is_enclosed_at_every_vertex(seed):
    rng = np.random.default_rng(seed)
    given = random_frame(rng, NAMES)
    kinds = "displacement", "reaction", "force", "stress", "shear", "moment", "deflection", "drift"
    responses = cr.Frame(**given).responses(*kinds)
    for radius, widest in (0, 1e-9), (rng.uniform(0.01, 0.2, 3), math.inf):
        box = cr.Interval(NAMES, 1, radius + 1e-14)
        inputs = with_switches(box, responses._switches())
        model = bind(responses, inputs.names)
        placed, with_place = with_places(model, inputs)
        region = Region(with_place)
        terms = ModelTerms(placed, region.variables).of(model)
        low, high = region.bounds(1)
        if not np.any(radius):  # one pattern and one place, so that only rounding is left
            low[3:] = high[3:] = [[0], [-1], [-0.25]]
        checks = np.arange(len(model.columns))
        least, most = terms.ranges(terms.value, ival.Interval(low, high), checks)
        own = [terms.term(terms.value, check) for check in checks]
        sweep = Program(own).relax(Boxes(low, high))
        points = vertices(box) if np.any(radius) else vertices(box)[2::4]
        for point, (loading, name) in itertools.product(points, enumerate(given["combinations"])):
            solved = ExactFrame(given, point, name)
            for at, limit in enumerate(model.columns):
                if limit.response.loading == loading:
                    for share in SHARES[3::5] if np.any(radius) else SHARES[3:4]:
                        value, found = exact_column(solved, limit, share), sweep.ranges[own[at]]
                        piece = min(int(4 * share), 3)
                        assert least[at, piece] <= value <= most[at, piece], limit.name
                        assert found.lo[0] <= value <= found.hi[0] < found.lo[0] + widest


def greatest_stress(given, point):
    """At some stations, and at closer ones around each member's best."""

    def stress(solved, bar, share):
        own = solved.sections(bar, min(max(share, 0), 1))
        return abs(own["stress"]) + 3 * abs(own["moment"])

    def peak(solved, bar):
        along = functools.partial(stress, solved, bar)
        best = max(SHARES, key=along)
        for step in (Fraction(1, 2**k) for k in range(4, 10)):
            best = max(best - step, best, best + step, key=along)
        return along(best)

    solved = [ExactFrame(given, point, name) for name in given["combinations"]]
    return max(peak(each, bar) for each in solved for bar in range(5))


@pytest.mark.parametrize("seed", seeds(slow=12))
def test_no_vertex_refutes_the_bracket_or_the_schedule(seed):
    rng = np.random.default_rng(seed)
    given, box = random_frame(rng, NAMES), cr.Interval(NAMES, 1, rng.uniform(0.02, 0.1, 3))
    # The limit is just below the worst vertex, so that a failure is planted there.
    limit = float(max(greatest_stress(given, point) for point in vertices(box))) * (1 - 1e-9)
    frame = cr.Frame(**given, checks={"stress": f"({STRESS})/{limit!r}"})
    proof = cr.certify(frame, box, tol=5e-3)
    assert 0.5 < proof.lower < 1
    assert all(greatest_stress(given, x) < limit for x in vertices(box, proof.lower))
    assert cr.certify(frame, box, at_least=1.0001).meets is False
    schedule = cr.member_schedule(frame, box, prove=True)
    assert 1 <= max(each.proved for each in schedule.members.values()) <= 1.03


@pytest.mark.parametrize("seed", seeds(slow=4))
def test_no_vertex_refutes_the_bounds_of_a_displacement(seed):
    rng = np.random.default_rng(seed)
    given, box = random_frame(rng, NAMES), cr.Interval(NAMES, 1, rng.uniform(0.02, 0.2, 3))
    found = cr.response_bounds(cr.Frame(**given).responses("displacement"), box, prove=True)
    assert found.claim == "proved"
    for point, name in itertools.product(vertices(box), given["combinations"]):
        moves = ExactFrame(given, point, name).moves
        for node, at in itertools.product([1, 2, 4], range(3)):
            own = found.outputs[f"{name}: node {node} displacement {FREEDOMS[at]}"]
            assert own.proved_lower <= moves[3 * node + at] <= own.proved_upper
