"""Responses, such as (force, loading, bar). All those of one kind are read together."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, Protocol, Self

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._models.structure.solution.derivatives import Derivatives
from convexrel._models.structure.solution.statics import Statics
from convexrel._models.structure.values.properties import Properties

Chosen = Indices | slice
ALL = slice(None)


class Reader(ABC):
    """Some responses of one kind."""

    @abstractmethod
    def __init__(self, responses: Sequence[Any], properties: Properties) -> None: ...

    @abstractmethod
    def values(self, statics: Statics, chosen: Chosen) -> Array:
        """The chosen responses at each point, (m, chosen)."""

    def places(self, statics: Statics, chosen: Chosen) -> Array | float:
        """The share of its member's length at which each is taken, (m, chosen)."""
        return 0.0

    @abstractmethod
    def differentiate(
        self, derivatives: Derivatives, chosen: Indices, rows: Indices, weights: Array
    ) -> None:
        """Add the derivatives of outputs that are each a weight times a chosen response."""


class Response(Protocol):
    """One number that follows from the solution of a structure."""

    @property
    def loading(self) -> int | None:
        """The position of its load case or combination, if it depends on one."""

    @property
    def reader(self) -> tuple[type[Reader], Hashable]:
        """The class that reads it, and a key. Responses with the same pair share one reader."""

    def _replace(self, *, loading: int) -> Self: ...


class Responses:
    """Responses of any kinds."""

    def __init__(self, responses: Sequence[Response], properties: Properties) -> None:
        groups = defaultdict(list)
        for at, response in enumerate(responses):
            groups[response.reader].append(at)
        self._readers = [
            (np.array(own), reader([responses[at] for at in own], properties))
            for (reader, _), own in groups.items()
        ]
        self._reader_of, self._place_in_reader = np.zeros((2, len(responses)), dtype=np.intp)
        for number, (own, _) in enumerate(self._readers):
            self._reader_of[own], self._place_in_reader[own] = number, np.arange(len(own))

    @np.errstate(all="ignore")
    def values(self, statics: Statics, chosen: Indices | None = None) -> Array:
        """All or some of them at each point, (m, responses)."""
        values = np.empty(
            (len(statics.numbers), len(self._reader_of if chosen is None else chosen))
        )
        for reader, own, rows in self._parts(chosen):
            values[:, rows] = reader.values(statics, own)
        return values

    @np.errstate(all="ignore")
    def places(self, statics: Statics, chosen: Indices) -> Array:
        """The place along its member at which each chosen response is taken, (m, chosen)."""
        places = np.empty((len(statics.numbers), len(chosen)))
        for reader, own, rows in self._parts(chosen):
            places[:, rows] = reader.places(statics, own)
        return places

    def differentiate(self, derivatives: Derivatives, chosen: Indices, weights: Array) -> None:
        """Add the derivatives of outputs that are each a weight times a chosen response."""
        for reader, own, rows in self._parts(chosen):
            reader.differentiate(derivatives, own, rows, weights[rows])

    def _parts(self, chosen: Indices | None) -> Iterator[tuple[Reader, Any, Indices]]:
        """Each reader that is needed, its chosen responses, and their places in the answer."""
        if chosen is None:
            yield from ((reader, ALL, own) for own, reader in self._readers)
            return
        for number in np.unique(self._reader_of[chosen]).tolist():
            rows = np.flatnonzero(self._reader_of[chosen] == number)
            yield self._readers[number][1], self._place_in_reader[chosen[rows]], rows


def fields(responses: Sequence[Any], *names: str) -> list[Any]:
    """An array for each of some fields."""
    return [np.array([getattr(each, name) for each in responses]) for name in names]
