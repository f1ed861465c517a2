"""Every bar of a truss from one CalculiX run, and the bar that governs. It needs `ccx`."""

from pathlib import Path

import convexrel as cr

inputs = cr.Mixed(
    cr.Interval(["P1", "P2"], center=[120e3, 100e3], radius=[10e3, 40e3]),
    cr.Interval(["Ac", "Ad"], center=[1.6e-3, 1e-3], radius=[5e-5, 5e-5]),
    cr.Interval("H", center=2.5, radius=0.02),
    cr.Interval("fy", center=355e6, radius=20e6),
)

model = cr.ExternalModel(
    ["ccx", "job"],
    templates={"job.inp": Path(__file__).with_name("bridge.template")},
    outputs={"sxx": cr.CalculixOutput("sxx"), "syy": cr.CalculixOutput("syy")},
    # Their sum is the stress along the bar. Buckling is allowed for by a factor of 0.6.
    g={"tension": "fy - (sxx + syy)", "compression": "0.6*fy + (sxx + syy)"},
    timeout=60,
)

if __name__ == "__main__":
    print(cr.reliability_index(model, inputs))
