"""The 23-bar girder of Li, Wang & Su (2022), with three kinds of uncertain inputs."""

import convexrel as cr

girder = cr.published.get("girder")
loads = [f"P{node}" for node in range(1, 7)]
members = {"E1": 206.9e9, "A1": 2e-3, "E2": 206.9e9, "A2": 2e-3}  # chords, then diagonals

# As published: each modulus and its area lie in an ellipse. The true index is 2.603907.
result = cr.reliability_index(girder.g, girder.inputs)
print(f"ellipses:  eta  = {result.index:.4f} (the paper prints {girder.printed_index})")

# Intervals with the same bounds let a modulus and an area be at their worst together.
nominal = list(members.values())
boxes = cr.Mixed(
    cr.Interval(loads, center=49e3, radius=7.5e3),
    cr.Interval(list(members), center=nominal, radius=[0.1 * value for value in nominal]),
)
print(f"intervals: eta  = {cr.reliability_index(girder.g, boxes).index:.4f}")

# With enough data for distributions, the same model gives a probabilistic index.
random = cr.Random(
    {name: cr.Gumbel(mean=49e3, std=7.5e3) for name in loads}
    | {name: cr.Lognormal(mean=mean, cov=0.1) for name, mean in members.items()}
)
print(f"random:    beta = {cr.reliability_index(girder.g, random).index:.4f}")
