"""The displacements, forces and reactions of a batch of structures, in each loading."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._errors import FailedCall, InputError
from convexrel._models.structure.description import Structure
from convexrel._models.structure.property_table import ACTIONS, ON_BARS
from convexrel._models.structure.solution.stiffness import LEAST_RIGIDITY, Freedoms, Stiffness
from convexrel._models.structure.solution.tension_only import with_slack_bars
from convexrel._models.structure.values.properties import Properties

_LEAST_SINE = 1e-8  # the least sine of the angle between two normals of one roller


def keys_of_statics(structure: Structure) -> list[str]:
    """The keys of all the properties and actions that the static solution reads."""
    of_supports, of_loadings = ("normals", "springs"), ("factors", "switches", *ACTIONS)
    return ["coordinates", *of_supports, *of_loadings, *structure.element.reads]


class Statics:
    """The first-order solution at m points.

    Attributes:
        errors: By row, why a structure has no solution. The numbers in such a row mean nothing.
        loads: The loads on the nodes, including their share of the loads along the bars, (loadings,
            m, nodes, freedoms).
        displacements: The movements of the nodes, in the same shape as `loads`.
        forces: The force in each mode of each member, (loadings, m, bars, modes).
        stiffnesses: The stiffness in each loading. They are all one object unless bars can go
            slack.
        shares: The share of its stiffness that each bar keeps, (loadings, m, bars).
    """

    def __init__(self, properties: Properties, points: Array) -> None:
        self.properties, self.structure = properties, properties.structure
        self.mesh, self.numbers = self.structure.mesh, properties.numbers(points)
        self.values = values = properties.values(self.numbers)
        self.errors: dict[int, Exception] = {}
        self._kept: dict[object, Any] = {}
        with np.errstate(all="ignore"):
            self.members = properties.members(values)
            self.springs = values.get("springs", np.zeros((1, *self.mesh.fixed.shape)))
            self.freedoms = Freedoms(self.mesh, self._roller_axes())
            self.stiffness = self._sound_stiffness()
            self._find_mechanisms()
            self._solve()

    @cached_property
    def reactions(self) -> Array:
        """The forces of the supports on the nodes, (loadings, m, nodes, freedoms)."""
        return np.where(self.mesh.reacts, self.stiffness.balanced(self.forces) - self.loads, 0.0)

    def along(self, kind: str) -> Array:
        """A response along the members as polynomials, (loadings, m, bars, coefficients)."""
        moves = self.kept("moves", lambda: self.mesh.at_ends(self.displacements))
        return np.asarray(self.kept(kind, lambda: self.members.along(kind, self.forces, moves)))

    def kept(self, key: object, compute: Callable[[], Any]) -> Any:
        """Something that follows from this solution, and is computed only once."""
        if key not in self._kept:
            with np.errstate(all="ignore"):
                self._kept[key] = compute()
        return self._kept[key]

    def raise_errors(self) -> None:
        """Raise the first error, if there is one."""
        for error in self.errors.values():
            raise error

    def require_positive(
        self,
        what: str,
        values: Array,
        kind: type[Exception] = FailedCall,
        *,
        of: str = "bar",
        places: Indices | None = None,
    ) -> None:
        """Record an error for each row in which the value of some bar or node is not above 0."""
        faults = ~((values > 0) & np.isfinite(values))
        for row in np.flatnonzero(faults.any(axis=1)).tolist() if faults.any() else ():
            at = faults[row].argmax()
            name = getattr(self.mesh, f"{of}s")[at if places is None else places[at]]
            text = f"The {what} of {of} {name} is {values[row, at]:.6g}; it must be positive."
            self.errors.setdefault(row, kind(text))

    def _sound_stiffness(self) -> Stiffness:
        self.require_positive("length", self.values["length"], InputError)
        for what, values in self.members.must_be_positive().items():
            self.require_positive(what, values)
        rows, of_modes = self.members.rows, self.members.mode_stiffnesses()
        self.require_positive("stiffness", of_modes.sum(axis=-1))
        if (sprung := self.mesh.sprung).any():
            nodes = np.nonzero(sprung)[0]
            self.require_positive("spring", self.springs[:, sprung], of="node", places=nodes)
        if faulty := list(self.errors):  # the batch is one matrix, in which a NaN would spread
            rows, of_modes[faulty] = np.where(np.isfinite(rows), rows, 0.0), 1.0
            self.springs = np.where(np.isfinite(self.springs), np.abs(self.springs), 0.0)
        return Stiffness(self.freedoms, rows, of_modes, self.springs)

    def _solve(self) -> None:
        values, stiffness = self.values, self.stiffness
        self.loads = values["loads"]
        # First the nodes are held, which deforms the bars by `held`. Then the nodes are released.
        held = np.zeros((len(self.loads), *stiffness.of_modes.shape))
        if any(key in values for key in ON_BARS):
            self.loads = self.loads + self.mesh.gather(self.members.end_loads())
            held -= self.members.free_deformations()
        if "settlements" in values:
            held += stiffness.deformations(values["settlements"])
        loads = self.loads
        if not np.isfinite(totals := loads.sum(axis=(0, 2, 3)) + held.sum(axis=(0, 2, 3))).all():
            for row in np.flatnonzero(~np.isfinite(totals)).tolist():
                self.errors.setdefault(row, FailedCall("A load has no finite value."))
            loads, held = (np.where(np.isfinite(each), each, 0.0) for each in (loads, held))
        if self.mesh.tension_only.any():
            states = [with_slack_bars(self, *each) for each in zip(loads, held, strict=True)]
            self.stiffnesses = [state.stiffness for state in states]
            self.shares = np.array([state.shares for state in states])
            self.released = np.array([state.released for state in states])
        else:
            self.stiffnesses, self.shares = [stiffness] * len(loads), np.ones((len(loads), 1, 1))
            locked = stiffness.balanced(stiffness.of_modes * held) if held.any() else 0.0
            self.released = stiffness.solve(loads - locked)
        strained = held + stiffness.deformations(self.released)
        self.forces = self.shares[..., None] * stiffness.of_modes * strained
        self.displacements = self.released + values.get("settlements", 0.0)

    def _roller_axes(self) -> Array | None:
        """Orthonormal axes for each inclined roller, of which the first span its normals."""
        if "normals" not in self.values:
            return None
        mesh = self.mesh
        normals = np.nan_to_num(self.values["normals"], posinf=0.0, neginf=0.0)
        turns, triangle = np.linalg.qr(normals.swapaxes(-1, -2))
        sizes = np.linalg.norm(self.values["normals"], axis=-1)
        sound = np.abs(np.diagonal(triangle, axis1=-2, axis2=-1)) > _LEAST_SINE * sizes
        is_held = mesh.fixed[mesh.inclined, mesh.translations]
        for row, roller, _ in np.argwhere(is_held & ~sound).tolist():
            node = mesh.nodes[mesh.inclined[roller]]
            text = f"The normals of the roller at node {node} are zero, parallel or not finite."
            self.errors.setdefault(row, InputError(text))
        return np.asarray(turns)

    def _find_mechanisms(self) -> None:
        loose = ~(self.stiffness.rigidity >= LEAST_RIGIDITY)
        for row in set(np.flatnonzero(loose).tolist()) - self.errors.keys():
            mode = np.abs(self.freedoms.expand(self.stiffness.softest)[row])
            node, at = np.unravel_index(mode.argmax(), mode.shape)
            name = self.mesh.freedoms[at]
            motion = f"turn about {name[1:]}" if name.startswith("r") else f"move in {name}"
            self.errors[row] = InputError(
                f"The {self.members.noun} is a mechanism: node {self.mesh.nodes[node]} is free to "
                f"{motion}, or is held too weakly to compute. Add a bar or a support."
            )
