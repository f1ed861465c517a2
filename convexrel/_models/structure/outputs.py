"""A model whose outputs are responses of a structure."""

from collections.abc import Iterator, Sequence

import numpy as np

from convexrel._errors import InputError, unknown_name
from convexrel._models.base import LimitState, ModelSpecification
from convexrel._models.structure.description import Structure
from convexrel._models.structure.limit_state import BoundStructure
from convexrel._models.structure.limits import RESPONSE, Limit
from convexrel._models.structure.reading.structure import require_vibration
from convexrel._models.structure.responses.bars import InBar
from convexrel._models.structure.responses.base import Response
from convexrel._models.structure.responses.eigenvalues import OfMode
from convexrel._models.structure.responses.nodes import AtNode
from convexrel._models.structure.values.quantities import Quantity

_ONE = Quantity("The unit", 1.0)
_NO_MODE = 1e12  # stands for the frequency or the critical load factor of a mode that is not there


class Outputs(ModelSpecification):
    """Some kinds of response in every loading, as a model with named outputs."""

    def __init__(self, structure: Structure, limits: list[Limit], kinds: Sequence[str]) -> None:
        known = ["displacement", *structure.element.sections(structure.mesh.axes), "reaction"]
        for kind in kinds:
            if kind not in (every := [*known, "frequency", "buckling", "utilisation"]):
                raise unknown_name("response", kind, every)
        self.structure, self._kinds = structure, list(dict.fromkeys(kinds))
        self.columns = [
            Limit(name, kind, RESPONSE, response, _ONE)
            for loading in range(len(structure.loadings))
            for kind in self._kinds
            for name, response in _responses(structure, kind, loading)
        ]
        if "utilisation" in kinds:
            if not limits:
                raise InputError(
                    f"The {structure.element.noun} has no limit, and so no utilisation."
                )
            self.columns += limits

    def unbounded(self) -> list[Limit]:
        """The columns for the modes, with an infinite value for a mode that does not exist."""
        return [
            column._replace(response=column.response._replace(ceiling=np.inf))
            for column in self.columns
            if isinstance(column.response, OfMode)
        ]

    def __repr__(self) -> str:
        return f"each {' and '.join(self._kinds)} of a linear elastic {self.structure.element.noun}"

    def _switches(self) -> tuple[str, ...]:
        return self.structure.switches

    def _bind(self, names: tuple[str, ...]) -> LimitState:
        self.structure.require_switches(names)
        return BoundStructure(self.structure, self.columns, names, as_checks=False)


def _responses(structure: Structure, kind: str, loading: int) -> Iterator[tuple[str, Response]]:
    """Each response of one kind that is not zero by construction, with its name."""
    mesh = structure.mesh
    if kind in ("displacement", "reaction"):
        for node, at in np.argwhere(mesh.reacts if kind == "reaction" else mesh.moves).tolist():
            name = f"node {mesh.nodes[node]} {kind} {mesh.freedoms[at]}"
            yield name, AtNode(kind, loading, node, at)
    elif kind == "buckling":
        for mode in range(structure.modes):
            label = "critical load factor"
            yield f"{label} {mode + 1}", OfMode(label, loading, mode, _NO_MODE)
    elif kind == "frequency" and not loading:
        require_vibration(structure)
        for mode in range(structure.modes):
            yield f"frequency {mode + 1}", OfMode("frequency", None, mode, _NO_MODE)
    elif kind in structure.element.sections(mesh.axes):
        for bar, name in enumerate(mesh.bars):
            response = InBar(kind, loading, bar)
            if structure.element.is_uniform or kind.endswith(("torque", "drift")):
                yield f"bar {name} {kind}", response
                continue
            if not kind.endswith("deflection"):
                yield f"bar {name} {kind} at start", response._replace(at=0.0)
                yield f"bar {name} {kind} at end", response._replace(at=1.0)
            if kind.endswith(("moment", "deflection")):  # the others are linear along a bar
                yield f"bar {name} greatest {kind}", response
                yield f"bar {name} least {kind}", response._replace(sign=-1.0, shown_sign=-1.0)
