"""The lightest chords and diagonals for the truss of bridge.py, by CalculiX. It needs `ccx`."""

import runpy
from pathlib import Path

import convexrel as cr

model = runpy.run_path(str(Path(__file__).with_name("bridge.py")))["model"]

inputs = cr.Mixed(
    cr.Interval(["P1", "P2"], center=[120e3, 100e3], radius=[10e3, 40e3]),
    cr.Interval("H", center=2.5, radius=0.02),
    cr.Interval("fy", center=355e6, radius=20e6),
)
areas = {"Ac": (2e-4, 5e-3), "Ad": (2e-4, 5e-3)}
mass = "7850*(20*Ac + 19.2*Ad)"  # kg, from 20 m of chords and 19.2 m of diagonals

if __name__ == "__main__":
    result = cr.optimize_design(mass, model, inputs, areas, target=1.5)
    print(result)
