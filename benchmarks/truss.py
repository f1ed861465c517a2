"""The cost of a 2,000-bar truss with every stress limited: python benchmarks/truss.py"""

import time
import tracemalloc

import numpy as np

import convexrel as cr
from convexrel._models.binding import bind

BAYS = 500


def cantilever(areas):
    """Its bars take these variables as their areas in turn."""
    nodes = [(node // 2, node % 2 * 20) for node in range(2 * BAYS + 2)]
    steps = (0, 2), (1, 3), (1, 2), (2, 3)
    bars = [(2 * bay + start, 2 * bay + end) for bay in range(BAYS) for start, end in steps]
    return cr.Truss(
        nodes,
        bars,
        area=[areas[bar % len(areas)] for bar in range(len(bars))],
        modulus=1e4,
        supports={0: "xy", 1: "xy"},
        loads={2 * BAYS: (0, "-P")},
        tension_limit=100,
        compression_limit=50,
    )


def milliseconds(work, *arguments):
    """The least CPU time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work(*arguments)
        times.append(time.process_time() - start)
    return 1000 * min(times)


if __name__ == "__main__":
    print("variables  call (ms)  one gradient (ms)  all 4,000 (ms)  peak (MB)")
    for count in (10, 2000):
        areas = [f"A{number}" for number in range(count)]
        model, point = bind(cantilever(areas), (*areas, "P")), np.ones(count + 1)
        call = milliseconds(model.evaluate, point[None])
        one, every = (
            milliseconds(model.gradient, point, range(width), model.layout) for width in (1, 4000)
        )
        tracemalloc.start()
        model.gradient(point, range(4000), model.layout)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"{count + 1:9}{call:11.1f}{one:19.1f}{every:16.0f}{peak:11.0f}")
