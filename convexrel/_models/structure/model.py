"""What the public `Truss` and `Frame` have in common."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

from convexrel._errors import InputError
from convexrel._models.base import ModelSpecification
from convexrel._models.structure.elements.base import Element
from convexrel._models.structure.limit_state import BoundStructure
from convexrel._models.structure.limits import Limit
from convexrel._models.structure.outputs import Outputs
from convexrel._models.structure.reading.entries import find, positions_of
from convexrel._models.structure.reading.structure import read_structure
from convexrel._models.structure.solution.statics import Statics
from convexrel._models.structure.solved import read_point
from convexrel._models.structure.weight import Weight

Value = float | str
PerBar = Value | Sequence[Value] | Mapping[Any, Value]
Vectors = Mapping[Any, Sequence[Value]]
ByDirection = Mapping[Any, Mapping[str, Value]]
Supports = Mapping[Any, str | Sequence[Value] | Sequence[Sequence[Value]]]
Cases = Mapping[Any, Mapping[Any, Any]]
TablePath = str | os.PathLike[str]
Nodes = Vectors | Sequence[Sequence[Value]] | TablePath
Bars = Mapping[Any, Sequence[Any]] | Sequence[Sequence[Any]] | TablePath


class StructureModel(ModelSpecification):
    """A linear elastic structure, which fails when any of its limits is reached."""

    _element: ClassVar[type[Element]]

    def _describe(self, arguments: dict[str, Any]) -> None:
        arguments = {key: value for key, value in arguments.items() if key != "self"}
        self._structure, self._limits = read_structure(self._element, arguments)
        self._unchecked: BoundStructure | None = None

    @property
    def weight(self) -> Weight:
        """Σ density × area × length. Call `weight(point)` for its value, or use it as a cost."""
        return Weight(self._structure)

    def responses(self, *kinds: str) -> ModelSpecification:
        """A model whose outputs are the responses in every load case or combination.

        It is meant for `response_bounds`. Outputs have names such as "wind: bar 3 force" and
        "node 2 displacement x".

        Args:
            kinds: Any of "force", "displacement", "stress", "reaction", "utilisation", "frequency"
                and "buckling". The default is "force" and "displacement". A frame also has the
                kinds of `FrameResponse.along`, such as "moment".
        """
        return Outputs(self._structure, self._limits, kinds or ("force", "displacement"))

    def __repr__(self) -> str:
        counts = len(self._structure.mesh.nodes), len(self._structure.mesh.bars), len(self._limits)
        return "{}({} nodes, {} bars, {} limit(s))".format(self._element.noun.title(), *counts)

    def _switches(self) -> tuple[str, ...]:
        return self._structure.switches

    def _bind(self, names: tuple[str, ...]) -> BoundStructure:
        if not self._limits:
            own = self._element.euler_argument
            raise InputError(
                f"The {self._element.noun} has no limit, so it cannot fail. Give checks, "
                f"displacement_limits, tension_limit, compression_limit, {own}, frequency_limit or "
                "buckling_limit."
            )
        self._structure.require_switches(names)
        return BoundStructure(self._structure, self._limits, names, as_checks=True)

    def _solution(
        self, point: Mapping[str, float] | None, case: Any
    ) -> tuple[Statics, int, Callable[[str], dict[str, float]]]:
        """The solution, the position of the loading, and a function that reads other responses."""
        structure, noun = self._structure, self._structure.loading_noun
        named = positions_of([name for name in structure.loadings if name is not None])
        if case is None and len(named) > 1:
            raise InputError(f"Say which {noun} to solve, with case=: {', '.join(named)}.")
        loading = 0 if case is None else find("solve", noun, case, named)
        if isinstance(point, Mapping | None):  # a pattern load acts unless the point says otherwise
            point = dict.fromkeys(structure.switches, 1.0) | dict(point or {})
        names, values = read_point(point)
        model = self._unchecked
        if model is None or model.names != names:  # `solve` may be called in a loop
            model = self._unchecked = BoundStructure(structure, [], names, as_checks=False)
        statics = model.solve(values)
        statics.raise_errors()
        return statics, loading, partial(self._further, point, loading)

    def _further(self, point: Mapping[str, float], loading: int, kind: str) -> dict[str, float]:
        columns: list[Limit] = self._limits
        if kind != "utilisation":
            columns = Outputs(self._structure, [], [kind]).unbounded()
        names, values = read_point(point)
        own = [column for column in columns if column.response.loading in (loading, None)]
        model = BoundStructure(self._structure, own, names, as_checks=False)
        statics = model.solve(values)
        found = model.checks.utilisations(statics)[0].tolist()
        statics.raise_errors()
        return dict(zip(map(model.name_of, own), found, strict=True))
