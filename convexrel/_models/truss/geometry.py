"""Read the nodes, bars, groups and supports of a truss."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from convexrel._arrays import Mask
from convexrel._errors import InputError
from convexrel._models.truss.frame import AXES, Frame
from convexrel._models.truss.properties import Given
from convexrel._models.truss.quantities import Quantity
from convexrel._models.truss.reading import (
    by_name,
    find,
    is_list,
    positions_of,
    read_named,
    read_vector,
)


def read_frame(
    nodes: object, bars: object, groups: object, supports: object
) -> tuple[Frame, Given]:
    """The frame, with its coordinates and the normals of its inclined rollers."""
    places, joins = read_named("nodes", nodes), read_named("bars", bars)
    first, place = next(iter(places.items()))
    if not is_list(place) or len(place) not in (2, 3):
        raise InputError(f"Node {first} must have 2 or 3 coordinates, not {place!r:.200}.")
    axes = AXES[: len(place)]
    coordinates = [
        quantity
        for node, place in places.items()
        for quantity in read_vector(f"The position of node {node}", place, axes)
    ]
    positions = positions_of(list(places))
    ends = np.array([_ends(bar, pair, positions) for bar, pair in joins.items()], dtype=np.intp)
    fixed, rollers = _supports(supports, list(places), axes)
    inclined = np.array(list(rollers), dtype=np.intp)
    frame = Frame(list(places), list(joins), _groups(groups, list(joins)), ends, fixed, inclined)
    if not len(frame.free):
        raise InputError("The supports hold every node, so nothing can move.")
    for node in np.setdiff1d(frame.free // len(axes), ends):
        raise InputError(f"The truss is a mechanism: no bar holds node {frame.nodes[node]}.")
    normals = [quantity for each in rollers.values() for quantity in each]
    return frame, {"coordinates": coordinates} | ({"normals": normals} if normals else {})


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


def _supports(
    supports: object, nodes: list[Any], axes: str
) -> tuple[Mask, dict[int, list[Quantity]]]:
    """The held directions, and each inclined roller's normals, padded with zeros to a square."""
    fixed, rollers = np.zeros((len(nodes), len(axes)), dtype=bool), {}
    for node, held in by_name("supports", supports, "node", nodes).items():
        label = f"The support of node {nodes[node]}"
        if isinstance(held, str) and held and set(held.lower()) <= set(axes):
            fixed[node] = [axis in held.lower() for axis in axes]
            continue
        vectors = [] if not is_list(held) else held if all(map(is_list, held)) else [held]
        if not 0 < len(vectors) < len(axes):
            raise InputError(
                f"{label} must name the directions that it holds, such as {axes!r} or 'y', or be "
                f"the normal to an inclined roller's surface, not {held!r:.200}."
            )
        normals = [each for vector in vectors for each in read_vector(label, vector, axes)]
        rollers[node] = normals + [Quantity(label, 0.0)] * (len(axes) ** 2 - len(normals))
        fixed[node, : len(vectors)] = True
    return fixed, rollers
