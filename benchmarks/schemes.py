"""Each published scheme on its own examples, given as opaque functions, for offsets 1 to 5.

Run with no arguments; it prints Markdown tables in under a minute.
"""

import warnings

import numpy as np

import convexrel as cr
from convexrel import methods
from convexrel._models.binding import bind

OFFSETS = (1, 2, 3, 4, 5)
REDUCTIONS = (0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1)
COMPARED = [
    *(f"weighted-{number}" for number in ("1", "2", "3", "4", "5", "5b")),
    *("aspia-1", "aspia-1b", "cubic", "product", "plane", "cubes"),
]
SHRINKING = [f"shrinking-{number}" for number in range(1, 6)]
FAMILIES = [
    (methods.Bucher, {}, COMPARED),
    (methods.Weighted, {}, COMPARED),
    (methods.Projection, {}, COMPARED),
    (methods.WeightedProjection, {}, COMPARED),
    (methods.WeightedProjection, {"memory": False}, COMPARED),
    (methods.Aspia, {}, COMPARED),
    (methods.Aspia, {"cross_terms": True}, COMPARED),
    (methods.Shrinking, {}, SHRINKING),
    (methods.CrossTerms, {}, ["cross-terms-1", "cross-terms-2"]),
]


def solve(g, inputs, method):
    """The result when the search can see neither the formula nor a gradient."""
    model = bind(g, inputs.names)

    def values(points):
        outcome = model.evaluate(np.asarray(points))
        return outcome.values if isinstance(g, cr.Series) else outcome.layout.value(outcome.values)

    opaque = cr.Model(values, vectorized=True)
    return cr.reliability_index(opaque, inputs, method=method, progress=False)


def table(*headings):
    print("\n| " + " | ".join(headings) + " |\n" + "|---" * len(headings) + "|")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |")


def on_their_own_examples():
    table("scheme", "converged", "largest error of β", "mean calls", "`verify=False`", "failures")
    for kind, options, names in FAMILIES:
        errors, calls, bare_calls, failures = [], [], [], {}
        for problem in map(cr.published.get, names):
            for offset in OFFSETS:
                result = solve(problem.g, problem.inputs, kind(offset=offset, **options))
                if not result.converged:
                    failures.setdefault(problem.name, []).append(str(offset))
                    continue
                bare = solve(
                    problem.g, problem.inputs, kind(offset=offset, verify=False, **options)
                )
                errors.append([abs(each.index - problem.index) for each in (result, bare)])
                calls.append(result.calls)
                bare_calls.append(bare.calls)
        verified_error, bare_error = np.max(errors, axis=0)
        row(
            f"`{kind.name}`" + "".join(f", `{key}={value}`" for key, value in options.items()),
            f"{len(calls)}/{len(names) * len(OFFSETS)}",
            f"{verified_error:.4f}",
            f"{np.mean(calls):.0f}",
            f"{bare_error:.4f}, {np.mean(bare_calls):.0f} calls",
            "; ".join(f"{name} at {', '.join(at)}" for name, at in failures.items()) or "none",
        )


def effect_of_the_reduction():
    problems = [cr.published.get(name) for name in ("shrinking-1", "shrinking-2", "shrinking-5")]
    table("`reduction`", *(f"{each.name} (β = {each.index:.4f})" for each in problems))
    for reduction in REDUCTIONS:
        method = methods.Shrinking(reduction=reduction, max_passes=40)
        cells = []
        for problem in problems:
            result = solve(problem.g, problem.inputs, method)
            note = "" if result.converged else ", not converged"
            cells.append(f"{result.history[-1].index:.4f} ({len(result.history)}){note}")
        row(reduction, *cells)


if __name__ == "__main__":
    warnings.simplefilter("ignore", cr.ConvergenceWarning)  # the tables count them
    on_their_own_examples()
    effect_of_the_reduction()
