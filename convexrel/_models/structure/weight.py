"""The weight of a structure, as a number and as a model."""

from collections.abc import Mapping, Sequence

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._models.base import LimitState, ModelSpecification, Outcome
from convexrel._models.layout import Layout
from convexrel._models.structure.description import Structure
from convexrel._models.structure.identity import digest_of
from convexrel._models.structure.solved import read_point
from convexrel._models.structure.values.matrices import cofactors
from convexrel._models.structure.values.properties import Properties, names_in, needed


class Weight(ModelSpecification):
    """Σ density × area × length. Call it with a point, or use it as a model or a cost."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure

    def __call__(self, point: Mapping[str, float] | None = None) -> float:
        """The weight at a point. It needs only the variables in the density, areas and lengths."""
        names, values = read_point(point)
        outcome = self._bind(names).evaluate(values)
        for error in outcome.errors.values():
            raise error
        return float(outcome.values[0, 0])

    def __repr__(self) -> str:
        return f"the weight of the {self._structure.element.noun}"

    def _bind(self, names: tuple[str, ...]) -> LimitState:
        if "density" not in self._structure.given:
            noun = self._structure.element.noun
            raise InputError(f"The {noun} has no weight until it is given a density.")
        return _BoundWeight(self._structure, names)


class _BoundWeight(LimitState):
    cheap = vectorized = has_gradient = True

    def __init__(self, structure: Structure, names: tuple[str, ...]) -> None:
        self._structure = structure
        self._given = needed(structure, ("coordinates", "area", "density"))
        self._properties = Properties(structure, self._given, names)
        self.names_used = names_in(self._given.values(), names)
        positions = self._properties.positions
        self._factors = np.array([positions[key][0] for key in ("density", "area", "length")])

    @np.errstate(all="ignore")
    def evaluate(self, points: Array) -> Outcome:
        factors = self._properties.numbers(points)[:, self._factors]
        return Outcome.of(factors.prod(axis=1).sum(axis=1, keepdims=True))

    def identity(self) -> str:
        return f"truss weight {digest_of(self._structure.mesh, self._given, [], [])}"

    @np.errstate(all="ignore")
    def gradient(self, point: Array, columns: Sequence[int], layout: Layout) -> Array:
        numbers = self._properties.numbers(point[None])[0]
        slopes = np.zeros(len(numbers))
        slopes[self._factors] = cofactors(numbers[self._factors])
        return np.tile(slopes @ self._properties.jacobian(numbers), (len(columns), 1))
