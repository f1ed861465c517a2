"""Five shapes fitted to one table of measurements, with the index and the safe share of each.

A steel strip, 100 mm wide, must carry a tension of 146 kN. The table, coupons.csv, is synthetic:
random numbers, and no real tests. The picture goes to five_shapes.png, in the current folder.
"""

from pathlib import Path

import convexrel as cr

g = "fy * t * 100 / 1000 - 146"  # kN, from MPa and mm
table = Path(__file__).with_name("coupons.csv")

comparison = cr.compare_sets(g, table, ["fy", "t"], margin=0.3)
print(comparison, end="\n\n")

# The safe share of a set's volume is 1 − Pf for variables that are uniform over it.
safe_shares = {}
for row in comparison.rows:
    if row.result.index >= 1:  # no point of the set fails
        safe_shares[row.shape] = 1.0
    else:
        safe_shares[row.shape] = 1 - cr.failure_probability(g, row.set.uniform()).pf
    print(f"{row.shape:15} η = {row.result.index:.3f}, safe share {safe_shares[row.shape]:.2%}")

cr.plot.sets(comparison, g).figure.savefig("five_shapes.png", dpi=110)
