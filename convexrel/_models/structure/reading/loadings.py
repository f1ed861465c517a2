"""Read what a structure is solved for: its combinations or cases, and their pattern loads."""

from collections.abc import Collection, Mapping
from typing import Any

from convexrel._errors import InputError, warn
from convexrel._models.structure.description import Given, Structure
from convexrel._models.structure.elements.base import Element
from convexrel._models.structure.mesh import Mesh
from convexrel._models.structure.property_table import ACTIONS
from convexrel._models.structure.reading.actions import Cases, read_actions, read_cases
from convexrel._models.structure.reading.entries import (
    find,
    positions_of,
    read_named,
    read_quantity,
    within,
)
from convexrel._models.structure.values.quantities import Quantity
from convexrel._names import switch_for

_NONE, _WHOLE = Quantity("The factor", 0.0), Quantity("The factor", 1.0)


def read_loadings(
    element: type[Element],
    mesh: Mesh,
    given: Given,
    arguments: Mapping[str, Any],
    limits: Collection[str],
) -> tuple[Structure, Cases]:
    """The structure with its actions, and the arguments among ``limits`` of each loading."""
    cases = loadings = read_cases(mesh, arguments["load_cases"], limits)
    common = {key: arguments[key] for key in ACTIONS if arguments.get(key) is not None}
    has_combinations = arguments["combinations"] is not None
    factors: list[Quantity] = []
    if has_combinations:
        _refuse_what_belongs_elsewhere(cases, common, limits)
        loadings, factors = _combinations(arguments["combinations"], cases, limits)
    elif any(case.get("pattern") for case in cases.values()):
        # The common actions always act, so they are a case of their own in every loading.
        cases, common = cases | {None: common}, {}
        factors = [_WHOLE if name in (own, None) else _NONE for own in loadings for name in cases]
    given = given | read_actions(mesh, cases, common)
    structure = Structure(mesh, element, given, list(cases), list(loadings), has_combinations)
    if factors:
        given |= {"factors": factors, "switches": [_WHOLE]}
        for at, case in enumerate(cases.values()):
            if case.get("pattern"):
                _add_switches(structure, at)
    return structure, loadings


def _refuse_what_belongs_elsewhere(
    cases: Cases, common: Mapping[str, Any], limits: Collection[str]
) -> None:
    if None in cases:
        raise InputError("combinations has no effect without load_cases.")
    for key in common:
        raise InputError(
            f"With combinations, {key} must be in a load case, since it needs a factor. In a table "
            "of loads, give every row its case."
        )
    for name, key in ((name, key) for name in cases for key in limits if key in cases[name]):
        raise InputError(
            f"The load case {name} has {key}, but only the combinations are checked. Give it to a "
            "combination."
        )


def _combinations(
    combinations: object, cases: Cases, limits: Collection[str]
) -> tuple[Cases, list[Quantity]]:
    """Each combination's own limits, and its factor on every load case."""
    if not isinstance(combinations, Mapping):
        raise InputError(f"combinations must map names to factors, not {combinations!r:.200}.")
    positions, loadings, factors = positions_of(list(cases)), {}, []
    keywords = set(limits) - positions.keys()
    for name, entries in read_named("combinations", combinations).items():
        if not isinstance(entries, Mapping) or not entries.keys() - keywords:
            raise InputError(
                f"The combination {name} must map load cases to factors, not {entries!r:.200}."
            )
        loadings[name] = {key: value for key, value in entries.items() if key in keywords}
        own = [_NONE] * len(cases)
        for case in read_named(f"The combination {name}", entries).keys() - keywords:
            at = find(f"combination {name}", "load case", case, positions)
            with within("combination", name):
                own[at] = read_quantity(f"The factor on {case}", entries[case])
        factors += own
    for at, name in enumerate(cases):
        if all(factor.value == 0 for factor in factors[at :: len(cases)]):
            warn(f"The load case {name} is in no combination, so it is never checked.")
    return loadings, factors


def _add_switches(structure: Structure, case: int) -> None:
    """Add a switch for each node or bar on which an action of this case acts."""
    mesh, switches = structure.mesh, structure.given["switches"]
    places = {"node": mesh.nodes, "bar": mesh.bars}
    for key, action in ACTIONS.items():
        quantities, numbers = structure.in_case(key, case), dict[str, int]()
        for at, quantity in enumerate(quantities):
            if quantity.value != 0:
                load = action.title
                if names := places.get(action.on):
                    load += f" {action.on} {names[at * len(names) // len(quantities)]}"
                name = switch_for(structure.cases[case], load)
                if numbers.setdefault(name, len(switches)) == len(switches):
                    switches.append(Quantity(name, name))
                structure.switch_of[key, case * len(quantities) + at] = numbers[name]
