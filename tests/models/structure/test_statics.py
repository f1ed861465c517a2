import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import convexrel as cr
from convexrel._models.binding import bind

SAG = (4**2 * 4 + 5**2 * 5) / 9 / 200  # of the bracket, Σ n² L / E, for each unit of P / A


def test_bracket_matches_the_method_of_joints(bracket):
    response = bracket().solve({"A": 2, "P": 3})
    assert response.stresses == pytest.approx({"tie": 2.0, "strut": -2.5}, rel=1e-12)
    assert response.displacements["tip"] == pytest.approx((0.04, -1.5 * SAG), rel=1e-12)
    assert response.displacements["foot"] == (0, 0)


@given(angle=st.floats(0.1, 1.4), ratio=st.floats(0.1, 10), unit=st.sampled_from([1e-9, 1, 1e9]))
def test_three_bars_share_a_load_by_their_stiffness_in_any_unit(angle, ratio, unit):
    reach = math.tan(angle) * unit
    truss = cr.Truss(
        [(0, 0), (-reach, unit), (0, unit), (reach, unit)],
        [(0, 1), (0, 2), (3, 0)],
        area=[ratio, 1, ratio],
        modulus=7 / unit,
        supports=dict.fromkeys([1, 2, 3], "xy"),
        loads={0: (0, -1)},
    )
    middle = 1 / (1 + 2 * ratio * math.cos(angle) ** 3)
    side = middle * math.cos(angle) ** 2
    assert truss.solve().stresses == pytest.approx({0: side, 1: middle, 2: side}, rel=1e-10)


def test_tripod_in_three_dimensions():
    feet = {
        k: (3 * math.cos(k * math.tau / 3), 3 * math.sin(k * math.tau / 3), 0) for k in range(3)
    }
    truss = cr.Truss(
        {"apex": (0, 0, "h"), **feet},
        [("apex", foot) for foot in feet],
        area="pi*d^2/4",
        modulus=10,
        supports=dict.fromkeys(feet, "xyz"),
        loads={"apex": (0, 0, -12)},
    )
    displacements, stresses = truss.solve({"h": 4, "d": 2})
    assert list(stresses.values()) == pytest.approx([-5 / math.pi] * 3)
    assert displacements["apex"] == pytest.approx((0, 0, -3 * 25 * 5 / (12 * 10 * math.pi)))


@pytest.mark.parametrize("bays", [1, 25, 250, 1000])
def test_slender_cantilever_keeps_its_digits(cantilever, bays):
    chords = sum(k**2 + (k - 1) ** 2 for k in range(1, bays + 1))
    sag = chords + bays * 2 * math.sqrt(2) + bays - 1
    tip = cantilever(bays, angle=0.3).solve().displacements[2 * bays]
    assert tip[0] * math.sin(0.3) - tip[1] * math.cos(0.3) == pytest.approx(sag, rel=1e-10)


