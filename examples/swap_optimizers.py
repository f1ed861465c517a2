"""Choose the optimiser of Bucher's response-surface method by name, then compare several."""

import convexrel as cr
import optimizers

# Example 2 of Li, Wang & Su (2022). The true index is 3.277526.
g = "5*x1 - x2*x3/4"
inputs = cr.Mixed(
    cr.Interval("x1", center=10, radius=1),
    cr.Ellipsoid(["x2", "x3"], center=[5, 7], radii=[2, 3]),
)

result = cr.reliability_index(g, inputs, optimizer="pso")
print(f"pso: index {result.index:.5f} from {result.calls} calls of g")
for number, step in enumerate(result.history, 1):
    print(f"  iteration {number}: alone {step.optimizer_index:.5f}, polished {step.index:.5f}")

small_swarm = optimizers.get("goa", population=10, iterations=20)
print(cr.compare(g, inputs, optimizers=["goa", "de", small_swarm], seeds=2))
