"""The search on 21 structures with many nearly critical checks: python benchmarks/structures.py

The reference shares no code with the search. From several starts it takes each nearly critical
check by itself, and alternates between the worst point of its tangent plane and the root on that
ray. Each answer is the size of a failing point, so the least of them all stands for the truth.
"""

import contextlib
import statistics
import sys
import warnings

import numpy as np
import scipy
from structure_models import SIZES

import convexrel as cr

CHECKS, STARTS, ITERATIONS = 12, 4, 8
SEARCH_SEEDS = range(4)


def reference(inputs, margins, rng):
    blocks, best = inputs._norm.block_of, np.inf

    def at(u):
        return margins(inputs.to_physical(u))

    def worst_points(u):
        slopes = np.array([at(u + step) for step in 1e-5 * np.eye(len(u))]) - at(u)
        lengths = np.sqrt(np.equal.outer(blocks, blocks) @ slopes**2)
        return (-slopes / (lengths + 1e-300)).T

    def root(direction, check):
        sizes = np.linspace(0, 3, 25)
        outer = next(row for row, size in enumerate(sizes) if at(size * direction)[check] < 0)
        return scipy.optimize.brentq(
            lambda t: at(t * direction)[check], *sizes[outer - 1 : outer + 1]
        )

    for start in [0, *[0.3] * (STARTS - 1)]:
        directions = worst_points(start * rng.uniform(-1, 1, inputs.dimension))
        falls = [at(u / 2)[check] / at(0 * u)[check] for check, u in enumerate(directions)]
        for check in np.argsort(falls)[:CHECKS]:
            direction, last = directions[check], np.inf
            with contextlib.suppress(StopIteration, cr.FailedCall):
                for _ in range(ITERATIONS):
                    best = min(best, size := root(direction, check))
                    if abs(size - last) < 1e-6:
                        break
                    direction, last = worst_points(size * direction)[check], size
    return best


def measure(family, size, seed):
    """The errors and the calls for each variable, (2, forms of g, seeds of the search)."""
    rng = np.random.default_rng([seed, size])
    inputs, margins = family(size, rng)
    forms = margins, lambda x: margins(x).min()
    results = [[cr.reliability_index(g, inputs, seed=s) for s in SEARCH_SEEDS] for g in forms]
    indices = np.array([[r.index if r.converged else np.inf for r in own] for own in results])
    truth = min(reference(inputs, margins, rng), indices.min())
    errors = indices / truth - 1
    calls = np.array([[r.calls for r in own] for own in results]) / (inputs.dimension + 1)
    cells = " | ".join(
        f"{own.max():.2%} | {counts.min():.1f}–{counts.max():.1f}"
        for own, counts in zip(errors, calls, strict=True)
    )
    checks = len(margins(inputs.center))
    print(
        f"| {family.__name__} | {inputs.dimension} | {checks} | {truth:.4f} | {cells} |", flush=True
    )
    return errors, calls


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    seed = int(sys.argv[1]) if len(sys.argv) > 1 else 0
    print("| structure | n | checks | η | all checks: error | calls | the least: error | calls |")
    rows = [measure(family, size, seed) for family, sizes in SIZES.items() for size in sizes]
    errors, calls = np.transpose(rows, (1, 2, 3, 0))
    for form, name in enumerate(["all checks", "the least"]):
        for search_seed, own, counts in zip(SEARCH_SEEDS, errors[form], calls[form], strict=True):
            print(
                f"{name}, seed {search_seed}: {(own <= 1e-3).sum()} of {len(own)} within 0.1%, at "
                f"worst {own.max():.1%}; median {statistics.median(counts):.1f} (n + 1) calls"
            )
