"""Which checks of a model a proof covers. A design may ask for only some of them, by name."""

from collections.abc import Set

from convexrel._models.base import LimitState
from convexrel._models.part import Part
from convexrel._models.structure.limit_state import BoundStructure

Names = Set[str] | None  # the names of the selected checks; None selects all


def whole_and_names(model: LimitState) -> tuple[LimitState, Names]:
    """The whole model, and the names of the checks that are selected from it."""
    return (model.whole, model.names) if isinstance(model, Part) else (model, None)


def names_within(names: Names, component: str) -> Names:
    """The selected checks of one component of a system, by their names inside that component."""
    if names is None or component in names:
        return None
    prefix = f"{component}/"
    return {name.removeprefix(prefix) for name in names if name.startswith(prefix)}


def positions_of(names: Names, structure: BoundStructure) -> list[int]:
    """The columns of a structure that hold the selected checks."""
    if names is None:
        return list(range(len(structure.columns)))
    return sorted(structure.layout.checks[name][1] for name in names)
