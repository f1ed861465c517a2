"""The solution of a truss at one point, by the names of its nodes and bars."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple, Self

from convexrel._models.truss.statics import Statics


class _Pair(NamedTuple):
    displacements: dict[Any, tuple[float, ...]]
    stresses: dict[Any, float]


class TrussResponse(_Pair):
    """One load case of a solved truss. It unpacks as `displacements, stresses`.

    Attributes:
        displacements: The movement (x, y) or (x, y, z) of each node.
        stresses: The stress in each bar, with tension positive.
        forces: The axial force in each bar.
        reactions: The force of each support on its node.
    """

    forces: dict[Any, float]
    reactions: dict[Any, tuple[float, ...]]
    _utilisations: Callable[[], dict[str, float]]

    @cached_property
    def utilisations(self) -> dict[str, float]:
        """Demand over capacity, by the name of the check. Only this needs the limits' variables."""
        return self._utilisations()

    @classmethod
    def _of(cls, statics: Statics, case: int, utilisations: Callable[[], dict[str, float]]) -> Self:
        frame = statics.frame
        movements = map(tuple, statics.displacements[case, 0].tolist())
        response = cls(
            dict(zip(frame.nodes, movements, strict=True)),
            dict(zip(frame.bars, statics.stresses[case, 0].tolist(), strict=True)),
        )
        response.forces = dict(zip(frame.bars, statics.forces[case, 0].tolist(), strict=True))
        reactions = zip(frame.nodes, statics.reactions[case, 0].tolist(), frame.fixed, strict=True)
        response.reactions = {node: tuple(force) for node, force, held in reactions if held.any()}
        response._utilisations = utilisations
        return response
