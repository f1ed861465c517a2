"""Nodes, bars and loads from CSV or xlsx files, as the arguments that they stand for."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from convexrel._errors import InputError, warn
from convexrel._models.structure.elements.base import Element
from convexrel._models.structure.mesh import AXES
from convexrel._models.structure.property_table import ACTIONS, PROPERTIES
from convexrel._models.structure.reading.entries import find, is_list, positions_of, read_named
from convexrel._models.structure.reading.geometry import held_by
from convexrel._models.structure.values.quantities import Quantity
from convexrel._tables.records import Columns, Record, read_records
from convexrel._tables.units import (
    FORCE,
    LENGTH,
    LINE_LOAD,
    MOMENT,
    STRESS,
    Dimension,
    are_consistent,
)

_OF_BARS = (
    {key: kind.dimension for key, kind in PROPERTIES.items()}
    | dict.fromkeys(("tension_limit", "compression_limit"), STRESS)
    | {key: ACTIONS[key].dimension for key in ("temperature", "lack_of_fit")}
)
_ORIENTATION = [f"orientation_{axis}" for axis in AXES]
_ANSWERS = dict.fromkeys(("yes", "y", "x", "true", "1"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "-", "false", "0"), False)
Found = dict[str, dict[Any, Any]]


def with_tables_read(element: type[Element], arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments of a structure, with each path replaced by what its table holds."""
    arguments = dict(arguments)
    units: dict[str, tuple[str, Dimension]] = {}
    for key, table in _TABLES.items():
        if isinstance(path := arguments.get(key), str | os.PathLike):
            columns, read = table(element, arguments)
            records, arguments[key] = read_records(Path(path), key, columns), None
            units |= records.units
            for name, value in read(records.rows).items():
                arguments[name] = _merged(name, value, arguments[name], path)
    if not are_consistent(units):
        stated = ", ".join(f"{unit} for {place}" for place, (unit, _) in units.items())
        warn(f"The tables' units do not fit together, and nothing is converted: {stated}.")
    return arguments


def _merged(name: str, found: Any, given: Any, path: object) -> Any:
    if name == "load_cases" and isinstance(given, Mapping):
        return _with_their_own(found, given, path)
    if name == "properties" and isinstance(given, Mapping) and not found.keys() & given.keys():
        return found | dict(given)
    if given is not None:
        raise InputError(f"{name} is given both in {path} and as an argument.")
    return found


# Each of these gives the columns of one table, and what reads its rows.
_Table = tuple[Columns, Callable[[list[Record]], Found]]


def _nodes(element: type[Element], arguments: dict[str, Any]) -> _Table:
    springs = {f"spring_{name}": name for name in element.freedoms(AXES)}

    def read(rows: list[Record]) -> Found:
        found: Found = {"nodes": {}}
        for row in rows:
            name, axes = row.name("node"), "xyz" if "z" in row.cells else "xy"
            _put(row, found["nodes"], name, [_quantity(row, axis) for axis in axes])
            if row.has("support"):
                held = found.setdefault("supports", {})[name] = str(row.cells["support"])
                if not held_by(held, freedoms := element.freedoms(axes)):
                    known = (" " * (len(freedoms) > len(axes))).join(freedoms)
                    raise InputError(
                        f"{row.place}: a support is some of {known!r}, not {held!r:.60}."
                    )
            if row.has("mass") and row.value("mass"):
                found.setdefault("masses", {})[name] = _quantity(row, "mass")
            for heading in (each for each in springs if row.has(each) and row.value(each)):
                own = found.setdefault("springs", {}).setdefault(name, {})
                own[springs[heading]] = _quantity(row, heading)
        return found

    values = dict.fromkeys(AXES, LENGTH) | dict.fromkeys(["mass", *springs])
    return Columns(["node", "x", "y"], ["z", "support", "mass", *springs], values), read


def _bars(element: type[Element], arguments: dict[str, Any]) -> _Table:
    nodes = positions_of(list(read_named("nodes", arguments["nodes"])))
    known = {key: dimension for key, dimension in _OF_BARS.items() if key in arguments}
    of_frames = [] if element.is_uniform else ["hinge", *_ORIENTATION]
    words = ["bar", "start", "end", "group", "tension_only", *of_frames]
    # Any other column is refused, so a property of the user's is known by its use in a formula.
    formulas = [arguments[key] for key in ("checks", "properties", "combinations", "load_cases")]
    used = {
        word
        for text in _texts([*formulas, *map(arguments.get, known)])
        for word in re.findall(r"\w+", text)
    }
    own = sorted(used - {*known, *words})

    def read(rows: list[Record]) -> Found:
        found: dict[str, Any] = {"bars": {}}
        for row in rows:
            name, ends = row.name("bar"), [_place(row, end, nodes) for end in ("start", "end")]
            if ends[0] == ends[1]:
                raise InputError(f"{row.place} must join two different nodes.")
            _put(row, found["bars"], name, ends)
            if row.has("group"):
                found.setdefault("groups", {}).setdefault(row.name("group"), []).append(name)
            for key in known:
                is_required = key in PROPERTIES and not PROPERTIES[key].is_optional
                if row.has(key) or (key in row.cells and is_required):
                    found.setdefault(key, {})[name] = _quantity(row, key)
            for key in filter(row.has, own):
                found.setdefault("properties", {}).setdefault(key, {})[name] = _quantity(row, key)
            _read_connections(row, name, found)
        return found

    values = known | dict.fromkeys([*own, *of_frames[1:]])
    return Columns(words[:3], [*words[3:], *known], values, own), read


