"""How quickly certify brackets the index of a truss to 0.1%. Give names to run only those."""

import sys
import time
import warnings

import numpy as np

import convexrel as cr


def tower_layout(storeys):
    """Storeys of the classical 72-bar tower, in inches: legs, diagonals, a ring and its bracing."""
    plan = [(0, 0), (120, 0), (120, 120), (0, 120)]
    nodes = [(x, y, 60 * level) for level in range(storeys + 1) for x, y in plan]
    sides = [(0, 1), (1, 2), (2, 3), (3, 0)]
    storey = [(corner, corner + 4) for corner in range(4)]
    for a, b in sides:
        storey += [(a, b + 4), (b, a + 4)]
    storey += [(a + 4, b + 4) for a, b in [*sides, (0, 2), (1, 3)]]
    return nodes, [(a + 4 * level, b + 4 * level) for level in range(storeys) for a, b in storey]


def tower(storeys, strength=1.0, areas=cr.Interval):
    """Every area is uncertain, and the bars are sized to their loads: many are nearly critical."""
    nodes, bars = tower_layout(storeys)
    names, weights = [f"A{bar}" for bar in range(len(bars))], ["P0", "P1", "P2", "P3"]
    inputs = cr.Mixed(
        areas(names, 1, 0.05), cr.Ellipsoid(["Wx", "Wy"], [4, 1], 1), cr.Interval(weights, 10, 2)
    )
    down = [0] * (len(nodes) - 8) + [f"-{name}" for name in weights]
    loads = {node: (f"Wx/{storeys}", f"Wy/{storeys}", z) for node, z in enumerate(down, 4)}
    given = {"area": names, "modulus": 1e4, "supports": dict.fromkeys(range(4), "xyz")}
    nominal = dict(zip(inputs.names, inputs.center, strict=True))
    stresses = cr.Truss(nodes, bars, loads=loads, **given).solve(nominal).stresses
    demands = np.abs(list(stresses.values()))
    reserves = np.random.default_rng(storeys + 1).uniform(1.35, 1.7, len(bars))
    limits = strength * reserves * np.maximum(demands, demands.max() / 4)
    truss = cr.Truss(
        nodes, bars, loads=loads, tension_limit=limits, compression_limit=limits, **given
    )
    return truss, inputs


def girder_layout(bays):
    """Square bays with both diagonals. Even nodes are at the bottom."""
    nodes = [(3 * (at // 2), 3 * (at % 2)) for at in range(2 * bays + 2)]
    pairs = (0, 2), (1, 3), (0, 3), (1, 2), (2, 3)
    return nodes, [(0, 1), *((2 * bay + a, 2 * bay + b) for bay in range(bays) for a, b in pairs)]


def many_load_cases(bays=40, cases=100):
    """A load that stands at many places, in kN and m. The chords and the webs have their areas."""
    nodes, bars = girder_layout(bays)
    load_cases = {}
    for case, place in enumerate(np.linspace(1, bays - 1.01, cases)):
        bay, share = divmod(round(float(place), 2), 1)
        shares = {2 * int(bay): 1 - share, 2 * int(bay) + 2: share}
        load_cases[f"at {case}"] = {n: ("0.1*H", f"-{s:.2f}*P") for n, s in shares.items()}
    truss = cr.Truss(
        nodes,
        bars,
        area=["chord" if nodes[a][1] == nodes[b][1] else "web" for a, b in bars],
        modulus=210e6,
        supports={0: "xy", 2 * bays: "y"},
        load_cases=load_cases,
        tension_limit=235e3,
        compression_limit=200e3,
    )
    names = ["chord", "web", "P", "H"]
    return truss, cr.Interval(names, [8e-3, 1e-3, 100, 100], [4e-4, 5e-5, 20, 50])


def wide_ranges(bays=5):
    """Pinned at both ends. Every area and the load are ±20%."""
    nodes, bars = girder_layout(bays)
    names = [f"A{bar}" for bar in range(len(bars) - 1)]
    truss = cr.Truss(
        nodes,
        bars,
        area=[1, *names],
        modulus=1e4,
        supports={0: "xy", 2 * bays: "xy"},
        loads=dict.fromkeys(range(2, 2 * bays, 2), (0, "-P")),
        tension_limit=6.5,
        compression_limit=6.5,
    )
    return truss, cr.Interval([*names, "P"], 1, 0.2)


def published(name):
    problem = cr.published.get(name)
    return problem.g, problem.inputs


def fixed(names, center, radius):
    return cr.Fixed(cr.Interval(names, center, radius))


CASES = {
    "ten-bar": lambda: published("ten-bar"),
    "girder": lambda: published("girder"),
    "18 bars": lambda: tower(1),
    "72 bars": lambda: tower(4),
    "180 bars": lambda: tower(10),
    "72 bars, limits tripled": lambda: tower(4, strength=3),
    "72 bars, areas in an ellipsoid": lambda: tower(4, areas=cr.Ellipsoid),
    "72 bars, limits six times": lambda: tower(4, strength=6),
    "72 bars, too weak, areas fixed": lambda: tower(4, strength=0.65, areas=fixed),
    "201 bars, 100 load cases": many_load_cases,
    "26 bars, wide ranges": wide_ranges,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", cr.ConvergenceWarning)
    cr.certify("2 - x*y", cr.Ellipsoid(["x", "y"], 0, 1))  # so that no case pays for imports
    print("| truss | variables | lower | upper | boxes | CPU, s |\n|---|---|---|---|---|---|")
    for name in sys.argv[1:] or CASES:
        truss, inputs = CASES[name]()
        start = time.process_time()
        proof = cr.certify(truss, inputs, tol=1e-3, progress=False)
        seconds = time.process_time() - start
        print(
            f"| {name} | {inputs.dimension} | {proof.lower:.5f} | {proof.upper:.5f} "
            f"| {proof.boxes} | {seconds:.1f}{'' if proof.converged else ', open'} |",
            flush=True,
        )
