"""Time and calls to size the classical trusses, with certain loads and with each load ±10%."""

import sys
import time

import convexrel as cr


def with_uncertain_loads(problem):
    """The truss, with a factor from 0.9 to 1.1 on each loaded node and direction."""
    factors = {}

    def uncertain(node, force):
        names = [f"p{node}{axis}" for axis in "xyz"]
        factors.update({name: None for name, part in zip(names, force, strict=False) if part})
        return [part and f"{part}*{name}" for name, part in zip(names, force, strict=False)]

    cases = {
        case: {node: uncertain(node, force) for node, force in loads.items()}
        for case, loads in problem.arguments["load_cases"].items()
    }
    return cr.Truss(**problem.arguments | {"load_cases": cases}), cr.Interval(list(factors), 1, 0.1)


if __name__ == "__main__":
    print("| truss | uncertain loads | weight | index | calls | gradients | CPU seconds |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name in sys.argv[1:] or ["72-bar", "200-bar"]:
        problem = cr.published.trusses()[name]
        for truss, inputs in (problem.truss, None), with_uncertain_loads(problem):
            start = time.process_time()
            result = cr.optimize_design(truss.weight, truss, inputs, problem.design, target=1)
            seconds = time.process_time() - start
            print(
                f"| {name} | {len(inputs.names) if inputs else 0} | {result.cost:.2f} "
                f"| {result.index:.4f} | {result.calls} | {result.gradient_calls} "
                f"| {seconds:.1f} |",
                flush=True,
            )
