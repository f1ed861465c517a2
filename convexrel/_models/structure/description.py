"""A truss or a frame as it was given, before the variables are known."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from convexrel._errors import InputError
from convexrel._models.structure.mesh import Mesh
from convexrel._models.structure.property_table import ACTIONS, PROPERTIES, USERS
from convexrel._models.structure.values.quantities import Quantity

if TYPE_CHECKING:
    from convexrel._models.structure.elements.base import Element

Given = dict[str, list[Quantity]]  # each property or action, flattened


class Share(NamedTuple):
    """One term of a loading: entry × factor × switch is added to the target.

    Each field is a position: `target` in the flattened action of the loadings, `entry` in that of
    the cases, `factor` in "factors" and `switch` in "switches". Switch 0 is the constant 1, for a
    load that always acts.
    """

    target: int
    entry: int
    factor: int
    switch: int


@dataclass(frozen=True, eq=False)
class Structure:
    """The mesh, the kind of its members, and every quantity.

    A *loading* is what the structure is solved for: a combination, or a load case if there are
    no combinations.

    Attributes:
        given: The quantities of each property and action. An action is listed for one case after
            another. With combinations or pattern loads, "factors" has the factor on each case, for
            one loading after another.
        cases: The names of the load cases. `None` stands for loads that belong to no named case.
        loadings: The names of the loadings, or `[None]` if there are no load cases.
        switch_of: The position of the switch of each entry of a pattern case. The key is the
            entry's action and its position.
        modes: How many natural frequencies and critical load factors are computed.
    """

    mesh: Mesh
    element: type[Element]
    given: Given
    cases: list[Any]
    loadings: list[Any]
    has_combinations: bool = False
    switch_of: dict[tuple[str, int], int] = field(default_factory=dict)
    modes: int = 3

    @property
    def loading_noun(self) -> str:
        """What the user calls a loading."""
        return "combination" if self.has_combinations else "load case"

    @cached_property
    def switches(self) -> tuple[str, ...]:
        """The variables that are 1 if a load of a pattern case acts, and 0 if it does not."""
        return tuple(str(each.value) for each in self.given.get("switches", [])[1:])

    @cached_property
    def own_names(self) -> dict[str, str]:
        """The key of each value of a bar, by its name in a formula."""
        names = {"bar_length": "length"} | {f"bar_{k}": k for k in PROPERTIES if k in self.given}
        return names | {key.removeprefix(USERS): key for key in self.given if key.startswith(USERS)}

    def require_switches(self, names: Collection[str]) -> None:
        """Refuse an analysis that cannot search for the worst pattern of the loads."""
        if not set(self.switches) <= set(names):
            raise InputError(
                "A pattern load case needs a convex set, because the worst pattern is found as a "
                "worst case over that set. With random variables, use hybrid_reliability(g, "
                "random). Its greatest probability is that of the worst pattern."
            )

    def shape_of(self, key: str) -> tuple[int, ...]:
        """The shape of a property's array, or of an action's array in one load case."""
        mesh, axes = self.mesh, len(self.mesh.axes)
        if action := ACTIONS.get(key):
            places = {"node": len(mesh.nodes), "bar": len(mesh.bars), "structure": 1}[action.on]
            return places, *([len(getattr(mesh, action.components))] if action.components else [])
        shapes = {
            "coordinates": (-1, axes),
            "span": (-1, axes),
            "orientation": (-1, axes),
            "normals": (-1, axes, axes),
            "springs": mesh.fixed.shape,
        }
        return shapes.get(key, (-1,))

    def in_case(self, action: str, case: int) -> list[Quantity]:
        """One kind of action as it was given for a load case; empty if the structure has none."""
        quantities = self.given.get(action, [])
        size = len(quantities) // len(self.cases)
        return quantities[case * size : (case + 1) * size]

    def shares(self, action: str) -> Iterator[Share]:
        """The terms of one kind of action in the loadings. It needs "factors" to be given."""
        count, factors = len(self.cases), self.given["factors"]
        size = len(self.given[action]) // count
        for entry, quantity in enumerate(self.given[action]):
            if quantity.value != 0:
                (case, slot), switch = divmod(entry, size), self.switch_of.get((action, entry), 0)
                for at in range(case, len(factors), count):
                    if factors[at].value != 0:
                        yield Share(at // count * size + slot, entry, at, switch)


def in_loading(loading: object, name: str) -> str:
    """The name of a check or a response in a load case or combination."""
    return name if loading is None else f"{loading}: {name}"
