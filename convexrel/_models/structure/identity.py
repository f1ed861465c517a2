"""The text by which a store knows a structure.

Existing stores hold this text, so it must never change for a truss that an earlier release could
describe. A newer feature therefore enters the text only if the structure uses it.
"""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from convexrel._models.structure.description import Given
from convexrel._models.structure.limits import Limit
from convexrel._models.structure.mesh import Mesh
from convexrel._models.structure.responses.bars import InBar
from convexrel._models.structure.responses.formulas import InFormula
from convexrel._models.structure.responses.nodes import AtNode

if TYPE_CHECKING:
    from convexrel._models.structure.limit_state import BoundStructure

_ALWAYS_GIVEN = ("coordinates", "loads", "area", "modulus", "limits")


def digest(model: BoundStructure) -> str:
    """A digest that changes with the structure, or with the columns that are asked of it."""
    structure, mesh, given = model.structure, model.mesh, dict(model.structure.given)
    if "second_moment" not in model.properties.positions:  # then it is only the bound of a limit
        given.pop("second_moment", None)
    columns: list[list[Any]] = [[_number(mesh, column) for column in model.columns]]
    if any(column.kind.unit != "response" for column in model.columns):
        given["limits"] = [column.bound for column in model.columns]
        columns.append([getattr(column.response, "sign", 1.0) for column in model.columns])
    if structure.switch_of or mesh.hinged.any():
        columns.append([structure.switch_of, mesh.hinged.tolist(), mesh.tension_only.tolist()])
    return digest_of(mesh, given, columns, [part.name for part in model.layout.parts])


def digest_of(mesh: Mesh, given: Given, columns: Sequence[list[Any]], names: list[str]) -> str:
    """The same digest, from the parts of a structure."""
    arrays = [mesh.ends.tolist(), mesh.fixed.tolist(), *columns]
    values = [quantity.value for key in _ALWAYS_GIVEN for quantity in given.get(key, [])]
    content: tuple[object, ...] = arrays, values, names
    if optional := [key for key in given if key not in _ALWAYS_GIVEN]:
        content += mesh.inclined.tolist(), {key: [q.value for q in given[key]] for key in optional}
    return hashlib.sha256(repr(content).encode()).hexdigest()


def _number(mesh: Mesh, column: Limit) -> object:
    """What identifies a column. Displacements, stresses, forces and reactions have a number."""
    size, bars, response = mesh.fixed.size, len(mesh.bars), column.response
    if isinstance(response, AtNode):
        first = 0 if response.kind == "displacement" else size + 2 * bars
        return first + response.node * len(mesh.freedoms) + response.freedom
    if isinstance(response, InBar) and response.kind in ("stress", "force"):
        return size + bars * (response.kind == "force") + response.bar
    if isinstance(response, InFormula):
        return response.bar, response.formula.value
    return tuple(response)  # type: ignore[arg-type]
