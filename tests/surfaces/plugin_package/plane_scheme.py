from dataclasses import dataclass

from convexrel.methods import Quadratic, Scheme


@dataclass(frozen=True, kw_only=True)
class Plane(Scheme):
    offset: float = 0.01

    def sample(self, state, center):
        return state.axial(center, self.offset)

    def fit(self, state, design):
        return Quadratic.fit(design.center, design.points, design.values, squares=False)
