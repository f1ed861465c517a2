"""Kriging on the public cases of up to 10 variables, and on the examples of Li, Wang & Su.

`pf` takes about three minutes. `uqpy PYTHON` runs UQpy's AK-MCS on the same cases, in the
interpreter of an environment that has it.
"""

import argparse
import json
import math
import statistics
import subprocess
import time
import warnings
from pathlib import Path

import kriging_uqpy
import numpy as np
from probability_cases import CASES, on_rows, print_row

import convexrel as cr

SMALL = [case for case in CASES.values() if case.inputs.dimension <= 10]
BAND = 3.5  # coefficients of variation, plus 1%, within which an answer is right


def probability(seeds):
    columns = "right", "converged but wrong", "covered", "median calls", "most CPU seconds"
    print_row("case", *columns, header=True)
    everything = []
    for case in SMALL:
        g, runs = cr.Model(on_rows(case), vectorized=True), []
        for seed in range(seeds):
            start = time.process_time()
            r = cr.failure_probability(g, case.inputs, method="kriging", seed=seed, progress=False)
            near = r.cov <= 0.05 and abs(r.pf / case.pf - 1) <= BAND * r.cov + 0.01
            covered = r.interval[0] <= case.pf <= r.interval[1]
            verdicts = r.converged and near, r.converged and not near, covered
            runs.append((*verdicts, r.calls, time.process_time() - start))
        summarise(case.name, runs)
        everything += runs
    summarise(f"all {len(everything)} runs", everything)


def summarise(name, runs):
    *verdicts, calls, seconds = zip(*runs, strict=True)
    print_row(name, *map(sum, verdicts), statistics.median(calls), f"{max(seconds):.1f}")


def peer(python):
    """It gives no cov, so an answer is right within what the largest allowed one would admit."""
    print_row("case", "estimate / Pf", "calls", "verdict", header=True)
    for case in SMALL:
        command = [python, Path(kriging_uqpy.__file__), str(case.inputs.dimension), "0"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        answer, calls = {"pf": math.nan, "converged": False}, 0
        with subprocess.Popen(command, **pipes) as child:
            for message in map(json.loads, child.stdout):
                if isinstance(message, dict):
                    answer = message
                else:
                    calls += 1
                    g = on_rows(case)(case.inputs.to_physical(np.array([message])))
                    print(float(g[0]), file=child.stdin, flush=True)
        ratio = answer["pf"] / case.pf
        verdict = "right" if abs(ratio - 1) <= BAND * 0.05 + 0.01 else "converged but wrong"
        if not answer["converged"]:
            verdict = "crashed" if child.returncode else "unfinished"
        print_row(case.name, f"{ratio:.3f}", calls, verdict)


def index():
    methods = "kriging", "bucher", "auto"
    print_row("example", "error of kriging", "design points", *methods, header=True)
    for name in ("convex-1", "convex-2", "ten-bar", "girder"):
        problem = cr.published.get(name)
        results = [cr.reliability_index(opaque(problem), problem.inputs, method=m) for m in methods]
        error = f"{abs(results[0].index / problem.index - 1):.0e}"
        print_row(name, error, len(results[0].design_points), *(each.calls for each in results))


def opaque(problem):
    """The problem's g as a plain function, with no gradient and no free calls."""
    from convexrel._models.binding import bind

    model = bind(problem.g, problem.inputs.names)

    def g(x):
        outcome = model.evaluate(x[None])
        return float(outcome.layout.value(outcome.values)[0])

    return g


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["pf", "index", "uqpy"])
    parser.add_argument("python", nargs="?", default="python")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", cr.ConvergenceWarning)
    if arguments.what == "pf":
        probability(arguments.seeds)
    elif arguments.what == "uqpy":
        peer(arguments.python)
    else:
        index()
