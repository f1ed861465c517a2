"""A plate with a hole under a stress limit, with CalculiX as the model. It needs `ccx`.

The data are synthetic. For an infinite plate the stress at the hole is (3 Nx - Ny) / t, which
gives an index of 1.4953.
"""

from pathlib import Path

import convexrel as cr

HERE = Path(__file__).parent

inputs = cr.Interval(["Nx", "Ny", "t", "fy"], center=[200, 50, 2, 355], radius=[20, 10, 0.05, 10])

model = cr.ExternalModel(
    ["ccx", "job"],
    templates={"job.inp": HERE / "plate.template"},
    files=[HERE / "plate_mesh.inp"],
    outputs={"stress": cr.CalculixOutput("mises", file="job.frd")},  # at the nodes, so on the edge
    g="fy - stress",
    timeout=60,
)

if __name__ == "__main__":
    print(cr.reliability_index(model, inputs))
