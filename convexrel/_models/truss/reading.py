"""Check a user's description of a truss, and name the place of any mistake."""

import math
import numbers
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from convexrel._errors import InputError, unknown_name
from convexrel._models.truss.frame import Frame
from convexrel._models.truss.quantities import Quantity


def for_every_bar(
    argument: str, given: object, frame: Frame, *, positive: bool = True
) -> list[Quantity]:
    """As `per_bar`, where no bar may be left out."""
    quantities = per_bar(argument, given, frame, positive=positive)
    for bar in sorted(set(range(len(frame.bars))) - quantities.keys()):
        raise InputError(f"{argument} is not given for bar {frame.bars[bar]}.")
    return [quantities[bar] for bar in range(len(frame.bars))]


def for_some_bars(
    argument: str, given: object, frame: Frame, default: float = 0.0, *, positive: bool = False
) -> list[Quantity]:
    """As `per_bar`, with a default for the bars that are left out."""
    found = {} if given is None else per_bar(argument, given, frame, positive=positive)
    return [found.get(bar) or Quantity(argument, default, bar) for bar in range(len(frame.bars))]


def per_bar(
    argument: str, given: Any, frame: Frame, *, positive: bool = True
) -> dict[int, Quantity]:
    """Quantities by position: from one for all bars, a list, or a mapping of bars and groups."""
    bars = frame.bars
    if isinstance(given, Mapping):
        entries = _by_bar_or_group(argument, given, frame)
    elif not is_list(given):
        entries = dict.fromkeys(range(len(bars)), (argument, given))
    elif len(given) == len(bars):
        entries = {bar: (f"{argument} of bar {bars[bar]}", each) for bar, each in enumerate(given)}
    else:
        raise InputError(f"{argument} has {len(given)} values for {len(bars)} bars.")
    return {
        bar: read_quantity(label, value, positive=positive)._replace(bar=bar)
        for bar, (label, value) in entries.items()
    }


def _by_bar_or_group(
    argument: str, given: Mapping[Any, Any], frame: Frame
) -> dict[int, tuple[str, Any]]:
    """Each bar's label and value. A bar's own entry overrides that of its group."""
    kind, count = "bar or group" if frame.groups else "bar", len(frame.bars)
    names = [*frame.bars, *frame.groups]
    values = by_name(argument, given, kind, names)
    entries = {at: (f"{argument} of bar {names[at]}", v) for at, v in values.items() if at < count}
    sources: dict[int, str] = {}
    for at, value in values.items():
        for bar in frame.groups[names[at]] if at >= count else []:
            if bar in values:
                continue
            if sources.setdefault(bar, names[at]) != names[at]:
                raise InputError(
                    f"{argument} is given twice for bar {names[bar]}: by the groups "
                    f"{sources[bar]} and {names[at]}."
                )
            entries[bar] = f"{argument} of group {names[at]}", value
    return entries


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
    """Whether it is a sequence or an array, and no text."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def read_named(argument: str, given: Any) -> dict[Any, Any]:
    """A filled mapping, or a list whose items are named 0, 1, ..."""
    if not (isinstance(given, Mapping) or is_list(given)) or not len(given):
        raise InputError(f"{argument} must be a filled mapping or list, not {given!r:.200}.")
    named = dict(given) if isinstance(given, Mapping) else dict(enumerate(given))
    _refuse_repeats(argument, named)
    return named


def _refuse_repeats(argument: str, named: Mapping[Any, Any]) -> None:
    for name, count in Counter(map(str, named)).most_common(1):
        if count > 1:
            raise InputError(f"{argument} names {name} twice, as a number and as text.")


def positions_of(names: list[Any]) -> dict[str, int]:
    """By name as text, because the keys of a study file are always text."""
    return {str(name): position for position, name in enumerate(names)}


def find(place: str, kind: str, name: object, positions: dict[str, int]) -> int:
    """The position of a name, or an error that says where it was used."""
    if str(name) not in positions:
        raise InputError(f"In {place}: {unknown_name(kind, str(name), positions)}")
    return positions[str(name)]


def read_vector(label: str, given: Any, axes: str) -> list[Quantity]:
    """A quantity for each axis."""
    if not is_list(given) or len(given) != len(axes):
        raise InputError(f"{label} must be ({', '.join(axes)}), not {given!r:.200}.")
    return [read_quantity(f"{label} in {a}", value) for a, value in zip(axes, given, strict=True)]
