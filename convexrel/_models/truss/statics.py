"""The displacements, forces and reactions of a batch of trusses, in each load case."""

from functools import cached_property

import numpy as np

from convexrel._arrays import Array, Indices, Mask
from convexrel._errors import FailedCall, InputError
from convexrel._models.truss.frame import AXES, Frame
from convexrel._models.truss.properties import Values
from convexrel._models.truss.stiffness import LEAST_RIGIDITY, Stiffness

KINDS = ("displacement", "stress", "force", "reaction")
_LEAST_SINE = 1e-8  # between two normals of one roller


def first_responses(frame: Frame) -> dict[str, int]:
    """The responses of a load case are numbered kind after kind. This is where each begins."""
    starts = np.cumsum([0, frame.fixed.size, len(frame.bars), len(frame.bars)]).tolist()
    return dict(zip(KINDS, starts, strict=True))


class Statics:
    """The linear solution of m trusses. All load cases share one factorisation.

    Attributes:
        errors: By row, why a truss has no solution. The numbers in such a row mean nothing.
        loads: The forces on the nodes, self-weight included, (cases, m, nodes, axes).
        displacements: (cases, m, nodes, axes).
        stresses: (cases, m, bars), with tension positive.
    """

    def __init__(self, frame: Frame, values: Values) -> None:
        self.frame, self.values = frame, values
        self.errors: dict[int, Exception] = {}
        with np.errstate(all="ignore"):
            self.lengths, self.directions = frame.measure(values["coordinates"])
            self.axial = values["modulus"] * values["area"] / self.lengths
            self.require_positive("area", values["area"])
            self.require_positive("modulus", values["modulus"])
            self.require_positive("length", self.lengths, InputError)
            self.require_positive("stiffness", self.axial)
            turns = self._roller_axes() if "normals" in values else None
            # The batch is solved as one matrix, in which a NaN would spread.
            faulty = list(self.errors)
            self.axial[faulty], self.directions[faulty] = 1.0, 0.0
            self.stiffness = Stiffness(frame, self.directions, self.axial, turns)
            self._find_mechanisms(~(self.stiffness.rigidity >= LEAST_RIGIDITY))
            self._solve()

    @cached_property
    def forces(self) -> Array:
        """The bars' axial forces, (cases, m, bars)."""
        return self.stresses * self.values["area"]

    @cached_property
    def reactions(self) -> Array:
        """The forces of the supports on the nodes, (cases, m, nodes, axes)."""
        return np.where(self.frame.reacts, self.stiffness.balanced(self.forces) - self.loads, 0.0)

    def responses(self, cases: Indices, numbers: Indices) -> Array:
        """Some responses, (m, len(numbers)), each in its load case."""
        kinds = [self.displacements, self.stresses]
        if numbers.max(initial=0) >= self.frame.fixed.size + len(self.frame.bars):
            kinds += [self.forces, self.reactions]
        flat = np.concatenate([each.reshape(*each.shape[:2], -1) for each in kinds], axis=2)
        return flat.swapaxes(0, 1)[:, cases, numbers]

    def require_positive(
        self,
        what: str,
        values: Array,
        kind: type[Exception] = FailedCall,
        bars: Indices | None = None,
    ) -> None:
        """Record an error for each row in which some bar's value is not above zero."""
        faults = ~((values > 0) & np.isfinite(values))
        for row in np.flatnonzero(faults.any(axis=1)).tolist() if faults.any() else ():
            at = faults[row].argmax()
            name = self.frame.bars[at if bars is None else bars[at]]
            text = f"The {what} of bar {name} is {values[row, at]:.6g}; it must be positive."
            self.errors.setdefault(row, kind(text))

    def _solve(self) -> None:
        values, stiffness = self.values, self.stiffness
        self.loads = values["loads"]
        if "gravity" in values:  # half of a bar's weight goes to each end
            halves = values["density"] * values["area"] * self.lengths / 2
            lumps = self.frame.gather(halves[:, :, None], signed=False)
            self.loads = self.loads + lumps * values["gravity"][:, :, None]
        # The elongations that stress the bars while the nodes are held, and then released.
        held = [-values["lack_of_fit"]] if "lack_of_fit" in values else []
        if "temperature" in values:
            held.append(-values["expansion"] * values["temperature"] * self.lengths)
        if "settlements" in values:
            held.append(stiffness.elongations(values["settlements"]))
        forces = self.loads - stiffness.balanced(self.axial * sum(held)) if held else self.loads
        if not (finite := np.isfinite(forces)).all():
            for row in np.flatnonzero(~finite.all(axis=(0, 2, 3))).tolist():
                self.errors.setdefault(row, FailedCall("A load has no finite value."))
            forces = np.where(finite, forces, 0.0)
        released = stiffness.solve(forces)
        self.stresses = (
            values["modulus"] * sum(held, stiffness.elongations(released)) / self.lengths
        )
        self.displacements = released + values.get("settlements", 0.0)

    def _roller_axes(self) -> Array:
        """Orthonormal axes for each inclined roller, of which the first span its normals."""
        normals = np.nan_to_num(self.values["normals"], posinf=0.0, neginf=0.0)
        turns, triangle = np.linalg.qr(normals.swapaxes(-1, -2))
        sizes = np.linalg.norm(self.values["normals"], axis=-1)
        sound = np.abs(np.diagonal(triangle, axis1=-2, axis2=-1)) > _LEAST_SINE * sizes
        for row, roller, _ in np.argwhere(self.frame.fixed[self.frame.inclined] & ~sound).tolist():
            node = self.frame.nodes[self.frame.inclined[roller]]
            text = f"The normals of the roller at node {node} are zero, parallel or not finite."
            self.errors.setdefault(row, InputError(text))
        return np.asarray(turns)

    def _find_mechanisms(self, loose: Mask) -> None:
        for row in set(np.flatnonzero(loose).tolist()) - self.errors.keys():
            mode = np.abs(self.stiffness.softest[row])
            node, axis = np.unravel_index(mode.argmax(), mode.shape)
            self.errors[row] = InputError(
                f"The truss is a mechanism: node {self.frame.nodes[node]} is free to move in "
                f"{AXES[axis]}, or is held too weakly to compute. Add a bar or a support."
            )
