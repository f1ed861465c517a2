"""Speed and quality of `goa` beside mealpy's OriginalGOA: python benchmarks/goa_speed.py"""

import os
import platform
import time
from functools import partial

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import mealpy
import numpy as np

import optimizers

VARIABLES, POPULATION, ITERATIONS, LONG_RUN = 15, 60, 100, 5000
SEEDS = range(3)


def sphere(x):
    return (x**2).sum(axis=-1)


def rosenbrock(x):
    return (100 * (x[..., 1:] - x[..., :-1] ** 2) ** 2 + (x[..., :-1] - 1) ** 2).sum(axis=-1)


def rastrigin(x):
    return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=-1)


def ackley(x):
    spread, ripple = np.sqrt((x**2).mean(axis=-1)), np.cos(2 * np.pi * x).mean(axis=-1)
    return 20 + np.e - 20 * np.exp(-0.2 * spread) - np.exp(ripple)


HALF_WIDTHS = {sphere: 100, rosenbrock: 30, rastrigin: 5.12, ackley: 32}


def box(f):
    """The function's usual box, moved so that a pull towards the centre earns nothing."""
    centre = np.linspace(-0.4, 0.4, VARIABLES)
    return HALF_WIDTHS[f] * np.column_stack([centre - 1, centre + 1])


def run_mealpy(f, seed):
    problem = {"obj_func": f, "bounds": mealpy.FloatVar(*box(f).T), "log_to": None}
    model = mealpy.GOA.OriginalGOA(epoch=ITERATIONS, pop_size=POPULATION)
    return model.solve(problem, seed=seed).target.fitness


def run_goa(f, seed, iterations=ITERATIONS, vectorized=True, name="goa"):
    goa = optimizers.get(name, population=POPULATION, iterations=iterations)
    return optimizers.minimize(f, box(f), goa, seed=seed, vectorized=vectorized).fun


def measure(run):
    """Return the mean CPU time of a run, and each function's median best value."""
    start = time.process_time()
    medians = [np.median([run(f, seed) for seed in SEEDS]) for f in HALF_WIDTHS]
    return (time.process_time() - start) / (len(HALF_WIDTHS) * len(SEEDS)), medians


def main():
    runs = [
        ("mealpy's `OriginalGOA`", ITERATIONS, run_mealpy),
        ("`goa`", ITERATIONS, run_goa),
        ("`goa`, f not vectorised", ITERATIONS, partial(run_goa, vectorized=False)),
        ("`goa`", LONG_RUN, partial(run_goa, iterations=LONG_RUN)),
        ("`goa-greedy`", ITERATIONS, partial(run_goa, name="goa-greedy")),
    ]
    print(
        f"{VARIABLES} variables, population {POPULATION}, median of {len(SEEDS)} seeds; every "
        f"minimum is 0. mealpy {mealpy.__version__}, numpy {np.__version__}, "
        f"Python {platform.python_version()}, one {platform.machine()} core.\n"
    )
    names = " | ".join(f.__name__.capitalize() for f in HALF_WIDTHS)
    print(f"| optimiser | iterations | CPU s a run | speed an iteration | {names} |")
    print("|---" * (4 + len(HALF_WIDTHS)) + "|")
    reference = None
    for label, iterations, run in runs:
        seconds, medians = measure(run)
        reference = reference or seconds / iterations
        speed = reference / (seconds / iterations)
        values = " | ".join(f"{value:.3g}" for value in medians)
        print(f"| {label} | {iterations} | {seconds:.3g} | {speed:.0f}× | {values} |")


if __name__ == "__main__":
    main()
