"""Add a response-surface scheme of your own: a radial basis function through every point."""

from dataclasses import dataclass

from scipy.interpolate import RBFInterpolator

import convexrel as cr


@cr.methods.register("radial")
@dataclass(frozen=True, kw_only=True)
class Radial(cr.methods.Scheme):
    """An axial design that halves in each iteration, round the last design point."""

    offset: float = 1.0

    def sample(self, state, center):
        return state.axial(center, self.offset / 2 ** len(state.steps))

    def fit(self, state, design):
        return RBFInterpolator(state.points, state.values, kernel="cubic")


problem = cr.published.get("convex-1")
result = cr.reliability_index(problem.g, problem.inputs, method="radial", optimizer="de")
print(result)
print(result.index)  # 2.584
