"""A force, a moment or the like in a bar: at a given place, or where it is greatest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._models.structure.responses.base import Chosen, Reader, fields
from convexrel._models.structure.solution.derivatives import Derivatives
from convexrel._models.structure.solution.peaks import greatest_of, polynomial_at, powers_of
from convexrel._models.structure.solution.statics import Statics
from convexrel._models.structure.values.properties import Properties


class InBar(NamedTuple):
    """The sign times one of the element's `sections`.

    Attributes:
        at: The share of the length. If it is `None`, the response is taken where it is greatest.
        shown_sign: A sign that is applied last. With both signs −1, the response is the least
            value.
    """

    kind: str
    loading: int
    bar: int
    sign: float = 1.0
    at: float | None = None
    shown_sign: float = 1.0

    @property
    def reader(self) -> tuple[type[Reader], tuple[str, float | None]]:
        return _Reader, (self.kind, self.at)


class _Reader(Reader):
    def __init__(self, responses: Sequence[InBar], properties: Properties) -> None:
        self._kind, self._at = responses[0].kind, responses[0].at
        self._loadings, self._bars = fields(responses, "loading", "bar")
        self._signs, self._shown = fields(responses, "sign", "shown_sign")

    def values(self, statics: Statics, chosen: Chosen) -> Array:
        values = self._read(statics, chosen)[0]
        return np.asarray(values.reshape(-1, len(statics.numbers)).T * self._shown[chosen])

    def places(self, statics: Statics, chosen: Chosen) -> Array:
        return self._read(statics, chosen)[1].reshape(-1, len(statics.numbers)).T

    def differentiate(
        self, derivatives: Derivatives, chosen: Indices, rows: Indices, weights: Array
    ) -> None:
        statics = derivatives.statics
        powers = powers_of(self._read(statics, chosen)[1], statics.along(self._kind).shape[-1])
        weights = (weights * self._signs[chosen] * self._shown[chosen])[:, None] * powers
        places = self._loadings[chosen], self._bars[chosen]
        derivatives.on_responses(self._kind, rows, *places, weights)

    def _read(self, statics: Statics, chosen: Chosen) -> tuple[Array, Array]:
        """The values and their places, for one response after another."""
        own = statics.along(self._kind)[self._loadings[chosen], :, self._bars[chosen]]
        own = (own * self._signs[chosen, None, None]).reshape(-1, own.shape[-1])
        if self._at is None:
            return greatest_of(own)
        places = np.full(len(own), self._at)
        return polynomial_at(own, places), places
