"""The kinds of limit, one object each, and the checks that they make of a solved structure."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._models.structure.elements.euler import euler_load
from convexrel._models.structure.property_table import PROPERTIES
from convexrel._models.structure.responses.base import Response, Responses
from convexrel._models.structure.solution.complex_step import slopes
from convexrel._models.structure.solution.derivatives import Derivatives
from convexrel._models.structure.solution.statics import Statics
from convexrel._models.structure.values.properties import Properties
from convexrel._models.structure.values.quantities import Quantity

# A formula takes a limit's "response", its "bound" and its bar's properties, and returns the demand
# and the capacity. It must work on complex numbers, and on the terms of a proof, which supply their
# own "pi".
Formula = Callable[[Mapping[str, Any]], tuple[Any, Any]]


def _at_most(given: Mapping[str, Any]) -> tuple[Any, Any]:
    return given["response"], given["bound"]


def _at_least(given: Mapping[str, Any]) -> tuple[Any, Any]:
    """A lower limit. The response is the inverse of the limited value, such as a period."""
    return given["response"] * given["bound"], 1.0


def _euler_stress(given: Mapping[str, Any]) -> tuple[Any, Any]:
    length = given["effective_length_factor"] * given["length"]
    least = given["bound"]
    if (minor := given.get("minor_second_moment")) is not None:
        least = np.where(minor.real < least.real, minor, least)
    load = euler_load(given["modulus"], least, length, given.get("pi", np.pi))
    return given["response"], load / given["area"]


class Kind(NamedTuple):
    """A kind of limit.

    Attributes:
        title: The name of its bound in a report.
        unit: The unit of its checks. Checks in different units are compared as utilisations.
        reads: The properties of its bar that its formula uses, if the bar has them. They and
            the bound must be positive.
    """

    title: str
    unit: str
    formula: Formula = _at_most
    reads: tuple[str, ...] = ()


DISPLACEMENT = Kind("greatest displacement", "length")
ROTATION = Kind("greatest rotation", "angle")
TENSION = Kind("greatest tensile stress", "stress")
COMPRESSION = Kind("greatest compressive stress", "stress")
EULER = Kind(
    "second moment of area I",
    "stress",
    _euler_stress,
    ("effective_length_factor", "length", "modulus", "area", "minor_second_moment"),
)
FORMULA = Kind("check", "none")
FREQUENCY = Kind("least natural frequency", "none", _at_least)
BUCKLING = Kind("least critical load factor", "none", _at_least)
MECHANISM = Kind("mechanism", "none")
# Not a limit: its bound is 1, so its utilisation is the response.
RESPONSE = Kind("response", "response")


class Limit(NamedTuple):
    """The requirement that a response stays within a bound.

    Attributes:
        name: The name of the check within its loading, such as "bar 3 tension".
        label: The same without its bar or node, such as "tension".
    """

    name: str
    label: str
    kind: Kind
    response: Response
    bound: Quantity

    @property
    def bar(self) -> int | None:
        """The bar that it checks, if it checks one."""
        return getattr(self.response, "bar", None)

    def of_loading(self, loading: int) -> "Limit":
        """The same limit in another loading."""
        return self._replace(response=self.response._replace(loading=loading))


# How a model turns a demand and a capacity into its output.
Measure = Callable[[Array, Array], Array]


def margin(demand: Array, capacity: Array) -> Array:
    """What is left of the capacity."""
    return capacity - demand


def relative_margin(demand: Array, capacity: Array) -> Array:
    """The margin, divided by the magnitude of the capacity."""
    return (capacity - demand) / (capacity * np.sign(np.real(capacity)))


def utilisation(demand: Array, capacity: Array) -> Array:
    """Demand over capacity, which is negative for a demand of the other sign."""
    lost = np.where(np.real(demand) >= np.real(capacity), np.inf, 0.0)
    return np.where(np.real(capacity) > 0, demand / capacity, lost)


class Checks:
    """Some limits of a structure. ``bounds`` picks theirs from the "limits" of its numbers."""

    def __init__(
        self, limits: Sequence[Limit], properties: Properties, bounds: Indices | slice = slice(None)
    ) -> None:
        self.responses = Responses([limit.response for limit in limits], properties)
        self._varies, self._count = properties.varies, len(limits)
        of_kinds, at = defaultdict(list), properties.positions
        for number, limit in enumerate(limits):
            of_kinds[limit.kind].append(number)
        self._kinds = {kind: np.array(own) for kind, own in of_kinds.items()}
        numbers = {kind: number for number, kind in enumerate(self._kinds)}
        self._kind_of = np.array([numbers[limit.kind] for limit in limits])
        self._bars = np.array([limit.bar or 0 for limit in limits], dtype=np.intp)
        self._positions = {
            kind: {"bound": at["limits"][0, bounds]}
            | {key: at[key][0, self._bars] for key in kind.reads if key in at}
            for kind in self._kinds
        }

    def values(self, statics: Statics, measure: Measure) -> Array:
        """The measure of each limit at each point, (m, limits)."""
        responses, found = (
            self.responses.values(statics),
            np.empty((len(statics.numbers), self._count)),
        )
        for kind, own in self._kinds.items():
            given = self._given(statics, kind, own)
            with np.errstate(all="ignore"):
                found[:, own] = measure(*kind.formula(given | {"response": responses[:, own]}))
        return found

    def utilisations(self, statics: Statics) -> Array:
        """The utilisations as they are shown to the user.

        A demand of the opposite sign gives 0. The check for a mechanism gives 0 or ∞.
        """
        found = self.values(statics, utilisation)
        if (own := self._kinds.get(MECHANISM)) is not None:
            found[:, own] = np.where(found[:, own] >= 1, np.inf, 0.0)
        return np.maximum(found, 0.0)

    def differentiate(self, derivatives: Derivatives, chosen: Indices, measure: Measure) -> None:
        """Add the derivatives of the measures of the chosen limits to ``derivatives``."""
        statics, by_response = derivatives.statics, np.empty(len(chosen))
        responses = self.responses.values(statics, chosen)[0]
        for number, kind in enumerate(self._kinds):
            if not len(rows := np.flatnonzero(self._kind_of[chosen] == number)):
                continue
            positions = {key: at[chosen[rows]] for key, at in self._positions[kind].items()}
            values = {key: own[0] for key, own in self._given(statics, kind, chosen[rows]).items()}
            varies = {key: self._varies[at] for key, at in positions.items()}
            values["response"], varies["response"] = responses[rows], np.ones(len(rows), bool)
            found = slopes(partial(_measured, measure, kind), values, varies)
            *by_numbers, by_response[rows] = found.outputs["measure"]
            for key, slope in zip(found.keys, by_numbers, strict=False):
                derivatives.on_numbers(rows, positions[key], slope)
        self.responses.differentiate(derivatives, chosen, by_response)

    def _given(self, statics: Statics, kind: Kind, own: Indices) -> dict[str, Array]:
        """The bounds of some limits of one kind, and the properties of their bars."""
        given = {key: statics.numbers[:, at[own]] for key, at in self._positions[kind].items()}
        for key in given if kind.reads else ():
            title = PROPERTIES[key if key in PROPERTIES else "second_moment"].title
            statics.require_positive(title, given[key], places=self._bars[own])
        return given


def _measured(measure: Measure, kind: Kind, given: dict[str, Array]) -> dict[str, Array]:
    return {"measure": measure(*kind.formula(given))}
