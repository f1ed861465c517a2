"""A natural frequency or an elastic critical load factor, or the inverse of one."""

import hashlib
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._models.structure.property_table import PROPERTIES
from convexrel._models.structure.responses.base import Chosen, Reader
from convexrel._models.structure.solution.derivatives import Derivatives
from convexrel._models.structure.solution.eigenmodes import Eigenproblem
from convexrel._models.structure.solution.statics import Statics
from convexrel._models.structure.values.properties import Properties

_MOST_KEPT = 100_000
# Each kind as a factor times a power of the eigenvalue μ. A limit takes the inverse, which stays
# finite and smooth where nothing is in compression.
OF_EIGENVALUE = {
    "frequency": (1 / (2 * math.pi), -0.5),
    "period": (2 * math.pi, 0.5),
    "critical load factor": (1.0, -1.0),
    "inverse load factor": (1.0, 1.0),
}


class OfMode(NamedTuple):
    """One of the kinds above for the mode with this position. Vibration has no loading.

    Attributes:
        ceiling: The value is cut off here, since a mode that does not exist has no finite one.
    """

    kind: str
    loading: int | None
    mode: int
    ceiling: float = math.inf

    @property
    def reader(self) -> tuple[type[Reader], str]:
        return _Reader, self.kind


class _Reader(Reader):
    def __init__(self, responses: Sequence[OfMode], properties: Properties) -> None:
        self._is_buckling, self._ceiling = responses[0].loading is not None, responses[0].ceiling
        self._modes = np.array([(each.loading or 0, each.mode) for each in responses])
        keys = "span", "orientation", "normals", "springs", *PROPERTIES
        keys = (*keys, "masses") if not self._is_buckling else keys
        own = [properties.positions[key].ravel() for key in keys if key in properties.positions]
        self._positions = np.concatenate(own)
        self._factor, self._power = OF_EIGENVALUE[responses[0].kind]

    def values(self, statics: Statics, chosen: Chosen) -> Array:
        return self._of(self._eigenvalues(statics, chosen))

    def differentiate(
        self, derivatives: Derivatives, chosen: Indices, rows: Indices, weights: Array
    ) -> None:
        problem = Eigenproblem.of(derivatives.statics, is_buckling=self._is_buckling)
        eigenvalues = self._eigenvalues(derivatives.statics, chosen)[0]
        values = self._of(eigenvalues)
        slopes = weights * self._power * values / eigenvalues
        for at in np.flatnonzero((values > 0) & (values < self._ceiling)):
            problem.differentiate(derivatives, rows[at], slopes[at], *self._modes[chosen[at]])

    def _of(self, eigenvalues: Array) -> Array:
        return np.asarray(np.minimum(self._factor * eigenvalues**self._power, self._ceiling))

    def _eigenvalues(self, statics: Statics, chosen: Chosen) -> Array:
        if not self._is_buckling:
            _require_masses(statics)
        loadings, modes = self._modes[chosen].T
        found = np.empty((len(statics.numbers), len(modes)))
        for row, loading in itertools.product(range(len(found)), np.unique(loadings).tolist()):
            own = loadings == loading
            found[row, own] = self._of_problem(statics, loading, row)[modes[own]]
        return found

    def _of_problem(self, statics: Statics, loading: int, row: int) -> Array:
        """The eigenvalues, cached since points that differ only in a strength share them."""
        given = statics.numbers[row, self._positions]
        if self._is_buckling:
            given = np.append(given, statics.along("force")[loading, row])
        key = hashlib.blake2b(given.tobytes(), person=bytes([self._is_buckling])).digest()
        known = statics.properties.eigenvalues
        if (values := known.get(key)) is None:
            problem = Eigenproblem.of(statics, is_buckling=self._is_buckling)
            values = problem.modes(loading, row).values
            if row not in statics.errors and len(known) < _MOST_KEPT:
                known[key] = values
        return values


def value_of(statics: Statics, response: OfMode) -> float:
    """One such response of the first structure of a batch."""
    with np.errstate(all="ignore"):
        return float(_Reader([response], statics.properties).values(statics, slice(None))[0, 0])


def _require_masses(statics: Statics) -> None:
    values, given = statics.values, statics.structure.given
    if "density" in values:
        statics.require_positive("density", values["density"])
    if "masses" in values:
        nodes = np.flatnonzero([each.value != 0 for each in given["masses"]])
        statics.require_positive("mass", values["masses"][:, nodes], of="node", places=nodes)
