"""Read what is the same in every load case: the bars' properties, and the nodes' masses."""

import math
import re
from collections.abc import Mapping
from typing import Any

from convexrel._errors import InputError
from convexrel._models.structure.description import Given
from convexrel._models.structure.elements.base import Element
from convexrel._models.structure.mesh import Mesh
from convexrel._models.structure.property_table import PROPERTIES, USERS
from convexrel._models.structure.reading.entries import (
    by_bar_or_group,
    by_name,
    for_every_bar,
    for_some_bars,
    is_list,
    read_quantity,
    read_vector,
)
from convexrel._models.structure.values.quantities import Quantity

_OF_SPACE = "minor_second_moment", "torsion_constant", "shear_modulus", "orientation"


def read_sections(element: type[Element], mesh: Mesh, arguments: Mapping[str, Any]) -> Given:
    """The properties that were given, in the order of the table of properties."""
    given: Given = {}
    for key, kind in PROPERTIES.items():
        value = arguments.get(key)
        if key == "effective_length_factor" and arguments[element.euler_argument] is not None:
            given[key] = for_some_bars(key, value, mesh, 1.0, positive=True)
        elif key in ("area", "modulus") or (value is not None and not kind.is_optional):
            given[key] = for_every_bar(key, value, mesh, positive=kind.is_positive)
        elif value is not None:
            given[key] = for_some_bars(key, value, mesh, math.nan, positive=kind.is_positive)
    if not element.is_uniform:
        _require_bending(mesh, given, arguments)
    if arguments.get("orientation") is not None:
        given["orientation"] = _orientations(mesh, arguments["orientation"])
    if arguments["masses"] is not None:
        masses = by_name("masses", arguments["masses"], "node", mesh.nodes)
        given["masses"] = [
            read_quantity(
                f"The mass of node {node}", masses.get(at, 0), positive=bool(masses.get(at))
            )
            for at, node in enumerate(mesh.nodes)
        ]
    return given | _users_properties(mesh, arguments["properties"])


def _require_bending(mesh: Mesh, given: Given, arguments: Mapping[str, Any]) -> None:
    in_space = len(mesh.axes) == 3
    for key in () if in_space else _OF_SPACE:
        if arguments[key] is not None:
            raise InputError(f"{key} has no effect in a plane frame.")
    for key in ("second_moment", *_OF_SPACE[: 3 * in_space]):
        if key not in given:
            raise InputError(f"A frame{' in space' * in_space} needs {key}.")
        for bar, quantity in enumerate(given[key]):
            if quantity.is_missing and not mesh.tension_only[bar]:
                raise InputError(f"{key} is not given for bar {mesh.bars[bar]}.")


def _orientations(mesh: Mesh, given: Any) -> list[Quantity]:
    """One vector for all the bars, or a mapping in which a bar overrides its group."""
    if is_list(given):
        given = dict.fromkeys(mesh.bars, given)
    vectors = {bar: own for bar, (_, own) in by_bar_or_group("orientation", given, mesh).items()}
    return [
        quantity._replace(bar=bar)
        for bar, name in enumerate(mesh.bars)
        for quantity in (
            read_vector(f"The orientation of bar {name}", vectors[bar], mesh.axes)
            if bar in vectors
            else [Quantity("orientation", math.nan)] * 3
        )
    ]


def _users_properties(mesh: Mesh, properties: object) -> Given:
    if not isinstance(properties, Mapping | None):
        raise InputError(f"properties must map names to values, not {properties!r:.200}.")
    given = {}
    for name, value in (properties or {}).items():
        if not isinstance(name, str) or not re.fullmatch(r"(?!bar_|pi$)[^\W\d]\w*", name):
            raise InputError(
                f"The property {name!r} needs a name that a formula can use: letters, digits and "
                "'_', and neither 'pi' nor one that begins with 'bar_'."
            )
        given[USERS + name] = for_some_bars(f"The property {name}", value, mesh, math.nan)
    return given
