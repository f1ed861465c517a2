"""The default search beside SLSQP, COBYLA, COBYQA and mealpy's PSO, on the public convex cases.

Each sees an opaque function, with its default settings. scipy's solvers minimise λ over (u, λ),
subject to failure at u and every block's size being at most λ, from u = 0 and λ = 1. PSO minimises
the penalty objective. A point that is asked for twice counts once. An answer is right within 1e-3,
if g is about 0 at its point.

Writes docs/images/peers.png. COBYLA and COBYQA take some minutes on the case of 100 variables.
"""

import statistics
import sys
import warnings
from pathlib import Path

import numpy as np
from matplotlib import pyplot
from scipy.optimize import minimize

import convexrel as cr
import optimizers

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "tests"))
from reference_cases import convex_cases  # noqa: E402

PSO = optimizers.get("mealpy:OriginalPSO", population=30, iterations=300)


def ours(g, inputs):
    result = cr.reliability_index(g, inputs)
    return inputs.to_standard(result.design_point), result.converged


def constrained(method):
    def solve(g, inputs):
        nominal, norm = g(inputs.to_physical(np.zeros(inputs.dimension))), inputs._norm
        single = norm.is_interval

        def inside(z):
            u, scale = z[:-1], z[-1]
            balls = scale**2 - norm.block_sums(u * u)[norm.widths > 1]
            return np.r_[scale, scale - u[single], scale + u[single], balls]

        def failing(z):
            return np.nan_to_num(-g(inputs.to_physical(z[:-1])) / nominal, nan=-1e3)

        found = minimize(
            lambda z: z[-1],
            np.r_[np.zeros(inputs.dimension), 1.0],
            method=method,
            constraints=[{"type": "ineq", "fun": inside}, {"type": "ineq", "fun": failing}],
        )
        return found.x[:-1], found.success

    return solve


def swarm(g, inputs):
    objective = cr.PenaltyObjective(g, inputs)
    found = optimizers.minimize(objective, objective.bounds, optimizer=PSO)
    return found.x[:-1], False


SOLVERS = {
    "convexrel": ours,
    **{method: constrained(method) for method in ("SLSQP", "COBYLA", "COBYQA")},
    "PSO": swarm,
}


def run(solver, case):
    """Whether it was right, whether it claimed to be, and its calls."""
    g, inputs = case.opaque(), case.inputs
    u, claimed = solver(g, inputs)
    calls = len(np.unique(g.points, axis=0))
    residual = g(inputs.to_physical(u)) / g(inputs.to_physical(0 * u))
    right = abs(inputs.size(u) / abs(case.index) - 1) <= 1e-3 and abs(residual) <= 1e-2
    return bool(right), bool(claimed), calls


def plot(outcomes):
    figure, axes = pyplot.subplots(figsize=(6.4, 3.6), layout="constrained")
    for name, rows in outcomes.items():
        calls = np.sort([calls for right, _, calls in rows if right])
        shares = 100 * np.arange(len(calls) + 1) / len(rows)
        width = 2.5 if name == "convexrel" else 1.3
        axes.step([3, *calls, 1e4], [*shares, shares[-1]], where="post", label=name, lw=width)
    axes.set(xscale="log", xlim=(3, 1e4), ylim=(0, 102))
    axes.set(xlabel="calls of the model", ylabel="cases solved within so many calls, %")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(ROOT / "docs" / "images" / "peers.png", dpi=110)


def main():
    warnings.simplefilter("ignore")
    cases = convex_cases()
    outcomes = {name: [run(solver, case) for case in cases] for name, solver in SOLVERS.items()}
    print("| solver | right | wrong but claimed | median calls | our calls over theirs |")
    print("|---|--:|--:|--:|--:|")
    for name, rows in outcomes.items():
        pairs = zip(outcomes["convexrel"], rows, strict=True)
        ratios = [own[2] / row[2] for own, row in pairs if own[0] and row[0]]
        cells = [
            f"{sum(right for right, _, _ in rows)} of {len(rows)}",
            sum(claimed and not right for right, claimed, _ in rows),
            f"{statistics.median(calls for _, _, calls in rows):g}",
            f"{statistics.geometric_mean(ratios):.2f}" if ratios else "",
        ]
        print(f"| {name} |", " | ".join(map(str, cells)), "|")
    print("\n| case that we lose | our calls | the thriftiest peer that is right |\n|---|--:|---|")
    for number, case in enumerate(cases):
        right, _, calls = outcomes["convexrel"][number]
        best = min((rows[number][2], name) for name, rows in outcomes.items() if rows[number][0])
        if best[0] < calls or not right:
            print(f"| {case.name} | {calls if right else 'wrong'} | {best[0]}, {best[1]} |")
    plot(outcomes)


if __name__ == "__main__":
    main()
