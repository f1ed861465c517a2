"""Seven families of structures. Each builder gives a convex set and a function of all the margins.

As in practice, each member is sized to its nominal demand, so many checks are nearly critical.
"""

import itertools

import numpy as np
import scipy

import convexrel as cr


def box(letter, center, radius):
    center = np.atleast_1d(center).astype(float)
    return cr.Interval([f"{letter}{i}" for i in range(len(center))], center, radius)


def field(letter, center, radii, decay):
    """An ellipsoid in which the correlation falls by a factor from one place to the next."""
    correlation = scipy.linalg.toeplitz(decay ** np.arange(len(center)))
    return cr.Ellipsoid([f"{letter}{i}" for i in range(len(center))], center, radii, correlation)


def of_sets(function, *sets):
    """The whole set, and the function of one vector that gives each set its own argument."""
    ends = np.cumsum([len(each.names) for each in sets])[:-1]
    return cr.Mixed(*sets), lambda x: function(*np.split(x, ends))


def sized(inputs, demands, rng):
    """Margins of both signs, against 1.5 to 1.8 times the nominal demand or a least section."""
    nominal = np.abs(demands(inputs.center))
    capacities = np.maximum(nominal, 0.3 * nominal.max()) * rng.uniform(1.5, 1.8, len(nominal))
    return inputs, lambda x: (1 + np.outer([-1, 1], demands(x) / capacities)).ravel()


def bar_forces(nodes, bars, rigidities, held, loads):
    """The axial forces and the lengths of a pin-jointed truss."""
    if rigidities.min() <= 0:
        raise cr.FailedCall("A bar has no stiffness.")
    incidence = np.zeros((len(bars), len(nodes)))
    np.put_along_axis(incidence, bars, [[-1, 1]], axis=1)
    spans = incidence @ nodes
    lengths = np.linalg.norm(spans, axis=1)
    compatibility = (incidence[:, :, None] * (spans / lengths[:, None])[:, None])[:, ~held]
    springs = (rigidities / lengths)[:, None] * compatibility
    return springs @ np.linalg.solve(compatibility.T @ springs, loads[~held]), lengths


def tower(storeys, rng):
    """Stresses in a square braced tower, under wind from a doubtful direction."""
    nodes = np.array([*itertools.product(range(storeys + 1), (0, 2), (0, 2))], float)
    pairs = np.array([*itertools.combinations(range(len(nodes)), 2)])
    gaps = np.abs(nodes[pairs[:, 1]] - nodes[pairs[:, 0]])
    bars = pairs[(gaps[:, 0] <= 1) & (gaps.min(axis=1) == 0) & (pairs[:, 1] > 3)]
    held = np.repeat(nodes[:, :1] == 0, 3, axis=1)

    def stresses(areas, wind, weights):
        loads = np.tile([0, *wind / storeys], (len(nodes), 1))
        loads[-4:, 0] = -weights
        return bar_forces(nodes, bars, areas, held, loads)[0] / areas

    sets = box("A", np.ones(len(bars)), 0.06), field("W", [3, 1], 1, 0), box("P", [8] * 4, 2)
    return sized(*of_sets(stresses, *sets), rng)


def roof(panels, rng):
    """Yield and Euler buckling of a cross-braced girder with a crooked top chord, under snow."""
    nodes = np.array([*itertools.product(2.5 * np.arange(panels + 1), (0, 1.8))])
    steps = (0, 2), (1, 3), (0, 3), (1, 2), (2, 3)
    bars = np.array([(0, 1)] + [(2 * i + a, 2 * i + b) for i in range(panels) for a, b in steps])
    held = np.zeros(nodes.shape, bool)
    held[0] = held[-2, 1] = True

    def utilisations(areas, snow, heights):
        moved, loads = nodes.copy(), np.zeros(nodes.shape)
        moved[1::2, 1], loads[1::2, 1] = heights, -snow
        forces, lengths = bar_forces(moved, bars, areas, held, loads)
        return np.maximum(forces / areas, -forces * lengths**2 / (5 * areas**2))

    top = np.ones(panels + 1)
    sets = box("A", np.ones(len(bars)), 0.05), field("S", top, 0.3, 0.6), box("h", 1.8 * top, 0.03)
    return sized(*of_sets(utilisations, *sets), rng)


def viaduct(spans, rng):
    """Moments of a continuous beam under pattern loads and settlement, by three moments."""

    def moments(loads, rigidities, settlements):
        f = 1 / rigidities
        matrix = np.diag(2 * (f[:-1] + f[1:])) + np.diag(f[1:-1], 1) + np.diag(f[1:-1], -1)
        turns = -(loads * f)[:-1] / 4 - (loads * f)[1:] / 4 - 6 * np.diff(settlements, 2)
        supports = np.pad(np.linalg.solve(matrix, turns), 1)
        return np.r_[supports[1:-1], (supports[:-1] + supports[1:]) / 2 + loads / 8]

    ones = np.ones(spans)
    sets = box("q", ones, 0.2), box("EI", ones, 0.1), field("s", np.zeros(spans + 1), 0.002, 0.3)
    return sized(*of_sets(moments, *sets), rng)


