"""Check a user's description of a structure, and name the place of any mistake."""

import math
import numbers
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from convexrel._errors import InputError, unknown_name
from convexrel._models.structure.mesh import Mesh
from convexrel._models.structure.values.quantities import Quantity


def for_every_bar(
    argument: str, given: object, mesh: Mesh, *, positive: bool = True
) -> list[Quantity]:
    """As `per_bar`, where no bar may be left out."""
    quantities = per_bar(argument, given, mesh, positive=positive)
    for bar in sorted(set(range(len(mesh.bars))) - quantities.keys()):
        raise InputError(f"{argument} is not given for bar {mesh.bars[bar]}.")
    return [quantities[bar] for bar in range(len(mesh.bars))]


def for_some_bars(
    argument: str, given: object, mesh: Mesh, default: float = 0.0, *, positive: bool = False
) -> list[Quantity]:
    """As `per_bar`, with a default for the bars that are left out."""
    found = {} if given is None else per_bar(argument, given, mesh, positive=positive)
    return [found.get(bar) or Quantity(argument, default, bar) for bar in range(len(mesh.bars))]


def per_bar(argument: str, given: Any, mesh: Mesh, *, positive: bool = True) -> dict[int, Quantity]:
    """Quantities by position: from one for all bars, a list, or a mapping of bars and groups."""
    return {
        bar: read_quantity(label, value, positive=positive)._replace(bar=bar)
        for bar, (label, value) in entries_by_bar(argument, given, mesh).items()
    }


def entries_by_bar(argument: str, given: Any, mesh: Mesh) -> dict[int, tuple[str, Any]]:
    """The same entries as they were given, each with its label."""
    bars = mesh.bars
    if isinstance(given, Mapping):
        return by_bar_or_group(argument, given, mesh)
    if not is_list(given):
        return dict.fromkeys(range(len(bars)), (argument, given))
    if len(given) != len(bars):
        raise InputError(f"{argument} has {len(given)} values for {len(bars)} bars.")
    return {bar: (f"{argument} of bar {bars[bar]}", each) for bar, each in enumerate(given)}


def bars_of(argument: str, given: object, mesh: Mesh) -> Iterator[tuple[int, Any]]:
    """Each bar that a mapping names, by itself or in a group, with the value of that entry."""
    (names, values), count = _by_position(argument, given, mesh), len(mesh.bars)
    for at, value in values.items():
        yield from ((bar, value) for bar in (mesh.groups[names[at]] if at >= count else [at]))


def by_bar_or_group(
    argument: str, given: Mapping[Any, Any], mesh: Mesh
) -> dict[int, tuple[str, Any]]:
    """Each bar's label and value. A bar's own entry overrides that of its group."""
    (names, values), count = _by_position(argument, given, mesh), len(mesh.bars)
    entries = {at: (f"{argument} of bar {names[at]}", v) for at, v in values.items() if at < count}
    sources: dict[int, str] = {}
    for at, value in values.items():
        for bar in mesh.groups[names[at]] if at >= count else []:
            if bar in values:
                continue
            if sources.setdefault(bar, names[at]) != names[at]:
                raise InputError(
                    f"{argument} is given twice for bar {names[bar]}: by the groups "
                    f"{sources[bar]} and {names[at]}."
                )
            entries[bar] = f"{argument} of group {names[at]}", value
    return entries


def _by_position(argument: str, given: object, mesh: Mesh) -> tuple[list[Any], dict[int, Any]]:
    """The names of the bars and then of the groups, and the given values by their place there."""
    names = [*mesh.bars, *mesh.groups]
    return names, by_name(argument, given, "bar or group" if mesh.groups else "bar", names)


def by_name(argument: str, given: object, kind: str, names: list[Any]) -> dict[int, Any]:
    """A mapping from the names of nodes or bars, as one from their positions."""
    if not isinstance(given, Mapping):
        raise InputError(f"{argument} must be a mapping from {kind}s, not {given!r:.200}.")
    _refuse_repeats(argument, given)
    positions = positions_of(names)
    return {find(argument, kind, name, positions): value for name, value in given.items()}


def read_quantity(label: str, value: object, *, positive: bool = False) -> Quantity:
    """A finite number, or text that is read once the variables are known."""
    if isinstance(value, Quantity):  # from a table, with a label that names its row
        label, value = value.label, value.value
    if isinstance(value, str):
        return Quantity(label, str(value).strip())
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(
            f"{label} must be a finite number, a variable's name or a formula, not {value!r:.200}."
        )
    if positive and float(value) <= 0:
        raise InputError(f"{label} must be positive, not {value}.")
    return Quantity(label, float(value))


def is_list(value: object) -> bool:
    """Whether the value is a sequence or an array, and not text."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def read_named(argument: str, given: Any) -> dict[Any, Any]:
    """A mapping that is not empty, or a list whose items are then named 0, 1 and so on."""
    if not (isinstance(given, Mapping) or is_list(given)) or not len(given):
        raise InputError(f"{argument} must be a non-empty mapping or list, not {given!r:.200}.")
    named = dict(given) if isinstance(given, Mapping) else dict(enumerate(given))
    _refuse_repeats(argument, named)
    return named


def _refuse_repeats(argument: str, named: Mapping[Any, Any]) -> None:
    for name, count in Counter(map(str, named)).most_common(1):
        if count > 1:
            raise InputError(f"{argument} names {name} twice, as a number and as text.")


def positions_of(names: list[Any]) -> dict[str, int]:
    """The position of each name. The names become text, as the keys of a study file are."""
    return {str(name): position for position, name in enumerate(names)}


def find(place: str, kind: str, name: object, positions: dict[str, int]) -> int:
    """The position of a name, or an error that says where it was used."""
    if str(name) not in positions:
        raise InputError(f"In {place}: {unknown_name(kind, str(name), positions)}")
    return positions[str(name)]


def read_vector(label: str, given: Any, axes: Sequence[str]) -> list[Quantity]:
    """A quantity for each axis."""
    if not is_list(given) or len(given) != len(axes):
        raise InputError(f"{label} must be ({', '.join(axes)}), not {given!r:.200}.")
    return [read_quantity(f"{label} in {a}", value) for a, value in zip(axes, given, strict=True)]


def read_freedoms(label: str, given: Any, mesh: Mesh) -> list[Quantity]:
    """A quantity for each freedom of a node. The rotations may be left out, and are then 0."""
    if is_list(given) and len(given) == len(mesh.axes):
        given = [*given, *[0] * (len(mesh.freedoms) - len(given))]
    return read_vector(label, given, mesh.freedoms)


@contextmanager
def within(noun: str, name: object) -> Iterator[None]:
    """Name a load case or a combination in any message about its entries."""
    try:
        yield
    except InputError as error:
        if name is None:
            raise
        raise InputError(f"{noun.capitalize()} {name}: {error}") from None
