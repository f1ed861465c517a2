"""Small random frames, solved in exact fractions by the usual stiffness matrices of a beam."""

import functools
import itertools
from fractions import Fraction

import numpy as np
from exact_trusses import _root, _solve, exact

FREEDOMS = ["x", "y", "rz"]


def _beam(length, axial, rigidity):
    k = np.zeros((6, 6), dtype=object) + Fraction(0)
    k[np.ix_([0, 3], [0, 3])] = axial / length * np.array([[1, -1], [-1, 1]])
    scale = np.array([1, length, 1, length])
    unit = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    k[np.ix_([1, 2, 4, 5], [1, 2, 4, 5])] = rigidity / length**3 * unit * np.outer(scale, scale)
    return k


class ExactFrame:
    """One combination at one point. A hinged end has a rotation of its own."""

    def __init__(self, given, point, combination):
        self.point = point = {name: Fraction(value) for name, value in point.items()}
        self.given, size, self.members = given, 3 * len(given["nodes"]), []
        for bar, ends in enumerate(given["bars"]):
            dofs = [3 * node + k for node in ends for k in range(3)]
            for at, end in (2, "start"), (5, "end"):
                if given["hinges"].get(bar) in (end, "both"):
                    dofs[at], size = size, size + 1
            span = np.subtract(*(self.numbers(given["nodes"][node]) for node in ends[::-1]))
            length = _root(span @ span)
            c, s = span / length
            turn = np.kron(np.eye(2, dtype=int), np.array([[c, s, 0], [-s, c, 0], [0, 0, 1]]))
            area, modulus, inertia = self.numbers(
                given[key][bar] for key in ("area", "modulus", "second_moment")
            )
            self.members.append((dofs, turn, length, area, modulus, inertia))
        self._solve(size, given["combinations"][combination])
        self.sections = functools.cache(self._sections)

    def numbers(self, values):
        return np.array([exact(value, self.point) for value in values])

    def _actions(self, size, factors):
        given, zero = self.given, Fraction(0)
        loads, moved = np.zeros((2, size), dtype=object) + zero
        lines = np.zeros((len(self.members), 2), dtype=object) + zero
        strains = np.zeros(len(self.members), dtype=object) + zero
        for name, factor in factors.items():
            case, factor = given["load_cases"][name], exact(factor, self.point)
            for key, total in ("loads", loads), ("settlements", moved):
                for node, vector in case.get(key, {}).items():
                    total[3 * node : 3 * node + 3] += factor * self.numbers(vector)
            for bar, vector in case.get("bar_loads", {}).items():
                acts = self.point.get(f"{name}: load along bar {bar} acts", 1)
                lines[bar] += factor * acts * self.numbers(vector)
            for bar, (_, _, _, area, *_) in enumerate(self.members):
                density, expansion = self.numbers([given["density"], given["expansion"]])
                lines[bar] += factor * density * area * self.numbers(case.get("gravity", (0, 0)))
                strains[bar] += factor * expansion * exact(case.get("temperature", 0), self.point)
        return loads, moved, lines, strains

    def _solve(self, size, factors):
        loads, moved, lines, strains = self._actions(size, factors)
        stiffness, applied, held = (
            np.zeros((size, size), dtype=object) + Fraction(0),
            loads.copy(),
            [],
        )
        for member, line, strain in zip(self.members, lines, strains, strict=True):
            dofs, turn, length, area, modulus, inertia = member
            p, q = turn[:2, :2] @ line
            ends = np.array([p, q, q * length / 6, p, q, -q * length / 6]) * length / 2
            ends = ends + modulus * area * strain * np.array([-1, 0, 0, 1, 0, 0])
            local = _beam(length, modulus * area, modulus * inertia)
            stiffness[np.ix_(dofs, dofs)] += turn.T @ local @ turn
            applied[dofs] += turn.T @ ends
            held.append((local, ends, p, q))
        sprung = stiffness.copy()
        for node, springs in self.given["springs"].items():
            for freedom, value in springs.items():
                at = 3 * node + FREEDOMS.index(freedom)
                sprung[at, at] += exact(value, self.point)
        supports = self.given["supports"].items()
        fixed = [3 * n + k for n, kind in supports for k in range(3 if kind == "fixed" else 2)]
        free = [at for at in range(size) if at not in fixed and sprung[at, at]]
        self.moves = moved.copy()
        self.moves[free] = _solve(sprung[np.ix_(free, free)], (applied - sprung @ moved)[free])
        self.reactions, self._held = stiffness @ self.moves - applied, held

    def _sections(self, bar, share):
        """The responses at a share of a member's length."""
        (dofs, turn, length, area, modulus, inertia), (local, ends, p, q) = (
            self.members[bar],
            self._held[bar],
        )
        u = turn @ self.moves[dofs]
        forces, s, t = local @ u - ends, share * length, share
        cubic = u[1] * (1 - 3 * t**2 + 2 * t**3) + u[4] * (3 * t**2 - 2 * t**3)
        cubic += length * (u[2] * t * (1 - t) ** 2 - u[5] * t**2 * (1 - t))
        sag = q * s**2 * (length - s) ** 2 / (24 * modulus * inertia)
        return {
            "force": -forces[0] - p * s,
            "stress": (-forces[0] - p * s) / area,
            "shear": forces[1] + q * s,
            "moment": forces[1] * s - forces[2] + q * s * s / 2,
            "deflection": cubic + sag - u[1] * (1 - t) - u[4] * t,
            "drift": u[4] - u[1],
        }


