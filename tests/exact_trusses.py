"""Small random trusses, and their checks in exact fractions, independently of the library."""

import functools
import itertools
import math
import re
from fractions import Fraction

import numpy as np
from sympy import QQ
from sympy.polys.matrices import DomainMatrix

PI = Fraction("3.14159265358979323846264338327950288419716939937510")
# The sides and the faces' diagonals of these cells have whole lengths.
CELLS = {2: (3, 4), 3: (44, 117, 240)}


def exact(value, point):
    """A number or a formula, with its decimals as they were typed."""
    return eval(_compiled(str(value)), {"number": _number}, point)


_number = functools.cache(Fraction)


@functools.cache
def _compiled(text):
    return compile(re.sub(r"(?<![\w.])[\d.]+(e[-+]?\d+)?", r"number('\g<0>')", text), "", "eval")


def _root(square):
    root = Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
    assert root**2 == square
    return root


def _solve(matrix, sides):
    rows = [[QQ(x.numerator, x.denominator) for x in row] for row in np.c_[matrix, sides]]
    reduced, _ = DomainMatrix(rows, (len(rows), len(rows[0])), QQ).rref()
    last = [row[-1] for row in reduced.to_list()]
    return np.array([Fraction(int(x.numerator), int(x.denominator)) for x in last])


def margins(given, point):
    """Capacity less demand by check, as a movement or a force. Supports are constraints."""
    point = {name: Fraction(value) for name, value in point.items()}

    def numbers(values, **own):
        return np.array([exact(value, point | own) for value in values])

    places = np.array([numbers(node) for node in given["nodes"]])
    axes, bars = places.shape[1], given["bars"]

    def at_nodes(vectors):
        return np.concatenate([numbers(vectors.get(n, [0] * axes)) for n in range(len(places))])

    lengths = np.array([_root(((places[b] - places[a]) ** 2).sum()) for a, b in bars])
    stretch = np.array(
        [
            at_nodes({}) + np.outer([(n == b) - (n == a) for n in range(len(places))], way).ravel()
            for (a, b), length in zip(bars, lengths, strict=True)
            for way in [(places[b] - places[a]) / length]
        ]
    )
    area, modulus = numbers(given["area"]), numbers(given["modulus"])
    held = [
        {node: normal}
        for node, normals in given["supports"].items()
        for normal in (np.eye(axes, dtype=int) if isinstance(normals, str) else normals)
    ]
    held = np.array([at_nodes(each) for each in held])
    stiffness = modulus * area / lengths
    matrix = np.block(
        [[stretch.T * stiffness @ stretch, held.T], [held, np.zeros((len(held),) * 2, dtype=int)]]
    )
    found = {}
    for name, case in given["load_cases"].items():
        loads = at_nodes(case["loads"])
        for (a, b), weight in zip(
            bars, exact(given["density"], point) * area * lengths, strict=True
        ):
            ends = [n in (a, b) for n in range(len(places))]
            loads = loads + np.outer(ends, weight / 2 * numbers(given["gravity"])).ravel()
        free = numbers(case["lack_of_fit"])
        free = free + exact(given["expansion"], point) * numbers(case["temperature"]) * lengths
        sides = np.r_[loads + stretch.T @ (stiffness * free), held @ at_nodes(case["settlements"])]
        moves = _solve(matrix, sides)[: places.size]
        for node, limits in given["displacement_limits"].items():
            for axis, limit in limits.items():
                move = moves[node * axes + "xyz".index(axis)]
                found[f"{name}: node {node} +{axis}"] = exact(limit, point) - move
                found[f"{name}: node {node} -{axis}"] = exact(limit, point) + move
        for bar, force in enumerate(stiffness * (stretch @ moves - free)):
            own = point | {"bar_area": area[bar], "bar_length": lengths[bar]}
            buckled = exact(given["effective_length_factor"], own) * lengths[bar]
            euler = PI**2 * modulus[bar] * exact(given["second_moment"], own) / buckled**2
            label = f"{name}: bar {bar}"
            found[f"{label} tension"] = exact(given["tension_limit"], own) * area[bar] - force
            found[f"{label} compression"] = (
                exact(given["compression_limit"], own) * area[bar] + force
            )
            found[f"{label} buckling"] = euler + force
    return found


def random_truss(rng, names, axes=2):
    """The arguments of a redundant truss with every effect. Each variable is near 1."""
    counts = (int(rng.integers(2, 4)), 2) if axes == 2 else (2, 2, 2)
    grid = list(itertools.product(*map(range, counts)))
    scale = str(rng.choice([*names[:1], "1", "0.1"]))
    cell, size = CELLS[axes], CELLS[axes][0] / 3 * (0.1 if scale == "0.1" else 1)
    bars = [
        (a, b)
        for a, b in itertools.combinations(range(len(grid)), 2)
        if (gaps := np.abs(np.subtract(grid[a], grid[b]))).max() == 1 and gaps.sum() <= 2
    ]

    def some(low, high, *forms):
        form = rng.choice(["{n}", "{n}*{a}", "{n}*{a}", "{n}*{a}/{b}", "{n}*({a} + {b})/2", *forms])
        a, b = rng.choice(names, 2)
        text = form.format(n=f"{rng.uniform(low, high):.3g}", a=a, b=b)
        return float(text) if form == "{n}" else text

    def several(count, low, high):
        return [some(low, high) for _ in range(count)]

    def load_case():
        return {
            "loads": {int(node): several(axes, -1, 1) for node in rng.integers(1, len(grid), 2)},
            "temperature": several(len(bars), -1, 1),
            "lack_of_fit": several(len(bars), -2e-3 * size, 2e-3 * size),
            "settlements": {node: several(axes, -2e-3 * size, 2e-3 * size) for node in (0, 1)},
        }

    normals = rng.uniform(0.5, 1, (3, axes)).round(2) * [1, -0.5, 0.3][:axes]
    supports = {0: "xyz"[:axes], 1: normals[:1].tolist()}
    if axes == 3:
        supports |= {2: [normals[1].tolist(), [0.1, 0.2, 1]], 4: "xyz"}
    moduli = several(len(bars), 500, 1500)
    return {
        "nodes": [[f"{i * side}*{scale}" for i, side in zip(at, cell, strict=True)] for at in grid],
        "bars": bars,
        "area": several(len(bars), 0.5, 2),
        "modulus": moduli if rng.random() < 0.5 else moduli[:1] * len(bars),
        "supports": supports,
        "load_cases": {"one": load_case(), "two": load_case()},
        "density": some(0.01 / size, 0.03 / size),
        "gravity": several(axes, -1, 0),
        "expansion": some(5e-4, 1e-3),
        "displacement_limits": {
            1: {"y": some(0.2 * size, 0.3 * size)},
            len(grid) - 1: {"x": some(0.1 * size, 0.2 * size)},
        },
        "tension_limit": some(5, 9),
        "compression_limit": some(5, 9, f"{{n}} - bar_length/{9 * size:.3g}"),
        "second_moment": f"{some(0.02 * size**2, 0.04 * size**2)}*bar_area**2",
        "effective_length_factor": some(0.7, 1),
    }
