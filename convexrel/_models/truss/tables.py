"""Nodes, bars and loads from CSV or xlsx files, as the arguments that they stand for."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from convexrel._errors import InputError, warn
from convexrel._models.truss.quantities import Quantity
from convexrel._models.truss.reading import find, positions_of, read_named
from convexrel._tables.records import Columns, Record, read_records
from convexrel._tables.units import (
    AREA,
    FORCE,
    LENGTH,
    SECOND_MOMENT,
    STRESS,
    Dimension,
    are_consistent,
)

_OF_EVERY_BAR = {"area": AREA, "modulus": STRESS, "density": None, "expansion": None}
_OF_BARS = _OF_EVERY_BAR | {
    "tension_limit": STRESS,
    "compression_limit": STRESS,
    "second_moment": SECOND_MOMENT,
    "effective_length_factor": None,
    "temperature": None,
    "lack_of_fit": LENGTH,
}
_NODES = Columns(["node", "x", "y"], ["z", "support"], dict.fromkeys("xyz", LENGTH))
_BARS = Columns(["bar", "start", "end"], ["group", *_OF_BARS], _OF_BARS)


def with_tables_read(arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments of a `Truss`, with each path replaced by what its table holds."""
    arguments = dict(arguments)
    units: dict[str, tuple[str, Dimension]] = {}
    for key, read in (("nodes", _nodes), ("bars", _bars), ("loads", _loads)):
        if isinstance(path := arguments[key], str | os.PathLike):
            table, arguments[key] = read_records(Path(path), key, _columns(key, arguments)), None
            units |= table.units
            for name, value in read(table.rows, arguments).items():
                if name == "load_cases" and isinstance(arguments[name], Mapping):
                    value = _with_their_own(value, arguments[name], path)
                elif arguments[name] is not None:
                    raise InputError(f"{name} is given both in {path} and as an argument.")
                arguments[name] = value
    if not are_consistent(units):
        stated = ", ".join(f"{unit} for {place}" for place, (unit, _) in units.items())
        warn(f"The tables' units do not fit together, and nothing is converted: {stated}.")
    return arguments


def _columns(table: str, arguments: dict[str, Any]) -> Columns:
    if table != "loads":
        return _NODES if table == "nodes" else _BARS
    forces = _forces(arguments)
    return Columns(["node"], ["case", *forces], dict.fromkeys(forces, FORCE))


def _forces(arguments: dict[str, Any]) -> list[str]:
    first = next(iter(read_named("nodes", arguments["nodes"]).values()))
    return ["fx", "fy", "fz"][: len(first) if hasattr(first, "__len__") else 3]


def _nodes(rows: list[Record], arguments: dict[str, Any]) -> dict[str, Any]:
    nodes: dict[Any, Any] = {}
    supports = {}
    for row in rows:
        axes = "xyz" if "z" in row.cells else "xy"
        _put(row, nodes, row.name("node"), [_quantity(row, axis) for axis in axes])
        if row.has("support"):
            held = supports[row.name("node")] = str(row.cells["support"])
            if not set(held.lower()) <= set(axes):
                raise InputError(f"{row.place}: a support is some of {axes!r}, not {held!r:.60}.")
    return {"nodes": nodes} | ({"supports": supports} if supports else {})


def _bars(rows: list[Record], arguments: dict[str, Any]) -> dict[str, Any]:
    nodes = positions_of(list(read_named("nodes", arguments["nodes"])))
    found: dict[str, dict[Any, Any]] = {"bars": {}}
    for row in rows:
        name, ends = row.name("bar"), [_node(row, end, nodes) for end in ("start", "end")]
        if ends[0] == ends[1]:
            raise InputError(f"{row.place} must join two different nodes.")
        _put(row, found["bars"], name, ends)
        if row.has("group"):
            found.setdefault("groups", {}).setdefault(row.name("group"), []).append(name)
        for key in _OF_BARS:
            if row.has(key) or (key in row.cells and key in _OF_EVERY_BAR):
                found.setdefault(key, {})[name] = _quantity(row, key)
    return found


def _loads(rows: list[Record], arguments: dict[str, Any]) -> dict[str, Any]:
    """Several rows for one node add up."""
    nodes, forces = positions_of(list(read_named("nodes", arguments["nodes"]))), _forces(arguments)
    found: dict[str, dict[Any, Any]] = {}
    seen, case = set(), None
    for row in rows:
        if row.has("case"):
            loads = found.setdefault("load_cases", {}).setdefault(case := row.name("case"), {})
        else:
            loads = found.setdefault("loads", {})
            if case is not None:  # as a merged cell is saved in a text file
                warn(
                    f"{row.place} has no case, so it acts in every case, and not only in {case}. "
                    "Name its case, or put it above the rows that have one."
                )
        if (cells := tuple(row.cells.values())) in seen:
            warn(f"{row.place} repeats an earlier row, and both act. If that is meant, add a note.")
        seen.add(cells)
        node = _node(row, "node", nodes)
        force = [_quantity(row, key) if row.has(key) else Quantity(key, 0.0) for key in forces]
        loads[node] = list(map(Quantity.plus, loads[node], force)) if node in loads else force
    return found


def _with_their_own(
    cases: dict[Any, dict[Any, Any]], given: Mapping[Any, Any], path: object
) -> dict[Any, Any]:
    """The table's cases, with the gravity, limits and so on that the argument gives them."""
    names = {str(name): name for name in cases}
    for name, entries in given.items():
        own = cases.setdefault(names.get(str(name), name), {})
        if not isinstance(entries, Mapping):
            raise InputError(f"The load case {name} must be a mapping, not {entries!r:.200}.")
        for node in set(map(str, own)) & set(map(str, entries)):
            raise InputError(
                f"Load case {name}: node {node} is loaded both in {path} and in load_cases."
            )
        own.update(entries)
    return cases


def _quantity(row: Record, heading: str) -> Quantity:
    return Quantity(f"{row.place}: {heading}", row.value(heading))


def _node(row: Record, heading: str, nodes: dict[str, int]) -> Any:
    find(row.place, "node", row.name(heading), nodes)
    return row.name(heading)


def _put(row: Record, table: dict[Any, Any], name: object, value: object) -> None:
    if table.setdefault(name, value) is not value:
        raise InputError(f"{row.place} is listed twice.")
