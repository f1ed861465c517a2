"""Read the load cases: forces, self-weight, temperature, lack of fit and settlement."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from convexrel._errors import InputError
from convexrel._models.structure.description import Given
from convexrel._models.structure.mesh import Mesh
from convexrel._models.structure.reading.entries import (
    bars_of,
    by_name,
    for_some_bars,
    read_freedoms,
    read_named,
    read_vector,
    within,
)
from convexrel._models.structure.values.quantities import Quantity

# A case's arguments by keyword. A structure without load cases has one, whose name is None.
Cases = dict[Any, dict[str, Any]]


def read_cases(mesh: Mesh, load_cases: object, limits: Collection[str]) -> Cases:
    """Sort each case's entries into the loads on nodes and the other arguments."""
    if load_cases is None:
        return {None: {}}
    if not isinstance(load_cases, Mapping):
        raise InputError(f"load_cases must map names to loads, not {load_cases!r:.200}.")
    keywords = {*_READERS, *limits, "pattern"} - set(map(str, mesh.nodes))
    cases: Cases = {}
    for name, entries in read_named("load_cases", load_cases).items():
        if not isinstance(entries, Mapping):
            raise InputError(
                f"The load case {name} must map nodes to forces, not {entries!r:.200}."
            )
        cases[name] = {key: value for key, value in entries.items() if key in keywords}
        forces = {key: value for key, value in entries.items() if key not in keywords}
        if forces and cases[name].setdefault("loads", forces) is not forces:
            raise InputError(
                f"The load case {name} has forces both in and beside 'loads', or an unknown key: "
                f"{next(iter(forces))!r}."
            )
        if not isinstance(pattern := cases[name].get("pattern", False), bool | np.bool_):
            raise InputError(f"Load case {name}: pattern is True or False, not {pattern!r:.60}.")
    return cases


def read_actions(mesh: Mesh, cases: Cases, common: Mapping[str, Any]) -> Given:
    """Each kind of action that occurs, case after case. Those in ``common`` add to every case."""
    given: Given = {}
    for kind, read in _READERS.items():
        if kind == "loads" or any(each.get(kind) is not None for each in (common, *cases.values())):
            always, given[kind] = read(mesh, common.get(kind)), []
            for name, case in cases.items():
                with within("load case", name):
                    own = read(mesh, case[kind]) if kind in case else None
                given[kind] += always if own is None else map(Quantity.plus, own, always)
    return given


def _at_nodes(mesh: Mesh, argument: str, label: str, given: object) -> list[Quantity]:
    count = len(mesh.freedoms)
    found = [Quantity(argument, 0.0)] * mesh.fixed.size
    for at, vector in by_name(argument, {} if given is None else given, "node", mesh.nodes).items():
        own = read_freedoms(f"{label} node {mesh.nodes[at]}", vector, mesh)
        found[at * count : (at + 1) * count] = own
    return found


def _loads(mesh: Mesh, given: object) -> list[Quantity]:
    quantities = _at_nodes(mesh, "loads", "The load on", given)
    for at in np.flatnonzero(mesh.idle):
        if quantities[at].value != 0:
            raise InputError(f"{quantities[at].label} must be 0: every bar there is hinged.")
    return quantities


def _settlements(mesh: Mesh, given: object) -> list[Quantity]:
    quantities = _at_nodes(mesh, "settlements", "The settlement of", given)
    for at in np.flatnonzero(~mesh.reacts):
        if quantities[at].value != 0:
            raise InputError(f"{quantities[at].label} must be 0: no support holds it there.")
    return quantities


def _bar_loads(mesh: Mesh, given: object) -> list[Quantity]:
    """The load of a bar adds to those of its groups."""
    found = [[Quantity("bar_loads", 0.0)] * len(mesh.axes) for _ in mesh.bars]
    for bar, vector in bars_of("bar_loads", {} if given is None else given, mesh):
        own = read_vector(f"The load along bar {mesh.bars[bar]}", vector, mesh.axes)
        found[bar] = [a.plus(b)._replace(bar=bar) for a, b in zip(found[bar], own, strict=True)]
    return [quantity for vector in found for quantity in vector]


_READERS: dict[str, Callable[[Mesh, Any], list[Quantity]]] = {
    "loads": _loads,
    "gravity": lambda mesh, given: read_vector(
        "gravity", [0] * len(mesh.axes) if given is None else given, mesh.axes
    ),
    "temperature": lambda mesh, given: for_some_bars("temperature", given, mesh),
    "lack_of_fit": lambda mesh, given: for_some_bars("lack_of_fit", given, mesh),
    "settlements": _settlements,
    "bar_loads": _bar_loads,
}
