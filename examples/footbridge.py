"""A 24 m Pratt footbridge under a crowd that may stand anywhere, with buckling to EN 1993-1-1.

It is one of the bridge's two trusses, made of hot-finished square tubes. η scales the bounds of
the loads. The wall thickness and the yield strength are Fixed, so they stay within their
tolerances. Units are newtons and millimetres, and the data are synthetic.
"""

from itertools import pairwise

import convexrel as cr

BAYS, BAY, DEPTH = 8, 3000, 2000
deck = [f"L{i}" for i in range(BAYS + 1)]
top = [f"U{i}" for i in range(1, BAYS)]
nodes = {name: (BAY * i, 0) for i, name in enumerate(deck)}
nodes |= {name: (BAY * i, DEPTH) for i, name in enumerate(top, 1)}
half = BAYS // 2
members = {
    "bottom chord": list(pairwise(deck)),
    "top chord": [(deck[0], top[0]), *pairwise(top), (top[-1], deck[-1])],
    "posts": list(zip(deck[1:-1], top, strict=True)),
    "diagonals": [
        *zip(top[: half - 1], deck[2 : half + 1], strict=True),
        *zip(top[half:], deck[half:-2], strict=True),
    ],
}

bridge = cr.Truss(
    nodes,
    {start + end: (start, end) for pairs in members.values() for start, end in pairs},
    groups={group: [start + end for start, end in pairs] for group, pairs in members.items()},
    supports={deck[0]: "xy", deck[-1]: "y"},
    properties={
        "b": {"bottom chord": 90, "top chord": 120, "posts": 55, "diagonals": 60},
        "t": {
            "bottom chord": "5*wall",
            "top chord": "5*wall",
            "posts": "3.2*wall",
            "diagonals": "3.2*wall",
        },
        "inertia": "(b^4 - (b - 2*t)^4)/12",
        "euler": "pi^2*bar_modulus*inertia/bar_length^2",
        "slenderness": "sqrt(bar_area*fy/euler)",
        "chi": "en1993_buckling(slenderness, 0.21)",  # curve a
    },
    area="4*t*(b - t)",
    modulus=210e3,
    density=7.85e-9,
    load_cases={
        "dead": {"gravity": (0, -9810), "loads": dict.fromkeys(deck[1:-1], (0, "-deck"))},
        "crowd": {"loads": dict.fromkeys(deck[1:-1], (0, "-crowd")), "pattern": True},
    },
    combinations={
        "ultimate": {
            "dead": 1.35,
            "crowd": 1.35,
            "checks": {"yield": "bar_stress/fy", "buckling": "-bar_stress/(chi*fy)"},
        },
        "service": {"crowd": 1, "displacement_limits": {deck[half]: {"-y": BAYS * BAY / 300}}},
    },
)

inputs = cr.Mixed(
    cr.Interval(["deck", "crowd"], center=[6e3, 18e3], radius=[600, 4.5e3]),  # on each node
    cr.Fixed(cr.Interval(["wall", "fy"], center=[1, 375], radius=[0.06, 20])),
)

if __name__ == "__main__":
    result = cr.reliability_index(bridge, inputs)
    print(f"eta = {result.index:.4f}, governed by {result.governing}")

    schedule = cr.member_schedule(bridge, inputs)
    schedule.to_csv("footbridge.csv")
    diagonal = schedule.members["U3L4"]
    print(f"diagonal U3L4: {diagonal.utilisation:.2f} in {diagonal.check}, under")
    print("\n".join(diagonal.acting_loads))

    cr.write_report(
        "footbridge.html", result, g=bridge, inputs=inputs, title="Footbridge", require=1
    )
