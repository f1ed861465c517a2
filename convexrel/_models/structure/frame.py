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

    It takes every argument of `Truss`. Those below are new, or mean more than they do there.
    A node's freedoms are x, y and rz in the plane, and x, y, z, rx, ry and rz in space.

    Args:
        second_moment: I for bending in the plane. In space, for bending in the plane of the
            member and its `orientation`.
        supports: "fixed", "pinned", or the freedoms that are held, such as "xy" or "y rz".
        loads: A node's force, which its moments may follow. `settlements` likewise.
        bar_loads: For a member or a group, a uniform load in global axes, for each unit of the
            member's length. It may be the path of a table, and a key of a load case.
        hinges: For a member or a group, the ends that take no bending moment: "start", "end" or
            "both".
        checks: Each is taken at its worst point along the member. It may also use `bar_shear`,
            `bar_moment`, `bar_deflection` from the chord, and `bar_drift` of the end against the
            start. In space it may use `bar_torque`, `bar_minor_moment` and the like.
        tension_limit: For the axial stress alone, as is `compression_limit`.
        effective_length_factor: K. Only a member that has one is checked against the Euler load,
            in space about the axis with the lesser I.
        minor_second_moment: In space, I for bending at right angles to `second_moment`.
        torsion_constant: In space, Saint-Venant's constant J.
        shear_modulus: In space, G.
        orientation: In space, a vector in the plane of the member's web: one for all, or by
            member and group. The default is z, or x for a member within 5.7° of z.

    Raises:
        InputError: The description is at fault. A mechanism is found at the nominal point.

    Warns:
        UserWarning: An entry is legal but probably a slip, such as bending that no check has.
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
