"""The checks of a truss: limits on its displacements and stresses, and Euler buckling."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._models.truss.actions import Cases, in_case
from convexrel._models.truss.derivatives import scaled
from convexrel._models.truss.frame import Frame
from convexrel._models.truss.properties import Jacobians
from convexrel._models.truss.quantities import Quantity
from convexrel._models.truss.reading import by_name, per_bar, read_quantity
from convexrel._models.truss.statics import Statics

# Each check of a bar, with the argument that asks for it and the sign of the stress that it limits.
BAR_CHECKS = {
    "tension": ("tension_limit", 1.0),
    "compression": ("compression_limit", -1.0),
    "buckling": ("second_moment", -1.0),
}


class Limit(NamedTuple):
    """The demand that sign · response stays below the bound, in one load case."""

    name: str
    kind: str  # "displacement", or one of `BAR_CHECKS`
    response: int  # as `Statics.responses` numbers them
    sign: float
    bound: Quantity  # for buckling, the second moment of area
    case: int = 0


def of_case(case: object, name: str) -> str:
    """The name of a check or a response in a load case."""
    return name if case is None else f"{case}: {name}"


def read_limits(frame: Frame, cases: Cases, arguments: Mapping[str, Any]) -> list[Limit]:
    """Every limit in every load case, one for each direction."""
    common = list(_displacement_limits(frame, arguments["displacement_limits"], set()))
    of_bars = [
        Limit(f"bar {frame.bars[bar]} {kind}", kind, frame.fixed.size + bar, sign, bound)
        for kind, (argument, sign) in BAR_CHECKS.items()
        if arguments[argument] is not None
        for bar, bound in per_bar(argument, arguments[argument], frame).items()
    ]
    limits = []
    for case, (name, entries) in enumerate(cases.items()):
        with in_case(name):
            seen = {limit.name for limit in common}
            own = list(_displacement_limits(frame, entries.get("displacement_limits"), seen))
        limits += [
            limit._replace(name=of_case(name, limit.name), case=case)
            for limit in (*common, *own, *of_bars)
        ]
    return limits


class Checks:
    """The demand and the capacity of each limit, for solved trusses."""

    def __init__(self, frame: Frame, limits: list[Limit]) -> None:
        self.cases = np.array([limit.case for limit in limits], dtype=np.intp)
        self.responses = np.array([limit.response for limit in limits], dtype=np.intp)
        self.signs = np.array([limit.sign for limit in limits])
        self._buckling = np.flatnonzero([limit.kind == "buckling" for limit in limits])
        self._struts = self.responses[self._buckling] - frame.fixed.size

    def demands(self, statics: Statics) -> Array:
        """sign · response, (m, limits)."""
        return np.asarray(self.signs * statics.responses(self.cases, self.responses))

    def capacities(self, statics: Statics) -> Array:
        """Each bound, (m, limits). That of buckling is the Euler stress π² E I / (A (K L)²)."""
        values, bounds = statics.values, statics.values["limits"]
        if not len(self._buckling):
            return bounds
        statics.require_positive("second moment", bounds[:, self._buckling], bars=self._struts)
        statics.require_positive("effective-length factor", values["effective_length_factor"])
        lengths = values["effective_length_factor"] * statics.lengths
        factors = np.pi**2 * values["modulus"] / (values["area"] * lengths**2)
        bounds = bounds.copy()
        bounds[:, self._buckling] *= factors[:, self._struts]
        return bounds

    def utilisations(self, statics: Statics) -> Array:
        """Demand over capacity, (m, limits); 0 for a response of the other sign."""
        with np.errstate(all="ignore"):
            demands, capacities = self.demands(statics), self.capacities(statics)
            lost = np.where(demands >= capacities, np.inf, 0.0)
            return np.where(capacities > 0, np.maximum(demands / capacities, 0.0), lost)

    def capacity_slopes(self, statics: Statics, slopes: Jacobians) -> Any:
        """The derivatives of the capacities of one truss, (limits, n)."""
        if not len(self._buckling):
            return slopes["limits"]
        values = statics.values | {"length": statics.lengths}
        powers = {"modulus": 1, "area": -1, "effective_length_factor": -2, "length": -2}
        relative = sum(scaled(power / values[key][0], slopes[key]) for key, power in powers.items())
        stresses, factors = self.capacities(statics)[0, self._buckling], np.ones(len(self.signs))
        factors[self._buckling] = stresses / values["limits"][0, self._buckling]
        shape = len(factors), len(statics.frame.bars)
        of_bars = scipy.sparse.csr_array((stresses, (self._buckling, self._struts)), shape)
        return scaled(factors, slopes["limits"]) + of_bars @ relative


def _displacement_limits(frame: Frame, given: object, seen: set[str]) -> Iterator[Limit]:
    axes, given = frame.axes, {} if given is None else given
    for node, bounds in by_name("displacement_limits", given, "node", frame.nodes).items():
        name = f"node {frame.nodes[node]}"
        if not hasattr(bounds, "items"):
            raise InputError(
                f"The displacement limit of {name} needs a direction, as in {{'y': {bounds!r}}}."
            )
        for direction, bound in bounds.items():
            label = f"The displacement limit of {name} in {direction}"
            parts = re.fullmatch(f"([+-]?)([{axes}])", str(direction).lower())
            if not parts:
                raise InputError(
                    f"{label}: a direction is one of {', '.join(axes)} for both ways, or has a "
                    "sign, such as '-y', for one way."
                )
            axis = axes.index(parts[2])
            if not frame.moves[node, axis]:
                raise InputError(f"{label} can never be reached: a support holds the node there.")
            quantity, response = read_quantity(label, bound, positive=True), node * len(axes) + axis
            for sign in parts[1] or "+-":
                way = sign + parts[2]
                if f"{name} {way}" in seen:
                    raise InputError(f"The displacement of {name} in {way} is limited twice.")
                seen.add(f"{name} {way}")
                yield Limit(f"{name} {way}", "displacement", response, float(f"{sign}1"), quantity)