def shear_building(storeys, rng):
    """Its sets of stiffnesses and masses, and the function that gives its modes of vibration."""
    drift = np.eye(storeys) - np.eye(storeys, k=-1)
    stiffnesses = np.linspace(900, 500, storeys) * rng.uniform(0.9, 1.1, storeys)

    def modes(k, m):
        if min(*k, *m) <= 0:
            raise cr.FailedCall("A storey has no stiffness or no mass.")
        squares, shapes = scipy.linalg.eigh(drift.T * k @ drift, np.diag(m))
        return np.sqrt(squares), drift @ shapes * (m @ shapes)

    return box("k", stiffnesses, 0.08 * stiffnesses), box("m", np.ones(storeys), 0.05), modes


def resonance(storeys, rng):
    """The first natural frequencies must stay 3% away from the speeds of two machines."""
    k, m, modes = shear_building(storeys, rng)
    speeds = np.interp(
        rng.uniform(0.42, 0.55, 2) + np.array([1, 2]), range(4), modes(k.center, m.center)[0][:4]
    )
    return of_sets(lambda *x: abs(np.outer(modes(*x)[0][:4], 1 / speeds) - 1).ravel() - 0.03, k, m)


def earthquake(storeys, rng):
    """Peak storey drifts under a ground motion of five harmonics."""
    k, m, modes = shear_building(storeys, rng)
    speeds, phases = rng.uniform(2, 24, 5), rng.uniform(0, 2 * np.pi, 5)
    ground = np.exp(1j * (np.outer(speeds, np.linspace(0, 7, 500)) + phases[:, None]))

    def drifts(k, m, damping, amplitudes):
        frequencies, shapes = modes(k, m)
        own = frequencies[:, None]
        gains = amplitudes / (own**2 + 2j * damping * own * speeds - speeds**2)
        return np.abs((shapes @ gains @ ground).real).max(axis=1)

    sets = k, m, box("zeta", 0.05, 0.01), field("a", np.ones(5), 0.25, 0.4)
    return sized(*of_sets(drifts, *sets), rng)


def collapse(panels, rng):
    """The plastic limit load of a cross-braced cantilever: one number, with many mechanisms."""
    nodes = np.array([*itertools.product(range(panels + 1), (0, 1))], float)
    steps = (0, 2), (1, 3), (0, 3), (1, 2), (2, 3)
    bars = np.array([(2 * i + a, 2 * i + b) for i in range(panels) for a, b in steps])
    equilibrium = np.zeros((len(nodes), 2, len(bars)))
    for bar, (start, end) in enumerate(bars):
        direction = (nodes[end] - nodes[start]) / np.linalg.norm(nodes[end] - nodes[start])
        equilibrium[[start, end], :, bar] = -direction, direction
    equilibrium = equilibrium[2:].reshape(-1, len(bars))

    def factor(strengths, loads):
        if strengths.min() <= 0:
            raise cr.FailedCall("A bar has no strength.")
        matrix = np.column_stack([equilibrium, np.kron(loads, [0, 1, 0, 0])])
        bounds = [*zip(-strengths, strengths, strict=True), (0, 99)]
        cost = -np.eye(len(bars) + 1)[-1]
        return scipy.optimize.linprog(cost, A_eq=matrix, b_eq=0 * matrix[:, 0], bounds=bounds).x[
            -1:
        ]

    elastic = np.linalg.lstsq(equilibrium, np.tile([0, 1, 0, 0], panels))[0]
    strengths = (np.abs(elastic) + 0.2) * rng.uniform(1, 1.2, len(bars))
    sets = box("N", strengths, 0.08 * strengths), field("P", np.ones(panels), 0.3, 0.5)
    inputs, limit = of_sets(factor, *sets)
    required = limit(inputs.center) / 1.5
    return inputs, lambda x: limit(x) / required - 1


def strut(terms, rng):
    """Stress along a strut on an elastic bed. Its crookedness, nominally none, is a sine series."""
    waves, bed = np.arange(1, terms + 1), rng.uniform(25, 60)
    sines = np.sin(np.pi * np.outer(np.arange(1, 30) / 30, waves))
    buckling = min(waves**2 + bed / waves**2)

    def margins(amplitudes, load, bed):
        growth = load / np.maximum(waves**2 + bed / waves**2 - load, 1e-9)
        bending = sines @ (amplitudes * waves**2 * growth) / 5
        return (1 - 0.8 * load / buckling + np.outer([-1, 1], bending)).ravel()

    loading = box("P", 0.55 * buckling, 0.05 * buckling), box("bed", bed, 0.1 * bed)
    return of_sets(margins, field("w", np.zeros(terms), 0.2 / waves, 0), *loading)


SIZES = {
    tower: (1, 4, 10),
    roof: (4, 8, 16),
    viaduct: (3, 6, 12),
    resonance: (5, 8, 15),
    earthquake: (3, 6, 12),
    collapse: (2, 4, 8),
    strut: (6, 12, 24),
}
