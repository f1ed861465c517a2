"""The solution of a structure at one point, by the names of its nodes and bars."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from convexrel._arrays import Array, real_array
from convexrel._errors import InputError, unknown_name
from convexrel._models.structure.reading.entries import find, positions_of
from convexrel._models.structure.solution.peaks import extremes
from convexrel._models.structure.solution.statics import Statics
from convexrel._uncertainty.checks import per_variable

Vectors = dict[Any, tuple[float, ...]]


def read_point(point: Mapping[str, float] | None) -> tuple[tuple[str, ...], Array]:
    """The names of a point's variables, and their values as a batch of one."""
    point = {} if point is None else point
    if not isinstance(point, Mapping):
        raise InputError(f"point must map the variables' names to values, not {point!r:.200}.")
    names = tuple(point)
    return names, np.atleast_2d(per_variable("The value", list(point.values()), names))


class _Further:
    """Results that are computed only when they are read, as they need more variables or time."""

    _read: Callable[[str], dict[str, float]]

    @cached_property
    def utilisations(self) -> dict[str, float]:
        """Demand divided by capacity, by the name of the check.

        The point must then also have the variables that only the limits use.
        """
        return self._read("utilisation")

    @cached_property
    def frequencies(self) -> tuple[float, ...]:
        """The lowest natural frequencies, in cycles per unit of time. No load changes them."""
        return tuple(self._read("frequency").values())

    @cached_property
    def critical_load_factors(self) -> tuple[float, ...]:
        """The lowest factors on these loads at which the structure buckles; `inf` if it cannot."""
        return tuple(self._read("buckling").values())


def _at_nodes(statics: Statics, loading: int) -> tuple[Vectors, Vectors]:
    mesh = statics.mesh
    movements = map(tuple, statics.displacements[loading, 0].tolist())
    reactions = zip(mesh.nodes, statics.reactions[loading, 0].tolist(), mesh.reacts, strict=True)
    supported = {node: tuple(force) for node, force, held in reactions if held.any()}
    return dict(zip(mesh.nodes, movements, strict=True)), supported


class _Pair(NamedTuple):
    displacements: Vectors
    stresses: dict[Any, float]


class TrussResponse(_Pair, _Further):
    """One load case or combination of a solved truss. It unpacks as `displacements, stresses`.

    It also has the `utilisations`, `frequencies` and `critical_load_factors` of a `FrameResponse`.

    Attributes:
        displacements: The movement (x, y) or (x, y, z) of each node.
        stresses: The stress in each bar, with tension positive.
        forces: The axial force in each bar.
        reactions: The force of each support on its node.
    """

    forces: dict[Any, float]
    reactions: Vectors

    @classmethod
    def _of(cls, statics: Statics, loading: int, read: Callable[[str], dict[str, float]]) -> Self:
        stresses, forces = (
            dict(
                zip(statics.mesh.bars, statics.along(kind)[loading, 0, :, 0].tolist(), strict=True)
            )
            for kind in ("stress", "force")
        )
        displacements, reactions = _at_nodes(statics, loading)
        response = cls(displacements, stresses)
        response.forces, response.reactions, response._read = forces, reactions, read
        return response


class FrameResponse(_Further):
    """One load case or combination of a solved frame.

    Attributes:
        displacements: The movement (x, y, rz) or (x, y, z, rx, ry, rz) of each node. Rotations are
            in radians, and 0 at a node where every member is hinged.
        reactions: The forces and moments of each support on its node, in the same order.
    """

    def __init__(
        self, statics: Statics, loading: int, read: Callable[[str], dict[str, float]]
    ) -> None:
        self.displacements, self.reactions = _at_nodes(statics, loading)
        self._statics, self._loading, self._read = statics, loading, read

    def along(self, kind: str, bar: Any, at: ArrayLike) -> Any:
        """A response of one member, at one place or at several places along it.

        Args:
            kind: "force", "stress", "shear", "moment", "deflection" or "drift". In space also
                "torque", "minor_shear", "minor_moment", "minor_deflection" and "minor_drift".
            bar: The member's name.
            at: The place along the member, from 0 at its start to 1 at its end, or an array of such
                places.
        """
        place = find("along", "bar", bar, positions_of(self._statics.mesh.bars))
        shares = real_array("at", at)
        if not ((shares >= 0) & (shares <= 1)).all():
            raise InputError(f"at is a share of the length, from 0 to 1, and not {at!r:.200}.")
        values = np.polynomial.polynomial.polyval(shares, self._polynomials(kind)[place])
        return values if shares.ndim else float(values)

    def extremes(self, kind: str) -> dict[Any, tuple[float, float]]:
        """The least and the greatest value of a response along each member."""
        least, most = extremes(self._polynomials(kind)).tolist()
        return dict(zip(self._statics.mesh.bars, zip(least, most, strict=True), strict=True))

    def _polynomials(self, kind: str) -> Array:
        statics = self._statics
        if kind not in (known := statics.members.sections(statics.mesh.axes)):
            raise unknown_name("response", kind, known)
        return np.asarray(statics.along(kind)[self._loading, 0])
