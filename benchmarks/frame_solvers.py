"""The index of an office frame by `Frame`, and by two other solvers as opaque functions.

The plane frame has 3 bays and 12 storeys, and each of its 84 members a modulus of its own.
Each row runs in a process of its own, and the last is a space frame of about 2,000 members. Name
some rows to run only those.
"""

import resource
import subprocess
import sys
import time

import numpy as np

import convexrel as cr

BAYS, STOREYS, SWAY = 3, 12, 3.5 * 12 / 200
NODES = {f"n{i}_{j}": (6.0 * i, 3.5 * j) for j in range(STOREYS + 1) for i in range(BAYS + 1)}
FLOORS = range(1, STOREYS + 1)
COLUMNS = {f"c{i}_{j}": (f"n{i}_{j - 1}", f"n{i}_{j}") for j in FLOORS for i in range(BAYS + 1)}
BEAMS = {f"b{i}_{j}": (f"n{i}_{j}", f"n{i + 1}_{j}") for j in FLOORS for i in range(BAYS)}
BARS = COLUMNS | BEAMS
FLOOR = {bar: int(bar.split("_")[1]) for bar in BARS}
DEPTH = np.array(
    [0.3 + 0.022 * (STOREYS - FLOOR[bar]) if bar in COLUMNS else 0.402 for bar in BARS]
)
AREA, INERTIA, ELASTIC = 0.055 * DEPTH**2, 0.0095 * DEPTH**4, 0.019 * DEPTH**3
COMBINATIONS = {"east": {"floors": 1, "wind": 1}, "west": {"floors": 1.2, "wind": -0.8}}
INPUTS = cr.Mixed(
    cr.Interval([f"q{j}" for j in FLOORS], 30e3, 5e3),
    cr.Ellipsoid(
        [f"H{j}" for j in FLOORS],
        2e4,
        7e3,
        correlation=0.6 ** abs(np.subtract.outer(FLOORS, FLOORS)),
    ),
    cr.Interval([f"E_{bar}" for bar in BARS], 210e9, 21e9),
    cr.Interval("fy", 355e6, 15e6),
)


def office():
    frame = cr.Frame(
        NODES,
        BARS,
        area=AREA,
        modulus=[f"E_{bar}" for bar in BARS],
        second_moment=INERTIA,
        properties={"W": ELASTIC},
        supports={f"n{i}_0": "fixed" for i in range(BAYS + 1)},
        load_cases={
            "floors": {"bar_loads": {bar: (0, f"-q{FLOOR[bar]}") for bar in BEAMS}},
            "wind": {f"n0_{j}": (f"H{j}", 0) for j in FLOORS},
        },
        combinations=COMBINATIONS,
        checks={"stress": "(abs(bar_force)/bar_area + abs(bar_moment)/W)/fy"},
        displacement_limits={f"n0_{STOREYS}": {"x": SWAY}},
    )
    return frame, INPUTS


def margins(ends, spread, sway, strength):
    """Those of one combination, from each member's N, V and M at its start, and its load."""
    lengths = np.array([3.5 if bar in COLUMNS else 6.0 for bar in BARS])
    x = lengths[:, None] * np.linspace(0, 1, 41)
    moments = ends[:, 1:2] * x - ends[:, 2:] + spread[:, None] * x**2 / 2
    stresses = np.abs(ends[:, 0]) / AREA + np.abs(moments).max(axis=1) / ELASTIC
    return [*(1 - stresses / strength), 1 - sway / SWAY, 1 + sway / SWAY]


def line_loads(floors):
    return np.array([-floors[FLOOR[bar] - 1] * (bar in BEAMS) for bar in BARS])


def opensees():
    import openseespy.opensees as ops

    tags = {node: tag for tag, node in enumerate(NODES)}

    def g(x):
        (floors, wind, moduli, (strength,)), found = np.split(x, [STOREYS, 2 * STOREYS, -1]), []
        for factors in COMBINATIONS.values():
            ops.wipe()
            ops.model("basic", "-ndm", 2, "-ndf", 3)
            for node, place in NODES.items():
                ops.node(tags[node], *place)
            for node in range(BAYS + 1):
                ops.fix(node, 1, 1, 1)
            ops.geomTransf("Linear", 1)
            ops.timeSeries("Constant", 1)
            ops.pattern("Plain", 1, 1)
            spread = factors["floors"] * line_loads(floors)
            for at, ends in enumerate(BARS.values()):
                section = AREA[at], moduli[at], INERTIA[at]
                ops.element("elasticBeamColumn", at, *map(tags.get, ends), *section, 1)
                if spread[at]:
                    ops.eleLoad("-ele", at, "-type", "-beamUniform", spread[at])
            for j in FLOORS:
                ops.load(tags[f"n0_{j}"], factors["wind"] * wind[j - 1], 0.0, 0.0)
            ops.system("BandSPD")
            ops.numberer("RCM")
            ops.constraints("Plain")
            ops.integrator("LoadControl", 1)
            ops.algorithm("Linear")
            ops.analysis("Static")
            ops.analyze(1)
            ends = np.array([ops.eleResponse(at, "localForce")[:3] for at in range(len(BARS))])
            found += margins(ends, spread, ops.nodeDisp(tags[f"n0_{STOREYS}"], 1), strength)
        return found

    return g, INPUTS


