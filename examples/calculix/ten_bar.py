"""The index of the ten-bar truss, with CalculiX as the model. It needs `ccx` on the PATH."""

from pathlib import Path

import convexrel as cr

inputs = cr.Mixed(
    cr.Interval([f"A{bar}" for bar in range(1, 11)], center=1e-3, radius=2e-4),
    cr.Interval("E", center=1e11, radius=1e10),
    cr.Interval(["P1", "P2", "P3"], center=[8e5, 1e5, 1e5], radius=[1.4e5, 1.5e4, 1e4]),
    cr.Interval("L", center=1, radius=0.01),
)

model = cr.ExternalModel(
    ["ccx", "job"],
    templates={"job.inp": Path(__file__).with_name("ten_bar.template")},
    outputs={"D": cr.CalculixOutput("uy", step=1, node=2)},
    g="0.06 + D",  # the node moves down, so D is negative
    timeout=60,
)

if __name__ == "__main__":
    print(cr.reliability_index(model, inputs))
