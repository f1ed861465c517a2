"""The public description of a truss."""

from collections.abc import Mapping, Sequence
from typing import Any

from convexrel._models.structure.elements.bar import Bar
from convexrel._models.structure.model import (
    Bars,
    ByDirection,
    Cases,
    Nodes,
    PerBar,
    StructureModel,
    Supports,
    TablePath,
    Value,
    Vectors,
)
from convexrel._models.structure.solved import TrussResponse


class Truss(StructureModel):
    """A linear elastic truss in 2D or 3D, which fails when any of its limits is reached.

    Every number may be a variable's name or a formula. A bar's formula may use its `properties`,
    `bar_length`, `bar_area`, `bar_modulus` and so on. Each limit in each load case or combination
    is a check, capacity − demand. If the limits have different units, each is divided by its
    capacity.

    `nodes`, `bars` and `loads` may each be the path of a CSV or xlsx table, whose columns can
    also give the supports, the groups, the load cases and any property of a bar.

    Args:
        nodes: The coordinates of each node, by name. If you give a list, the nodes are named 0, 1
            and so on.
        bars: The two nodes of each bar, by name or in a list.
        area: The area of the cross-section: one value for all the bars, a list in the order of the
            bars, or a mapping from the names of bars and groups to values.
        modulus: Young's modulus, given like `area`.
        supports: For each supported node, the directions that are held, such as "xy" or "y". For an
            inclined roller, give the normal to its surface. In space, two normals let the node
            slide along a line.
        loads: For each loaded node the components of its force.
        load_cases: The loads of each case, by the name of the case. A case maps nodes to forces. It
            may also have the keys "gravity", "temperature", "lack_of_fit" and "settlements". If you
            give one of those, or `loads`, as an argument of the truss, it acts in every case. With
            "pattern": True, each load of the case acts or does not act, whichever is worse for each
            check. If `loads` is a table with a case of the same name, the entries here are added to
            that case.
        groups: The bars of each group, by name.
        density: The mass or the weight per unit of volume, given like `area`. For frequencies, it
            must be the mass.
        gravity: The vector that turns density × volume into self-weight, such as (0, -9.81).
        expansion: The coefficient of thermal expansion, given like `area`.
        temperature: The rise in temperature, given like `area`. A mapping may leave out bars, both
            here and in the arguments below that have a value for each bar.
        lack_of_fit: How much too long each bar was made, given like `area`.
        settlements: For a supported node, the movement of its support.
        displacement_limits: For a node, the greatest movement by direction: `{"y": 0.06}` limits
            it both ways, and `{"-y": 0.06}` only downward.
        tension_limit: The greatest tensile stress, given like `area`.
        compression_limit: The greatest compressive stress as a positive number, given like `area`.
        second_moment: The second moment of area I about the weaker axis, given like `area`. A bar
            that has one is checked against the Euler load π² E I / (K L)².
        effective_length_factor: The factor K in the Euler load, given like `area`. It is 1 by
            default.
        combinations: For each combination, by name, a mapping from load cases to their factors. The
            checks then apply to the combinations and not to the cases. A combination may add limits
            of its own under the keys "checks", "displacement_limits", "tension_limit",
            "compression_limit" and "buckling_limit". If there are no combinations, a load case may
            do so.
        properties: Further values of the bars by name, each given like `area`. They may use each
            other, and serve as the named steps of a check.
        checks: Formulas by name, each given like `area`. Each is a utilisation, which fails at 1,
            and may use `bar_force` and `bar_stress`, with tension positive.
        springs: For a node, the stiffness of an elastic support by direction, as in `{"y": 5e6}`.
        tension_only: A list of the bars and groups that go slack instead of taking compression. If
            the loads can then move the structure as a mechanism, the check "mechanism" fails.
        masses: For a node, a mass that moves with it in every direction. It adds no load.
        frequency_limit: The least natural frequency, in cycles per unit of time.
        buckling_limit: The least elastic critical load factor of the whole structure.
        modes: How many of the lowest modes of vibration or buckling are checked, each as a separate
            check.

    Raises:
        InputError: The description has a mistake. A mechanism may be found only later, when the
            truss is first solved at the nominal point.

    Warns:
        UserWarning: An entry is legal but probably a mistake, such as a bar listed twice.
    """

    _element = Bar

    def __init__(
        self,
        nodes: Nodes,
        bars: Bars,
        *,
        area: PerBar | None = None,
        modulus: PerBar | None = None,
        supports: Supports | None = None,
        loads: Vectors | TablePath | None = None,
        load_cases: Cases | None = None,
        groups: Mapping[Any, Sequence[Any]] | None = None,
        density: PerBar | None = None,
        gravity: Sequence[Value] | None = None,
        expansion: PerBar | None = None,
        temperature: PerBar | None = None,
        lack_of_fit: PerBar | None = None,
        settlements: Vectors | None = None,
        displacement_limits: ByDirection | None = None,
        tension_limit: PerBar | None = None,
        compression_limit: PerBar | None = None,
        second_moment: PerBar | None = None,
        effective_length_factor: PerBar | None = None,
        combinations: Cases | None = None,
        properties: Mapping[str, PerBar] | None = None,
        checks: Mapping[str, PerBar] | None = None,
        springs: ByDirection | None = None,
        tension_only: Sequence[Any] | None = None,
        masses: Mapping[Any, Value] | None = None,
        frequency_limit: Value | None = None,
        buckling_limit: Value | None = None,
        modes: int = 3,
    ) -> None:
        self._describe(locals())

    def solve(self, point: Mapping[str, float] | None = None, case: Any = None) -> TrussResponse:
        """The displacements, stresses, forces, reactions and utilisations in one load case.

        Args:
            point: The value of each variable, such as a result's `design_point`. Each load of a
                pattern case acts, unless the point has a 0 for it.
            case: The name of the combination to solve, or of the load case if there are no
                combinations. It is needed only if there are several.

        Raises:
            InputError: A variable is missing, or the truss is a mechanism.
            FailedCall: An area or a modulus is not positive, or slack bars leave a mechanism.
        """
        return TrussResponse._of(*self._solution(point, case))
