"""A steel sway frame of four storeys, with stress, drift, frequency and buckling limits.

The live load may stand on any of the beams, and the wind may come from either side. Units are
newtons, metres and kilograms, and the data are synthetic.
"""

import convexrel as cr

LINES, FLOORS = "ABC", [1, 2, 3, 4]
nodes = {
    f"{line}{floor}": (6 * at, 3.5 * floor)
    for at, line in enumerate(LINES)
    for floor in [0, *FLOORS]
}
columns = {
    f"{line}{floor - 1}{floor}": (f"{line}{floor - 1}", f"{line}{floor}")
    for line in LINES
    for floor in FLOORS
}
beams = {
    f"{a}{b}{floor}": (f"{a}{floor}", f"{b}{floor}") for a, b in ("AB", "BC") for floor in FLOORS
}

STRENGTH = {
    "checks": {"stress": "(abs(bar_force)/bar_area + abs(bar_moment)/W)/fy"},
    "buckling_limit": 10,
}
STIFFNESS = {
    "checks": {
        "drift": {"columns": "abs(bar_drift)/(bar_length/300)"},
        "deflection": {"beams": "abs(bar_deflection)/(bar_length/300)"},
    }
}

arguments = {
    "nodes": nodes,
    "bars": columns | beams,
    "groups": {"columns": list(columns), "beams": list(beams)},
    "supports": dict.fromkeys(["A0", "B0", "C0"], "fixed"),
    "area": {"columns": 118.4e-4, "beams": 84.5e-4},  # HEB 260 and IPE 400
    "second_moment": {"columns": 14920e-8, "beams": 23130e-8},
    "properties": {"W": {"columns": 1148e-6, "beams": 1156e-6}},
    "modulus": "E",
    "density": 7850,
    "masses": {node: "m" for node, (_, height) in nodes.items() if height},
    "load_cases": {
        "dead": {"gravity": (0, -9.81), "bar_loads": {"beams": (0, "-g")}},
        "live": {"bar_loads": {"beams": (0, "-q")}, "pattern": True},
        "wind": {"A1": ("W1", 0), "A2": ("W2", 0), "A3": ("W3", 0), "A4": ("W4", 0)},
    },
    "combinations": {
        "live leads": {"dead": 1.35, "live": 1.5, "wind": 0.9, **STRENGTH},
        "wind leads": {"dead": 1.35, "live": 1.05, "wind": -1.5, **STRENGTH},
        "service": {"dead": 1, "live": 0.7, "wind": 1, **STIFFNESS},
    },
    "frequency_limit": 1,
}
frame = cr.Frame(**arguments)

GUSTS = [[0.6 ** abs(i - j) for j in FLOORS] for i in FLOORS]  # the correlation between floors
inputs = cr.Mixed(
    cr.Interval(["g", "q", "m"], center=[27e3, 21e3, 9e3], radius=[2e3, 5e3, 1e3]),
    cr.Ellipsoid(["W1", "W2", "W3", "W4"], [24e3, 27e3, 30e3, 16e3], 7e3, GUSTS),
    cr.Fixed(cr.Interval(["E", "fy"], center=[205e9, 375e6], radius=[5e9, 20e6])),
)

if __name__ == "__main__":
    result = cr.reliability_index(frame, inputs)
    print(f"eta = {result.index:.4f}, governed by {result.governing}")

    solved = frame.solve(result.design_point, "live leads")
    print(f"there, the first frequency is {solved.frequencies[0]:.3f} Hz")
    print(f"and the critical load factor {solved.critical_load_factors[0]:.1f}")

    cr.write_report(
        "office_frame.html", result, g=frame, inputs=inputs, title="Office frame", require=1
    )