def random_frame(rng, names):
    """The arguments of a braced portal with every effect. Each variable is near 1."""

    def some(low, high):
        form = rng.choice(["{n}", "{n}*{a}", "{n}*{a}", "{n}*{a}/{b}", "{n}*({a} + {b})/2"])
        a, b = rng.choice(names, 2)
        text = form.format(n=f"{rng.uniform(low, high):.3g}", a=a, b=b)
        return float(text) if form == "{n}" else text

    def several(count, low, high):
        return [some(low, high) for _ in range(count)]

    bars = [(0, 1), (1, 2), (3, 2), (0, 2), (2, 4)]
    hinges = dict(zip((1, 3), rng.choice(["start", "end", "both"], 2).tolist(), strict=True))
    return {
        "nodes": [(0, 0), (0, 3), (4, 3), (4, 0), (7, 7)],
        "bars": bars,
        "hinges": hinges,
        "supports": {0: "fixed", 3: "xy"},
        "springs": {4: {"y": some(5, 50)}, 3: {"rz": some(20, 90)}},
        "area": several(len(bars), 0.5, 2),
        "modulus": several(len(bars), 500, 1500),
        "second_moment": several(len(bars), 0.05, 0.3),
        "density": some(0.05, 0.1),
        "expansion": some(5e-4, 1e-3),
        "load_cases": {
            "dead": {"gravity": several(2, -1, 0), "loads": {1: several(3, -1, 1)}},
            "live": {"bar_loads": {1: several(2, -2, -1), 4: several(2, -1, 1)}, "pattern": True},
            "other": {"temperature": some(-1, 1), "settlements": {0: several(3, -2e-3, 2e-3)}},
        },
        "combinations": {
            "one": {"dead": 1.35, "live": some(1, 1.5)},
            "two": {"dead": 1, "live": 0.5, "other": some(-1, 1)},
        },
    }


def vertices(inputs, scale=1):
    """Those of a box, with each pattern of the live loads, in fractions."""
    ends = [
        (Fraction(center) - Fraction(scale) * radius, Fraction(center) + Fraction(scale) * radius)
        for center, radius in zip(inputs.center, map(Fraction, inputs.radii), strict=True)
    ]
    names = [*inputs.names, *(f"live: load along bar {bar} acts" for bar in (1, 4))]
    return [dict(zip(names, x, strict=True)) for x in itertools.product(*ends, (0, 1), (0, 1))]