def _read_connections(row: Record, name: object, found: dict[str, Any]) -> None:
    if row.has("hinge"):
        found.setdefault("hinges", {})[name] = str(row.cells["hinge"])
    if any(map(row.has, _ORIENTATION)):
        found.setdefault("orientation", {})[name] = _vector(row, _ORIENTATION)
    if row.has("tension_only"):
        if (answer := str(row.name("tension_only")).lower()) not in _ANSWERS:
            raise InputError(f"{row.place}: tension_only is yes or no, not {answer!r:.60}.")
        found.setdefault("tension_only", []).extend([name] * _ANSWERS[answer])


def _texts(given: object) -> Iterator[str]:
    if isinstance(given, str):
        yield given
    elif isinstance(given, Mapping) or is_list(given):
        for each in given.values() if isinstance(given, Mapping) else given:  # type: ignore[attr-defined]
            yield from _texts(each)


def _loads(key: str, element: type[Element], arguments: dict[str, Any]) -> _Table:
    """The loads on the nodes, or along the bars. Several rows for one place add up."""
    first = next(iter(read_named("nodes", arguments["nodes"]).values()))
    axes, place = AXES[: len(first) if hasattr(first, "__len__") else 3], ACTIONS[key].on
    components = {f"q{axis}": LINE_LOAD for axis in axes}
    names = list(read_named(f"{place}s", arguments[f"{place}s"]))
    if place == "node":
        moments = [name.replace("r", "m") for name in element.freedoms(axes)[len(axes) :]]
        components = {f"f{axis}": FORCE for axis in axes} | dict.fromkeys(moments, MOMENT)
    elif isinstance(arguments["groups"], Mapping):
        names += arguments["groups"]
    positions = positions_of(names)

    def read(rows: list[Record]) -> Found:
        found: Found = {}
        seen, case = set(), None
        for row in rows:
            if row.has("case"):
                loads = found.setdefault("load_cases", {}).setdefault(case := row.name("case"), {})
                loads = loads if place == "node" else loads.setdefault(key, {})
            else:
                loads = found.setdefault(key, {})
                if case is not None:  # a text file saves a merged cell only in its first row
                    warn(
                        f"{row.place} has no case, so it acts in every case, and not only in "
                        f"{case}. Name its case, or put it above the rows that have one."
                    )
            if (cells := tuple(row.cells.values())) in seen:
                warn(
                    f"{row.place} repeats an earlier row, and both act. If that is meant, give the "
                    "rows different texts in a column headed 'note'."
                )
            seen.add(cells)
            at, load = _place(row, place, positions), _vector(row, list(components))
            loads[at] = list(map(Quantity.plus, loads[at], load)) if at in loads else load
        return found

    return Columns([place], ["case", *components], components), read


_TABLES: dict[str, Callable[[type[Element], dict[str, Any]], _Table]] = {
    "nodes": _nodes,
    "bars": _bars,
    "loads": partial(_loads, "loads"),
    "bar_loads": partial(_loads, "bar_loads"),
}


def _with_their_own(
    cases: dict[Any, dict[Any, Any]], given: Mapping[Any, Any], path: object
) -> dict[Any, Any]:
    """The table's cases, with the gravity, limits and so on that the argument gives them."""
    names = {str(name): name for name in cases}
    for name, entries in given.items():
        own = cases.setdefault(names.get(str(name), name), {})
        if not isinstance(entries, Mapping):
            raise InputError(f"The load case {name} must be a mapping, not {entries!r:.200}.")
        for key in set(map(str, own)) & set(map(str, entries)):
            what = "bar_loads is given" if key == "bar_loads" else f"node {key} is loaded"
            raise InputError(f"Load case {name}: {what} both in {path} and in load_cases.")
        own.update(entries)
    return cases


def _quantity(row: Record, heading: str) -> Quantity:
    return Quantity(f"{row.place}: {heading}", row.value(heading))


def _vector(row: Record, headings: list[str]) -> list[Quantity]:
    return [_quantity(row, key) if row.has(key) else Quantity(key, 0.0) for key in headings]


def _place(row: Record, heading: str, positions: dict[str, int]) -> Any:
    find(row.place, "bar" if heading == "bar" else "node", row.name(heading), positions)
    return row.name(heading)


def _put(row: Record, table: dict[Any, Any], name: object, value: object) -> None:
    if table.setdefault(name, value) is not value:
        raise InputError(f"{row.place} is listed twice.")
