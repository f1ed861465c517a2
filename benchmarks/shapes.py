"""The default search on every shape, against an independent search with an independent size."""

import statistics
import sys
import time
import warnings
from pathlib import Path

import convexrel as cr

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from set_zoo import SHAPES, Quadric, specimen

VARIABLES, SEEDS, CURVATURE = 5, range(20), 0.3

warnings.simplefilter("ignore", cr.ConvergenceWarning)
print("| shape | right | the worst error | median calls | most CPU s |\n|---|--:|--:|--:|--:|")
for shape in SHAPES:
    errors, calls, seconds = [], [], []
    for seed in SEEDS:
        (inputs, size), g = specimen(shape, VARIABLES, seed), Quadric(VARIABLES, seed, CURVATURE)
        if (index := g.index(size)) > 10:  # it hardly fails
            continue
        start = time.process_time()
        result = cr.reliability_index(lambda x, g=g: g(x), inputs, seed=seed)
        seconds.append(time.process_time() - start)
        errors.append(result.index / index - 1 if result.converged else float("inf"))
        calls.append(result.calls)
    right = f"{sum(error < 1e-3 for error in errors)} of {len(errors)}"
    figures = f"{max(errors):.1%} | {statistics.median(calls):.0f} | {max(seconds):.1f}"
    print(f"| {shape} | {right} | {figures} |", flush=True)
