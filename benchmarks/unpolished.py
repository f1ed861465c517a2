"""How near each optimiser comes unaided, on the four examples of Li, Wang & Su.

Run with no arguments for all optimisers, which takes about eight minutes, or name some.
"""

import sys
import time
import warnings
from dataclasses import replace

import numpy as np

import convexrel as cr
import optimizers

UNAIDED = cr.methods.Bucher(polish=False, verify=False, max_passes=12)
PROBLEMS = [cr.published.get(name) for name in ("convex-1", "convex-2", "ten-bar", "girder")]
SEEDS = range(10)
TOLERANCE = 0.003


def run(problem, optimizer, seed, repair):
    start = time.process_time()
    result = cr.reliability_index(
        problem.g,
        problem.inputs,
        method=replace(UNAIDED, repair=repair),
        optimizer=optimizer,
        seed=seed,
    )
    return result, abs(result.optimizer_index / problem.index - 1), time.process_time() - start


def row(optimizer, repair=True):
    optimizers.minimize(sum, [(0, 1)] * 2, optimizer, max_calls=1)  # imports are not timed
    cells, every = [], []
    for problem in PROBLEMS:
        runs = [run(problem, optimizer, seed, repair) for seed in SEEDS]
        settled = sum(result.converged and error <= TOLERANCE for result, error, _ in runs)
        worst = np.max([error for _, error, _ in runs])  # NaN if a run reached no root
        cells.append(f"{settled}, {worst:.2%}")
        every += runs
    evaluations = max(step.optimizer_evaluations for each, *_ in every for step in each.history)
    iterations = max(len(each.history) for each, *_ in every)
    seconds = max(seconds for *_, seconds in every)
    label = f"`{optimizer}`" + ("" if repair else ", `repair=False`")
    return f"| {label} | {evaluations:,} | {' | '.join(cells)} | {iterations} | {seconds:.1f} |"


def main():
    warnings.simplefilter("ignore", cr.ConvergenceWarning)
    print(f"Runs of {len(SEEDS)} that settle within {TOLERANCE:.1%}, and the largest error.\n")
    names = " | ".join(problem.name for problem in PROBLEMS)
    print(f"| optimiser | evaluations a surface | {names} | most iterations | most CPU s |")
    print("|---" * (4 + len(PROBLEMS)) + "|")
    for optimizer in sys.argv[1:] or ["goa", "pso", "ga", "de", "goa-greedy", "cmaes"]:
        print(row(optimizer), flush=True)
    if not sys.argv[1:]:
        print(row("goa", repair=False))


if __name__ == "__main__":
    main()
