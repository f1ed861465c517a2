"""Time and calls to size two trusses with each load ±10%, and a frame from a catalogue."""

import itertools
import runpy
import time
from pathlib import Path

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


def i_sections():
    """Welded from plates, in metres."""
    table = {}
    for h, ratio, t in itertools.product(range(200, 700, 50), (0.4, 0.6, 1), (8, 11, 15, 20)):
        b, web, inner = ratio * h, 0.6 * t, h - 2 * t
        moment = (b * h**3 - (b - web) * inner**3) / 12
        area = 2 * b * t + web * inner
        table[f"{h}x{b:g}x{t}"] = {"A": area / 1e6, "I": moment / 1e12, "W": 2 * moment / h / 1e9}
    return table


def office():
    example = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "office_frame.py"))
    columns, beams = example["columns"], example["beams"]
    groups = {
        "outer": [name for name in columns if name[0] != "B"],
        "inner": [name for name in columns if name[0] == "B"],
        "floor": [name for name in beams if name[-1] != "4"],
        "roof": [name for name in beams if name[-1] == "4"],
    }
    area, moment, modulus = ({group: f"{group}_{key}" for group in groups} for key in "AIW")
    arguments = example["arguments"]
    sized = {"area": area, "second_moment": moment, "properties": {"W": modulus}}
    frame = cr.Frame(**arguments | sized | {"groups": arguments["groups"] | groups})
    return frame, example["inputs"], dict.fromkeys(groups, cr.Choice(i_sections()))


def problems():
    for name in "72-bar", "200-bar":
        problem = cr.published.trusses()[name]
        yield f"{name} truss, lb", *with_uncertain_loads(problem), problem.design
    yield "office frame, kg", *office()


if __name__ == "__main__":
    print("| structure | uncertain variables | weight | index | calls | gradients | CPU s |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, structure, inputs, design in problems():
        start = time.process_time()
        result = cr.optimize_design(structure.weight, structure, inputs, design, target=1)
        print(
            f"| {name} | {len(inputs.names)} | {result.cost:,.1f} | {result.index:.3f} "
            f"| {result.calls:,} | {result.gradient_calls:,} | {time.process_time() - start:.0f} |",
            flush=True,
        )
