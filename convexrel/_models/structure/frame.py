"""The public description of a frame."""

from collections.abc import Mapping, Sequence
from typing import Any

from convexrel._models.structure.elements.beam import Beam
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
from convexrel._models.structure.solved import FrameResponse


class Frame(StructureModel):
    """A linear elastic frame of Euler-Bernoulli members in 2D or 3D, by first-order analysis.

    It takes every argument of `Truss`. Only those that are new or that differ are listed below. A
    node's freedoms are x, y and rz in the plane, and x, y, z, rx, ry and rz in space.

    Args:
        second_moment: The second moment of area I, which every member needs. In space, it is for
            bending in the plane that holds the member and its `orientation`.
        supports: For each supported node, "fixed", "pinned", or the freedoms that are held, such as
            "xy" or "y rz".
        loads: For each loaded node, the components of its force, optionally followed by its
            moments, as in `(0, "-P", "M")`. In `settlements`, rotations may follow in the same way.
        bar_loads: For a member or a group, a uniform load in global axes, per unit of the member's
            length. You may give the path of a table instead. A load case may also have this key.
        hinges: For a member or a group, the ends that take no bending moment: "start", "end" or
            "both".
        checks: As for a truss, but each check is taken at its worst point along the member. A
            formula may also use `bar_shear`, `bar_moment`, `bar_deflection` (from the straight line
            between the ends) and `bar_drift` (of the end relative to the start). In space, it may
            also use `bar_torque`, `bar_minor_moment`, `bar_minor_shear`, `bar_minor_deflection` and
            `bar_minor_drift`.
        tension_limit: It limits only the axial stress, and so does `compression_limit`. Use
            `checks` for bending.
        effective_length_factor: The factor K in the Euler load. Only a member that has one is
            checked against that load. In space, the check uses the lesser second moment.
        minor_second_moment: In space, I for bending at right angles to the plane of
            `second_moment`.
        torsion_constant: In space, Saint-Venant's constant J.
        shear_modulus: In space, the shear modulus G.
        orientation: In space, a vector in the plane of the member's web: one for all, or by
            member and group. The default is z, or x for a member within 5.7° of z.

    Raises:
        InputError: The description has a mistake. A mechanism may be found only later, when the
            frame is first solved at the nominal point.

    Warns:
        UserWarning: An entry is legal but probably a mistake, such as a member whose bending is not
            checked.
    """

    _element = Beam

    def __init__(
        self,
        nodes: Nodes,
        bars: Bars,
        *,
        area: PerBar | None = None,
        modulus: PerBar | None = None,
        second_moment: PerBar | None = None,
        supports: Supports | None = None,
        hinges: str | Mapping[Any, str] | None = None,
        springs: ByDirection | None = None,
        tension_only: Sequence[Any] | None = None,
        groups: Mapping[Any, Sequence[Any]] | None = None,
        minor_second_moment: PerBar | None = None,
        torsion_constant: PerBar | None = None,
        shear_modulus: PerBar | None = None,
        orientation: Sequence[Value] | Vectors | None = None,
        density: PerBar | None = None,
        expansion: PerBar | None = None,
        masses: Mapping[Any, Value] | None = None,
        properties: Mapping[str, PerBar] | None = None,
        loads: Vectors | TablePath | None = None,
        bar_loads: Vectors | TablePath | None = None,
        gravity: Sequence[Value] | None = None,
        temperature: PerBar | None = None,
        lack_of_fit: PerBar | None = None,
        settlements: Vectors | None = None,
        load_cases: Cases | None = None,
        combinations: Cases | None = None,
        checks: Mapping[str, PerBar] | None = None,
        displacement_limits: ByDirection | None = None,
        tension_limit: PerBar | None = None,
        compression_limit: PerBar | None = None,
        effective_length_factor: PerBar | None = None,
        frequency_limit: Value | None = None,
        buckling_limit: Value | None = None,
        modes: int = 3,
    ) -> None:
        self._describe(locals())

    def solve(self, point: Mapping[str, float] | None = None, case: Any = None) -> FrameResponse:
        """The displacements, reactions, forces and utilisations in one load case or combination.

        The arguments are those of `Truss.solve`.
        """
        return FrameResponse(*self._solution(point, case))
