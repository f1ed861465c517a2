"""The probability that the plate of plate.py yields, from tens of runs of CalculiX.

It needs `ccx` and the `kriging` extra. The data are synthetic.
"""

import dataclasses
import runpy
from pathlib import Path

import convexrel as cr

plate = runpy.run_path(str(Path(__file__).with_name("plate.py")))["model"]
# Each check has a Gaussian process of its own, so only the node at the top of the hole is read.
peak = cr.CalculixOutput("mises", step=1, node=17, file="job.frd")
model = dataclasses.replace(plate, outputs={"stress": peak})
inputs = cr.Random(
    {
        "Nx": cr.Gumbel(mean=160, std=16),
        "Ny": cr.Normal(mean=50, std=10),
        "t": cr.Normal(mean=2, std=0.04),
        "fy": cr.Lognormal(mean=400, std=25),
    }
)

if __name__ == "__main__":
    result = cr.failure_probability(model, inputs, method="kriging")
    print(result)