def pynite():
    from Pynite import FEModel3D

    def g(x):
        (floors, wind, moduli, (strength,)), found = np.split(x, [STOREYS, 2 * STOREYS, -1]), []
        model, spread = FEModel3D(), line_loads(floors)
        for node, (across, up) in NODES.items():
            model.add_node(node, across, up, 0)
            model.def_support(node, not up, not up, True, True, True, not up)
        for at, (bar, ends) in enumerate(BARS.items()):
            model.add_material(bar, moduli[at], 8e10, 0.3, 0)
            model.add_section(bar, AREA[at], INERTIA[at], INERTIA[at], 1e-6)
            model.add_member(bar, *ends, bar, bar)
            if spread[at]:
                model.add_member_dist_load(bar, "FY", spread[at], spread[at], case="floors")
        for j in FLOORS:
            model.add_node_load(f"n0_{j}", "FX", wind[j - 1], case="wind")
        for name, factors in COMBINATIONS.items():
            model.add_load_combo(name, factors)
        model.analyze_linear(check_stability=False)
        for name, factors in COMBINATIONS.items():
            ends = np.array([model.members[bar].f(name)[[0, 1, 5], 0] for bar in BARS])
            sway = model.nodes[f"n0_{STOREYS}"].DX[name]
            found += margins(ends, factors["floors"] * spread, sway, strength)
        return found

    return g, INPUTS


def space_frame(bays=6, storeys=15):
    """Ten combinations of dead load, live load and wind from eight sides, and 20 variables."""
    grid = [(i, j) for i in range(bays + 1) for j in range(bays + 1)]
    nodes = {(i, j, k): (6 * i, 5 * j, 3.5 * k) for k in range(storeys + 1) for i, j in grid}
    pairs = [
        (a, tuple(np.subtract(a, step).tolist()))
        for a in nodes
        for step in np.eye(3, dtype=int)
        if a[2]
    ]
    bars = dict(enumerate((b, a) for a, b in pairs if b in nodes))
    zone = {bar: 5 * (end[2] - 1) // storeys for bar, (_, end) in bars.items()}
    beams = [bar for bar, (start, end) in bars.items() if start[2] == end[2]]
    depth = np.array([0.45 if bar in set(beams) else 0.75 - 0.08 * zone[bar] for bar in bars])
    winds = {f"wind {at}": np.pi * at / 4 for at in range(8)}
    combinations = {"gravity": {"dead": 1.35, "live": 1.5}, "empty": {"dead": 1.35, "x": 1.5}}
    for name, angle in winds.items():
        combinations[name] = {
            "dead": 1.35,
            "live": 1.05,
            "x": 1.5 * np.cos(angle),
            "y": 1.5 * np.sin(angle),
        }
    frame = cr.Frame(
        nodes,
        bars,
        area=0.055 * depth**2,
        modulus=[f"E{zone[bar]}" for bar in bars],
        second_moment=0.0095 * depth**4,
        minor_second_moment=0.003 * depth**4,
        torsion_constant=1e-4 * depth**4,
        shear_modulus="bar_modulus/2.6",
        properties={"W": 0.019 * depth**3, "Wz": 0.006 * depth**3},
        supports={(i, j, 0): "fixed" for i, j in grid},
        density=7850,
        load_cases={
            "dead": {"gravity": (0, 0, -9.81), "bar_loads": dict.fromkeys(beams, (0, 0, "-g"))},
            "live": {"bar_loads": {bar: (0, 0, f"-q{zone[bar]}") for bar in beams}},
            "x": {n: (f"X{4 * (n[2] - 1) // storeys}", 0, 0) for n in nodes if n[2] and not n[0]},
            "y": {n: (0, f"Y{4 * (n[2] - 1) // storeys}", 0) for n in nodes if n[2] and not n[1]},
        },
        combinations=combinations,
        checks={"stress": "(abs(bar_stress) + abs(bar_moment)/W + abs(bar_minor_moment)/Wz)/fy"},
    )
    inputs = cr.Mixed(
        cr.Interval(["g", "fy"], [8e3, 355e6], [800, 15e6]),
        cr.Interval([f"q{at}" for at in range(5)], 6e3, 1.5e3),
        cr.Ellipsoid([f"{axis}{at}" for axis in "XY" for at in range(4)], 1.2e4, 4e3),
        cr.Interval([f"E{at}" for at in range(5)], 210e9, 10e9),
    )
    return frame, inputs


ROWS = {"Frame": office, "OpenSeesPy": opensees, "Pynite": pynite, "space": space_frame}


def measure(name):
    cr.reliability_index("9 - x^3 - y", cr.Ellipsoid(["x", "y"], 1, 1))  # imports are not timed
    cr.Truss([(0, 0), (1, 0)], [(0, 1)], area=1, modulus=1, supports={0: "xy", 1: "y"}).solve()
    start = time.perf_counter()
    g, inputs = ROWS[name]()
    result = cr.reliability_index(g, inputs, progress=False)
    seconds = time.perf_counter() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    solved = len(result.components) - len(result.estimated_components)
    cells = (
        f"{result.index:.4f} | {solved} | {result.calls:,} | {seconds:.1f} s | {megabytes:.0f} MB"
    )
    print(f"| {name} | {cells} |")


if __name__ == "__main__":
    if len(sys.argv) == 2:
        measure(sys.argv[1])
    else:
        print("| model | η | checks solved | calls | time | memory |\n|---|--:|--:|--:|--:|--:|")
        for name in sys.argv[1:] or ROWS:
            subprocess.run([sys.executable, __file__, name], check=True)