def test_wheel_whose_hub_leaves_no_narrow_band():
    count = 300
    rim = [(math.cos(k * math.tau / count), math.sin(k * math.tau / count)) for k in range(count)]
    nodes = [*rim, *[(2 * x, 2 * y) for x, y in rim], (0, 0)]
    spokes = [(k, end) for k in range(count) for end in (count + k, 2 * count)]
    ties = [(k, count + (k + count // 6) % count) for k in range(count)]  # square to the spokes
    held = dict.fromkeys(range(count, 2 * count), "xy")
    options = {"area": 1, "modulus": 1, "supports": held, "loads": {2 * count: (1, 0)}}
    wheel = cr.Truss(nodes, spokes + ties, **options)
    assert wheel._structure.mesh.pattern[0].storage == math.inf
    assert wheel.solve().displacements[2 * count] == pytest.approx((4 / count, 0))
    with pytest.raises(cr.InputError, match="node 0 is free to move in y"):
        cr.Truss(nodes, spokes + ties[1:], **options).solve()


@pytest.mark.parametrize("angle", [0.0, 0.3])
@pytest.mark.parametrize("bays", [2, 25, 250, 1000])
def test_mechanism_names_a_node_that_is_free(cantilever, bays, angle):
    with pytest.raises(cr.InputError, match=r"mechanism: node \d+ is free to move in y") as caught:
        cantilever(bays, without=f"brace{bays // 2}", angle=angle).solve()
    assert int(str(caught.value).split()[6]) >= 2 * (bays // 2 + 1)


def test_mechanism_is_refused_though_no_load_moves_it(bracket):
    nodes = {"top": (0, 0.1), "foot": (0.6, 0.7), "tip": (0.3, 0.4)}
    with pytest.raises(cr.InputError, match="node tip"):
        bracket(nodes=nodes, loads={"tip": (1, 1)}).solve({"A": 1})


def test_a_stiff_link_is_no_mechanism(bracket):
    stresses = bracket(modulus=[1, 1e9], area=1).solve({"P": 3}).stresses
    assert stresses == pytest.approx({"tie": 4, "strut": -5}, rel=1e-6)


def test_one_limit_gives_limit_minus_response_for_a_whole_batch(bracket):
    points = np.random.default_rng(0).uniform(1, 2, (50_000, 2))
    model = pickle.loads(pickle.dumps(bind(bracket(area="2*A"), ("P", "A"))))
    outcome = model.evaluate(points)
    np.testing.assert_allclose(outcome.values[:, 0], 1 - SAG * points[:, 0] / points[:, 1] / 2)


def test_each_limit_is_a_named_column(bracket):
    truss = bracket(displacement_limits=None, tension_limit="fy", compression_limit={"strut": 4})
    outcome = bind(truss, ("A", "P", "fy")).evaluate(np.array([[2.0, 3.0, 9.0]]))
    names = [part.name for part in outcome.layout.parts]
    assert dict(zip(names, outcome.values[0], strict=True)) == pytest.approx(
        {"bar tie tension": 7, "bar strut tension": 11.5, "bar strut compression": 1.5}
    )


@pytest.mark.filterwarnings("ignore:No limit checks")
def test_displacements_beside_stresses_are_relative_to_their_limits(bracket):
    truss = bracket(displacement_limits={"tip": {"x": 0.1}}, tension_limit={"tie": 8})
    outcome = bind(truss, ("A", "P")).evaluate(np.array([[2.0, 3.0]]))
    names = [part.name for part in outcome.layout.parts]
    assert dict(zip(names, outcome.values[0], strict=True)) == pytest.approx(
        {"node tip +x": 0.6, "node tip -x": 1.4, "bar tie tension": 0.75}
    )


def test_a_load_with_no_value_spoils_only_its_own_row(bracket):
    model = bind(bracket(loads={"tip": (0, "-sqrt(P)")}), ("A", "P"))
    outcome = model.evaluate(np.array([[2.0, 9.0], [2.0, -1.0], [2.0, 9.0]]))
    np.testing.assert_allclose(outcome.values[:, 0], [1 - 1.5 * SAG, np.nan, 1 - 1.5 * SAG])


def test_a_failed_call_spoils_only_its_own_row(bracket):
    truss = bracket(nodes={"top": (0, 3), "foot": (0, "y"), "tip": ("x", 3)}, modulus="sqrt(E)")
    good = [2.0, 3.0, 4e4, 0.0, 4.0]
    points = np.array([good] * 6)
    points[1, 0], points[2, 2], points[3, 3], points[4, 4] = 0, -1, 3, 0
    outcome = bind(truss, ("A", "P", "E", "y", "x")).evaluate(points)
    causes = {1: "area of bar tie is 0", 2: "modulus", 3: "mechanism", 4: "length of bar tie"}
    assert outcome.errors.keys() == causes.keys()
    assert all(cause in str(outcome.errors[row]) for row, cause in causes.items())
    np.testing.assert_allclose(outcome.values[:, 0], [1 - 1.5 * SAG, *[np.nan] * 4, 1 - 1.5 * SAG])


@pytest.mark.parametrize("bays", [2, 40])
def test_solve_raises_a_failed_call_for_a_negative_area(cantilever, bays):
    with pytest.raises(cr.FailedCall, match="area of bar bottom0 is -1"):
        cantilever(bays, area="A").solve({"A": -1})


def test_identity_follows_the_description(bracket):
    changes = [{}, {}, {"modulus": 201.0}, {"displacement_limits": {"tip": {"+y": 1.0}}}]
    first, *others = (bind(bracket(**change), ("A", "P")).identity() for change in changes)
    assert [other == first for other in others] == [True, False, False]
