"""The public description of a truss."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from convexrel._errors import InputError, unknown_name
from convexrel._models.base import ModelSpecification
from convexrel._models.truss import slips
from convexrel._models.truss.actions import read_actions, read_cases
from convexrel._models.truss.frame import Frame
from convexrel._models.truss.geometry import read_frame
from convexrel._models.truss.limit_state import TrussLimitState
from convexrel._models.truss.limits import read_limits
from convexrel._models.truss.outputs import Responses, Weight, read_point
from convexrel._models.truss.properties import Given, Properties
from convexrel._models.truss.reading import find, for_every_bar, for_some_bars, positions_of
from convexrel._models.truss.response import TrussResponse
from convexrel._models.truss.statics import KINDS, Statics
from convexrel._models.truss.tables import with_tables_read

Value = float | str
PerBar = Value | Sequence[Value] | Mapping[Any, Value]
Vectors = Mapping[Any, Sequence[Value]]
TablePath = str | os.PathLike[str]

# What is of no use without something else.
_NEEDS = {
    "gravity": "density",
    "temperature": "expansion",
    "effective_length_factor": "second_moment",
}


class Truss(ModelSpecification):
    """A linear elastic truss in 2D or 3D, which fails when any of its limits is reached.

    Every number may be a variable's name or a formula. A bar's formula may use its own
    `bar_length` and `bar_area`. Each limit in each load case is a check, capacity − demand. If
    displacements and stresses are both limited, each is divided by its capacity.

    `nodes`, `bars` and `loads` may each be the path of a CSV or xlsx table, whose columns can
    also give the supports, the groups, the load cases and any property of a bar.

    Args:
        nodes: The coordinates of each node, by name. The items of a list are named 0, 1, ...
        bars: The two nodes of each bar, by name or in a list.
        area: One for all the bars, a list in their order, or a mapping from bars and groups.
        modulus: Young's modulus, given like `area`.
        supports: For each supported node the directions that are held, such as "xy" or "y", or
            the normal to the surface of an inclined roller. Two normals leave a line in space.
        loads: For each loaded node the components of its force.
        load_cases: The loads of each case, by name. Beside its nodes a case may have the keys
            "gravity", "temperature", "lack_of_fit", "settlements" and "displacement_limits".
            The arguments of those names, and `loads`, add to every case. What is given here for
            a case of the table of loads adds to that case.
        groups: The bars of each group, by name.
        density: Mass or weight by volume, given like `area`.
        gravity: The vector that turns density × volume into self-weight, such as (0, -9.81).
        expansion: The coefficient of thermal expansion, given like `area`.
        temperature: The rise in temperature, given like `area`. A mapping may omit bars, here
            and in the arguments below.
        lack_of_fit: How much too long a bar was made.
        settlements: For a supported node, the movement of its support.
        displacement_limits: For a node, the greatest movement by direction: `{"y": 0.06}` limits
            it both ways, and `{"-y": 0.06}` only downward.
        tension_limit: The greatest tensile stress.
        compression_limit: The greatest compressive stress, as a positive number.
        second_moment: The least second moment of area I. A bar that has one is checked against
            the Euler load π² E I / (K L)².
        effective_length_factor: K, which is 1 by default.

    Raises:
        InputError: The description is at fault. A mechanism is found at the nominal point.

    Warns:
        UserWarning: An entry is legal but probably a slip, such as a bar that is listed twice.
    """

    def __init__(
        self,
        nodes: Vectors | Sequence[Sequence[Value]] | TablePath,
        bars: Mapping[Any, Sequence[Any]] | Sequence[Sequence[Any]] | TablePath,
        *,
        area: PerBar | None = None,
        modulus: PerBar | None = None,
        supports: Mapping[Any, str | Sequence[Value] | Sequence[Sequence[Value]]] | None = None,
        loads: Vectors | TablePath | None = None,
        load_cases: Mapping[Any, Mapping[Any, Any]] | None = None,
        groups: Mapping[Any, Sequence[Any]] | None = None,
        density: PerBar | None = None,
        gravity: Sequence[Value] | None = None,
        expansion: PerBar | None = None,
        temperature: PerBar | None = None,
        lack_of_fit: PerBar | None = None,
        settlements: Vectors | None = None,
        displacement_limits: Mapping[Any, Mapping[str, Value]] | None = None,
        tension_limit: PerBar | None = None,
        compression_limit: PerBar | None = None,
        second_moment: PerBar | None = None,
        effective_length_factor: PerBar | None = None,
    ) -> None:
        arguments = with_tables_read(
            {key: value for key, value in locals().items() if key != "self"}
        )
        self._frame, self._given = read_frame(
            *(arguments[key] for key in ("nodes", "bars", "groups", "supports"))
        )
        cases = read_cases(self._frame, arguments["load_cases"])
        self._cases = list(cases)
        self._given |= read_actions(self._frame, cases, arguments)
        for key, needed in _NEEDS.items():
            if (key in self._given or arguments[key] is not None) and arguments[needed] is None:
                raise InputError(f"{key} has no effect without {needed}.")
        self._given |= _read_sections(self._frame, arguments)
        self._limits = read_limits(self._frame, cases, arguments)
        slips.warn_of_like_names("load case", self._cases)
        slips.warn_of_like_names("group", self._frame.groups)
        slips.warn_of_twin_bars(self._frame)
        slips.warn_of_flags(self._frame, self._given)
        self._read: tuple[tuple[str, ...], Properties] | None = None

    def solve(self, point: Mapping[str, float] | None = None, case: Any = None) -> TrussResponse:
        """The displacements, stresses, forces, reactions and utilisations in one load case.

        Args:
            point: The value of each variable, such as a result's `design_point`.
            case: The name of the load case, if there are several.

        Raises:
            InputError: A variable is missing, or the truss is a mechanism.
            FailedCall: An area or a modulus is not positive.
        """
        named = positions_of([name for name in self._cases if name is not None])
        if case is None and len(named) > 1:
            raise InputError(f"Say which load case to solve, with case=: {', '.join(named)}.")
        at = 0 if case is None else find("solve", "load case", case, named)
        statics = self._statics(point)
        return TrussResponse._of(statics, at, partial(self._utilisations, dict(point or {}), at))

    @property
    def weight(self) -> Weight:
        """Σ density × area × length: `weight(point)` is the number, and `weight` is a cost."""
        return Weight(self._frame, self._given)

    def responses(self, *kinds: str) -> ModelSpecification:
        """A model whose outputs are the responses in every load case, for `response_bounds`.

        Args:
            kinds: Any of "force", "displacement", "stress" and "reaction"; by default the first
                two. Outputs have names such as "wind: bar 3 force" and "node 2 displacement x".
        """
        for kind in kinds:
            if kind not in KINDS:
                raise unknown_name("response", kind, KINDS)
        return Responses(self._frame, self._given, self._cases, kinds or ("force", "displacement"))

    def __repr__(self) -> str:
        counts = len(self._frame.nodes), len(self._frame.bars), len(self._limits)
        return "Truss({} nodes, {} bars, {} limit(s))".format(*counts)

    def _bind(self, names: tuple[str, ...]) -> TrussLimitState:
        if not self._limits:
            raise InputError(
                "The truss has no limit, so it cannot fail. Give displacement_limits, "
                "tension_limit, compression_limit or second_moment."
            )
        return TrussLimitState(self._frame, self._given, self._cases, self._limits, names)

    def _statics(self, point: Mapping[str, float] | None) -> Statics:
        """The solution at one point, as a batch of one."""
        names, values = read_point(point)
        read = self._read
        if read is None or read[0] != names:  # `solve` may be called in a loop
            read = self._read = names, Properties(self._frame, self._given, names)
        statics = Statics(self._frame, read[1].values(values))
        for error in statics.errors.values():
            raise error
        return statics

    def _utilisations(self, point: Mapping[str, float], case: int) -> dict[str, float]:
        if not self._limits:
            return {}
        names, values = read_point(point)
        model = self._bind(names)
        statics = model.solve(values)
        found = zip(self._limits, model.checks.utilisations(statics)[0].tolist(), strict=True)
        for error in statics.errors.values():
            raise error
        return {limit.name: value for limit, value in found if limit.case == case}


def _read_sections(frame: Frame, arguments: Mapping[str, Any]) -> Given:
    """The properties of the bars that are the same in every load case."""
    given = {key: for_every_bar(key, arguments[key], frame) for key in ("area", "modulus")}
    if arguments["density"] is not None:
        given["density"] = for_every_bar("density", arguments["density"], frame)
    if arguments["expansion"] is not None:
        given["expansion"] = for_every_bar(
            "expansion", arguments["expansion"], frame, positive=False
        )
    if arguments["second_moment"] is not None:
        key = "effective_length_factor"
        given[key] = for_some_bars(key, arguments[key], frame, 1.0, positive=True)
    return given
