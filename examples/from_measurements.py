"""From a table of test results to a proved index, and its greatest sensitivity.

A thin steel plate is compressed past buckling. By von Kármán's effective width it carries
1.9 t² √(E fy). The table, coupons.csv, is synthetic: random numbers, and no real tests.
"""

from pathlib import Path

import convexrel as cr

# 30 tests are few for three variables, so the smallest ellipsoid round them is widened by 30%.
steel = cr.Ellipsoid.fit(Path(__file__).with_name("coupons.csv"), margin=0.3)
print(steel, end="\n\n")

inputs = cr.Mixed(steel, cr.Interval("P", center=215, radius=10))
g = "1.9 * t**2 * sqrt(1000 * E * fy) / 1000 - P"  # kN, from mm, GPa and MPa

result = cr.reliability_index(g, inputs)
print(result, end="\n\n")

certificate = cr.certify(g, inputs)
print(certificate, end="\n\n")

name, sensitivity = max(result.sensitivities.items(), key=lambda item: item[1].share)
print(f"η is most sensitive to {name}: a range 1% narrower raises η by {sensitivity.share:.2f}%.")
