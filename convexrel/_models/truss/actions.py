"""Read the load cases: forces, self-weight, temperature, lack of fit and settlement."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from convexrel._errors import InputError
from convexrel._models.truss.frame import Frame
from convexrel._models.truss.properties import Given
from convexrel._models.truss.quantities import Quantity
from convexrel._models.truss.reading import by_name, for_some_bars, read_named, read_vector

# A case's arguments by keyword. A truss without load cases has one, whose name is None.
Cases = dict[Any, dict[str, Any]]


def read_cases(frame: Frame, load_cases: object) -> Cases:
    """Sort each case's entries into the loads on nodes and the other arguments."""
    if load_cases is None:
        return {None: {}}
    if not isinstance(load_cases, Mapping):
        raise InputError(f"load_cases must map names to loads, not {load_cases!r:.200}.")
    keywords = {*_READERS, "displacement_limits"} - set(map(str, frame.nodes))
    cases: Cases = {}
    for name, entries in read_named("load_cases", load_cases).items():
        if not isinstance(entries, Mapping):
            raise InputError(
                f"The load case {name} must map nodes to forces, not {entries!r:.200}."
            )
        cases[name] = {key: value for key, value in entries.items() if key in keywords}
        forces = {key: value for key, value in entries.items() if key not in keywords}
        if forces and cases[name].setdefault("loads", forces) is not forces:
            raise InputError(f"The load case {name} has forces both in and beside 'loads'.")
    return cases


def read_actions(frame: Frame, cases: Cases, common: Mapping[str, Any]) -> Given:
    """Each kind of action that occurs, case after case. Those in ``common`` add to every case."""
    given: Given = {}
    for kind, read in _READERS.items():
        if kind == "loads" or any(each.get(kind) is not None for each in (common, *cases.values())):
            always, given[kind] = read(frame, common.get(kind)), []
            for name, case in cases.items():
                with in_case(name):
                    own = read(frame, case[kind]) if kind in case else None
                given[kind] += always if own is None else map(Quantity.plus, own, always)
    return given


@contextmanager
def in_case(name: object) -> Iterator[None]:
    """Name the load case in any message about its entries."""
    try:
        yield
    except InputError as error:
        if name is None:
            raise
        raise InputError(f"Load case {name}: {error}") from None


def _at_nodes(frame: Frame, argument: str, label: str, given: object) -> list[Quantity]:
    vectors = by_name(argument, {} if given is None else given, "node", frame.nodes)
    zero = [0] * len(frame.axes)
    return [
        quantity
        for at, node in enumerate(frame.nodes)
        for quantity in read_vector(f"{label} node {node}", vectors.get(at, zero), frame.axes)
    ]


def _settlements(frame: Frame, given: object) -> list[Quantity]:
    quantities = _at_nodes(frame, "settlements", "The settlement of", given)
    for at in np.flatnonzero(~frame.reacts):
        if quantities[at].value != 0:
            raise InputError(f"{quantities[at].label} must be 0: no support holds it there.")
    return quantities


_READERS: dict[str, Callable[[Frame, Any], list[Quantity]]] = {
    "loads": lambda frame, given: _at_nodes(frame, "loads", "The load on", given),
    "gravity": lambda frame, given: read_vector(
        "gravity", [0] * len(frame.axes) if given is None else given, frame.axes
    ),
    "temperature": lambda frame, given: for_some_bars("temperature", given, frame),
    "lack_of_fit": lambda frame, given: for_some_bars("lack_of_fit", given, frame),
    "settlements": _settlements,
}
