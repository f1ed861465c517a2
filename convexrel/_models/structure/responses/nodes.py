"""The displacement of a node, or its reaction, in one freedom."""

from collections.abc import Sequence
from typing import NamedTuple

from convexrel._arrays import Array, Indices
from convexrel._models.structure.responses.base import Chosen, Reader, fields
from convexrel._models.structure.solution.derivatives import Derivatives
from convexrel._models.structure.solution.statics import Statics
from convexrel._models.structure.values.properties import Properties


class AtNode(NamedTuple):
    """The sign times a "displacement" or a "reaction"."""

    kind: str
    loading: int
    node: int
    freedom: int
    sign: float = 1.0

    @property
    def reader(self) -> tuple[type[Reader], str]:
        return _Reader, self.kind


class _Reader(Reader):
    def __init__(self, responses: Sequence[AtNode], properties: Properties) -> None:
        self._kind, count = responses[0].kind, len(properties.structure.mesh.freedoms)
        self._loadings, nodes, freedoms, self._signs = fields(responses, *AtNode._fields[1:])
        self._places = nodes * count + freedoms

    def values(self, statics: Statics, chosen: Chosen) -> Array:
        every = statics.reactions if self._kind == "reaction" else statics.displacements
        flat = every.reshape(*every.shape[:2], -1)
        found: Array = flat[self._loadings[chosen], :, self._places[chosen]].T * self._signs[chosen]
        return found

    def differentiate(
        self, derivatives: Derivatives, chosen: Indices, rows: Indices, weights: Array
    ) -> None:
        places = self._loadings[chosen], self._places[chosen]
        derivatives.on_responses(self._kind, rows, *places, weights * self._signs[chosen])
