"""The search on seeded families of problems with 2 to 50 variables.

The search sees only the combined g. The reference knows its smooth modes, and runs SLSQP on each
from several starts. The constants of the search were chosen on seeds below 100, so this takes
others. Each is searched with four seeds, by the methods named as arguments. It runs for some
minutes.
"""

import itertools
import statistics
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

import convexrel as cr

KINDS = ("interval", "ellipsoid", "mixed", "random")
SEEDS = range(100, 132)
SEARCH_SEEDS = range(4)


@dataclass
class Invented:
    name: str
    inputs: object
    modes: Callable  # x -> an array; failure is the least of them, or the greatest if parallel
    parallel: bool = False

    def g(self, x):
        with np.errstate(all="ignore"):
            values = self.modes(x)
        return float(np.max(values) if self.parallel else np.min(values))


def uncertainty(kind, center, radii, rng):
    names = [f"x{i}" for i in range(len(center))]
    if kind == "random":
        laws = [cr.Lognormal if c > 0 else cr.Normal for c in center]
        marginals = [
            law(mean=c, std=0.6 * r) for law, c, r in zip(laws, center, radii, strict=True)
        ]
        return cr.Random(dict(zip(names, marginals, strict=True)))
    split = {"interval": len(names), "ellipsoid": 0, "mixed": len(names) // 2}[kind]
    sets = [cr.Interval(names[:split], center[:split], radii[:split])] if split else []
    if count := len(names) - split:
        correlation = rng.uniform(-0.3, 0.6) ** np.abs(np.subtract.outer(*[np.arange(count)] * 2))
        sets.append(cr.Ellipsoid(names[split:], center[split:], radii[split:], correlation))
    return cr.Mixed(*sets)


def bowl(n, rng, *, used=None, bend=0.12):
    """A curved surface at a distance of about 3, in some of the variables."""
    mask = rng.permutation(n) < (used or n)
    slope = rng.normal(size=n) * mask
    slope /= np.linalg.norm(slope)
    axes = np.linalg.qr(rng.normal(size=(n, n))).Q * mask
    curvatures = rng.uniform(-bend, 2 * bend, n) / np.sqrt(n) * 1.4
    distance, unit = rng.uniform(2.3, 3.5), np.exp(rng.normal(0, 0.4))
    return lambda x: unit * (distance - slope @ x + curvatures @ (axes @ x) ** 2 / 2)


def curved(rng):
    n = rng.choice([2, 3, 5, 10, 20])
    return np.zeros(n), np.ones(n), bowl(n, rng), False


def series(rng, parallel=False):
    n = rng.choice([2, 3, 5, 8])
    parts = [
        bowl(n, rng, used=rng.integers(1, n + 1), bend=0.05) for _ in range(rng.integers(2, 4))
    ]
    return np.zeros(n), np.ones(n), lambda x: np.array([part(x) for part in parts]), parallel


def redundant(rng):
    n = rng.choice([2, 3, 5, 8])
    parts, shared = (
        [bowl(n, rng, bend=0.04) for _ in range(rng.integers(2, 4))],
        bowl(n, rng, bend=0),
    )
    return (
        np.zeros(n),
        np.ones(n),
        lambda x: np.array([p(x) + 1.3 * shared(x) for p in parts]),
        True,
    )


def power_laws(rng):
    """A capacity less some demands, each a product of powers, as in a design formula."""
    n = rng.choice([3, 5, 8, 15, 30])
    powers = rng.choice([-3, -2, -1, -1, 0.5, 1, 1, 1, 2], (4, n)) * (
        rng.random((4, n)) < 2.5 / n + 0.1
    )
    powers[0, 0] = 1
    weights = np.r_[rng.uniform(1.8, 3), -rng.dirichlet(np.ones(3))]
    return (
        np.ones(n),
        rng.uniform(0.03, 0.2, n),
        lambda x: weights @ (x**powers).prod(axis=1),
        False,
    )


def wavy(rng):
    n = rng.choice([2, 2, 3])
    base, wave, phase = bowl(n, rng), rng.normal(0, 1.1, n), rng.uniform(0, 6)
    wall, height = rng.normal(0, 0.7, n), rng.choice([0, 0.2])
    return (
        np.zeros(n),
        np.ones(n),
        lambda x: base(x) + 0.3 * np.sin(wave @ x + phase) + height * np.exp(wall @ x),
        False,
    )


def frame(rng):
    """The collapse mechanisms of a plastic frame: hinge moments against two loads."""
    n = rng.choice([5, 7, 12])
    hinges = rng.choice([0, 0, 1, 1, 2], (5, n - 2)) + np.eye(n - 2)[np.arange(5) % (n - 2)]
    work = rng.dirichlet([0.5, 0.5], 5) * (hinges.sum(axis=1) / rng.uniform(1.7, 2.2, 5))[:, None]
    matrix = np.hstack([hinges, -work])
    return np.ones(n), np.r_[np.full(n - 2, 0.12), 0.3, 0.25], lambda x: matrix @ x, False


def cantilever_truss(rng, stresses=False):
    """A cross-braced cantilever with every area, the modulus and three loads uncertain."""
    bays = rng.choice([1, 2, 4, 9] if not stresses else [1, 2, 3])
    nodes = np.array(list(itertools.product(range(bays + 1), (0, 1))), float)
    nodes[2:] += rng.normal(0, 0.08, nodes[2:].shape)
    pattern = [(0, 2), (1, 3), (2, 3), (0, 3), (1, 2)]
    bars = [(2 * bay + i, 2 * bay + j) for bay in range(bays) for i, j in pattern]
    strain = np.zeros((len(bars), nodes.size))
    lengths = np.array([np.linalg.norm(nodes[j] - nodes[i]) for i, j in bars])
    for row, (i, j) in enumerate(bars):
        cosines = (nodes[j] - nodes[i]) / lengths[row] ** 2
        strain[row, [2 * i, 2 * i + 1, 2 * j, 2 * j + 1]] = np.r_[-cosines, cosines]
    strain = strain[:, 4:]
    loads = np.zeros((strain.shape[1], 3))
    loads[[-1, 1, -4], [0, 1, 2]] = -1, -rng.uniform(0.5, 3), rng.uniform(-1, 1)

    def response(x):
        if x[:-3].min() <= 0:
            return np.full(len(bars) if stresses else 1, np.nan)
        stiffness = strain.T @ ((x[-4] * x[:-4] * lengths)[:, None] * strain)
        movement = np.linalg.solve(stiffness, loads @ x[-3:])
        return np.abs(x[-4] * strain @ movement) if stresses else -movement[-1:]

    center = np.ones(len(bars) + 4)
    for _ in range(2 * stresses):  # sized so that several bars are nearly critical
        center[:-4] *= np.clip(response(center) / response(center).max(), 0.3, 1) * rng.uniform(
            1, 1.2, len(bars)
        )
    limit = rng.uniform(1.6, 2.4) * response(center).max()
    radii = center * np.r_[rng.uniform(0.05, 0.2, len(bars)), 0.08, rng.uniform(0.1, 0.25, 3)]
    return center, radii, lambda x: limit - response(x), False


FAMILIES = {
    "curved surface": curved,
    "design formula": power_laws,
    "truss, deflection": cantilever_truss,
    "waves and walls": wavy,
    "parallel, hidden": redundant,
    "series, hidden": series,
    "frame mechanisms, hidden": frame,
    "truss, greatest stress": lambda rng: cantilever_truss(rng, stresses=True),
}


def invent(family, seed):
    rng = np.random.default_rng([seed, list(FAMILIES).index(family)])
    center, radii, modes, parallel = FAMILIES[family](rng)
    kind = KINDS[seed % len(KINDS)]
    name = f"{family} {seed} ({kind}, {len(center)})"
    return Invented(name, uncertainty(kind, center, radii, rng), modes, parallel)


def reference(problem, starts=5):
    """The least size at which SLSQP finds a mode failing; inf if it finds none."""
    inputs, n, rng = problem.inputs, problem.inputs.dimension, np.random.default_rng(0)
    nominal = np.atleast_1d(problem.modes(inputs.to_physical(np.zeros(n))))
    blocks = np.equal.outer(np.arange(len(inputs._norm.widths)), inputs._norm.block_of)
    best = np.inf
    for chosen in [slice(None)] if problem.parallel else range(len(nominal)):

        def failing(z, chosen=chosen):
            with np.errstate(all="ignore"):
                values = np.atleast_1d(problem.modes(inputs.to_physical(z[:-1]))) / np.abs(nominal)
            return np.atleast_1d(-np.nan_to_num(values, nan=1e3)[chosen])

        inside = {
            "type": "ineq",
            "fun": lambda z: z[-1] ** 2 - blocks @ z[:-1] ** 2,
            "jac": lambda z: np.column_stack(
                [-2 * blocks * z[:-1], np.full(len(blocks), 2 * z[-1])]
            ),
        }
        for _ in range(starts if n > 3 else 4 * starts):
            start = rng.normal(size=n)
            found = minimize(
                lambda z: z[-1],
                np.r_[start / inputs.size(start), 1] * rng.uniform(0.5, 3 if n < 10 else 1),
                jac=lambda z: np.eye(n + 1)[-1],
                method="SLSQP",
                bounds=[(-20, 20)] * n + [(1e-3, 20)],
                constraints=[{"type": "ineq", "fun": failing}, inside],
                options={"ftol": 1e-10, "maxiter": 150},
            )
            if failing(found.x).min() > -1e-7:
                best = min(best, inputs.size(found.x[:-1]))
    return best


def score(problems, references, method, seed):
    """The relative error of each index, inf if not converged, and its calls for each variable."""
    results = [cr.reliability_index(p.g, p.inputs, method=method, seed=seed) for p in problems]
    indices = np.array([result.index if result.converged else np.inf for result in results])
    calls = [r.calls / p.inputs.dimension for r, p in zip(results, problems, strict=True)]
    return indices / references - 1, calls


def cells(scores):
    """How many are right within 1e-3 on each seed, the worst error, and the mean of the calls."""
    errors, calls = np.transpose(scores, (1, 0, 2))
    right = ", ".join(map(str, (errors <= 1e-3).sum(axis=1)))
    return f"{right} | {errors.max():.1%} | {statistics.geometric_mean(calls.flat):.1f}"


def main():
    warnings.simplefilter("ignore")
    methods = sys.argv[1:] or ["auto", "global"]
    print("| family | problems |", *(f"`{m}` right | at worst | calls / n |" for m in methods))
    print("|---|--:|" + "--:|" * 3 * len(methods))
    for family in FAMILIES:
        pairs = [(each, reference(each)) for each in (invent(family, seed) for seed in SEEDS)]
        problems, references = zip(*(pair for pair in pairs if pair[1] < 19), strict=True)
        scores = [[score(problems, references, m, seed) for seed in SEARCH_SEEDS] for m in methods]
        print(f"| {family} | {len(problems)} |", " | ".join(map(cells, scores)), "|", flush=True)


if __name__ == "__main__":
    main()
