"""One or two members, against the formulas of the textbooks. EI = 100, EA = 600 and L = 4."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import convexrel as cr

EI, EA, L, W = 100, 600, 4, 3
UNIFORM = {"bar_loads": {"ab": (0, -W)}}
BOTH_FIXED = {"supports": {"a": "fixed", "b": "fixed"}}
SECTION = {"area": 3, "modulus": 200, "second_moment": 0.5, "minor_second_moment": 0.2}
SECTION |= {"torsion_constant": 0.1, "shear_modulus": 80}
IN_SPACE = SECTION | {"nodes": {"a": (0, 0, 0), "b": (4, 0, 0)}}


def test_cantilever_with_a_force_and_a_moment_at_its_tip(beam):
    solved = beam(loads={"b": (6, -2, 5)}).solve()
    sag, turn = -2 * L**3 / (3 * EI) + 5 * L**2 / (2 * EI), -2 * L**2 / (2 * EI) + 5 * L / EI
    assert solved.displacements["b"] == pytest.approx((6 * L / EA, sag, turn))
    assert solved.reactions == {"a": pytest.approx((-6, 2, 2 * L - 5))}
    assert solved.along("moment", "ab", [0, 1]) == pytest.approx([5 - 2 * L, 5])
    assert solved.along("shear", "ab", 0.3) == pytest.approx(2)
    assert solved.along("stress", "ab", 0.3) == pytest.approx(2)
    assert solved.along("drift", "ab", 0) == pytest.approx(sag)


@pytest.mark.parametrize(
    ("supports", "hinges", "moments", "deflection"),
    [
        ({"a": "pinned", "b": "y"}, None, (0, 1 / 8), 5 / 384),
        (BOTH_FIXED["supports"], {"ab": "both"}, (0, 1 / 8), 5 / 384),
        (BOTH_FIXED["supports"], None, (-1 / 12, 1 / 24), 1 / 384),
        (BOTH_FIXED["supports"], {"ab": "end"}, (-1 / 8, 9 / 128), 0.0054161216),
        (BOTH_FIXED["supports"], {"ab": "start"}, (-1 / 8, 9 / 128), 0.0054161216),
        ({"a": "fixed", "b": "y"}, None, (-1 / 8, 9 / 128), 0.0054161216),
    ],
)
def test_uniform_load(beam, supports, hinges, moments, deflection):
    solved = beam(supports=supports, hinges=hinges, **UNIFORM).solve()
    assert solved.extremes("moment")["ab"] == pytest.approx(
        np.multiply(moments, W * L**2), abs=1e-12
    )
    assert solved.extremes("deflection")["ab"][0] == pytest.approx(
        -deflection * W * L**4 / EI, rel=1e-7
    )


def test_a_sloping_member_takes_its_load_and_its_weight_per_unit_of_its_own_length(beam):
    sloping = {"nodes": {"a": (0, 0), "b": (4, 3)}, "supports": {"a": "xy", "b": "y"}}
    solved = beam(**sloping, bar_loads={"ab": (0, -1)}, density=0.1, gravity=(0, -10)).solve()
    assert solved.reactions["a"] == pytest.approx((0, 10, 0), abs=1e-9)
    assert solved.along("moment", "ab", 0.5) == pytest.approx(20 * 4 / 8)
    assert solved.along("force", "ab", [0, 1]) == pytest.approx([-6, 6])


def test_the_load_of_a_bar_adds_to_that_of_its_group(beam):
    frame = beam(groups={"all": ["ab"]}, bar_loads={"all": (0, -1), "ab": (0, -2)})
    assert frame.solve().reactions["a"][1] == pytest.approx(3 * L)


def test_temperature_lack_of_fit_and_settlement(beam):
    actions = {"expansion": 1e-3, "temperature": 10, "lack_of_fit": 0.02}
    solved = beam(**BOTH_FIXED, **actions, settlements={"b": (0, -0.1, 0.01)}).solve()
    assert solved.along("force", "ab", 0.5) == pytest.approx(-EA * (1e-2 + 0.02 / L))
    sway, turn = 6 * EI * 0.1 / L**2, 2 * EI * 0.01 / L
    assert solved.along("moment", "ab", [0, 1]) == pytest.approx([-sway - turn, sway + 2 * turn])


def test_springs_and_their_settlement(beam):
    springs = {"a": {"rz": 50}, "b": {"y": 2}}
    frame = beam(
        supports={"a": "xy"}, springs=springs, loads={"b": (0, -1)}, settlements={"b": (0, -1)}
    )
    of_beam = 1 / (L**3 / (3 * EI) + L**2 / 50)
    sag = -(1 + 2 * 1) / (of_beam + 2)
    assert frame.solve().displacements["b"][1] == pytest.approx(sag)
    assert frame.solve().reactions["b"] == pytest.approx((0, -2 * (sag + 1), 0))


def test_a_truss_on_a_spring(bracket):
    truss = bracket(supports={"top": "xy", "foot": "x"}, springs={"foot": {"y": 10}})
    rigid, solved = (each.solve({"A": 1, "P": 3}) for each in (bracket(), truss))
    assert solved.displacements["tip"][1] == pytest.approx(rigid.displacements["tip"][1] - 3 / 10)
    assert solved.reactions["foot"] == pytest.approx((4, 3))


def test_an_inclined_roller(beam):
    solved = beam(supports={"a": "xy", "b": (1, 2)}, **UNIFORM).solve()
    assert solved.reactions["b"] == pytest.approx((W * L / 4, W * L / 2, 0))


def test_a_bent_cantilever_twists(beam):
    nodes = {"a": (0, 0, 0), "b": (4, 0, 0), "c": (4, 2, 0)}
    bars = {"ab": ("a", "b"), "bc": ("b", "c")}
    solved = beam(**IN_SPACE | {"nodes": nodes}, bars=bars, loads={"c": (0, 0, -1)}).solve()
    assert solved.displacements["c"][2] == pytest.approx(-(4**3 + 2**3) / (3 * EI) - 2**2 * 4 / 8)
    assert solved.along("torque", "ab", 0.5) == pytest.approx(-2)
    assert solved.along("moment", "ab", 0) == pytest.approx(-4)


@pytest.mark.parametrize(
    ("orientation", "in_y", "in_z"), [(None, 40, 100), ((0, 3, 0), 100, 40), ((5, 0, -1), 40, 100)]
)
def test_the_orientation_sets_the_strong_plane(beam, orientation, in_y, in_z):
    solved = beam(**IN_SPACE, orientation=orientation, loads={"b": (0, 1, 1)}).solve()
    assert solved.displacements["b"][1:3] == pytest.approx(L**3 / 3 / np.array([in_y, in_z]))


def test_a_column_is_strong_in_x_by_default(beam):
    column = IN_SPACE | {"nodes": {"a": (0, 0, 0), "b": (0, 0, 4)}}
    solved = beam(**column, loads={"b": (1, 1, 0)}).solve()
    assert solved.displacements["b"][:2] == pytest.approx(L**3 / 3 / np.array([100, 40]))


@pytest.mark.parametrize("name", ["18-bar", "25-bar"])
def test_a_frame_of_hinged_members_is_the_truss(name):
    arguments = dict(cr.published.trusses()[name].arguments, area=2)
    arguments.pop("second_moment", None)
    bending = {"second_moment": 1}
    if name == "25-bar":
        bending |= {"minor_second_moment": 1, "torsion_constant": 1, "shear_modulus": 1}
    case = next(iter(arguments.get("load_cases") or [None]))
    truss = cr.Truss(**arguments).solve(case=case)
    frame = cr.Frame(**arguments, **bending, hinges="both").solve(case=case)
    assert frame.utilisations == pytest.approx(truss.utilisations)


@given(st.integers(0, 10**6))
def test_turning_a_space_frame_changes_none_of_its_forces(seed):
    rng = np.random.default_rng(seed)
    nodes, loads, web = rng.normal(size=(4, 3)), rng.normal(size=(3, 3)), rng.normal(size=3)
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0]

    def forces(turn):
        solved = cr.Frame(
            nodes @ turn,
            [(0, 1), (1, 2), (2, 3)],
            **SECTION,
            supports={0: "fixed", 3: "pinned"},
            hinges={1: "end"},
            orientation=web @ turn,
            loads={1: [*loads[0] @ turn, *loads[1] @ turn]},
            bar_loads={1: loads[2] @ turn},
        ).solve()
        kinds = "force", "moment", "minor_moment", "torque"
        return np.array([list(solved.extremes(kind).values()) for kind in kinds])

    assert forces(turn * np.linalg.det(turn)) == pytest.approx(forces(np.eye(3)), abs=1e-7)
