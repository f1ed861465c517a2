"""A 25-bar steel tower under wind and ice, from its index to a proof and a report.

η scales the bounds of the loads. The wind W may be much further above its nominal value than below
it. The sections and the steel are Fixed, so they stay within their tolerances. Units are newtons
and metres, and the data are synthetic.
"""

import convexrel as cr

NODES = {
    1: (-1, 0, 5), 2: (1, 0, 5),
    3: (-1, 1, 2.5), 4: (1, 1, 2.5), 5: (1, -1, 2.5), 6: (-1, -1, 2.5),
    7: (-2.5, 2.5, 0), 8: (2.5, 2.5, 0), 9: (2.5, -2.5, 0), 10: (-2.5, -2.5, 0),
}  # fmt: skip
BARS = [
    (1, 2), (1, 4), (2, 3), (1, 5), (2, 6), (2, 4), (2, 5), (1, 3), (1, 6),
    (3, 6), (4, 5), (3, 4), (5, 6),
    (3, 10), (6, 7), (4, 9), (5, 8), (4, 7), (3, 8), (5, 10), (6, 9),
    (6, 10), (3, 7), (4, 8), (5, 9),
]  # fmt: skip

tower = cr.Truss(
    NODES,
    dict(enumerate(BARS, 1)),
    supports=dict.fromkeys([7, 8, 9, 10], "xyz"),
    groups={
        "struts": [1, 10, 11, 12, 13],
        "head": range(2, 10),
        "braces": range(14, 22),
        "legs": range(22, 26),
    },
    area={"struts": "A_struts", "head": "A_head", "braces": "A_braces", "legs": "A_legs"},
    modulus="E",
    density=7850,
    gravity=(0, 0, -9.81),
    load_cases={
        "wind": {1: ("Wx", "W", -10e3), 2: ("Wx", "W", -10e3)},
        "ice": {1: (0, "T", "-Q"), 2: (0, "-T", "-Q")},
    },
    tension_limit="fy",
    compression_limit="fy",
    second_moment="0.6*bar_area^2",  # tubes about 15 times as wide as their walls
    displacement_limits={1: {"y": 0.012}, 2: {"y": 0.012}},
)

sections = cr.Interval(
    ["A_struts", "A_head", "A_braces", "A_legs"],
    center=[2e-4, 6e-4, 5.4e-4, 8e-4],
    radius=[1e-5, 3e-5, 2.7e-5, 4e-5],
)
steel = cr.Interval(["E", "fy"], center=[205e9, 355e6], radius=[5e9, 20e6])
inputs = cr.Mixed(
    cr.Interval("W", lower=15e3, upper=28e3, nominal=18e3),
    cr.Interval("Wx", center=0, radius=3e3),
    cr.Ellipsoid(["Q", "T"], center=[25e3, 8e3], radii=[10e3, 4e3]),
    cr.Fixed(sections),
    cr.Fixed(steel),
)

if __name__ == "__main__":
    result = cr.reliability_index(tower, inputs)
    print(f"eta = {result.index:.4f}, governed by {result.governing}")
    print(f"mass {tower.weight(dict(zip(inputs.names, inputs.center, strict=True))):.0f} kg")

    proof = cr.certify(tower, inputs)
    print(f"proved: {proof.lower:.5f} <= eta <= {proof.upper:.5f}")

    cr.write_report("tower.html", result, g=tower, inputs=inputs, title="25-bar tower", require=1)
