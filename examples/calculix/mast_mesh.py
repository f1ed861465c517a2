"""Write mast_mesh.inp: a tube of eight-node shells that stands on the x-y plane, in mm."""

import math
from pathlib import Path

RADIUS, HEIGHT = 200, 4000
AROUND, ALONG = 16, 12  # elements


def node(i, j):
    """The number of the node that is i half elements round the tube and j up it."""
    return 100 * j + i % (2 * AROUND) + 1


def mesh():
    lines = ["** Written by mast_mesh.py.", "*NODE, NSET=NALL"]
    for j in range(2 * ALONG + 1):
        for i in range(0, 2 * AROUND, 1 + j % 2):
            angle = math.pi * i / AROUND
            x, y = (round(RADIUS * each(angle), 4) + 0.0 for each in (math.cos, math.sin))
            lines.append(f"{node(i, j)}, {x}, {y}, {HEIGHT * j / (2 * ALONG):.3f}")
    lines.append("*ELEMENT, TYPE=S8R, ELSET=WALL")
    places = (0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)
    for number in range(AROUND * ALONG):
        j, i = divmod(number, AROUND)
        nodes = [node(2 * i + right, 2 * j + up) for right, up in places]
        lines.append(", ".join(map(str, [number + 1, *nodes])))
    for name, j in ("BASE", 0), ("TOP", 2 * ALONG):
        lines += [f"*NSET, NSET={name}, GENERATE", f"{node(0, j)}, {node(-1, j)}"]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("mast_mesh.inp").write_text(mesh())
