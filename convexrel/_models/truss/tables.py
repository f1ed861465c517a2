"""Nodes, bars and loads from CSV or xlsx files, as the arguments that they stand for."""

import contextlib
import math
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from convexrel._errors import InputError, unknown_name
from convexrel._models.truss.quantities import Quantity
from convexrel._models.truss.reading import find, positions_of, read_named
from convexrel._tables import numerals
from convexrel._tables.grid import Cell, Grid, Row
from convexrel._tables.layout import heading_key
from convexrel._tables.reader import read_file

_OF_EVERY_BAR = ("area", "modulus", "density", "expansion")
_OF_SOME_BARS = (
    *("tension_limit", "compression_limit", "second_moment", "effective_length_factor"),
    *("temperature", "lack_of_fit"),
)


def with_tables_read(arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments of a `Truss`, with each path replaced by what its table holds."""
    arguments = dict(arguments)
    for key, read in (("nodes", _nodes), ("bars", _bars), ("loads", _loads)):
        if isinstance(path := arguments[key], str | os.PathLike):
            arguments[key] = None
            for name, value in read(Path(path), arguments).items():
                if arguments[name] is not None:
                    raise InputError(f"{name} is given both in {path} and as an argument.")
                arguments[name] = value
    return arguments


class _Entry:
    """One row by its headings, which says where it stands in any message."""

    def __init__(self, grid: Grid, row: Row, headings: dict[str, int], mark: str | None) -> None:
        self.cells = {heading: row.at(at) for heading, at in headings.items()}
        kind = next(iter(headings))
        self.place, self._mark = f"{grid.source}, row {row.number}", mark
        self.place += f", {kind} {self.name(kind)}"
        for at, cell in enumerate(row.cells):
            if cell != "" and at not in headings.values():
                raise InputError(f"{self.place}: {cell!r:.60} stands under no heading.")

    def has(self, heading: str) -> bool:
        return self.cells.get(heading, "") != ""

    def name(self, heading: str) -> Any:
        """A whole number is the same name whether it comes from a workbook or from text."""
        text = str(self._filled(heading))
        return int(float(text)) if re.fullmatch(r"(0|[1-9][0-9]{0,14})(\.0)?", text) else text

    def quantity(self, heading: str) -> Quantity:
        cell, label = self._filled(heading), f"{self.place}: {heading}"
        if re.fullmatch(r"\([\d\s.,]+\)", str(cell)):  # as a spreadsheet may show a negative
            raise InputError(f"{label}, {cell!r}, is ambiguous. Write its sign, with no brackets.")
        if not numerals.is_number(cell):
            return Quantity(label, cell)
        value = numerals.to_number(cell, self._mark or ".")
        is_grouped = numerals.is_ambiguous(cell) and (self._mark or "") not in [*str(cell)]
        if math.isnan(value) or is_grouped:
            raise InputError(
                f"{label}, {cell!r}, is ambiguous. Use one decimal mark and none for thousands, "
                "and avoid exactly three decimals if no other number shows which mark it is."
            )
        return Quantity(label, value)

    def node(self, heading: str, nodes: dict[str, int]) -> Any:
        find(self.place, "node", self.name(heading), nodes)
        return self.name(heading)

    def put(self, table: dict[Any, Any], name: object, value: object) -> None:
        if table.setdefault(name, value) is not value:
            raise InputError(f"{self.place} is listed twice.")

    def _filled(self, heading: str) -> Cell:
        if not self.has(heading):
            raise InputError(f"{self.place}: the column {heading!r} is empty.")
        return self.cells[heading]


def _read_sheet(path: Path, sheet: str) -> Grid:
    """A text file, a workbook's sheet of that name, or its only table."""
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        return read_file(path, None, None)
    for name in (sheet, sheet.title(), None):
        with contextlib.suppress(InputError):
            return read_file(path, name, None)
    return read_file(path, sheet, None)  # for its message


def _entries(
    path: Path, sheet: str, required: Sequence[str], optional: Sequence[str]
) -> Iterator[_Entry]:
    grid = _read_sheet(path, sheet)
    known = {heading_key(heading): heading for heading in (*required, *optional, "note")}
    # A guess at rows of units or totals, as for measurements, could drop a row of formulas.
    keyed = (at for at, row in enumerate(grid.rows) if required[0] in map(heading_key, row.cells))
    if (start := next(keyed, None)) is None or start + 1 == len(grid.rows):
        raise InputError(f"{grid.source} needs the headings {', '.join(required)} above its rows.")
    headings = dict.fromkeys(required, -1)
    for at, cell in enumerate(grid.rows[start].cells):
        if cell == "":
            continue
        if heading_key(cell) not in known:  # a misspelt limit must not vanish
            raise InputError(f"{grid.source}: {unknown_name('column', cell, known.values())}")
        if headings.get(heading := known[heading_key(cell)], -1) >= 0:
            raise InputError(f"{grid.source} has two columns {heading!r}.")
        headings[heading] = at
    for heading in (heading for heading, at in headings.items() if at < 0):
        raise InputError(f"{grid.source} has no column {heading!r}.")
    body = grid.rows[start + 1 :]
    names = {"node", "bar", "start", "end", "group", "case", "note"}
    columns = [at for heading, at in headings.items() if heading not in names]
    mark = numerals.evident_mark(row.at(at) for row in body for at in columns)
    mark = mark or (None if grid.separator == ";" else ".")
    return (_Entry(grid, row, headings, mark) for row in body)


def _nodes(path: Path, arguments: dict[str, Any]) -> dict[str, Any]:
    nodes: dict[Any, Any] = {}
    supports = {}
    for entry in _entries(path, "nodes", ["node", "x", "y"], ["z", "support"]):
        axes = "xyz" if "z" in entry.cells else "xy"
        entry.put(nodes, entry.name("node"), [entry.quantity(axis) for axis in axes])
        if entry.has("support"):
            held = supports[entry.name("node")] = str(entry.cells["support"])
            if not set(held.lower()) <= set(axes):
                raise InputError(f"{entry.place}: a support is some of {axes!r}, not {held!r:.60}.")
    return {"nodes": nodes} | ({"supports": supports} if supports else {})


def _bars(path: Path, arguments: dict[str, Any]) -> dict[str, Any]:
    nodes = positions_of(list(read_named("nodes", arguments["nodes"])))
    found: dict[str, dict[Any, Any]] = {"bars": {}}
    properties = (*_OF_EVERY_BAR, *_OF_SOME_BARS)
    for entry in _entries(path, "bars", ["bar", "start", "end"], ["group", *properties]):
        name, ends = entry.name("bar"), [entry.node(end, nodes) for end in ("start", "end")]
        if ends[0] == ends[1]:
            raise InputError(f"{entry.place} must join two different nodes.")
        entry.put(found["bars"], name, ends)
        if entry.has("group"):
            found.setdefault("groups", {}).setdefault(entry.name("group"), []).append(name)
        for key in properties:
            if entry.has(key) or (key in entry.cells and key in _OF_EVERY_BAR):
                found.setdefault(key, {})[name] = entry.quantity(key)
    return found


def _loads(path: Path, arguments: dict[str, Any]) -> dict[str, Any]:
    places = read_named("nodes", arguments["nodes"])
    nodes, first = positions_of(list(places)), next(iter(places.values()))
    forces = ["fx", "fy", "fz"][: len(first) if hasattr(first, "__len__") else 3]
    found: dict[str, dict[Any, Any]] = {}
    for entry in _entries(path, "loads", ["node"], ["case", *forces]):
        if entry.has("case"):
            loads = found.setdefault("load_cases", {}).setdefault(entry.name("case"), {})
        else:
            loads = found.setdefault("loads", {})
        force = [entry.quantity(key) if entry.has(key) else 0.0 for key in forces]
        entry.put(loads, entry.node("node", nodes), force)
    return found
