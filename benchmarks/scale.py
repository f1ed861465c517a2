"""Calls, time and memory of the default search with many variables.

Each row runs in a process of its own, so that its peak memory is its own. The references are
closed forms: the opaque function is separable, and the truss is statically determinate.
"""

import resource
import subprocess
import sys
import time

import numpy as np
from scipy.optimize import brentq

import convexrel as cr


def springs(count, kind):
    """The stretch of springs in a row, each of uncertain stiffness."""
    names, weights = [f"k{i}" for i in range(count)], np.linspace(0.5, 1.5, count) / count

    def worst(size):
        if kind is cr.Interval:
            return np.full(count, 1 - 0.1 * size)
        k = np.ones(count)
        for _ in range(200):  # at the worst point of a ball, the gradient is radial
            k = 1 - 0.1 * size * (weights / k**2) / np.linalg.norm(weights / k**2)
        return k

    limit = float(weights @ (1 / worst(2.0)))
    return lambda k: limit - weights @ (1 / k), kind(names, 1.0, 0.1), 2.0


def many_checks(count):
    """Twice as many checks as variables. Each sums some flexibilities, and is worst at a vertex."""
    rng = np.random.default_rng(0)
    weights = rng.random((2 * count, count)) * (rng.random((2 * count, count)) < 0.1)
    indices = rng.uniform(2, 3, 2 * count)
    limits = weights.sum(axis=1) / (1 - 0.1 * indices)
    inputs = cr.Interval([f"k{i}" for i in range(count)], 1.0, 0.1)
    return lambda k: limits - weights @ (1 / k), inputs, indices.min()


def very_many_checks(count):
    """A hundred thousand linear checks."""
    rows = np.random.default_rng(0).normal(size=(100_000, count))
    inputs = cr.Interval([f"x{i}" for i in range(count)], 0, 1)
    return lambda x: 10 - rows @ x, inputs, 10 / np.abs(rows).sum(axis=1).max()


def force_ranges(kind):
    """Both bounds of the 2,001 bar forces of a girder under ten loads."""
    bays, names = 500, [f"P{i}" for i in range(10)]
    nodes = [(i, 20 * j) for i in range(bays + 1) for j in (0, 1)]
    pattern = (0, 2), (1, 3), (2, 3), (1, 2)
    bars = [(0, 1), *((2 * i + a, 2 * i + b) for i in range(bays) for a, b in pattern)]
    loads = {50 + 100 * at: (0, f"-{name}") for at, name in enumerate(names)}
    truss = cr.Truss(nodes, bars, supports={0: "xy", 2 * bays: "y"}, area=1, modulus=1, loads=loads)
    start = time.process_time()
    result = cr.response_bounds(truss.responses("force"), kind(names, 1, 0.15))
    print(f"{kind.__name__}: {result.calls} calls, {time.process_time() - start:.1f} s")


def cantilever(count, stresses):
    """A braced cantilever of four bars to a bay, with every area uncertain."""
    bays = max(count // 4, 1)
    depth = bays / 8
    nodes = [(i, depth * j) for i in range(bays + 1) for j in (0, 1)]
    bars = [
        (2 * i + a, 2 * i + b) for i in range(bays) for a, b in [(0, 2), (1, 3), (2, 3), (1, 2)]
    ]
    arm, slant = np.arange(bays, 0, -1), np.hypot(1, depth)
    forces = np.column_stack([-arm / depth, (arm - 1) / depth, 0 * arm, 0 * arm + slant / depth])
    forces[:-1, 2] = -1
    forces, lengths = forces.ravel(), np.tile([1, 1, depth, slant], bays)
    rng = np.random.default_rng(0)
    areas = (np.abs(forces) + 0.2) * rng.uniform(1, 1.5, len(bars))
    radii = areas * rng.uniform(0.05, 0.15, len(bars))

    def deflection(size):
        return float(np.sum(forces**2 * lengths / (areas - size * radii)))

    limits = {"displacement_limits": {2 * bays: {"-y": 1.4 * deflection(0)}}}
    index = brentq(lambda size: deflection(size) - 1.4 * deflection(0), 0, 6)
    if stresses:
        limits |= {"tension_limit": 1.3, "compression_limit": 1.3}
        index = min(index, ((areas - np.abs(forces) / 1.3) / radii).min())
    names = [f"A{i}" for i in range(len(bars))]
    truss = cr.Truss(
        nodes=nodes,
        bars=bars,
        area=names,
        modulus=1.0,
        supports={0: "xy", 1: "xy"},
        loads={2 * bays: (0, -1.0)},
        **limits,
    )
    return truss, cr.Interval(names, areas, radii), index


PROBLEMS = {
    "opaque function, intervals": lambda count: springs(count, cr.Interval),
    "opaque function, one ellipsoid": lambda count: springs(count, cr.Ellipsoid),
    "opaque function, many checks": many_checks,
    "opaque function, 100,000 checks": very_many_checks,
    "truss, one deflection": lambda count: cantilever(count, stresses=False),
    "truss, and every stress": lambda count: cantilever(count, stresses=True),
}


COUNTS = (100, 1000, 20000), (100, 1000), (200,), (6,), (100, 1000), (100, 2000)


def measure(name, count):
    g, inputs, index = PROBLEMS[name](count)
    start = time.process_time()
    result = cr.reliability_index(g, inputs)
    seconds = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    error = f"{abs(result.index / index - 1):.0e}" if result.converged else "not converged"
    cells = name, inputs.dimension, result.calls, f"{seconds:.2f}", f"{megabytes:.0f}", error
    print("|", " | ".join(map(str, cells)), "|")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        measure(sys.argv[1], int(sys.argv[2]))
    else:
        print("| model | variables | calls | CPU seconds | peak MB | error of η |")
        print("|---|--:|--:|--:|--:|--:|", flush=True)
        for name, counts in zip(PROBLEMS, COUNTS, strict=True):
            for count in counts:
                subprocess.run([sys.executable, __file__, name, str(count)], check=True)
        print("\nThe ranges of 2,001 bar forces:")
        force_ranges(cr.Interval)
        force_ranges(cr.Ellipsoid)
