"""The probability that the plate of plate.py yields, from tens of runs of CalculiX.

It needs `ccx` and the `kriging` extra. The data are synthetic.
"""

import runpy
from pathlib import Path

import convexrel as cr

model = runpy.run_path(str(Path(__file__).with_name("plate.py")))["model"]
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
