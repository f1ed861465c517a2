"""Each action and check against its closed form."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import convexrel as cr
from convexrel._models.binding import bind


def chain(**changes):
    """Bars of stiffness 30 and 10 in a line between two walls, which is 7.5 in series."""
    description = {
        "nodes": [(0, 0), (2, 0), (5, 0)],
        "bars": {"a": (0, 1), "b": (1, 2)},
        "area": {"a": 2, "b": 1},
        "modulus": 30,
        "supports": {0: "xy", 1: "y", 2: "xy"},
    }
    return cr.Truss(**description | changes)


@pytest.mark.parametrize(
    ("action", "force", "movement"),
    [
        ({"expansion": 1e-3, "temperature": 40}, -7.5 * 0.2, 0.08 - 1.5 / 30),
        ({"expansion": 1e-3, "temperature": {"b": -10}}, 7.5 * 0.03, 0.225 / 30),
        ({"lack_of_fit": {"a": 0.1}}, -0.75, 0.1 - 0.75 / 30),
        ({"lack_of_fit": "bar_length/50"}, -0.75, 0.04 - 0.75 / 30),
        ({"settlements": {2: (0.4, 0)}}, 3, 0.1),
    ],
)
def test_imposed_deformations(action, force, movement):
    solved = chain(**action).solve()
    assert solved.forces == pytest.approx({"a": force, "b": force})
    assert solved.displacements[1] == pytest.approx((movement, 0))
    assert solved.reactions[0] == pytest.approx((-force, 0))


def test_a_determinate_truss_takes_imposed_deformations_without_stress(bracket):
    actions = {"expansion": 1e-3, "temperature": 9, "settlements": {"foot": (0.1, -0.2)}}
    displacements, stresses = bracket(**actions, lack_of_fit=0.01).solve({"A": 1, "P": 0})
    assert stresses == pytest.approx({"tie": 0, "strut": 0}, abs=1e-12)
    assert displacements["foot"] == (0.1, -0.2)
    assert displacements["tip"][0] == pytest.approx(4 * 9e-3 + 0.01)


def test_self_weight_and_weight(bracket):
    truss = bracket(density=2, gravity=(0, -10))
    solved = truss.solve({"A": 0.5, "P": 15})  # the bars weigh 40 and 50, half of it at the tip
    assert solved.forces == pytest.approx({"tie": 80, "strut": -100})
    assert solved.reactions["top"] == pytest.approx((-80, 20))
    assert solved.reactions["foot"] == pytest.approx((80, 60 + 25))
    assert truss.weight({"A": 0.5}) == pytest.approx(9)


@given(st.floats(-1.2, 1.2), st.floats(0.1, 10), st.booleans())
def test_an_inclined_roller_reacts_along_its_normal(slope, size, in_space):
    normal, z = (-size * np.sin(slope), size * np.cos(slope)), (0,) * in_space
    held = {0: "xyz", 1: [(*normal, 0), (1, 1, 1)], 2: "z"} if in_space else {0: "xy", 1: normal}
    if in_space:  # any two normals that span the same plane will do
        held[1][1] = (*normal, 1)
    nodes = [(0, 0, *z), (4, 0, *z), (1, 2, *z)]
    truss = cr.Truss(
        nodes, [(0, 1), (0, 2), (1, 2)], area=1, modulus=9, supports=held, loads={2: (0, -8, *z)}
    )
    solved = truss.solve()
    assert solved.reactions[1] == pytest.approx((-2 * np.tan(slope), 2, *z), abs=1e-9)
    assert np.dot(solved.displacements[1][:2], normal) == pytest.approx(0, abs=1e-9)


def test_euler_buckling_governs_by_name(bracket):
    truss = bracket(
        area=2,
        loads=None,
        load_cases={"snow": {"tip": (0, "-P")}, "uplift": {"tip": (0, "P/2")}},
        displacement_limits=None,
        second_moment="bar_area^2/4",
        effective_length_factor={"strut": 0.8},
        tension_limit=1000,
    )
    euler = np.pi**2 * 200 / 16
    result = cr.reliability_index(truss, cr.Interval("P", 50, 10))
    assert result.index == pytest.approx((0.6 * euler - 50) / 10)
    assert result.governing == "snow: bar strut buckling"
    used = pickle.loads(pickle.dumps(truss.solve({"P": 30}, "uplift"))).utilisations
    assert used["uplift: bar tie buckling"] == pytest.approx(20 / euler)
    assert used["uplift: bar strut buckling"] == 0


def test_common_actions_add_to_every_case_and_a_case_has_its_own_limits():
    cases = {
        "push": {1: ("P", 0), "displacement_limits": {1: {"+x": 2}}},
        "heat": {"temperature": 30},
    }
    truss = chain(load_cases=cases, loads={1: (8, 0)}, expansion=1e-3, temperature=10)
    push, heat = (truss.solve({"P": 32}, case) for case in cases)
    assert push.forces["a"] == pytest.approx(30 - 0.375)
    assert heat.forces["a"] == pytest.approx(6 - 1.5)
    assert (list(push.utilisations), heat.utilisations) == (["push: node 1 +x"], {})


def test_a_bar_overrides_its_group():
    truss = chain(groups={"all": ["a", "b"]}, area={"all": 7, "b": "bar_length"}, density=1)
    assert truss.weight() == pytest.approx(7 * 2 + 3 * 3)


def test_responses_are_named_outputs(bracket):
    model = bind(bracket().responses("force", "reaction"), ("A", "P"))
    outcome = model.evaluate(np.array([[1.0, 3.0]]))
    found = dict(zip((part.name for part in outcome.layout.parts), outcome.values[0], strict=True))
    assert found["bar strut force"] == pytest.approx(-5)
    assert found["node foot reaction y"] == pytest.approx(3)


@pytest.mark.filterwarnings("ignore:No limit checks")
def test_a_failed_point_leaves_the_rest_of_its_batch_alone(bracket):
    truss = bracket(area=1, second_moment="I", lack_of_fit="sqrt(P)")
    outcome = bind(truss, ("I", "P")).evaluate(np.array([[-1.0, 1], [1, -1], [1, 1]]))
    assert "second moment of bar tie is -1" in str(outcome.errors[0])
    assert set(outcome.errors) == {0, 1}
    assert np.isfinite(outcome.values[2]).all()


@pytest.mark.parametrize("problem", cr.published.trusses().values(), ids=lambda each: each.name)
def test_the_classical_trusses_are_fully_used_at_their_best_areas(problem):
    truss, areas = problem.truss, problem.best_areas
    cases = problem.arguments["load_cases"]
    greatest = max(max(truss.solve(areas, case).utilisations.values()) for case in cases)
    assert greatest == pytest.approx(1, abs=1e-5)
    assert truss.weight(areas) == pytest.approx(problem.best_weight, rel=1e-6)
    assert problem.best_weight == pytest.approx(problem.printed_weight or 484.05, rel=3e-5)


def test_stores_of_release_0_1_still_know_their_truss(bracket):
    truss = bracket(tension_limit={"strut": "2*A", "tie": 3}, compression_limit=5)
    released = "1398e5ae0a45d2a02488d0202b9e119e4d33e16e05d6e8f90e90251f5ac30d99"
    assert bind(truss, ("A", "P")).identity() == f"truss {released}"


@pytest.mark.filterwarnings("ignore:The support of node foot")
def test_every_optional_argument_changes_the_identity(bracket):
    changes = [
        {},
        {"density": 1, "gravity": (0, -1)},
        {"density": 2, "gravity": (0, -1)},
        {"expansion": 1, "temperature": 1},
        {"lack_of_fit": 1},
        {"settlements": {"top": (0, 1)}},
        {"second_moment": 1},
        {"second_moment": 1, "effective_length_factor": 2},
        {"supports": {"top": "xy", "foot": (1, 1)}},
        {"supports": {"top": "xy", "foot": (1, 2)}},
        {"load_cases": {"a": {}}},
    ]
    assert len({bind(bracket(**each), ("A", "P")).identity() for each in changes}) == len(changes)
