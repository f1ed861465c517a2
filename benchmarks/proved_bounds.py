"""How closely the proved bounds of one displacement enclose its range, with every area ±5%."""

import sys
import time

from truss_certificate import girder_layout

import convexrel as cr


def lattice(bays, storeys):
    """A wall of square cells with both diagonals, held along its foot and pushed at its top."""
    width = bays + 1
    nodes = [(at % width, at // width) for at in range(width * (storeys + 1))]
    bars = [(at, at + width) for at in range(width * storeys)]
    for at in (at for at in range(width * storeys) if at % width < bays):
        bars += [(at + width, at + width + 1), (at, at + width + 1), (at + 1, at + width)]
    top = range(width * storeys, len(nodes))
    given = {"supports": dict.fromkeys(range(width), "xy"), "loads": dict.fromkeys(top, (1, 0))}
    return nodes, bars, given | {"displacement_limits": {top[-1]: {"+x": 1}}}


def girder(bays):
    nodes, bars = girder_layout(bays)
    given = {"supports": {0: "xy", 2 * bays: "y"}, "loads": {bays: (0, -1e-3)}}
    return nodes, bars, given | {"displacement_limits": {bays: {"-y": 1}}}


CASES = {"girder": lambda: girder(200), "wall": lambda: lattice(10, 25)}
CASES |= {"large wall": lambda: lattice(14, 35)}

if __name__ == "__main__":
    print("| truss | bars | overestimation of the range | CPU, s |\n|---|--:|--:|--:|")
    for name in sys.argv[1:] or CASES:
        nodes, bars, given = CASES[name]()
        areas = [f"A{bar}" for bar in range(len(bars))]
        truss, start = cr.Truss(nodes, bars, area=areas, modulus=1e4, **given), time.process_time()
        found = cr.response_bounds(truss, cr.Interval(areas, 1, 0.05), prove=True, max_seconds=50)
        excess = (found.proved_upper - found.proved_lower) / (found.upper - found.lower) - 1
        print(
            f"| {name} | {len(bars)} | {excess:.2%} | {time.process_time() - start:.0f} |",
            flush=True,
        )
