"""What it costs to read a solver's results: time beside CalculiX's, and memory for 100,000."""

import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import convexrel as cr
from convexrel._models.binding import bind

CALLS = 15
COMPONENTS = "sxx", "syy", "szz", "sxy", "sxz", "syz"
MISES = "sqrt(((sxx-syy)^2 + (syy-szz)^2 + (szz-sxx)^2)/2 + 3*(sxy^2 + sxz^2 + syz^2))"


def cantilever(nx=36, ny=3, nz=3):
    """A deck of 324 bricks, with eight stress points in each."""
    numbers = np.arange(1, (nx + 1) * (ny + 1) * (nz + 1) + 1).reshape(nx + 1, ny + 1, nz + 1)
    lines = ["*NODE"]
    lines += [f"{n}, {20 * i}, {20 * j}, {20 * k}" for (i, j, k), n in np.ndenumerate(numbers)]
    lines.append("*ELEMENT, TYPE=C3D8I, ELSET=ALL")
    for number, (i, j, k) in enumerate(np.ndindex(nx, ny, nz), 1):
        face = (0, 0), (1, 0), (1, 1), (0, 1)
        nodes = [numbers[i + a, j + b, k + c] for c in (0, 1) for a, b in face]
        lines.append(", ".join(map(str, [number, *nodes])))
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "210000, 0.3"]
    lines += ["*SOLID SECTION, ELSET=ALL, MATERIAL=STEEL", "*BOUNDARY"]
    lines += [f"{node}, 1, 3" for node in numbers[0].flat]
    lines += ["*STEP", "*STATIC", "*CLOAD", f"{numbers.max()}, 3, {{{{-P}}}}"]
    return "\n".join([*lines, "*EL PRINT, ELSET=ALL", "S", "*END STEP", ""])


def processor_time():
    """Of this process, and of the programs that it has run."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return np.array([time.process_time(), children.ru_utime + children.ru_stime])


def times(folder):
    (folder / "deck").write_text(cantilever())
    patterns = {
        name: ("job.dat", r"^ +(\d+ +\d+)" + r" +\S+" * at + r" +(\S+)")
        for at, name in enumerate(COMPONENTS)
    }
    forms = {
        "`CalculixOutput`, von Mises": ({"s": cr.CalculixOutput("mises")}, "s"),
        "`CalculixOutput`, six components": ({s: cr.CalculixOutput(s) for s in COMPONENTS}, MISES),
        "one pattern": ({"sxx": patterns["sxx"]}, "abs(sxx)"),
        "six patterns": (patterns, MISES),
    }
    print("| 2,592 stress points by | library, ms | ccx, ms | share |\n|---|--:|--:|--:|")
    for label, (outputs, stress) in forms.items():
        templates = {"job.inp": folder / "deck"}
        model = cr.ExternalModel(
            ["ccx", "job"], templates=templates, outputs=outputs, g=f"355 - {stress}"
        )
        bound, spent = bind(model, ("P",)), []
        for load in np.linspace(5e3, 6e3, CALLS):
            before = processor_time()
            assert bound.evaluate(np.array([[load]])).values.shape == (1, 2592)
            spent.append(processor_time() - before)
        own, solver = map(statistics.median, np.transpose(spent))
        print(f"| {label} | {1e3 * own:.0f} | {1e3 * solver:.0f} | {own / solver:.0%} |")


def analyse(count, store):
    """In a process of its own, so that the peak of its memory is this analysis's."""
    loop = f"for (i = 1; i <= {count}; i++)"
    program = "BEGIN { " + loop + r' printf "%d %.7e\n", i, {{a}}*sin(i) + {{b}}*cos(i) }'
    outputs = {"s": ("solver.log", r"^(\d+) (\S+)")}
    model = cr.ExternalModel(["awk", program], outputs=outputs, g="10 - s")
    result = cr.reliability_index(model, cr.Interval(["a", "b"], 1, 1), store=store or None)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"| {int(count):,} | {'yes' if store else 'no'} | {result.calls} | {peak:.0f} "
        f"| {time.process_time():.1f} | {result.index - (50**0.5 - 1):.0e} |"
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        times(Path(folder))
        print("\n| outputs | store | calls | peak, MB | library, s | error of η |", flush=True)
        print("|--:|---|--:|--:|--:|--:|", flush=True)
        for count, store in (10_000, ""), (100_000, ""), (100_000, f"{folder}/runs.db"):
            subprocess.run([sys.executable, __file__, str(count), store], check=True)


if __name__ == "__main__":
    analyse(*sys.argv[1:]) if sys.argv[1:] else main()
