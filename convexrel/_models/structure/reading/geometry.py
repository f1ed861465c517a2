"""Read the nodes, bars, groups, hinges and supports of a structure."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from convexrel._errors import InputError, unknown_name
from convexrel._models.structure.description import Given
from convexrel._models.structure.elements.base import Element
from convexrel._models.structure.mesh import AXES, Mesh
from convexrel._models.structure.reading.entries import (
    bars_of,
    by_name,
    entries_by_bar,
    find,
    is_list,
    positions_of,
    read_named,
    read_quantity,
    read_vector,
)
from convexrel._models.structure.values.quantities import Quantity

_HINGES = {"start": (True, False), "end": (False, True), "both": (True, True), "none": (False,) * 2}


def read_mesh(element: type[Element], arguments: Mapping[str, Any]) -> tuple[Mesh, Given]:
    """The mesh, with its coordinates, the normals of its inclined rollers, and its springs."""
    places, joins = read_named("nodes", arguments["nodes"]), read_named("bars", arguments["bars"])
    first, place = next(iter(places.items()))
    if not is_list(place) or len(place) not in (2, 3):
        raise InputError(f"Node {first} must have 2 or 3 coordinates, not {place!r:.200}.")
    axes, positions = AXES[: len(place)], positions_of(list(places))
    coordinates = [
        quantity
        for node, place in places.items()
        for quantity in read_vector(f"The position of node {node}", place, axes)
    ]
    ends = np.array([_ends(bar, pair, positions) for bar, pair in joins.items()], dtype=np.intp)
    freedoms = element.freedoms(axes)
    mesh = Mesh.loose(
        list(places), list(joins), _groups(arguments["groups"], list(joins)), ends, freedoms
    )
    _release(mesh, arguments.get("hinges"), arguments["tension_only"])
    springs = arguments["springs"]
    supports = {} if springs and arguments["supports"] is None else arguments["supports"]
    given = {"coordinates": coordinates, "normals": _support(mesh, supports)}
    given["springs"] = [] if springs is None else _spring(mesh, springs)
    if not len(mesh.free) and element.is_uniform:
        raise InputError("The supports hold every node, so nothing can move.")
    for node in np.setdiff1d(np.nonzero(mesh.moves & ~mesh.sprung)[0], ends):
        raise InputError(
            f"The {element.noun} is a mechanism: no bar holds node {mesh.nodes[node]}."
        )
    return mesh, {key: quantities for key, quantities in given.items() if quantities}


def held_by(support: str, freedoms: tuple[str, ...]) -> list[bool] | None:
    """The freedoms that a text such as "xy", "y rz" or "fixed" holds; `None` if it is invalid."""
    text = re.sub(r"[\s,+]", "", support.lower())
    every = {"fixed": freedoms, "pinned": [name for name in freedoms if name in AXES]}
    named = every.get(text) or re.findall("r?.", text)
    return [name in named for name in freedoms] if text and set(named) <= set(freedoms) else None


def _ends(bar: object, pair: Any, positions: dict[str, int]) -> list[int]:
    if not is_list(pair) or len(pair) != 2 or str(pair[0]) == str(pair[1]):
        raise InputError(f"Bar {bar} must join two different nodes, not {pair!r:.200}.")
    return [find(f"bar {bar}", "node", node, positions) for node in pair]


def _groups(groups: object, bars: list[Any]) -> dict[str, list[int]]:
    if groups is None:
        return {}
    if not isinstance(groups, Mapping):
        raise InputError(f"groups must map names to lists of bars, not {groups!r:.200}.")
    positions, found = positions_of(bars), {}
    for name, members in read_named("groups", groups).items() if groups else ():
        if str(name) in positions:
            raise InputError(f"The group {name} has the name of a bar.")
        if not is_list(members) or not len(members):
            raise InputError(f"The group {name} must be a list of bars, not {members!r:.200}.")
        found[str(name)] = [find(f"group {name}", "bar", bar, positions) for bar in members]
    return found


def _release(mesh: Mesh, hinges: object, tension_only: Any) -> None:
    """Mark the hinges. A tension-only bar has one at each end."""
    for bar, (label, end) in entries_by_bar("hinges", hinges or {}, mesh).items():
        if not isinstance(end, str) or end.strip().lower() not in _HINGES:
            raise InputError(f"{label}: {unknown_name('end', end, _HINGES)}")
        mesh.hinged[bar] = _HINGES[end.strip().lower()]
    if tension_only is not None:
        if not is_list(tension_only) or any(isinstance(each, bool) for each in tension_only):
            raise InputError(
                f"tension_only must be a list of bars and groups, not {tension_only!r:.200}."
            )
        for bar, _ in bars_of("tension_only", dict.fromkeys(tension_only), mesh):
            mesh.tension_only[bar] = mesh.hinged[bar] = True


def _support(mesh: Mesh, supports: object) -> list[Quantity]:
    """Mark the held freedoms. Returns each inclined roller's normals, padded to a square."""
    axes, rollers = mesh.axes, {}
    for node, held in by_name("supports", supports, "node", mesh.nodes).items():
        label = f"The support of node {mesh.nodes[node]}"
        if isinstance(held, str) and (freedoms := held_by(held, mesh.freedoms)):
            mesh.fixed[node] = freedoms
            continue
        vectors = [] if not is_list(held) else held if all(map(is_list, held)) else [held]
        if not 0 < len(vectors) < len(axes):
            rotations = f", 'fixed', 'y {mesh.freedoms[-1]}'" * (len(mesh.freedoms) > len(axes))
            raise InputError(
                f"{label} must name the directions that it holds, such as {axes!r}{rotations} or "
                f"'y', or be the normal to an inclined roller's surface, not {held!r:.200}."
            )
        normals = [each for vector in vectors for each in read_vector(label, vector, axes)]
        rollers[node] = normals + [Quantity(label, 0.0)] * (len(axes) ** 2 - len(normals))
        mesh.fixed[node, : len(vectors)] = True
    mesh.inclined = np.array(list(rollers), dtype=np.intp)
    return [quantity for each in rollers.values() for quantity in each]


def _spring(mesh: Mesh, springs: object) -> list[Quantity]:
    """Mark the freedoms that rest on springs, and return the stiffness for every freedom."""
    found = [Quantity("springs", 0.0)] * mesh.fixed.size
    for node, stiffnesses in by_name("springs", springs, "node", mesh.nodes).items():
        label = f"The spring of node {mesh.nodes[node]}"
        if not isinstance(stiffnesses, Mapping):
            raise InputError(f"{label} needs a direction, as in {{'y': {stiffnesses!r:.60}}}.")
        for name, stiffness in stiffnesses.items():
            freedom = find(label.lower(), "direction", name, positions_of(list(mesh.freedoms)))
            if mesh.fixed[node, freedom] or (node in mesh.inclined and name in mesh.axes):
                raise InputError(f"{label} in {name} is at a support. Give only one of the two.")
            mesh.sprung[node, freedom] = True
            quantity = read_quantity(f"{label} in {name}", stiffness, positive=True)
            found[node * len(mesh.freedoms) + freedom] = quantity
    return found
