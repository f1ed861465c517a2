import numpy as np
import pytest

import convexrel as cr
from convexrel._models.binding import bind
from convexrel._models.structure.values import properties


def assert_matches_differences(truss, values, *, branched=False):
    model, point = bind(truss, tuple(values)), np.array(list(values.values()), dtype=float)
    model = model.branched() if branched else model
    step = 1e-6 if branched else 1e-4  # so many branches always have some kink nearby
    steps = step * np.eye(len(point))
    ahead, behind = model.evaluate(point + steps), model.evaluate(point - steps)
    expected = (ahead.values - behind.values).T / (2 * step)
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


def space_frame(**changes):
    """Every number of it is a variable somewhere."""
    arguments = {
        "nodes": {0: (0, 0, 0), 1: ("s", 0, "h"), 2: ("w", 1, "h"), 3: ("w", 0, 0), 4: (1, 3, 0)},
        "bars": [(0, 1), (1, 2), (3, 2), (4, 1), (4, 2), (3, 4)],
        "properties": {"b": "c + bar_length/9", "W": "b*bar_second_moment"},
        "area": "A*b",
        "modulus": ["E", 30, "E", 25, "E", 20],
        "second_moment": {0: "I", 1: "I*b", 2: 0.3, 3: 0.2, 4: "I", 5: 0.4},
        "minor_second_moment": "I/2",
        "torsion_constant": "J",
        "shear_modulus": "E/2.6",
        "orientation": {1: (0, "t", 1), 3: ("n", 1, 2)},
        "hinges": {1: "end", 3: "both", 4: "start"},
        "supports": {0: "fixed", 3: "y z rx", 4: ("t", "n", 1)},
        "springs": {3: {"x": "k", "rz": "2*k"}},
        "density": "rho",
        "expansion": "alpha",
        "masses": {1: "m", 4: "2*m"},
        "load_cases": {
            "dead": {"gravity": (0, 0, "-g"), "settlements": {3: ("d", 0, "d", "d", 0, 0)}},
            "live": {"bar_loads": {1: ("q/3", "q/2", "-q"), 3: (0, "q*b", 0)}, "pattern": True},
            "wind": {2: ("P", 1, 0, 0, "P/2", 0), "temperature": {0: "T"}, "lack_of_fit": {2: "d"}},
        },
        "combinations": {"one": {"dead": 1.35, "live": "f"}, "two": {"dead": 1, "wind": "-f"}},
        "checks": {
            "stress": "abs(bar_stress)/9 + hypot(bar_moment, bar_minor_moment, 0.1)/W/E",
            "rest": "max(bar_shear, bar_torque*P) + bar_deflection - bar_minor_drift*bar_force",
        },
        "tension_limit": "E/2",
        "effective_length_factor": {0: "K", 2: 1},
        "displacement_limits": {2: {"x": "h", "ry": "f"}},
        "frequency_limit": "f/9",
        "buckling_limit": "K",
    }
    values = {"s": 0.3, "h": 2, "w": 3, "c": 0.6, "A": 1.2, "E": 20, "I": 0.35, "J": 0.2, "t": 0.4}
    values |= {"n": 0.5, "k": 3, "rho": 0.8, "alpha": 0.02, "m": 1.1, "g": 0.4, "d": 0.01, "q": 0.9}
    values |= {"P": 1.5, "T": 3, "f": 1.4, "K": 0.8}
    values |= {"live: load along bar 1 acts": 0.9, "live: load along bar 3 acts": 0.6}
    return cr.Frame(**arguments | changes), values


@pytest.mark.filterwarnings("ignore:No check covers")
@pytest.mark.parametrize("dense_entries", [0, 10**6], ids=["sparse", "dense"])
@pytest.mark.parametrize("part", ["checks", "branches", "responses", "weight"])
def test_every_number_of_a_space_frame(part, dense_entries, monkeypatch):
    monkeypatch.setattr(properties, "_DENSE_ENTRIES", dense_entries)
    frame, values = space_frame()
    kinds = "reaction", "moment", "minor_shear", "deflection", "torque", "frequency", "buckling"
    model = {"responses": frame.responses(*kinds, "utilisation"), "weight": frame.weight}
    assert_matches_differences(model.get(part, frame), values, branched=part == "branches")


@pytest.mark.filterwarnings("ignore:No limit checks")
def test_tension_only_bars_and_the_modes_of_a_truss():
    arguments = {
        "nodes": {0: (0, 0), 1: ("w", 0), 2: (0, "h"), 3: ("w", "h"), 4: ("2*w", "h")},
        "bars": [(0, 2), (1, 3), (2, 3), (0, 3), (1, 2), (3, 4), (1, 4), (0, 1)],
        "area": ["A", 2, 1, "A", 1, "A", 3, 1],
        "modulus": "E",
        "second_moment": {0: "I", 6: "I"},
        "supports": {0: "xy", 1: ("t", 1)},
        "density": "rho",
        "gravity": (0, -1),
        "loads": {2: ("P", -3), 4: (0, "-P")},
        "displacement_limits": {4: {"y": 1}},
    }
    values = {"w": 3, "h": 2, "A": 1.2, "E": 200, "I": 0.3, "t": 0.2, "rho": 0.1, "P": 1.5}
    stayed = cr.Truss(**arguments, tension_only=[3, 4, 5])
    assert_matches_differences(stayed.responses("utilisation", "buckling"), values)
    assert_matches_differences(cr.Truss(**arguments, frequency_limit=1, buckling_limit=2), values)
