import numpy as np
import pytest

import convexrel as cr
from convexrel._models.binding import bind
from convexrel._models.structure import properties


def assert_matches_differences(truss, values):
    model, point = bind(truss, tuple(values)), np.array(list(values.values()), dtype=float)
    steps = 1e-4 * np.eye(len(point))
    ahead, behind = model.evaluate(point + steps), model.evaluate(point - steps)
    expected = (ahead.values - behind.values).T / 2e-4
    columns = np.random.default_rng(0).permutation(len(expected))
    for chosen in (columns, columns[:1]):
        found = model.gradient(point, chosen.tolist(), ahead.layout)
        np.testing.assert_allclose(found, expected[chosen], rtol=1e-5, atol=1e-7 * np.ptp(expected))


@pytest.mark.parametrize(
    "limits",
    [
        {"displacement_limits": {0: {"x": "limit", "-z": 1}, 1: {"y": "2*limit"}}},
        {"tension_limit": "limit", "compression_limit": "E*d^2"},
        {"displacement_limits": {0: {"z": "limit"}}, "compression_limit": "limit*E"},
    ],
)
@pytest.mark.filterwarnings("ignore:No limit checks")
def test_every_kind_of_quantity_in_a_redundant_space_truss(limits):
    feet = {2: (0, 0, 0), 3: ("w", 0, 0), 4: ("w", 3, "s"), 5: (0, 3, "-s")}
    truss = cr.Truss(
        {0: (1, "w/2", "h"), 1: (2, 2, "h + s"), **feet},
        [(0, 1), *[(0, foot) for foot in feet], *[(foot, 1) for foot in feet]],
        area=["A", "pi*d^2/4", "A"] * 3,
        modulus=["E"] * 5 + [3] * 4,
        supports=dict.fromkeys(feet, "xyz"),
        loads={0: ("P*cos(t)", "P*sin(t)", "-P"), 1: (1, 0, "-A*h"), 2: ("P", 0, 0)},
        **limits,
    )
    values = {"w": 3, "h": 2, "s": 0.3, "A": 1.2, "d": 0.8, "E": 2, "P": 1.5, "t": 0.4}
    assert_matches_differences(truss, values | {"limit": 4, "unused": 1})


def test_hundreds_of_columns_of_a_sparse_truss(cantilever):
    areas = {f"A{bar}": 1 + bar % 7 / 10 for bar in range(160)}
    truss = cantilever(40, area=list(areas), tension_limit=100, compression_limit=50)
    assert_matches_differences(truss, areas)


def test_gradient_is_nan_where_the_call_fails(bracket):
    model = bind(bracket(), ("A", "P"))
    layout = model.evaluate(np.ones((1, 2))).layout
    assert np.isnan(model.gradient(np.array([-1.0, 1.0]), [0], layout)).all()


@pytest.mark.parametrize("dense_entries", [0, 10**6], ids=["sparse", "dense"])
@pytest.mark.parametrize("part", ["checks", "stresses only", "responses", "weight"])
def test_every_action_support_and_check(part, dense_entries, monkeypatch):
    monkeypatch.setattr(properties, "_DENSE_ENTRIES", dense_entries)
    feet = {2: (0, 0, 0), 3: ("w", 0, 0), 4: ("w", 3, "s"), 5: (0, 3, "-s")}
    rollers = {4: ("sin(t)", "s", 1), 5: [(1, "t", 0), ("n", 0, 2)]}
    truss = cr.Truss(
        {0: (1, "w/2", "h"), 1: (2, 2, "h + s"), **feet},
        [(0, 1), *[(top, foot) for top in (0, 1) for foot in feet], (3, 4), (4, 5), (2, 4), (2, 5)],
        groups={"legs": range(1, 9), "rest": [0, 9, 10, 11, 12]},
        area={"legs": "A*sqrt(bar_length)", "rest": "A", 3: 2},
        modulus={"legs": "E", "rest": "E + bar_area/9"},
        supports={2: "xyz", 3: "xyz"} | rollers,
        density="rho",
        gravity=(0, 0, "-g"),
        expansion={"legs": "alpha", "rest": 0.01},
        load_cases={
            "wind": {0: ("P", 1, 0), "gravity": ("g/3", 0, 0), "temperature": {"legs": "T"}},
            "site": {"lack_of_fit": {2: "e*bar_length"}, "settlements": {4: ("e", 0.1, "d")}},
        },
        settlements={2: (0, 0, "d")},
        displacement_limits=None if part == "stresses only" else {0: {"x": 2}, 4: {"z": "h"}},
        tension_limit="E*bar_area",
        second_moment={"legs": "c*bar_area^2", 0: "c"},
        effective_length_factor={"legs": "K"},
    )
    values = {"w": 3, "h": 2, "s": 0.3, "A": 1.2, "E": 20, "P": 1.5, "t": 0.4, "n": 0.5, "c": 0.6}
    values |= {"rho": 0.7, "g": 0.4, "alpha": 0.02, "T": 3, "e": 0.05, "d": -0.1, "K": 0.8}
    responses = truss.responses("displacement", "stress", "force", "reaction")
    model = {"responses": responses, "weight": truss.weight}.get(part, truss)
    assert_matches_differences(model, values)
